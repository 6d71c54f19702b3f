//! Scripts: Prolog with a database, output, and predicates of the caller's, and no step limit.
//!
//! A script runs on the machine that rules use, and handles the goals that the machine does not
//! know. So nothing here is in the table of builtins, and no rule can reach it.

mod database;
mod format;
mod predicates;

use std::sync::Arc;

use super::clause::as_body;
use super::convert::Names;
use super::{Addr, Call, Heap, Library, Machine, Node, SolveError, Solved};
use crate::{Atom, Limits, Predicate, Term, Value};
use database::Database;

/// What a script can reach outside itself.
pub trait Host {
    /// Takes the text of `write/1`, `format/2` and their kin. An error is raised in the script.
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), String>;

    /// Runs a goal that is neither the script's nor a builtin.
    ///
    /// A host predicate cannot call back into the script. For one that takes a goal, add a
    /// clause to the script that collects the goal's solutions and hands them to the host.
    fn call(&mut self, name: &str, args: &[Argument]) -> Reply;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    /// What is written to `user_error`.
    Error,
}

/// An argument of a host predicate.
#[derive(Clone, Debug)]
pub struct Argument {
    /// As far as it is bound. Its variables are named `_G1` and so on.
    pub term: Term,
    /// The same, if it has no variables.
    pub value: Option<Value>,
}

/// A host's answer to a goal.
#[derive(Clone, Debug)]
pub enum Reply {
    /// The host has no predicate of that name and arity.
    Unknown,
    /// The solutions, tried in order on backtracking; none is failure. Each lists arguments, by
    /// their position from 0, with the values to unify them with.
    Solutions(Vec<Vec<(usize, Value)>>),
    /// Raises `error(host_error(Message), context(Goal, _))`.
    Error(String),
}

impl Reply {
    /// One solution that binds nothing.
    pub fn success() -> Reply {
        Reply::Solutions(vec![Vec::new()])
    }

    /// One solution that unifies one argument.
    pub fn binding(position: usize, value: Value) -> Reply {
        Reply::Solutions(vec![vec![(position, value)]])
    }
}

/// How a goal ended, if not with an error.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// With the goal's named variables in its first solution, sorted by name.
    Succeeded(Vec<(Atom, Term)>),
    Failed,
    /// It called `halt/0,1`, with this status.
    Halted(i64),
}

/// A program that may change itself, write text and call its host.
///
/// A goal is looked up in the script's clauses, the builtins of rules, these predicates, and last
/// the host:
///
/// - `assert/1`, `asserta/1`, `assertz/1`, `retract/1`, `retractall/1`, `clause/2`, `dynamic/1`;
/// - `write/1,2`, `writeln/1,2`, `writeq/1,2`, `print/1,2`, `nl/0,1`, `tab/1,2`, `format/1,2,3`
///   and `flush_output/0,1`, where a stream is `user_output`, `user_error` or `atom(Text)`;
/// - `halt/0,1`.
///
/// Every predicate of the script is dynamic. Steps are not limited, but memory is, to 1 GB, and
/// only backtracking frees it.
///
/// ```
/// use klog_lang::{Argument, Ending, Host, Limits, Reply, Script, Stream, Value};
/// use klog_lang::{read_term, read_terms};
///
/// struct Lab(String);
///
/// impl Host for Lab {
///     fn write(&mut self, _: Stream, text: &str) -> Result<(), String> {
///         self.0.push_str(text);
///         Ok(())
///     }
///
///     fn call(&mut self, name: &str, args: &[Argument]) -> Reply {
///         match (name, args) {
///             ("examples", [_]) => Reply::binding(0, Value::list([Value::atom("ai")])),
///             _ => Reply::Unknown,
///         }
///     }
/// }
///
/// let limits = Limits::default();
/// let (clauses, _) = read_terms("main :- examples(E), format('~w~n', [E]).", &limits);
/// let (mut script, mut lab) = (Script::new(&limits), Lab(String::new()));
/// for clause in &clauses {
///     script.add(clause)?;
/// }
/// let ending = script.solve(&read_term("main", &limits)?, &mut lab)?;
/// assert_eq!((ending, lab.0.as_str()), (Ending::Succeeded(vec![]), "[ai]\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Script {
    machine: Machine,
    state: State,
}

/// What lasts from one goal to the next.
#[derive(Default)]
struct State {
    database: Database,
    /// The characters on the current line of the output.
    column: usize,
}

/// One goal being solved.
struct Run<'a> {
    state: &'a mut State,
    host: &'a mut dyn Host,
    halted: Option<i64>,
}

impl Script {
    /// Of the limits, only those on a term's size and depth apply.
    pub fn new(limits: &Limits) -> Script {
        let limits = Limits { helper_steps: u64::MAX, ..*limits };
        Script {
            machine: Machine::new(Arc::new(Library::new(&[])), limits),
            state: State::default(),
        }
    }

    /// Adds a clause after its predicate's others. A directive `:- Goal` is no clause: it is for
    /// the caller to skip, or to pass its goal to `solve`.
    pub fn add(&mut self, clause: &Term) -> Result<(), SolveError> {
        let added = self.state.database.add(&mut self.machine, clause, database::End::Last);
        // With nothing left to do, a search only puts an error into words.
        let result = self.machine.search(added, &mut |machine, call| machine.unknown(call));
        self.machine.reset();
        result.map(drop)
    }

    /// Finds a goal's first solution. What it asserts stays, however it ends.
    pub fn solve(&mut self, goal: &Term, host: &mut dyn Host) -> Result<Ending, SolveError> {
        let mut run = Run { state: &mut self.state, host, halted: None };
        let ending = run.solve(&mut self.machine, goal);
        self.machine.reset();
        ending
    }

    /// Whether the script has clauses for a predicate, or has declared it dynamic.
    pub fn defines(&self, predicate: &Predicate) -> bool {
        self.state.database.defines(predicate)
    }
}

impl Run<'_> {
    fn solve(&mut self, machine: &mut Machine, goal: &Term) -> Result<Ending, SolveError> {
        let mut names = Names::default();
        let goal = machine.heap.put_term(&as_body(goal), &mut names);
        let started = goal.and_then(|goal| machine.call(goal));
        if !machine.search(started, &mut |machine, call| self.dispatch(machine, call))? {
            return Ok(self.halted.map_or(Ending::Failed, Ending::Halted));
        }
        let mut bindings = Vec::new();
        for (name, variable) in names {
            let term = machine.heap.term(variable);
            bindings.push((name, term.map_err(|fault| SolveError::Limit(fault.exceeded()))?));
        }
        bindings.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Ending::Succeeded(bindings))
    }

    fn dispatch(&mut self, machine: &mut Machine, call: Call) -> Solved<bool> {
        let predicate = machine.heap.predicate(call.goal)?;
        if self.state.database.defines(&predicate) {
            return self.state.database.call(machine, call);
        }
        self.builtin(machine, call, &predicate)
            .unwrap_or_else(|| self.ask_host(machine, call, &predicate.name))
    }

    fn ask_host(&mut self, machine: &mut Machine, call: Call, name: &str) -> Solved<bool> {
        let heap = &mut machine.heap;
        let argument = |arg| Ok(Argument { term: heap.term(arg)?, value: heap.value(arg).ok() });
        let args = heap.arguments(call.goal).map(argument).collect::<Solved<Vec<_>>>()?;
        match self.host.call(name, &args) {
            Reply::Unknown => machine.unknown(call),
            Reply::Error(message) => Err(heap.complaint("host_error", &message)),
            Reply::Solutions(solutions) => {
                let put = |bindings: &Vec<_>| put_solution(heap, name, args.len(), bindings);
                let solutions = solutions.iter().map(put).collect::<Solved<Vec<_>>>()?;
                machine.try_each(call.goal, &solutions)
            }
        }
    }
}

/// The term to unify a host's goal with.
fn put_solution(
    heap: &mut Heap,
    name: &str,
    arity: usize,
    bindings: &[(usize, Value)],
) -> Solved<Addr> {
    let mut args = Vec::new();
    for position in 0..arity {
        args.push(match bindings.iter().find(|binding| binding.0 == position) {
            Some((_, value)) => heap.put_value(value)?,
            None => heap.put(Node::Unbound)?,
        });
    }
    heap.put_compound(name, &args)
}

impl Heap {
    fn predicate(&self, goal: Addr) -> Solved<Predicate> {
        self.callable(goal).map(|(name, arity)| Predicate { name: name.clone(), arity })
    }
}
