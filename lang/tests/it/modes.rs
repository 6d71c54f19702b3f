//! Calls every builtin on awkward arguments, and holds it to what its entry promises.

use std::sync::Arc;

use klog_lang::{Atom, Builtin, Library, Limits, Machine, SolveError, Value, builtins, read_term};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const GROUND: &str = "0 1 2 -1 9223372036854775807 -9223372036854775808 1.5 -0.0 1.0e308 a '' éa '12' @< inf \
    [] [a] [2,1,2] [a-1,b-2] [[a],[]] [a|b] f(a) f(1,2) 1+2 Missing [Missing] true";
const OPEN: &str = "_ _ V [V|_] f(V,V) [_,_]";

/// The number of solutions. The arguments that are `None` are read from each.
fn run(builtin: &Builtin, args: &[Option<&str>]) -> (String, Result<usize, SolveError>) {
    let limits = Limits { helper_steps: 500, term_size: 500, ..Limits::default() };
    let (mut outputs, mut texts) = (Vec::<Atom>::new(), Vec::new());
    for (index, arg) in args.iter().enumerate() {
        outputs.extend(arg.is_none().then(|| format!("Out{index}").into()));
        texts.push(arg.map_or(format!("Out{index}"), Into::into));
    }
    let goal = format!("{}({})", Value::atom(builtin.name), texts.join(", "));
    let library = Arc::new(Library::new(&[]));
    let query = library.query(&read_term(&goal, &limits).unwrap(), &["Missing".into()], &outputs);
    let mut count = 0;
    let result = Machine::new(library, limits).run(&query, &[Value::Missing], &mut |_| count += 1);
    (goal, result.map(|()| count))
}

#[test]
fn no_arguments_make_a_builtin_panic_or_call_what_is_not_there() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let pool: Vec<&str> = [GROUND, OPEN, OPEN].iter().flat_map(|text| text.split(' ')).collect();
    for builtin in builtins().filter(|builtin| builtin.arity > 0) {
        let takes_goal = builtin.modes[0].contains(|c: char| c.is_ascii_digit());
        for _ in 0..100 {
            let args: Vec<_> =
                (0..builtin.arity).map(|_| pool.choose(&mut random).copied()).collect();
            if let (goal, Err(error)) = run(builtin, &args) {
                assert!(takes_goal || !error.to_string().contains("unknown predicate"), "{goal}");
            }
        }
    }
}

#[test]
fn modes_bind_what_they_promise() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let pool: Vec<&str> = GROUND.split(' ').collect();
    let modes =
        builtins().flat_map(|builtin| builtin.modes.iter().map(move |mode| (builtin, mode)));
    for (builtin, mode) in
        modes.filter(|(_, m)| !m.is_empty() && m.chars().all(|c| "+-?".contains(c)))
    {
        for _ in 0..60 {
            let mut arg = |c| {
                pool.choose(&mut random).copied().filter(|_| c != '-' || random.random_ratio(1, 5))
            };
            let args: Vec<_> = mode.chars().map(&mut arg).collect();
            let (goal, result) = run(builtin, &args);
            assert!(!builtin.total || matches!(result, Ok(0 | 1)), "{goal}: {result:?}");
            assert!(!format!("{result:?}").contains("has no value"), "{goal}: {result:?}");
        }
    }
}
