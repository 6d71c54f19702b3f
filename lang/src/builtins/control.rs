//! Control constructs, calls and exceptions.

use super::{Builtin, clauses, control, function};
use crate::solve::{Addr, Call, Fault, Machine, Solved, Task};

const CALL: &str = "Calls a goal, with any more arguments added.";

pub(super) const BUILTINS: &[Builtin] = &[
    function("true", &[""], "Succeeds.", |_, _| Ok(true)).total().fixed(),
    function("fail", &[""], "Fails.", |_, _| Ok(false)).total().fixed(),
    function("false", &[""], "Fails.", |_, _| Ok(false)).total().fixed(),
    control("!", &[""], "Commits to the clause.", |machine, call| machine.cut(call.barrier))
        .fixed(),
    control(",", &["00"], "Both goals.", conjunction).fixed(),
    control(";", &["00"], "Either goal, or the else of an if-then-else.", disjunction).fixed(),
    control("->", &["00"], "If-then, on the condition's first solution.", |machine, call| {
        branch(machine, call.goal.args(), call.barrier, Task::Cut, Task::Fail)
    })
    .fixed(),
    control("*->", &["00"], "If-then, on every solution of the condition.", |machine, call| {
        branch(machine, call.goal.args(), call.barrier, Task::SoftCut, Task::Fail)
    })
    .fixed(),
    control("\\+", &["0"], "The goal has no solution.", negation).fixed(),
    control("not", &["0"], "The goal has no solution.", negation),
    control("call", &["0"], CALL, |machine, call| machine.call(call.goal.arg(0))).fixed(),
    control("call", &["1?"], CALL, call_with_arguments).fixed(),
    control("call", &["2??"], CALL, call_with_arguments).fixed(),
    control("call", &["3???"], CALL, call_with_arguments).fixed(),
    control("call", &["4????"], CALL, call_with_arguments).fixed(),
    control("call", &["5?????"], CALL, call_with_arguments).fixed(),
    control("call", &["6??????"], CALL, call_with_arguments).fixed(),
    control("call", &["7???????"], CALL, call_with_arguments).fixed(),
    clauses("once", &["0"], "The goal's first solution.", "once(G) :- G, !."),
    clauses(
        "ignore",
        &["0"],
        "The goal's first solution, if it has one.",
        "ignore(G) :- (G -> true ; true).",
    ),
    clauses(
        "forall",
        &["00"],
        "The second goal holds for every solution of the first.",
        r"forall(If, Then) :- \+ (If, \+ Then).",
    ),
    clauses("repeat", &[""], "Succeeds again and again.", "repeat :- between(1, inf, _)."),
    clauses(":", &["?0"], "Calls the goal after the colon.", "_:G :- G.")
        .differs("There are no modules, so the first argument is ignored."),
    control("catch", &["0?0"], "Runs the last goal if the first throws a matching term.", catch)
        .differs("Limits cannot be caught. An error's context is `context(Goal, _)`."),
    function("throw", &["?"], "Throws a term.", |heap, goal| {
        Err(if heap.is_unbound(goal.arg(0)) { Fault::Unbound } else { Fault::Thrown(goal.arg(0)) })
    }),
];

fn conjunction(machine: &mut Machine, call: Call) -> Solved<bool> {
    let [first, second] = call.goal.args();
    machine.then(Task::Goal(second, call.barrier));
    machine.then(Task::Goal(first, call.barrier));
    Ok(true)
}

fn disjunction(machine: &mut Machine, call: Call) -> Solved<bool> {
    let [first, second] = call.goal.args();
    let otherwise = Task::Goal(second, call.barrier);
    if let Some(parts) = machine.heap.matching(first, "->") {
        return branch(machine, parts, call.barrier, Task::Cut, otherwise);
    }
    if let Some(parts) = machine.heap.matching(first, "*->") {
        return branch(machine, parts, call.barrier, Task::SoftCut, otherwise);
    }
    machine.or_else(otherwise);
    machine.then(Task::Goal(first, call.barrier));
    Ok(true)
}

/// `commit` makes the task that does away with the choice of `otherwise`.
fn branch(
    machine: &mut Machine,
    [condition, then]: [Addr; 2],
    barrier: u32,
    commit: fn(u32) -> Task,
    otherwise: Task,
) -> Solved<bool> {
    let choice = machine.height();
    machine.or_else(otherwise);
    machine.then(Task::Goal(then, barrier));
    machine.then(commit(choice));
    machine.call(condition)
}

fn negation(machine: &mut Machine, call: Call) -> Solved<bool> {
    let choice = machine.height();
    // This cut has nothing left to remove: it only succeeds.
    machine.or_else(Task::Cut(choice));
    machine.then(Task::Fail);
    machine.then(Task::Cut(choice));
    machine.call(call.goal.arg(0))
}

fn call_with_arguments(machine: &mut Machine, call: Call) -> Solved<bool> {
    let heap = &mut machine.heap;
    let closure = call.goal.arg(0);
    let closure = heap.matching(closure, ":").map_or(closure, |[_module, closure]| closure);
    let name = heap.callable(closure)?.0.clone();
    let args: Vec<Addr> =
        heap.arguments(closure).chain(heap.arguments(call.goal).skip(1)).collect();
    let goal = heap.put_compound(name, &args)?;
    machine.call(goal)
}

fn catch(machine: &mut Machine, call: Call) -> Solved<bool> {
    let choice = machine.height();
    machine.or_else(Task::Fail);
    machine.then(Task::Catch(call.goal, choice));
    machine.call(call.goal.arg(0))
}
