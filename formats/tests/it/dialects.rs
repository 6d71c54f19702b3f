//! Delimited text that keeps to no standard.

use super::*;

#[track_caller]
fn titles(text: &str, query: &str) -> String {
    facts(text, &format!("relation=budget&{query}")).replace("budget", "")
}

#[test]
fn a_stray_quote_between_tabs_is_text() {
    let text = "film\tusd\n1\t\"Giliap\n2\tAlien\n3\tSingle 12\"\n4\t\"Weird Al\" Y\n5\t\"Last\n";
    assert_eq!(
        titles(text, ""),
        r#"(1,'"Giliap') (2,'Alien') (3,'Single 12"') (4,'"Weird Al" Y') (5,'"Last')"#
    );
    assert_warns(text, "relation=budget", &["line 2", "`escape`"]);
    let quoted = "film\tusd\n1\t\"two\nlines\"\n2\t\"a\tb\"\n3\t\"c\"\n";
    assert_eq!(titles(quoted, ""), r"(1,'two\nlines') (2,'a\tb') (3,c)");
    assert_eq!(titles("film\tusd\n3\t\"c\"\n", "escape=none"), r#"(3,'"c"')"#);
    let late = format!("film\tusd\n{}1\t\"open\n2\tb\n", "0\ta\n".repeat(300));
    assert!(titles(&late, "").ends_with(r#"(1,'"open') (2,b)"#));
}

#[test]
fn backslashes_are_escapes_where_nothing_else_fits() {
    for (row, cell) in [
        (r#""24\" flat""#, r#"'24" flat'"#),
        (r#""24\"""#, r#"'24"'"#),
        (r#""a\",b""#, r#"'a",b'"#),
        (r"a\,b", "'a,b'"),
    ] {
        let text = format!("film,usd\n1,{row}\n2,C:\\new\n");
        assert_eq!(titles(&text, ""), format!(r"(1,{cell}) (2,'C:\\new')"), "{row}");
        assert_warns(text, "relation=budget", &["backslashes", "`escape`"]);
    }
    assert_eq!(titles("film,usd\n1,\"C:\\dir\\\"\n", ""), r"(1,'C:\\dir\\')");
    assert_eq!(titles("film\tusd\n1\ta\\tb\\\\\n2\t\\N\n", ""), r"(1,'a\tb\\') (2,_)");
    assert_eq!(titles("film,usd\n1,a\\\nb\\n!\n", "escape=backslash"), r"(1,'a\nb\n!')");
}

#[test]
fn columns_may_be_set_off_by_spaces_or_colons() {
    for text in
        ["film usd\na 5\nb 7\n", "  film   usd\n  a  5  \n b     7\n", "a 5\nb 7\n", "a::5\nb::7\n"]
    {
        assert_eq!(titles(text, ""), "(a,5) (b,7)", "{text}");
    }
    assert_warns("film usd\na 5\n", "relation=budget", &["spaces", "`delimiter`"]);
    assert_eq!(
        titles("film       usd\nNew York   5\nRio        7\n", ""),
        "('New York',5) ('Rio',7)"
    );
    assert_eq!(titles("film usd\n\"New York\" 5\n", "delimiter=spaces"), "('New York',5)");
    assert_eq!(
        facts("id\nNew York\nLos Angeles\n", "relation=film"),
        "film('New York') film('Los Angeles')"
    );
    assert_eq!(facts("Route 66\nRoute 67\n", "relation=film"), "film('Route 66') film('Route 67')");
    assert_refused("film usd\na 5\nb\nc 7\n", "relation=budget", &["ragged_row", "line 3"]);
}

#[test]
fn a_short_row_lacks_its_last_cells() {
    let text = "film,usd\na\nb,7\nc\n";
    assert_eq!(titles(text, ""), "(a,_) (b,7) (c,_)");
    assert_warns(text, "relation=budget", &["2 of the rows", "line 2"]);
}

#[test]
fn a_table_may_have_any_extension() {
    for extension in ["dat", "data", "db", "f", "kb", "txt", "xls", "2020"] {
        for text in ["film,usd\na,5\nb,7\n", "film usd\na 5\nb 7\n"] {
            let read = facts(text, &format!("file_name=budget.{extension}"));
            assert_eq!(read, "budget(a,5) budget(b,7)", "{extension}");
        }
    }
}

#[test]
fn numbered_text_files_outside_partitions_are_tables_of_their_own() {
    assert_eq!(facts("id\na\n", "file_name=shop/data_1.csv"), "data_1(a)");
}

#[test]
fn partition_folders_give_columns() {
    for name in [
        "part-0.csv",
        "part.0.csv",
        "data_0.csv",
        "9bbe7ddd27bd4ce5b40998d277708800-0.csv",
        "x.csv",
    ] {
        let read = facts(
            "film\na\n",
            &format!("slice_column=year&file_name=t/budget/year=2020/usd=5/{name}"),
        );
        assert_eq!(read, "budget(a,5)@2020", "{name}");
    }
    assert_eq!(facts("film\na\n", "file_name=region/code=a%2Fb/part-0.csv"), "region(a,'a/b')");
    assert_eq!(
        facts("film\na\n", "file_name=region/code=__HIVE_DEFAULT_PARTITION__/part-0.csv"),
        "region(a,_)"
    );
    assert_eq!(facts("id,name\n1,a\n", "file_name=runs/seed=5/title.csv"), "title(1,a)");
}

#[test]
fn prose_is_told_from_tables_and_facts() {
    for note in [
        "Exported from the database.\n",
        "Source: the shop\nAsk Ann, or Bo, before you use these files (all of them).\n",
    ] {
        assert!(klog_formats::is_prose(note.as_bytes()), "{note}");
    }
    for data in [
        "id,note\n1,It came late and was cold.\n",
        "a b\n1 2\n",
        "ann\nbo\n",
        "likes(ann, bo).\n",
        "id, name\n",
        "city\nNew York\nLos Angeles\nRio\n",
    ] {
        assert!(!klog_formats::is_prose(data.as_bytes()), "{data}");
    }
}
