//! The tree over a multiset's runs, and how changes make a new tree from the old.
//!
//! Only the nodes that a change falls into are written again. A run that grows too long is cut, and
//! a small node joins its neighbour, so what is removed gives its memory back.

use std::sync::Arc;

use super::Cursor;
use super::run::{self, RunWriter};

/// A search reads half a run, and a change writes a whole one.
const RUN_BYTES: usize = 448;
const FANOUT: usize = 16;

/// Never empty. All runs of a tree are at one depth.
#[derive(Clone)]
pub(super) struct Node {
    pub records: u64,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Run(Arc<[u8]>),
    Branch(Arc<Branch>),
}

pub(super) struct Branch {
    pub children: Box<[Node]>,
    /// Each child's first key, end to end, so that a search reads no child.
    firsts: Box<[u8]>,
    ends: Box<[usize]>,
}

impl Branch {
    #[inline]
    fn first(&self, child: usize) -> &[u8] {
        &self.firsts[child.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[child]]
    }

    /// The child in which a key is, or would be.
    #[inline]
    pub fn child_of(&self, key: &[u8]) -> usize {
        let (mut low, mut high) = (0, self.children.len());
        while high - low > 1 {
            let middle = (low + high) / 2;
            if run::is_at_most(self.first(middle), key) { low = middle } else { high = middle }
        }
        low
    }

    /// The key before which a child ends, unless it is the last.
    #[inline]
    pub fn end_of(&self, child: usize) -> Option<&[u8]> {
        (child + 1 < self.children.len()).then(|| self.first(child + 1))
    }
}

impl Node {
    fn branch(children: &[Node]) -> Node {
        let (mut firsts, mut ends) = (Vec::new(), Vec::with_capacity(children.len()));
        for child in children {
            firsts.extend_from_slice(match &child.content {
                Content::Run(run) => run::first_key(run),
                Content::Branch(branch) => branch.first(0),
            });
            ends.push(firsts.len());
        }
        let branch = Branch { children: children.into(), firsts: firsts.into(), ends: ends.into() };
        let records = children.iter().map(|child| child.records).sum();
        Node { records, content: Content::Branch(Arc::new(branch)) }
    }

    fn run(writer: &RunWriter) -> Node {
        Node { records: writer.records(), content: Content::Run(writer.bytes().into()) }
    }

    /// The one node over these neighbours, if there are any.
    pub fn root(mut level: Vec<Node>) -> Option<Node> {
        while level.len() > 1 {
            level = level.chunks(FANOUT).map(Node::branch).collect();
        }
        let mut root = level.pop()?;
        while let Content::Branch(branch) = &root.content
            && let [only] = &branch.children[..]
        {
            root = only.clone();
        }
        Some(root)
    }

    /// How full it is, in hundredths.
    fn fill(&self) -> usize {
        match &self.content {
            Content::Run(run) => 100 * run.len() / RUN_BYTES,
            Content::Branch(branch) => 100 * branch.children.len() / FANOUT,
        }
    }

    fn joined(&self, next: &Node) -> Node {
        let (mut writer, mut children) = (RunWriter::default(), Vec::new());
        for node in [self, next] {
            match &node.content {
                Content::Run(run) => _ = run::read(run, |key, count| writer.push(key, count)),
                Content::Branch(branch) => children.extend_from_slice(&branch.children),
            }
        }
        if children.is_empty() { Node::run(&writer) } else { Node::branch(&children) }
    }

    /// Puts it after its neighbours, or into the last of them if one of the two is small.
    fn add_to(self, level: &mut Vec<Node>) {
        let fit =
            |last: &Node| last.fill().min(self.fill()) < 50 && last.fill() + self.fill() < 160;
        match level.last_mut().filter(|last| fit(last)) {
            Some(last) => *last = last.joined(&self),
            None => level.push(self),
        }
    }

    /// Adds to `level` what it becomes with those of the changes that are before `end`.
    pub fn merge(
        &self,
        changes: &mut Cursor<'_>,
        end: Option<&[u8]>,
        writer: &mut RunWriter,
        level: &mut Vec<Node>,
    ) {
        if changes.before(end).is_none() {
            return self.clone().add_to(level);
        }
        match &self.content {
            Content::Run(run) => merge_run(run, changes, end, Leaves { writer, level }),
            Content::Branch(branch) => {
                let mut children = Vec::with_capacity(branch.children.len() + 1);
                for (at, child) in branch.children.iter().enumerate() {
                    child.merge(changes, branch.end_of(at).or(end), writer, &mut children);
                }
                let parts = (children.len() / FANOUT).max(1);
                let each = children.chunks(children.len().div_ceil(parts).max(1));
                each.for_each(|children| Node::branch(children).add_to(level));
            }
        }
    }
}

fn merge_run(run: &[u8], changes: &mut Cursor<'_>, end: Option<&[u8]>, mut leaves: Leaves<'_>) {
    let mut is_left = true;
    run::read(run, |key, mut count| {
        while is_left && let Some((changed, diff)) = changes.get().filter(|change| change.0 <= key)
        {
            if changed == key {
                count += diff
            } else {
                leaves.push(changed, diff)
            }
            changes.step();
            is_left = changes.before(end).is_some();
        }
        leaves.push(key, count);
    });
    while let Some((key, diff)) = changes.before(end) {
        leaves.push(key, diff);
        changes.step();
    }
    leaves.finish();
}

/// Cuts ascending records into runs.
pub(super) struct Leaves<'a> {
    pub writer: &'a mut RunWriter,
    pub level: &'a mut Vec<Node>,
}

impl Leaves<'_> {
    #[inline]
    pub fn push(&mut self, key: &[u8], count: i64) {
        if count != 0 {
            self.writer.push(key, count);
            if self.writer.bytes().len() >= RUN_BYTES {
                self.finish();
            }
        }
    }

    pub fn finish(&mut self) {
        if self.writer.records() > 0 {
            Node::run(self.writer).add_to(self.level);
            self.writer.clear();
        }
    }
}
