use klog_lang::{
    Argument, Ending, Host, Limits, Reply, Script, Stream, Value, read_term, read_terms,
};

#[derive(Default)]
struct Lab {
    output: String,
}

impl Host for Lab {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), String> {
        self.output += &if stream == Stream::Error { format!("<{text}>") } else { text.into() };
        Ok(())
    }

    fn call(&mut self, name: &str, args: &[Argument]) -> Reply {
        match (name, args) {
            ("fold", [_]) => Reply::Solutions((1..=3).map(|n| vec![(0, Value::Int(n))]).collect()),
            ("shape", [Argument { term, value }, _]) => Reply::binding(
                1,
                value.clone().unwrap_or(Value::Int(term.children().count() as i64)),
            ),
            ("attach", [_]) => Reply::Error("no such file".into()),
            _ => Reply::Unknown,
        }
    }
}

/// The output of the goals, and how each ended unless it succeeded.
fn run(program: &str, goals: &[&str]) -> String {
    let limits = Limits { helper_steps: 10, ..Limits::default() };
    let (mut script, mut lab) = (Script::new(&limits), Lab::default());
    read_terms(program, &limits).0.iter().for_each(|clause| script.add(clause).unwrap());
    for goal in goals {
        let ending = match script.solve(&read_term(goal, &limits).unwrap(), &mut lab) {
            Ok(Ending::Succeeded(_)) => continue,
            Ok(ending) => format!("{ending:?}"),
            Err(error) => error.to_string(),
        };
        lab.output += &format!("({ending})");
    }
    lab.output
}

#[test]
fn the_database_changes_and_lasts() {
    let list = "findall(X, n(X), L), write(L)";
    assert_eq!(run("n(1).", &["assertz(n(2)), asserta(n(0)), fail", list]), "(Failed)[0,1,2]");
    assert_eq!(
        run("n(1). n(2).", &["forall(n(X), (Y is X + 2, assert(n(Y))))", list]),
        "[1,2,3,4]"
    );
    assert_eq!(run("n(1). n(2). n(3).", &["retract(n(X)), X > 1", list]), "[3]");
    assert_eq!(run("n(1). n(f(1)). n(f(2)).", &["retractall(n(f(1)))", list]), "[1,f(2)]");
    assert_eq!(
        run("", &["assert((n(X) :- member(X, [a,b]), !))", list, "retract((n(_) :- _))", list]),
        "[a][]"
    );
    assert_eq!(
        run("", &["n(_)", "dynamic((n/1, [m/0]))", "n(_) ; m"]),
        "(unknown predicate n/1)(Failed)"
    );
    assert_eq!(
        run("last(_, mine).", &["last([a], X), write(X)", "clause(last(_, _), B), write(B)"]),
        "minetrue"
    );
    assert_eq!(
        run("", &["assert(true)"]),
        "(true/0 is a control construct, and cannot be defined in assert(true))"
    );
}

#[test]
fn the_host_binds_backtracks_and_raises() {
    assert_eq!(run("", &["forall(fold(N), write(N))", "fold(4)"]), "123(Failed)");
    assert_eq!(run("", &["shape(f(a), A), shape(f(_, _), B), write(A-B)"]), "f(a)-2");
    let caught = "catch(attach(x), error(host_error(M), _), write(M))";
    assert_eq!(run("", &["attach(x)", caught]), "(no such file in attach(x))no such file");
    assert_eq!(
        run("", &["catch((fold(N), write(N), halt(2)), _, true) ; write(no)"]),
        "1(Halted(2))"
    );
}

#[test]
fn steps_are_not_limited_and_bindings_come_back() {
    let limits = Limits { helper_steps: 10, ..Limits::default() };
    let goal = read_term("aggregate_all(count, between(1, 999, _), N)", &limits).unwrap();
    let Ok(Ending::Succeeded(found)) = Script::new(&limits).solve(&goal, &mut Lab::default())
    else {
        panic!()
    };
    assert_eq!(format!("{} = {}", found[0].0, found[0].1), "N = 999");
}

#[test]
fn output_is_formatted() {
    for (goal, expected) in [
        (
            "write('a b'+[1]), tab(2), writeq('a b'), nl, print(x), writeln(user_error, y)",
            "a b+[1]  'a b'\nx<y\n>",
        ),
        (
            "format('~w ~q ~a ~s ~c~~~i~n', [f('A'), 'A', b, `cd`, 101, z]), format(hi), format('~w', x)",
            "f(A) 'A' b cd e~\nhix",
        ),
        (
            "format('~d ~2d ~D ~16r ~3f ~0f ~2f ~*c', [-5, 5, 1234567, 255, 3.14159, 2.7, 3, 2, 0'x])",
            "-5 0.05 1,234,567 ff 3.142 3 3.00 xx",
        ),
        ("format('~2e ~g ~g', [1234.5, 0.5, 1.0e10])", "1.23e+03 0.5 1e+10"),
        (
            "write(a), format('~w~t~5|~t~w~4+~t~w~t~5+~`-t~17|~N~N', [b, c, d])",
            "ab      c  d  ---\n",
        ),
        ("format(atom(A), 'x~w', [1]), writeq(A)", "x1"),
        ("format('~w ~w', [a])", "(more directives than arguments in format('~w ~w',[a]))"),
        ("format('~z', [])", "(`~z` is no directive in format('~z',[]))"),
    ] {
        assert_eq!(run("", &[goal]), expected);
    }
}
