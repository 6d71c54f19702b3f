//! Asks SWI-Prolog, through `oracle.pl`, for a program's rows in each of several worlds.

use std::io::Write;
use std::process::{Command, Stdio};

use klog_lang::Predicate;

use crate::session::{Facts, facts};

pub fn answers(program: &str, shown: &[Predicate], worlds: &[Facts]) -> Result<Vec<Facts>, String> {
    let list = |items: Vec<String>| format!("[{}]", items.join(",\n"));
    let world = |world: &Facts| list(world.iter().map(|(i, atom)| format!("{i}-{atom}")).collect());
    let shown = list(shown.iter().map(Predicate::to_string).collect());
    let input = format!("ask({shown}, {}).\n{program}", list(worlds.iter().map(world).collect()));

    let mut swipl = Command::new("swipl")
        .args(["-q", "-f", "none", "-g", "main", "-t", "halt"])
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/language/oracle.pl"))
        .env("LC_ALL", "C.UTF-8")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("swipl is installed");
    swipl.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = swipl.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout).replace("'$missing'", "_");
    let answers: Vec<Facts> = text.split_terminator("% end\n").map(facts).collect();
    if !output.status.success() || answers.len() != worlds.len() {
        return Err(format!("the oracle failed: {}", String::from_utf8_lossy(&output.stderr)));
    }
    Ok(answers)
}
