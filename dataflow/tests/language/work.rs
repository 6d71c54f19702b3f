//! Rules that Prolog would run as a product take work in proportion to their answers.

use crate::session::{Session, batch};

/// The rows that operators make for so many students, and as many professors.
fn work(rule: &str, people: usize) -> u64 {
    let mut facts = String::new();
    for one in 0..people {
        facts += &format!("student(s{one}). professor(p{one}).\n");
        for paper in 0..3 {
            let other = (one + paper / 2) % people;
            facts += &format!("publication(t{one}_{paper}, s{one}).\n");
            facts +=
                &format!("publication(t{one}_{paper}, p{other}). year(t{one}_{paper}, 2001).\n");
        }
    }
    let mut session = Session::open(rule, 1).unwrap();
    session.apply(batch(&facts)).unwrap();
    assert_eq!(session.domain.derived_counts().unwrap()[0].1, 2 * people as u64);
    session.domain.rows_made()
}

#[test]
fn twice_the_people_take_twice_the_work() {
    for goals in [
        "publication(T, S), publication(T, P), N = 1",
        "setof(T, (publication(T, S), publication(T, P)), Ts), length(Ts, N)",
        "once((publication(T, S), publication(T, P))), N = 1",
        "S \\= P, bagof(T, Y^(publication(T, S), year(T, Y), Y > 2000, publication(T, P)), N)",
    ] {
        let rule = format!("shared(S, P, N) :- student(S), professor(P), {goals}.");
        let (small, large) = (work(&rule, 1000), work(&rule, 2000));
        println!("{small} and {large} rows for {rule}");
        assert!(small > 2000 && large * 10 <= small * 22, "{small} and {large} rows for {rule}");
    }
}
