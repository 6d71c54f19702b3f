use super::*;

#[test]
fn aleph_background_loses_its_modes_and_rules() {
    let text = ":- modeh(1, hit(+film)).\n:- modeb(*, budget(+film, #usd)).\n\
                film(a). % first\nbig(F) :- budget(F, 9.5).\nsame(X, X).\nbudget(a, 'x. y').\n";
    for query in ["file_name=films.b", "", "type=text/x-prolog"] {
        assert_eq!(facts(text, query), "film(a) budget(a,'x. y')");
        assert_warns(text, query, &["mode declarations: 2", "belong in the program: 2"]);
    }
    assert_refused(":- set(i, 2).\n\nfilm(a b).", "file_name=films.b", &["line 3, column 8"]);
}

#[test]
fn negative_examples_never_become_true() {
    for query in ["file_name=films.f", "file_name=train_pos.txt", "examples=positive"] {
        assert_eq!(facts("hit(a).", query), "hit(a) hit_example(a)");
    }
    for query in ["file_name=films.n", "file_name=train_neg.txt", "examples=negative"] {
        assert_eq!(facts("hit(b).", query), "hit_example(b)");
        assert_warns("hit(b).", query, &["`cases`", "`hit_example`"]);
    }
}

#[test]
fn boostsrl_has_settings_capitals_and_regression_examples() {
    let text = "// Films\nuseStdLogicVariables: true\nsetParam: treeDepth=4.\n\
                mode: actedin(+Person, -Film).\nactedin(Ann, \"The End\"). film(f).\n\
                regressionExample(budget(f), 2.5).\n";
    for query in ["file_name=train_facts.txt", ""] {
        assert_eq!(facts(text, query), "acted_in(ann,'The End') film(f) budget(f,2.5)");
    }
}

#[test]
fn plain_facts_under_boostsrls_file_name_stay_as_they_are() {
    assert_eq!(facts("budget('Up', _).", "file_name=facts.txt"), "budget('Up',_)");
}

#[test]
fn tilde_models_are_interpretations() {
    let text = "classes([pos, neg]).\nbegin(background).\nperson(p).\nend(background).\n\
                begin(model(1)).\npos.\ntype(x).\nend(model(1)).\nbegin(model(m)).\nend(model(m)).";
    assert_eq!(facts(text, ""), "1:pos() 1:type(x) 1:person(p) m:person(p)");
    assert_refused("begin(model(a)).\nbegin(model(b)).", "", &["line 2", "a has not ended"]);
    assert_refused("begin(model(a)).\nfilm(f).", "", &["line 1", "never ends"]);
}

#[test]
fn alchemy_keeps_only_what_is_true() {
    let text = "// Evidence\nActedIn(Ann, Big_Sleep)\n!Film(B)\n?Film(C)\n/* x */\n\
                Budget(F1, 12) // dollars\nBob = FatherOf(Ann)\n";
    for query in ["file_name=films.db", ""] {
        assert_eq!(facts(text, query), "acted_in(ann,big_sleep) budget(f1,12) father_of(ann,bob)");
        assert_warns(text, query, &["false or unknown", "`Ann` is `ann`"]);
    }
    assert_refused("Film(AB)\nFilm(Ab)\n", "", &["line 2", "`AB` and `Ab`"]);
    assert_refused("Film(A)\nFilm(B) 0.7\n", "", &["line 2", "not a ground atom"]);
}
