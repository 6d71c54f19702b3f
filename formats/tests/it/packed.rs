//! The bytes in which the commands send a database's facts.

use super::*;

const FACTS: &str = r#"[
    {"relation": "budget", "args": ["é\n", 1.5], "slice": "2020-03-04", "until": "2021-01-01"},
    {"relation": "budget", "args": [{"atom": "12"}, null], "op": "retract", "interpretation": 7},
    {"relation": "acted_in", "args": [-300, null], "op": "clear", "slice": -4},
    {"relation": "flag", "args": [], "op": "append"}]"#;

fn packed(json: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    klog_formats::write_packed(&read(json, "").unwrap().batch, &mut bytes).unwrap();
    bytes
}

#[test]
fn a_batch_comes_back_as_it_was_within_the_limits() {
    assert_eq!(facts(packed(FACTS), ""), facts(FACTS, ""));
    assert_refused(packed(FACTS), "max_facts=3", &["too_large"]);
    assert_refused(packed(FACTS), "max_bytes=100", &["too_large"]);
    assert_refused(packed(r#"[{"relation": "a", "args": [[1]]}]"#), "", &["damaged"]);
}

#[test]
fn damage_is_refused_or_gives_other_sound_facts() {
    let bytes = packed(FACTS);
    for at in 13..bytes.len() {
        assert_refused(&bytes[..at], "", &["cut short"]);
        for flip in [1, 0x10, 0x7f, 0x80, 0xff] {
            let mut damaged = bytes.clone();
            damaged[at] ^= flip;
            let Ok(reading) = read(&damaged, "") else { continue };
            let mut again = Vec::new();
            klog_formats::write_packed(&reading.batch, &mut again).unwrap();
            assert_eq!(again, damaged, "{}", shown(&reading.batch));
        }
    }
}
