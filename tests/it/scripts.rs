//! `klog run`, on small worlds with a planted pattern: an atom of sulphur makes a molecule toxic,
//! and its one odd element decides its weight and its family.

use crate::harness::{Run, Scratch, assert_mentions, command, data, klog};

const DOMAIN: &str = "
:- use_module('klog').
begin_domain.
signature atm(id::self, element::property)::intensional.
atm(A, E) :- a(A, E), E \\= h.
signature toxic::extensional.
signature traits(weight::property, family::property)::extensional.
end_domain.
set_up(Kind) :-
    attach([molecules]), new_feature_generator(g, nspdk), new_model(m, Kind),
    klog_flag(g, radius, 0), set_klog_flag(g, distance, 0).
";

fn molecules() -> String {
    let molecule = |n: usize| {
        let element = ["s", "o", "n"][n % 3];
        let mut facts = vec![
            format!("a(0, {element})"),
            "a(9, h)".into(),
            format!("traits({}, {element})", n % 3 * 10 + 5),
        ];
        facts.extend((1..=n % 2).map(|atom| format!("a({atom}, c)")));
        facts.extend((element == "s").then(|| "toxic".into()));
        facts.iter().map(|fact| format!("interpretation(m{n}, {fact}).\n")).collect::<String>()
    };
    (0..30).map(molecule).collect()
}

struct Lab(Scratch);

impl Lab {
    fn new() -> Lab {
        let scratch = Scratch::new();
        scratch.write("lab/molecules.pl", molecules());
        Lab(scratch)
    }

    /// Runs a script from a folder other than its own.
    fn run(&self, script: &str, args: &[&str]) -> Run {
        self.0.write("lab/script.pl", script);
        Run::of(command().current_dir(self.0.path("")).args(["run", "lab/script.pl"]).args(args))
    }

    fn experiment(&self, body: &str) -> Run {
        self.run(&format!("{DOMAIN}experiment :- {body}."), &[])
    }
}

fn pooled(output: &str, name: &str) -> Vec<f64> {
    let lines = output.lines().filter(|line| line.starts_with("pooled"));
    lines
        .filter_map(|line| {
            line.split_whitespace().skip_while(|word| *word != name).nth(1)?.parse().ok()
        })
        .collect()
}

#[test]
fn every_scheme_finds_the_pattern() {
    let lab = Lab::new();
    let folds: String =
        (0..60).map(|n| format!("test_int({}, {}, m{}).\n", n / 30, n % 5, n % 30)).collect();
    lab.0.write("lab/folds.pl", folds);
    let script = "
        stratum(I, S) :- ( db:interpretation(I, toxic) -> S = yes ; S = no ).
        experiment :-
            set_up(libsvm_c_svc), set_klog_flag(m, c, 10), set_klog_flag(m, wp, 2),
            set_klog_flag(kfold_random_seed, 7),
            kfold(toxic, 3, m, g), stratified_kfold(toxic, 5, m, g, stratum),
            random_split(toxic, 0.6, m, g), prepartitioned_kfold(toxic, m, g, folds),
            fixed_split(toxic, 'by hand', [m0, m1, m2, m3, m4, m5], [m6, m7, m8], m, g),
            new_model(s, svm_sgd), klog_flag(s, lambda, 0.01), klog_flag(s, epochs, 20),
            klog_flag(s, lossratio, 0.5), kfold(toxic, 3, s, g).";
    let run = lab.run(&format!("{DOMAIN}{script}"), &[]);
    assert_eq!(pooled(run.ok(), "auroc"), [1.0; 6]);
    assert_mentions(
        run.ok(),
        &["on 12 cases", "fold 10 ", "by hand\nTested toxic with m on 3 cases"],
    );
    assert!(run.ok().lines().last().unwrap().starts_with("pooled"));
}

#[test]
fn every_kind_of_model_learns() {
    let run = Lab::new().experiment(
        "set_up(lr_sgd), klog_flag(m, lambda, 0.01), klog_flag(m, epochs, 10), kfold(toxic, 3, m, g),
         new_model(n, libsvm_nu_svc), klog_flag(n, nu, 0.3), kfold(toxic, 3, n, g),
         new_model(o, ols_sgd), kfold(toxic, 3, o, g),
         klog_flag(o, epochs, 50), klog_flag(g, normalization, false), kfold(traits, 3, [o, m], g)",
    );
    assert_eq!(pooled(run.ok(), "accuracy"), [1.0; 4]);
    assert!(pooled(run.ok(), "rmse")[0] < 0.5, "{}", run.stdout);
    assert_mentions(&run.stderr, &["`nu` is not used"]);
}

#[test]
fn check_takes_a_script_for_its_domain() {
    let lab = Lab::new();
    let script = format!("{DOMAIN}experiment :- set_up(svm_sgd), format('done~n').");
    let (script, facts) = (lab.0.write("s.pl", script), lab.0.path("lab/molecules.pl"));
    let run = klog(&["check", &script, &facts]);
    assert_mentions(run.ok(), &["script for `klog run`", "atm/2"]);
    assert_eq!(run.stderr, "");

    let program = lab.0.write("p.klog", "wagon(W) :- train(W, _, _, _).");
    assert_mentions(&klog(&["check", &program, &facts]).stderr, &["`train/4`, which has no facts"]);
}

#[test]
fn a_list_of_models_takes_a_job_each() {
    let run = Lab::new().experiment(
        "set_up(libsvm_eps_svr), klog_flag(m, c, 100), klog_flag(m, p, 0.01),
         klog_flag(g, normalization, false),
         new_model(k, libsvm_c_svc_mc), kfold(traits, 3, [m, k], g)",
    );
    assert!(pooled(run.ok(), "rmse")[0] < 1.0, "{}", run.stdout);
    assert_eq!(pooled(run.ok(), "accuracy"), [1.0]);
}

#[test]
fn a_saved_model_predicts_in_another_run_and_its_predictions_are_facts() {
    let lab = Lab::new();
    lab.experiment(
        "set_up(libsvm_c_svc), examples(All), train(toxic, All, m, g), save_model(m, 'm.model')",
    )
    .ok();
    let again = "set_up(libsvm_c_svc), load_model(m, 'm.model'), predict(toxic, [m3, m4], m, g)";
    let run = lab.experiment(&format!("{again}, save_induced_facts([m3, m4], 'out.pl')"));
    assert_eq!(pooled(run.ok(), "accuracy"), [1.0]);
    let saved = std::fs::read_to_string(lab.0.path("out.pl")).unwrap().replace(' ', "");
    let expected = "interpretation(m3,atm(0,s)).\ninterpretation(m3,atm(1,c)).\n\
                    interpretation(m4,atm(0,o)).\ninterpretation(m3,pred_toxic).\n";
    assert_eq!(saved, expected);
    let misspelt = lab.experiment("set_up(svm_sgd), save_induced_facts([atom], 'out.pl')");
    assert_mentions(&misspelt.stderr, &["`atom` is no signature"]);

    lab.experiment(&again.replace("predict", "klog_flag(g, radius, 1), predict"))
        .fails(1, &["other feature settings"]);
    let mut bytes = std::fs::read(lab.0.path("m.model")).unwrap();
    bytes[40] ^= 1;
    lab.0.write("m.model", bytes);
    lab.experiment(again).fails(1, &["m.model", "damaged"]);
}

/// The first release wrote these files. Never write them anew: a failure here means that users'
/// saved models would break.
#[test]
fn models_saved_in_format_1_give_the_same_predictions() {
    let lab = Lab::new();
    let fixture = |name: &str| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/model_file_1");
        std::fs::read(format!("{folder}/{name}")).unwrap()
    };
    for name in ["script.pl", "plants.pl", "thrives.model", "traits.model"] {
        lab.0.write(name, fixture(name));
    }
    let args = ["run", "script.pl", "load_and_predict", "--json"];
    let run = Run::of(command().current_dir(lab.0.path("")).args(args));
    let scores = |line| {
        let evaluation: serde_json::Value = serde_json::from_str(line).unwrap();
        ["auroc", "accuracy", "rmse"].map(|name| evaluation["pooled"][name].as_f64())
    };
    let expected: Vec<[Option<f64>; 3]> = serde_json::from_slice(&fixture("scores.json")).unwrap();
    assert_eq!(run.ok().lines().map(scores).collect::<Vec<_>>(), expected);
    assert_eq!(std::fs::read(lab.0.path("predicted.pl")).unwrap(), fixture("predicted.pl"));
}

#[test]
fn slices_are_named_as_in_the_data() {
    let lab = Lab::new();
    let film = |n: usize| {
        let facts =
            [format!("film({n}, {})", ["epic", "quiet"][n % 2]), format!("hit({})", n - n % 2)];
        facts.map(|fact| format!("interpretation(cinema({}), {fact}).\n", 2000 + n / 6)).concat()
    };
    lab.0.write("lab/films.pl", (0..24).map(film).collect::<String>());
    let script = "
        signature film(id::self, genre::property)::extensional.
        signature hit(which::film)::extensional.
        go(Train) :-
            attach('films.pl'), examples(All), print(All), nl,
            new_feature_generator(g, rnspdk), new_model(m, libsvm_c_svc),
            train(hit, Train, m, g), predict(hit, [cinema(2003)], m, g).";
    let run = lab.run(script, &["go([cinema(2001), cinema(2002)])"]);
    assert_mentions(
        run.ok(),
        &["[cinema(2000),cinema(2001),", "with m on 12 cases", "with m on 6 cases"],
    );
    assert_eq!(pooled(run.ok(), "auroc"), [1.0]);
    lab.run(script, &["go([cinema(2000), cinema(2002)])"])
        .fails(1, &["`cinema(2001)` is left out"]);
}

#[test]
fn flags_are_set_and_read_and_only_warned_of_if_meaningless() {
    let run = Lab::new().experiment(
        "set_up(svm_sgd), klog_flag(g, radius, R), get_klog_flag(m, epochs, E),
         klog_flag(klog_master, verbosity, 1), get_klog_flag(verbosity, V),
         set_klog_flag(referential_integrity_repair, ignore), klog_flag(g, hash_bit_size, 20),
         set_klog_flag(g, radios, 3), assert(seen(R, E, V)), retract(seen(A, B, C)),
         format('~w ~w ~w~n', [A, B, C])",
    );
    assert_eq!(run.ok(), "0 5 1\n");
    assert_eq!(
        run.stderr,
        "warning: the flag `radios` has no meaning here: did you mean `radius`?\n"
    );
}

#[test]
fn mistakes_in_a_script_name_their_cause() {
    let lab = Lab::new();
    for (body, words) in [
        ("attach(nowhere)", "no file"),
        ("set_up(perceptron)", "use svm_sgd, libsvm_c_svc"),
        ("set_up(svm_sgd), klog_flag(g, match_type, firm)", "hard or soft"),
        ("set_up(svm_sgd), kfold(toxik, 3, m, g)", "did you mean `toxic`"),
        ("set_up(svm_sgd), predict(toxic, [m1], m, g)", "not been trained"),
        ("set_up(svm_sgd), detach, kfold(toxic, 3, m, g)", "attach/1"),
        ("set_up(svm_sgd), '$stratified_kfold'(toxic, 3, m, g, [f(m1)])", "0 of 30 have one"),
        ("frobnicate(1)", "frobnicate/1"),
        ("1 = 2", "`experiment` failed"),
    ] {
        lab.experiment(body).fails(1, &[words]);
    }
    lab.run(&format!("{DOMAIN}main :- true."), &[])
        .fails(1, &["does not define `experiment`", "main"]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn both_goals_of_the_uwcse_experiment_run() {
    let script = data("uwcse/experiment.pl");
    let radii = klog(&["run", &script, "compare_radii"]);
    assert_mentions(radii.ok(), &["radius 0", "radius 2", "on 2,824 cases"]);
    let held_out = klog(&["run", &script, "hold_out_theory"]);
    println!("{}{}", radii.ok(), held_out.ok());
    assert_eq!(pooled(radii.ok(), "auroc").len(), 3);
    assert!(pooled(radii.ok(), "auroc").iter().all(|auroc| *auroc > 0.7));
    // The held-out group is one of the five folds of radius 2, so its scores are that fold's.
    let scores = held_out.ok().lines().last().unwrap().trim_start_matches("pooled").trim();
    assert_mentions(radii.ok().split("radius 2").nth(1).unwrap(), &[scores]);
}
