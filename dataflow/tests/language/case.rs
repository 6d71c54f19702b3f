//! A case is a file in `cases/`, or an example in the manual: a program, and then any number of
//! sections, each of which starts with one of these lines.
//!
//! - `%% insert` and `%% retract` are followed by facts.
//! - `%% rows p/1 q/2` is followed by all rows of those predicates at that point.
//! - `%% errors` is followed by a line `p/1 3` for each rule that drops three derivations.

use std::fs;
use std::path::{Path, PathBuf};

use klog_lang::Predicate;

use crate::session::{Facts, facts, show};

pub struct Case {
    pub path: PathBuf,
    text: String,
    pub program: String,
    pub sections: Vec<Section>,
}

pub enum Section {
    Insert(Facts),
    Retract(Facts),
    Rows(Vec<Predicate>, Facts),
    Errors(Vec<String>),
}

impl Section {
    fn read(text: &str) -> Section {
        let (heading, body) = text.split_once('\n').unwrap_or((text, ""));
        let predicate = |text: &&str| {
            let (name, arity) = text.split_once('/').unwrap();
            Predicate::new(name, arity.parse().unwrap())
        };
        match &heading.split(' ').collect::<Vec<_>>()[..] {
            ["insert"] => Section::Insert(facts(body)),
            ["retract"] => Section::Retract(facts(body)),
            ["rows", shown @ ..] => {
                Section::Rows(shown.iter().map(predicate).collect(), facts(body))
            }
            ["errors"] => Section::Errors(body.lines().map(String::from).collect()),
            _ => panic!("there is no section `{heading}`"),
        }
    }
}

impl Case {
    fn read(path: PathBuf, text: &str) -> Case {
        let mut parts = text.split("\n%% ");
        let program = format!("{}\n", parts.next().unwrap());
        Case { path, text: text.into(), program, sections: parts.map(Section::read).collect() }
    }

    /// The files, and then each `prolog` block of the manual.
    pub fn all() -> Vec<Case> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let entries = fs::read_dir(root.join("tests/language/cases")).unwrap();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        let file = |path: &PathBuf| Case::read(path.clone(), &fs::read_to_string(path).unwrap());
        let manual = fs::read_to_string(root.join("../docs/language.md")).unwrap();
        let blocks =
            manual.split("```prolog\n").skip(1).filter_map(|text| text.split("```").next());
        let example = |(at, text)| Case::read(format!("example {at} of the manual").into(), text);
        paths.iter().map(file).chain((1..).zip(blocks).map(example)).collect()
    }

    /// The facts that are there after each section.
    pub fn worlds(&self) -> Vec<Facts> {
        let mut world = Facts::new();
        let after = |section: &Section| {
            match section {
                Section::Insert(facts) => world = &world | facts,
                Section::Retract(facts) => world = &world - facts,
                Section::Rows(..) | Section::Errors(_) => {}
            }
            world.clone()
        };
        self.sections.iter().map(after).collect()
    }

    /// The predicates that every `rows` section lists.
    pub fn shown(&self) -> Vec<Predicate> {
        let shown = |section: &Section| match section {
            Section::Rows(shown, _) => Some(shown.clone()),
            _ => None,
        };
        self.sections.iter().find_map(shown).unwrap_or_default()
    }

    /// Writes the file again, with the `answers` after each section as its expected rows.
    pub fn rewrite(&self, answers: &[Facts]) {
        let mut parts: Vec<String> = self.text.split("\n%% ").map(String::from).collect();
        for (part, rows) in parts[1..].iter_mut().zip(answers) {
            if let Some(heading) = part.lines().next().filter(|line| line.starts_with("rows")) {
                *part = format!("{heading}\n{}", show(rows)).trim_end().into();
            }
        }
        if self.path.is_file() {
            fs::write(&self.path, format!("{}\n", parts.join("\n%% ").trim_end())).unwrap();
        }
    }
}
