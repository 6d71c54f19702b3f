//! Runs the files in `tests/goals`. Among their clauses stand cases, `Goal ==> Expected.`, which
//! expect the list of `X` in all solutions, `yes` or `no` for a goal without `X`, or `error(E)`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use klog_lang::{Library, Limits, Machine, SolveError, Term, Value, read_term, read_terms};

const DRIVER: &str = ":- op(1200, xfx, ==>).
outcome(X, G, Found) :- catch(answers(X, G, Found), error(E, _), Found = error(E)).
answers(none, G, Found) :- ( G -> Found = yes ; Found = no ).
answers(some(X), G, Found) :- findall(X, G, Found).
";

struct Fixture {
    clauses: Vec<Term>,
    /// The clauses as they are written.
    program: String,
    /// A goal that binds `Found`, and what it should be.
    cases: Vec<(String, String)>,
}

fn fixture(text: &str) -> Fixture {
    let source = format!("{DRIVER}{text}");
    let (terms, errors) = read_terms(&source, &Limits::default());
    assert_eq!(errors, []);
    let mut fixture = Fixture { clauses: Vec::new(), program: String::new(), cases: Vec::new() };
    for term in terms {
        match term.callable() {
            Some((name, [goal, expected])) if name == "==>" => {
                let mut template = "none";
                goal.visit_vars(&mut |name, _| {
                    template = if name == "X" { "some(X)" } else { template }
                });
                let goal = format!("outcome({template}, ({goal}), Found)");
                fixture.cases.push((goal, expected.to_string()));
            }
            _ => {
                fixture.program += &format!("{term} .\n");
                fixture.clauses.push(term);
            }
        }
    }
    assert!(!fixture.cases.is_empty());
    fixture
}

fn files() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/goals");
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The values of `output` in the solutions of a goal.
pub fn solve(
    clauses: &[Term],
    goal: &str,
    output: &str,
    limits: Limits,
) -> Result<Vec<String>, SolveError> {
    let library = Arc::new(Library::new(clauses));
    let query = library.query(&read_term(goal, &Limits::default()).unwrap(), &[], &[output.into()]);
    let mut found = Vec::new();
    Machine::new(library, limits)
        .run(&query, &[], &mut |values| found.push(values[0].to_string()))?;
    Ok(found)
}

fn ours(fixture: &Fixture) -> Vec<String> {
    let found = |goal| solve(&fixture.clauses, goal, "Found", Limits::default());
    let text = |goal| found(goal).map_or_else(|error| error.to_string(), |found| found.concat());
    fixture.cases.iter().map(|(goal, _)| text(goal)).collect()
}

fn theirs(fixture: &Fixture) -> Vec<String> {
    let mut source = format!(":- encoding(utf8).\n{}", fixture.program);
    source +=
        "main :- set_stream(user_output, encoding(utf8)), forall(case(F), (writeq(F), nl)).\n";
    source.extend(fixture.cases.iter().map(|(goal, _)| format!("case(Found) :- G = {goal}, G.\n")));
    let file = tempfile::Builder::new().suffix(".pl").tempfile().unwrap();
    std::fs::write(&file, source).unwrap();
    let mut swipl = Command::new("swipl");
    let output =
        swipl.args(["-q", "-g", "main", "-t", "halt"]).arg(file.path()).env("LC_ALL", "C.UTF-8");
    let output = output.output().expect("swipl should be installed");
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        text.lines().count(),
        fixture.cases.len(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    // Reading turns its strings into atoms. What cannot be read is out of our range.
    let read =
        |line| read_term(line, &Limits::default()).map_or("unreadable".into(), |t| t.to_string());
    text.lines().map(read).collect()
}

fn check(files: impl Iterator<Item = PathBuf>, answers: fn(&Fixture) -> Vec<String>) {
    let mut wrong = String::new();
    for file in files {
        let fixture = fixture(&std::fs::read_to_string(file).unwrap());
        for ((goal, expected), found) in fixture.cases.iter().zip(answers(&fixture)) {
            if *expected != found {
                wrong += &format!("{goal}\n  expected {expected}\n  found    {found}\n");
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn goals_have_the_expected_answers() {
    check(files().into_iter(), ours);
}

#[test]
#[ignore = "needs swipl"]
fn swi_prolog_has_the_same_answers() {
    check(files().into_iter().filter(|file| !file.ends_with("differences.pl")), theirs);
}

#[test]
fn inputs_are_given_anew_at_each_run() {
    let (library, limits) = (Arc::new(Library::new(&[])), Limits::default());
    let query = |goal| {
        library.query(&read_term(goal, &limits).unwrap(), &["A".into(), "B".into()], &["X".into()])
    };
    let (quotient, members) = (query("X is A / B"), query("member(X, [A|B])"));
    let mut machine = Machine::new(library.clone(), limits);
    let mut run = |query, inputs: [Value; 2]| {
        let mut found = Vec::new();
        machine.run(query, &inputs, &mut |values| found.push(values[0].clone())).map(|()| found)
    };
    let [zero, one, two] = [0, 1, 2].map(Value::Int);
    assert_eq!(run(&quotient, [two.clone(), one.clone()]), Ok(vec![two.clone()]));
    let raised = SolveError::Raised("division by zero in 1/0".into());
    assert_eq!(run(&quotient, [one.clone(), zero.clone()]), Err(raised));
    assert_eq!(run(&quotient, [Value::Missing, zero]), Ok(vec![]));
    let list = Value::list([Value::Missing, one.clone()]);
    assert_eq!(
        run(&members, [one.clone(), list]),
        Ok(vec![one.clone(), Value::Missing, one.clone()])
    );
    assert_eq!(run(&quotient, [one, two]), Ok(vec![Value::Float(0.5)]));
}

#[test]
fn a_missing_value_fails_without_an_error() {
    let (library, limits) = (Arc::new(Library::new(&[])), Limits::default());
    let holds = |goal| {
        let query = library.query(&read_term(goal, &limits).unwrap(), &["M".into()], &[]);
        let mut holds = false;
        Machine::new(library.clone(), limits)
            .run(&query, &[Value::Missing], &mut |_| holds = true)
            .unwrap();
        holds
    };
    for goal in
        ["M > 0", "M =< 0", "_ is M + 1", "sum_list([1,M], _)", "atom_length(M, _)", "atom(M)"]
    {
        assert!(!holds(goal), "{goal}");
    }
    for goal in ["is_missing(M)", "\\+ M > 0", "M @< -1", "M = M", "M \\= '_'", "\\+ is_missing(_)"]
    {
        assert!(holds(goal), "{goal}");
    }
}

#[test]
fn errors_name_their_cause() {
    for (goal, message) in [
        ("X is a + 1", "expected a number but found a in _ is a+1"),
        ("X is foo(1)", "foo/1 is no arithmetic function in _ is foo(1)"),
        ("X is 2.5 mod 2", "expected an integer but found 2.5 in _ is 2.5 mod 2"),
        ("X is 1 + 2**70", "integer overflow (past 64 bits) in 2**70"),
        ("X is log(0)", "undefined result in log(0)"),
        ("X = f(_)", "a variable has no value in f(_)=f(_)"),
        ("length(a, X)", "expected a list but found a in length(a,_)"),
        ("lenght([], X)", "unknown predicate lenght/2"),
        ("throw(oops)", "nothing caught oops"),
        (
            "numlist(1, 99, L), atom_length(L, X)",
            "expected an atom or a number but found [1,2,3,4,5,6,7,8,9,10,11,12|...] in atom_length([1,2,3,4,5,6,7,8,9,10,11,...|...],...)",
        ),
        (
            "re_match('(', a)",
            "bad regular expression: found open group without closing ')' in re_match('(',a)",
        ),
    ] {
        assert_eq!(
            solve(&[], goal, "X", Limits::default()),
            Err(SolveError::Raised(message.into()))
        );
    }
}

#[test]
fn values_are_evaluated_and_added() {
    use klog_lang::{add, evaluate};
    let half = |value| Value::compound("/".into(), vec![value, Value::Int(2)]);
    assert_eq!(evaluate(&half(Value::Int(7))), Ok(Some(Value::Float(3.5))));
    assert_eq!(evaluate(&half(Value::Missing)), Ok(None));
    assert_eq!(evaluate(&Value::atom("a")), Err("expected a number but found a".into()));
    assert_eq!(add(&Value::Int(1), &half(Value::Int(4))), Ok(Value::Int(3)));
    assert_eq!(add(&Value::Int(1), &Value::Float(1.0)), Ok(Value::Float(2.0)));
    let overflow = "integer overflow (past 64 bits) in 9223372036854775807+1";
    assert_eq!(add(&Value::Int(i64::MAX), &Value::Int(1)), Err(overflow.into()));
}
