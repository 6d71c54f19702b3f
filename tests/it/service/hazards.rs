//! Warnings of facts that are accepted, and may give wrong answers.

use super::*;
use crate::harness::{Scratch, assert_mentions, klog};

/// The warnings of each write, which has a time for an item and then one for a maker.
fn warnings(server: &Server, times: [&str; 2]) -> [String; 2] {
    let _ = server.client.domain("shop").delete();
    let shop = Shop::empty(&server.client);
    let facts = times.into_iter().zip(["item(i, red)", "maker(m)"]);
    let written =
        facts.map(|(time, atom)| shop.send(&format!("interpretation(town({time}), {atom}).")));
    Vec::from_iter(written.map(|answer| answer.warnings.concat())).try_into().unwrap()
}

#[test]
fn times_of_different_grains_or_units_are_warned_of_once_and_listed_until_they_are_mended() {
    let server = Server::start();
    for (times, words) in [
        (["'2023-05-02T09:00:00'", "'2023-05-02'"], ["`maker` has bare dates", "`day_end`"]),
        (["'2023-05-02'", "'2023-05-02T09:00:00'"], ["`item` has bare dates", "`day_end`"]),
        (["1700000000000", "1702592000"], ["factor of about 1,000.", "`epoch`"]),
        (["1702592000", "1700000000000000"], ["factor of about 1,000,000.", "`epoch`"]),
        (["20230502", "1702592000"], ["`item` has slices such as 20230502", "`epoch`"]),
    ] {
        let [first, second] = warnings(&server, times);
        assert_eq!(first, "");
        assert_mentions(&second, &words);
        let shop = Shop::on(&server.client);
        let again = shop.send(&format!("interpretation(town({}), maker(n)).", times[1]));
        assert_eq!(again.warnings, [""; 0]);
        let problems = || shop.domain.problems(&Default::default()).unwrap().problems;
        assert_eq!(
            (&*problems()[0].kind, &problems()[0].examples[0].message),
            ("mixed_times", &second)
        );
        shop.apply("retract", "interpretation(town, item(i, red)).").unwrap();
        assert_eq!(problems(), []);
    }
    for times in [
        ["'2023-05-02'", "'2023-05-03'"],
        ["'2023-05-02T09:00:00'", "'2023-05-02T23:59:59.999999'"],
        ["1997", "2015"],
        ["0", "1702592000"],
        ["3", "5000"],
    ] {
        assert_eq!(warnings(&server, times), ["", ""], "{times:?}");
    }
}

#[test]
fn an_evaluation_warns_of_mixed_times() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    shop.send(&years(2001..=2004, "red"));
    shop.send("interpretation(town(20040301), maker(late)).");
    let warnings = shop.task.evaluate(&Default::default()).unwrap().warnings;
    assert_mentions(&warnings.concat(), &["and `maker` such as 20040301"]);
}

#[test]
fn a_join_on_missing_values_is_warned_of_by_check_by_the_write_and_among_the_problems() {
    let program = format!("{PROGRAM}alike(A, B) :- item(A, C), item(B, C), A @< B.");
    let (words, facts) =
        (["`item.colour` is missing in 2 rows", "\\+ is_missing(C)"], "item(a, _). item(b, _).");
    let scratch = Scratch::new();
    let check = klog(&["check", &scratch.write("p.klog", &program), &scratch.write("f.pl", facts)]);
    assert_mentions(&check.stderr, &words);
    assert_eq!(check.stderr.matches(words[0]).count(), 1, "{}", check.stderr);

    let server = Server::start();
    let shop = Shop::on(&server.client);
    shop.domain.put_program(&program).unwrap();
    assert_eq!(shop.send("item(c, red).").warnings, [""; 0]);
    assert_mentions(&shop.send(facts).warnings.concat(), &words);
    assert_eq!(
        shop.domain.problems(&Default::default()).unwrap().diagnostics[0].code,
        "missing_join"
    );
    let guarded = program.replace("A @< B", "A @< B, \\+ is_missing(C)");
    assert_eq!(shop.domain.put_program(&guarded).unwrap().warnings, [""; 0]);
}
