//! The search: a chain of frames says what is left to do, a stack of choices what is left to try.
//!
//! Each task succeeds, fails or faults. One that has subgoals pushes them as frames and succeeds.

use std::sync::Arc;

use super::clause::Clause;
use super::heap::{KEPT, Mark};
use super::library::{Compiled, Procedure};
use super::walk::Stored;
use super::{Addr, Fault, Heap, Library, Node, Query, SolveError, Solved};
use crate::builtins::Code;
use crate::{Limits, Value};

/// The alternatives, `first` to `last`, that a goal has left. What they count is up to the goal.
#[derive(Clone, Copy)]
pub(crate) struct Untried {
    pub first: i64,
    pub last: i64,
}

#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// A goal, with the number of choices that a cut in it leaves.
    Goal(Addr, u32),
    Retry(Addr, Untried),
    Unify(Addr, Addr),
    Cut(u32),
    /// Spoils one choice, and keeps those after it.
    SoftCut(u32),
    /// The end of a `catch/3` goal, with its choice. While it is in the chain, the catch is live.
    Catch(Addr, u32),
    Fail,
}

/// A goal as its procedure sees it.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    /// Resolved, so its arguments follow it.
    pub goal: Addr,
    pub barrier: u32,
    /// Set when backtracking has come back to it.
    pub untried: Option<Untried>,
}

/// Runs the goals that the library does not define.
pub(super) type Foreign<'a> = &'a mut dyn FnMut(&mut Machine, Call) -> Solved<bool>;

struct Frame {
    task: Task,
    next: Option<u32>,
}

struct Choice {
    task: Task,
    next: Option<u32>,
    mark: Mark,
    frames: u32,
    bags: u32,
}

/// Runs queries. It keeps its buffers, and its last query, from one run to the next.
pub struct Machine {
    pub(crate) heap: Heap,
    pub(super) library: Arc<Library>,
    frames: Vec<Frame>,
    next: Option<u32>,
    choices: Vec<Choice>,
    /// The solutions so far of each `findall/3` under way.
    bags: Vec<Vec<Stored>>,
    /// The last goal called, for errors.
    culprit: Option<Addr>,
    /// The query at the bottom of the heap, and where it ends.
    loaded: Option<(Arc<Compiled>, Mark)>,
    outputs: Vec<Value>,
}

impl Machine {
    pub fn new(library: Arc<Library>, limits: Limits) -> Machine {
        Machine {
            heap: Heap::new(&limits),
            library,
            frames: Vec::new(),
            next: None,
            choices: Vec::new(),
            bags: Vec::new(),
            culprit: None,
            loaded: None,
            outputs: Vec::new(),
        }
    }

    /// Calls `solution` with the outputs of each solution, in Prolog's order and with duplicates.
    /// Some may come before an error. An output that is not ground is one.
    pub fn run(
        &mut self,
        query: &Query,
        inputs: &[Value],
        solution: &mut dyn FnMut(&[Value]),
    ) -> Result<(), SolveError> {
        let query = query.compiled.as_ref().map_err(|fault| SolveError::Limit(fault.exceeded()))?;
        let result = self.each_solution(query, inputs, solution);
        self.reset();
        result
    }

    fn each_solution(
        &mut self,
        query: &Arc<Compiled>,
        inputs: &[Value],
        solution: &mut dyn FnMut(&[Value]),
    ) -> Result<(), SolveError> {
        let mut outcome = self.start(query, inputs);
        while self.search(outcome, &mut |machine, call| machine.unknown(call))? {
            self.culprit = Some(query.goal);
            outcome = self.read_outputs(query).map(|()| {
                solution(&self.outputs);
                false
            });
        }
        Ok(())
    }

    fn start(&mut self, query: &Arc<Compiled>, inputs: &[Value]) -> Solved<bool> {
        if !self.loaded.as_ref().is_some_and(|(loaded, _)| Arc::ptr_eq(loaded, query)) {
            self.loaded = None;
            self.heap.undo(Mark::default());
            self.heap.load(&query.stored)?;
            self.loaded = Some((query.clone(), self.heap.mark()));
        }
        // After loading, so that a run's steps do not depend on the run before it.
        self.heap.refuel();
        for (&variable, value) in query.inputs.iter().zip(inputs) {
            let node = self.heap.value_node(value)?;
            if self.heap.is_unbound(variable) {
                self.heap.bind(variable, node);
                continue;
            }
            let again = self.heap.put(node)?;
            if !self.heap.unify(variable, again)? {
                return Ok(false);
            }
        }
        self.call(query.goal)
    }

    fn read_outputs(&mut self, query: &Compiled) -> Solved<()> {
        self.outputs.clear();
        for &output in &query.outputs {
            self.outputs.push(self.heap.value(output)?);
        }
        Ok(())
    }

    /// Forgets the run, and gives back the memory of a large one.
    pub(super) fn reset(&mut self) {
        self.heap.undo(self.loaded.as_ref().map_or(Mark::default(), |(_, mark)| *mark));
        self.heap.shrink();
        (self.next, self.culprit) = (None, None);
        self.drop_bags(0);
        self.outputs.clear();
        self.frames.clear();
        self.frames.shrink_to(KEPT);
        self.choices.clear();
        self.choices.shrink_to(KEPT);
    }

    /// Goes on from the outcome of a task to the next solution, and says whether there is one.
    pub(super) fn search(
        &mut self,
        mut outcome: Solved<bool>,
        foreign: Foreign<'_>,
    ) -> Result<bool, SolveError> {
        loop {
            let (succeeded, task) = match outcome {
                Ok(true) => (true, self.pop_frame()),
                Ok(false) => (false, self.backtrack()),
                Err(fault) => {
                    outcome = Ok(self.raise(fault)?);
                    continue;
                }
            };
            let Some(task) = task else { return Ok(succeeded) };
            outcome = self.perform(task, foreign);
        }
    }

    #[inline]
    fn pop_frame(&mut self) -> Option<Task> {
        let index = self.next?;
        let Frame { task, next } = self.frames[index as usize];
        // Frames point back only, so unless a choice keeps this one, none from here on is needed.
        let kept = self.choices.last().map_or(0, |choice| choice.frames);
        self.frames.truncate(index.max(kept) as usize);
        self.next = next;
        Some(task)
    }

    #[inline]
    fn backtrack(&mut self) -> Option<Task> {
        let choice = self.choices.pop()?;
        self.heap.undo(choice.mark);
        self.frames.truncate(choice.frames as usize);
        (self.next, self.culprit) = (choice.next, None);
        Some(choice.task)
    }

    #[inline]
    fn perform(&mut self, task: Task, foreign: Foreign<'_>) -> Solved<bool> {
        let (goal, barrier, untried) = match task {
            Task::Goal(goal, barrier) => (self.heap.resolve(goal), barrier, None),
            Task::Retry(goal, untried) => (goal, self.height(), Some(untried)),
            Task::Unify(a, b) => return self.heap.unify(a, b),
            Task::Fail => return Ok(false),
            Task::Cut(height) => return self.cut(height),
            Task::Catch(_, choice) if choice + 1 == self.height() => return self.cut(choice),
            Task::Catch(..) => return self.heap.charge(1).map(|()| true),
            Task::SoftCut(choice) => {
                self.choices[choice as usize].task = Task::Fail;
                return self.heap.charge(1).map(|()| true);
            }
        };
        self.culprit = Some(goal);
        self.heap.step()?;
        self.heap.room_for(self.frames.len() + 2 * (self.choices.len() + self.bags.len()))?;
        self.dispatch(Call { goal, barrier, untried }, foreign)
    }

    #[inline]
    fn dispatch(&mut self, call: Call, foreign: Foreign<'_>) -> Solved<bool> {
        let link = match self.heap.node(call.goal) {
            Node::Compound { link: Some(link), .. } => Some(*link),
            _ => {
                let (name, arity) = self.heap.callable(call.goal)?;
                self.heap.spend(name.len() / 8);
                self.library.link(name, arity)
            }
        };
        match link.and_then(|link| self.library.procedure(link)) {
            Some(Procedure::Builtin(Code::Function(code))) => code(&mut self.heap, call.goal),
            Some(Procedure::Builtin(Code::Control(code))) => code(self, call),
            Some(Procedure::Builtin(Code::Solutions(code))) => {
                let solutions = code(&mut self.heap, call.goal)?;
                self.try_each(call.goal, &solutions)
            }
            Some(Procedure::Clauses(clauses)) => {
                let from = call.untried.map_or(0, |untried| untried.first as usize);
                let Some(first) = clauses.find(&self.heap, call.goal, from) else {
                    return Ok(false);
                };
                let barrier = self.height();
                if let Some(second) = clauses.find(&self.heap, call.goal, first + 1) {
                    let untried = Untried { first: second as i64, last: i64::MAX };
                    self.choices.push(self.choice(Task::Retry(call.goal, untried)));
                }
                let loaded = Clause::load(&clauses.all[first], &mut self.heap)?;
                self.enter(call.goal, loaded, barrier)
            }
            _ => foreign(self, call),
        }
    }

    /// Unifies a goal with a clause's head, and goes on with its body.
    pub(super) fn enter(
        &mut self,
        goal: Addr,
        (head, body): (Addr, Option<Addr>),
        barrier: u32,
    ) -> Solved<bool> {
        if let Some(body) = body {
            self.then(Task::Goal(body, barrier));
        }
        self.heap.unify(head, goal)
    }

    pub(super) fn unknown(&mut self, call: Call) -> Solved<bool> {
        self.culprit = None;
        self.heap.unknown_procedure(call.goal)
    }

    /// Unwinds to the innermost catch that takes the fault, and says whether to go on or to fail.
    fn raise(&mut self, fault: Fault) -> Result<bool, SolveError> {
        if self.heap.is_failure(&fault) {
            return Ok(false);
        }
        let ball = self.heap.ball(fault, self.culprit).map_err(SolveError::Limit)?;
        match self.unwind(ball) {
            Ok(None) => Ok(true),
            Ok(Some(ball)) => Err(SolveError::Raised(self.heap.describe(ball))),
            Err(fault) => Err(SolveError::Limit(fault.exceeded())),
        }
    }

    /// Gives the ball back if nothing catches it.
    fn unwind(&mut self, mut ball: Addr) -> Solved<Option<Addr>> {
        while let Some(task) = self.pop_frame() {
            self.heap.charge(1)?;
            let Task::Catch(goal, choice) = task else { continue };
            let [_, catcher, recovery] = goal.args();
            let stored = self.heap.store(ball)?;
            self.drop_bags(self.choices[choice as usize].bags as usize);
            self.choices.truncate(choice as usize + 1);
            self.backtrack();
            ball = self.heap.load(&stored)?;
            if self.heap.tentatively(|heap| heap.unify(catcher, ball))? {
                self.call(recovery)?;
                self.then(Task::Unify(catcher, ball));
                return Ok(None);
            }
        }
        Ok(Some(ball))
    }
}

/// What control constructs are made of.
impl Machine {
    /// The number of choices.
    #[inline]
    pub(crate) fn height(&self) -> u32 {
        self.choices.len() as u32
    }

    /// Puts a task before all that is left to do.
    #[inline]
    pub(crate) fn then(&mut self, task: Task) {
        self.frames.push(Frame { task, next: self.next });
        self.next = Some(self.frames.len() as u32 - 1);
    }

    /// Leaves a task to try, on backtracking, before all that is left to do now.
    #[inline]
    pub(crate) fn or_else(&mut self, task: Task) {
        self.choices.push(self.choice(task));
    }

    #[inline]
    fn choice(&self, task: Task) -> Choice {
        let (frames, bags) = (self.frames.len() as u32, self.bags.len() as u32);
        Choice { task, next: self.next, mark: self.heap.mark(), frames, bags }
    }

    /// Goes on with a goal that keeps its cuts to itself.
    #[inline]
    pub(crate) fn call(&mut self, goal: Addr) -> Solved<bool> {
        self.then(Task::Goal(goal, self.height()));
        Ok(true)
    }

    #[inline]
    pub(crate) fn cut(&mut self, height: u32) -> Solved<bool> {
        self.choices.truncate(height as usize);
        self.heap.charge(1).map(|()| true)
    }

    /// Unifies a term with each of the solutions in turn.
    pub(super) fn try_each(&mut self, term: Addr, solutions: &[Addr]) -> Solved<bool> {
        self.heap.room_for(2 * (self.choices.len() + solutions.len()))?;
        solutions.iter().rev().for_each(|&solution| self.or_else(Task::Unify(term, solution)));
        Ok(false)
    }

    pub(crate) fn open_bag(&mut self) {
        self.bags.push(Vec::new());
    }

    pub(crate) fn add_to_bag(&mut self, term: Addr) -> Solved<()> {
        let stored = self.heap.store(term)?;
        if let Some(bag) = self.bags.last_mut() {
            self.heap.held += weight(&stored);
            bag.push(stored);
        }
        Ok(())
    }

    pub(crate) fn close_bag(&mut self) -> Solved<Addr> {
        let bag = self.bags.last().into_iter().flatten();
        let list = self.heap.put_each(bag, |heap, stored| heap.load(stored))?;
        self.drop_bags(self.bags.len().saturating_sub(1));
        Ok(list)
    }

    fn drop_bags(&mut self, kept: usize) {
        while self.bags.len() > kept {
            self.heap.held -= self.bags.pop().iter().flatten().map(weight).sum::<usize>();
        }
    }
}

/// The memory of a solution in a bag, in nodes.
fn weight(stored: &Stored) -> usize {
    stored.0.len() + 1
}
