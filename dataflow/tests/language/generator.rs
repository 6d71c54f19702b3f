//! Random stratified programs. Every variable holds an integer below four, so every recursion
//! ends and most goals find something.

use klog_lang::Predicate;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::session::{self, Facts};

const STORED: [(&str, usize); 5] = [("a", 1), ("b", 1), ("e", 2), ("f", 2), ("t", 3)];

/// Facts of the stored predicates and of `w/1`, in two interpretations.
pub fn facts(rng: &mut ChaCha8Rng) -> Facts {
    let mut text = String::new();
    for world in ["one", "two"] {
        for (name, arity) in STORED {
            for _ in 0..5 * arity {
                let args: Vec<_> = (0..arity).map(|_| rng.random_range(0..4).to_string()).collect();
                text += &format!("interpretation({world}, {name}({})).\n", args.join(","));
            }
        }
        for _ in 0..6 {
            let (x, y) = (rng.random_range(0..4), rng.random_range(0..4));
            text += &format!("interpretation({world}, w(k({x},[{y}]))).\n");
        }
    }
    session::facts(&text)
}

#[derive(Clone)]
struct Callee {
    name: String,
    arity: usize,
    /// So many of the first arguments must be bound.
    inputs: usize,
}

#[derive(Clone, Default)]
struct Scope {
    bound: Vec<String>,
    depth: usize,
    /// Within a condition, whose least solution is only defined if all bind the same variables.
    even: bool,
    /// Within a negation or an aggregate, where recursion is not allowed.
    settled: bool,
}

pub struct Generator<'a> {
    rng: &'a mut ChaCha8Rng,
    lower: Vec<Callee>,
    peers: Vec<Callee>,
    recursive: bool,
    variables: usize,
    /// Variables that an earlier goal of the clause has used and left unbound.
    loose: Vec<String>,
}

impl Generator<'_> {
    /// A program, and those of its predicates that can be listed.
    pub fn program(rng: &mut ChaCha8Rng) -> (String, Vec<Predicate>) {
        let stored = |(name, arity): (&str, _)| Callee { name: name.into(), arity, inputs: 0 };
        let lower = STORED.map(stored).into();
        let (peers, loose) = Default::default();
        let mut own = Generator { rng, lower, peers, recursive: false, variables: 0, loose };
        let mut text: String = (0..3).map(|stratum| own.stratum(stratum)).collect();
        let mut shown = Vec::new();
        for Callee { name, arity, inputs } in own.lower.split_off(STORED.len()) {
            let args = ["X", "Y", "Z"][..arity].join(", ");
            let given = ["", "a(X), ", "e(X, Y), "][inputs];
            text += &format!("all_{name}({args}) :- {given}{name}({args}).\n");
            shown.push(Predicate::new(format!("all_{name}"), arity));
        }
        (text, shown)
    }

    fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(self.rng).unwrap().clone()
    }

    fn stratum(&mut self, stratum: usize) -> String {
        let (recursive, mut members) = (self.below(5) < 2, Vec::new());
        for letter in &["p", "q"][..if recursive && self.below(3) == 0 { 2 } else { 1 }] {
            let (arity, inputs) = (1 + self.below(3), self.pick(&[0, 0, 0, 1, 1, 2]));
            members.push(Callee {
                name: format!("{letter}{stratum}"),
                arity,
                inputs: inputs.min(arity),
            });
        }
        self.recursive = recursive;
        let mut text = String::new();
        for member in &members {
            for clause in 0..1 + usize::from(recursive || self.below(2) == 0) {
                self.peers = if recursive && clause > 0 { members.clone() } else { Vec::new() };
                text += &self.clause(member);
            }
        }
        self.lower.extend(members);
        text
    }

    fn clause(&mut self, head: &Callee) -> String {
        (self.variables, self.loose) = (0, Vec::new());
        let bound = (0..head.inputs).map(|_| self.new_name()).collect();
        let mut scope = Scope { bound, ..Scope::default() };
        let (mut args, mut goals) = (scope.bound.clone(), Vec::new());
        if head.inputs > 0 && self.below(4) == 0 {
            goals.push(format!("{}, !", self.inner(&scope, false).0));
            self.loose.clear();
        }
        goals.push(self.body(&mut scope));
        if !self.peers.is_empty() {
            let peer = self.pick(&self.peers.clone());
            goals.extend([self.literal(&peer, &mut scope), self.goal(&mut scope)]);
        }
        args.extend((head.inputs..head.arity).map(|_| self.value(&scope)));
        format!("{}({}) :- {}.\n", head.name, args.join(", "), goals.join(", "))
    }

    fn new_name(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables)
    }

    /// A variable that is not bound yet, and that the next goal must bind.
    fn output(&mut self, scope: &mut Scope) -> String {
        let reused = if scope.depth == 0 && self.below(2) == 0 { self.loose.pop() } else { None };
        let name = reused.unwrap_or_else(|| self.new_name());
        scope.bound.push(name.clone());
        name
    }

    fn value(&mut self, scope: &Scope) -> String {
        match scope.bound.is_empty() || self.below(10) == 0 {
            true => self.below(4).to_string(),
            false => self.pick(&scope.bound),
        }
    }

    fn literal(&mut self, callee: &Callee, scope: &mut Scope) -> String {
        let mut args: Vec<String> = (0..callee.inputs).map(|_| self.value(scope)).collect();
        for _ in callee.inputs..callee.arity {
            args.push(match self.below(10) {
                0..4 if !scope.bound.is_empty() => self.value(scope),
                4 => "_".into(),
                _ => self.output(scope),
            });
        }
        format!("{}({})", callee.name, args.join(", "))
    }

    fn call(&mut self, scope: &mut Scope) -> String {
        let recurs = !scope.settled && !self.peers.is_empty() && self.below(6) == 0;
        let mut callees = if recurs { self.peers.clone() } else { self.lower.clone() };
        // A recursion may not negate or count another that takes its bindings.
        callees.retain(|callee| callee.inputs == 0 || !(scope.settled && self.recursive));
        let callee = self.pick(&callees);
        self.literal(&callee, scope)
    }

    fn body(&mut self, scope: &mut Scope) -> String {
        let mut goals = vec![self.call(scope)];
        goals.extend((0..self.below([4, 2, 2][scope.depth.min(2)])).map(|_| self.goal(scope)));
        goals.join(", ")
    }

    /// A goal inside another, and the variables that it binds.
    fn inner(&mut self, outer: &Scope, even: bool) -> (String, Vec<String>) {
        let (depth, even) = (outer.depth + 1, outer.even || even);
        let mut scope = Scope { depth, even, settled: true, ..outer.clone() };
        let body = self.body(&mut scope);
        (format!("({body})"), scope.bound.split_off(outer.bound.len()))
    }

    fn goal(&mut self, scope: &mut Scope) -> String {
        match self.below(if scope.depth < 2 { 16 } else { 7 }) {
            0..3 => self.call(scope),
            3..6 => self.computation(scope),
            6 => self.alias(scope),
            7 | 8 => self.negation(scope),
            9 => {
                let (goal, bound) = self.inner(scope, true);
                scope.bound.extend(bound);
                format!("once({goal})")
            }
            10..13 if !scope.even => self.branches(scope),
            _ => self.aggregate(scope),
        }
    }

    fn computation(&mut self, scope: &mut Scope) -> String {
        let (x, y) = (self.value(scope), self.value(scope));
        match self.below(11) {
            8 => format!("{} is ({x} + 1) mod 4", self.value(scope)),
            9 => format!("{} is 3 - {x}, {y} > 0", self.value(scope)),
            10 => format!("({x} > 1 -> {y} is {x} - 1 ; {y} = 2)"),
            0..3 => format!("{x} {} {y}", self.pick(&["=<", "\\=", ">=", "=", "@=<", "<"])),
            3 => format!("{} is ({x} + {y} + 1) mod 4", self.output(scope)),
            4 => format!("{} is 3 // {x}", self.output(scope)),
            5 => format!("member({}, [{x}, 2, {y}])", self.output(scope)),
            6 => format!("between({x}, 3, {})", self.output(scope)),
            _ => format!("({x} > {y} -> {z} = {x} ; {z} = 1)", z = self.output(scope)),
        }
    }

    fn alias(&mut self, scope: &mut Scope) -> String {
        let (known, term) = (self.value(scope), self.new_name());
        let (x, y) = (self.output(scope), self.output(scope));
        match self.below(if scope.even { 2 } else { 5 }) {
            0 => format!("{x} = {y}, e({known}, {y})"),
            1 => format!("{term} = k({x}, [{y}]), w({term})"),
            2 => format!("{x}-{known} = {y}-{term}, f({term}, {x})"),
            3 => format!("({x} = {known} ; {y} = {known}), e({x}, {y})"),
            _ => format!("({x} = {y} ; f({x}, {known})), e({x}, {y})"),
        }
    }

    fn negation(&mut self, scope: &mut Scope) -> String {
        let (goal, own) = self.inner(scope, false);
        let mut inner = scope.clone();
        inner.bound.extend(own.clone());
        let negation = match self.below(3) {
            0 => format!("forall({goal}, {})", self.inner(&inner, false).0),
            _ => format!("\\+ {goal}"),
        };
        self.loose.extend(own.into_iter().filter(|_| scope.depth == 0));
        negation
    }

    /// A disjunction or an if-then-else. If only one branch binds the result, a later goal does.
    fn branches(&mut self, scope: &mut Scope) -> String {
        let (result, uneven) = (self.new_name(), self.below(3) == 0);
        let mut left = Scope { depth: scope.depth + 1, ..scope.clone() };
        let (mut right, mut text) = (left.clone(), String::from("("));
        if self.below(2) == 0 {
            let (condition, bound) = self.inner(scope, true);
            left.bound.extend(bound);
            text += &format!("{condition} -> ");
        }
        text += &format!("{}, {result} = {} ; ", self.body(&mut left), self.value(&left));
        text += &self.body(&mut right);
        text += &match uneven {
            true => format!("), f({}, {result})", self.value(scope)),
            false => format!(", {result} = {})", self.value(&right)),
        };
        scope.bound.push(result);
        text
    }

    fn aggregate(&mut self, scope: &mut Scope) -> String {
        let grouped = !scope.even && self.below(3) == 0;
        let (goal, mut own) = self.inner(scope, grouped && scope.depth > 0);
        let x = own.pop().unwrap_or_else(|| self.value(scope));
        let (y, all) = (own.last().unwrap_or(&x).clone(), self.new_name());
        if grouped {
            own.retain(|_| self.below(2) == 0);
            let (quantified, free) = own.split_at(own.len() / 2);
            scope.bound.extend(free.iter().cloned());
            let name = self.pick(&["setof", "bagof"]);
            let text = format!("{name}({x}, [{}]^{goal}, {all})", quantified.join(", "));
            return format!("{text}, {}", self.digest(&all, scope));
        }
        let text = match self.below(7) {
            0 => format!("aggregate_all(count, {goal}, {all})"),
            1 => format!("aggregate_all(sum({x} * 2 + {y}), {goal}, {all})"),
            2 => format!("aggregate_all({}({x}), {goal}, {all})", self.pick(&["max", "min"])),
            3 => format!(
                "aggregate_all({f}({x}, {y}), {goal}, {f}(_, {all}))",
                f = self.pick(&["max", "min"])
            ),
            4 => {
                return format!(
                    "aggregate_all(set({x}), {goal}, {all}), {}",
                    self.digest(&all, scope)
                );
            }
            _ => return format!("findall({x}, {goal}, {all}), {}", self.digest(&all, scope)),
        };
        self.loose.extend(own.into_iter().filter(|_| scope.depth == 0));
        format!("{text}, {} is {all} mod 4", self.output(scope))
    }

    /// Goals that make a small number of a list.
    fn digest(&mut self, list: &str, scope: &mut Scope) -> String {
        let (other, result) = (self.new_name(), self.output(scope));
        match self.below(5) {
            0 => format!("length({list}, {other}), {result} is {other} mod 4"),
            1 => format!("sum_list({list}, {other}), {result} is {other} mod 4"),
            2 => format!("last({list}, {result})"),
            3 => format!("include(a, {list}, [{result}|{other}])"),
            _ => format!("{list} = [{result}|{other}]"),
        }
    }
}
