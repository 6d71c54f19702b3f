//! Each program in `mistakes/` has its diagnostics beside it. `UPDATE_MISTAKES=1` rewrites those.

use std::fs;
use std::path::PathBuf;

use klog_lang::{Limits, Predicate, Severity, check};

/// The `.klog` or `.pl` files of a folder, in order.
pub fn programs(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension != "txt"));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

#[test]
fn mistakes_are_drawn_with_a_mend() {
    for path in programs("tests/mistakes") {
        let source = fs::read_to_string(&path).unwrap();
        let checked = check(&source, &Limits::default());
        let mut drawn = String::new();
        for found in &checked.diagnostics {
            assert!(found.help.is_some() || found.code == "syntax_error", "{found:?}");
            drawn += &(found.render(&source, "domain.klog", false) + "\n\n");
        }
        let refused = checked.diagnostics.iter().any(|found| found.severity == Severity::Error);
        assert_eq!(checked.program.is_none(), refused);
        if std::env::var_os("UPDATE_MISTAKES").is_some() {
            fs::write(path.with_extension("txt"), &drawn).unwrap();
        }
        assert_eq!(drawn, fs::read_to_string(path.with_extension("txt")).unwrap(), "{path:?}");
    }
}

#[test]
fn a_predicate_with_no_facts_is_a_warning() {
    let source = "link(X, Y) :- edge(X, Y), weigth(X, _).";
    let program = check(source, &Limits::default()).program.unwrap();
    let warnings = program.check_facts(&[Predicate::new("edge", 2), Predicate::new("weight", 2)]);
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert_eq!((warning.code, warning.severity), ("no_facts", Severity::Warning));
    assert_eq!(warning.help.as_deref(), Some("did you mean `weight/2`?"));
}
