use super::*;

const SAMPLES: [(&str, &str); 3] = [
    ("film('Amélie').\nfilm(b).\n", ""),
    ("{\"relation\":\"film\",\"args\":[\"Amélie\"]}\n{\"relation\":\"film\",\"args\":[\"b\"]}", ""),
    ("id\nAmélie\nb\n", "relation=film"),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_facts() {
    for (text, query) in SAMPLES {
        let marked = format!("\u{feff}{text}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(text).0.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\r\r\n").into(),
            format!("{text}\x1a").into(),
            gzip(text),
            gzip(gzip(text)),
            [gzip(&text[..3]), gzip(&text[3..])].concat(),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(facts(form, query), "film('Amélie') film(b)", "form {index} of {text}");
        }
    }
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_overruled() {
    let russian = encoding_rs::WINDOWS_1251.encode("id\nБроненосец Потёмкин\n").0;
    assert_eq!(facts(&russian, "relation=film"), "film('Броненосец Потёмкин')");
    assert_warns(&russian, "relation=film", &["windows-1251", "`encoding`"]);
    assert_eq!(facts(b"id\nA\xe8\n", "relation=film&encoding=cp1250"), "film('Ač')");
    assert_eq!(facts(b"id\nA\xe8\n", "relation=film&type=text/csv; charset=cp1250"), "film('Ač')");
}

#[test]
fn the_first_accent_may_come_late_or_straddle_two_blocks() {
    for padding in (1 << 20) - 10..(1 << 20) - 6 {
        let text = format!("%{}\nfilm('É').\n", "x".repeat(padding));
        assert_eq!(facts(&text, ""), "film('É')");
        assert_eq!(facts(encoding_rs::WINDOWS_1252.encode(&text).0, ""), "film('É')");
    }
}

#[test]
fn bytes_that_are_no_text_are_refused_with_their_place() {
    let mixed = b"film('\xc3\xa9\xc3\xa9').\nfilm('\xe9').";
    assert_refused(mixed, "", &["bad_encoding", "line 2, column 7", "UTF-8"]);
    assert_refused("film(a).\nfilm(bbbbbbbbbb\0).", "", &["line 2", "zero byte"]);
    assert_refused("PK\x03\x04...", "", &["workbook", "CSV"]);
    assert_refused("<a/>", "type=application/xml", &["unsupported_format", "application/xml"]);
}

#[test]
fn gzip_is_checked_and_limited() {
    let packed = gzip("film(a).\n".repeat(10_000));
    assert_refused(&packed[..packed.len() - 4], "", &["bad_gzip", "cut short"]);
    assert_refused(&packed, "max_bytes=89999", &["too_large", "89999 bytes"]);
    assert_eq!(read(&packed, "max_bytes=90000").unwrap().batch.changes.len(), 10_000);
}

#[test]
fn every_format_counts_its_facts_against_the_limit() {
    let array = r#"[{"relation": "a"}, {"relation": "b"}]"#;
    for (text, query) in SAMPLES.into_iter().chain([(array, ""), ("A(X)\nA(Y)\n", "")]) {
        assert_refused(text, &format!("{query}&max_facts=1"), &["too_large"]);
        assert!(read(text, &format!("{query}&max_facts=2")).is_ok());
    }
}

#[test]
fn a_misspelt_parameter_or_value_gets_a_suggestion() {
    let refusal = |name, value| ReadOptions::default().set(name, value).unwrap_err().message;
    assert_mentions(&refusal("slice_colum", "year"), &["`slice_column`"]);
    assert_mentions(&refusal("op", "upsrt"), &["`upsert`"]);
}

#[test]
fn a_program_gets_the_same_care() {
    let bytes = utf16("\u{feff}a.\r\nb.\r", u16::to_le_bytes);
    assert_eq!(klog_formats::read_text(&bytes).unwrap(), "a.\nb.\n");
}
