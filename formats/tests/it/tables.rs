use super::*;

const BUDGETS: &str = "budget(a,5) budget('b, c',7)";

#[test]
fn every_layout_gives_the_clean_files_facts() {
    for text in [
        "film,usd\na,5\n\"b, c\",7\n",
        "usd,film\n5,a\n7,\"b, c\"",
        "film;usd\na;5\nb, c;7\n",
        "film\tusd\na\t5\nb, c\t7\n",
        "film|usd\na|5\nb, c|7\n",
        "sep=:\nfilm:usd\na:5\nb, c:7\n",
        " Film , U S D \n a , 5 \n \"b, c\" , 7\n",
        "\"film\",\"usd\"\n\"a\",\"5\"\n\"b, c\",\"7\"\n",
        "\n\nfilm,usd\n\na,5\n,\n\"b, c\",7\n\n",
        "Budgets\nfilm,usd\na,5\n\"b, c\",7\n",
        "Budgets,\n,\nfilm,usd\na,5\n\"b, c\",7\n",
        "Budgets, March\n# exported\n\nfilm,usd\na,5\n\"b, c\",7\n",
        "Budgets\n\ntitle,cost\na,5\n\"b, c\",7\n",
        "film,usd,\na,5,\n\"b, c\",7,\n",
        "film,usd\na,5,\n\"b, c\",7,\n",
        ",title,cost\n0,a,5\n1,\"b, c\",7\n",
        "film,usd\na,5\n\u{feff}film,usd\n\"b, c\",7\n",
        "film_id,note,usd\na,\"two\nlines \"\"here\"\"\",5\n\"b, c\",6' 2\",7\n",
        "a,5\n\"b, c\",7\n",
    ] {
        assert_eq!(facts(text, "relation=budget"), BUDGETS, "{text}");
    }
}

#[test]
fn the_file_names_the_relation() {
    for name in ["data/Acted In.CSV", "actedIn.tsv.gz", "acted_in/part-0001.csv", "acted_in.txt"] {
        assert_eq!(facts("actor,film\np,f\n", &format!("file_name={name}")), "acted_in(p,f)");
    }
    assert_warns("a,b\np,f\n", "file_name=acted_in_2020.csv", &["if it is `acted_in`"]);
    assert_refused("actor,film\np,f\n", "", &["missing_relation", "`relation`"]);
}

#[test]
fn slice_and_interpretation_columns_are_set_aside_first() {
    let query = "relation=acted_in&slice_column=year&interpretation_column=studio";
    assert_eq!(facts("who,Year,what,studio\np,1997,f,s\n", query), "s:acted_in(p,f)@1997");
    assert_refused("who,yer,what,studio\np,1,f,s\n", query, &["did you mean `yer`"]);
}

#[test]
fn an_identifier_goes_by_its_entity_sets_name_too() {
    let text = "imdb_id,film\ntt1,f\n";
    assert_eq!(facts(text, "relation=film"), "film(f)");
    assert_warns(text, "relation=film", &["surplus", "`imdb_id`"]);
    assert_eq!(facts("film,person\nf,p\n", "relation=acted_in"), "acted_in(p,f)");
}

#[test]
fn position_decides_only_where_no_name_does() {
    assert_refused(
        "film,cost\na,5\n",
        "relation=budget",
        &["column_mismatch", "`usd`", "`columns`"],
    );
    assert_refused("x,y,z\na,5,6\n", "relation=budget", &["budget/2", "`z`"]);
    assert_refused("film,usd,usd\na,5,6\n", "relation=budget", &["columns 2 and 3"]);
}

#[test]
fn columns_chooses_or_names() {
    assert_eq!(facts("x,y,z\n5,6,a\n", "relation=budget&columns=z,x"), "budget(a,5)");
    assert_eq!(facts("5,6,a\n", "relation=budget&columns=3,1"), "budget(a,5)");
    let naming = "relation=budget&columns=usd,year,film&slice_column=year";
    assert_eq!(facts("5,6,a\n", naming), "budget(a,5)@6");
    assert_eq!(facts("x,y,z\n5,6,a\n", "relation=title&columns=z,y"), "title(a,6)");
}

#[test]
fn a_guess_about_the_header_is_told() {
    let text = "ann,alien\nbob,brazil\n";
    assert_warns(text, "relation=acted_in", &["`ann`", "set `header` to false"]);
    assert_eq!(
        facts(text, "relation=acted_in&header=false"),
        "acted_in(ann,alien) acted_in(bob,brazil)"
    );
    assert_eq!(facts("p1,m1\np2,m1\n", "relation=acted_in"), "acted_in(p1,m1) acted_in(p2,m1)");
    assert_eq!(facts("id\n", "relation=film"), "");
}

#[test]
fn a_total_and_an_empty_file_are_told() {
    assert_warns("film,usd\na,5\nTotal,5\n", "relation=budget", &["line 3", "a total"]);
    assert_warns("", "file_name=budget.csv", &["budget.csv: the input is empty"]);
}

#[test]
fn broken_rows_are_refused_with_their_place() {
    let refused = |text: &str, parts: &[&str]| assert_refused(text, "relation=budget", parts);
    refused("film,usd\na,5\nb,1,200\n", &["line 3", "3 cells"]);
    refused("film,usd\na,5\n(1 row)\n", &["line 3", "2 columns", "footer"]);
    refused("film,usd\na,5\nb", &["line 3", "2 columns", "cut short"]);
    refused("film,usd\na,5\n\"b,7\nc,8\n", &["line 3", "never closed"]);
    refused("film,usd\n\"a\"b,5\n", &["line 2", "after its closing quote"]);
    refused("film,usd\n,5\n", &["line 2, column 1", "`film`", "empty"]);
}

#[test]
fn a_bad_cell_far_down_has_its_file_row_and_column() {
    let row =
        |n| format!("a film with a long name {n},{}\n", if n == 40_000 { "long" } else { "9" });
    let text: String = ["film,minutes\n".into()].into_iter().chain((1..50_000).map(row)).collect();
    let place = "runtime.csv, line 40001, column 2: row 40000, column `minutes`: `long`";
    assert_refused(text, "file_name=runtime.csv", &[place]);
}

#[test]
fn a_programs_layout_splits_a_table() {
    let text = "no,day,film,total,status\n1,2020-03-04,f,9,kept\n2,2020-04-09,,8,back\n";
    assert_eq!(
        facts(text, "file_name=till.csv"),
        "sale(1,9)@2020-03-01 sale_film(1,f)@2020-03-01 sale(2,8)@2020-04-01"
    );
}

#[test]
fn a_layout_numbers_the_rows_of_a_table_that_lacks_the_column() {
    assert_eq!(facts("total,\n9,\n\n9,\n", "file_name=totals.csv"), "sale(1,9) sale(2,9)");
    assert_eq!(facts(r#"[{"total": 4}]"#, "file_name=totals.json"), "sale(1,4)");
    assert_eq!(facts("total,id\n9,70\n", "file_name=totals.csv"), "sale(70,9)");
}

#[test]
fn a_layouts_option_that_would_do_nothing_is_refused() {
    let text = "id,total\n1,9\n";
    assert_refused(text, "file_name=ignored.csv", &["invalid_layout", "unknown option `encoding`"]);
    assert_refused(text, "file_name=unlisted.csv", &["invalid_layout", "columns([id, total])"]);
    assert_refused(text, "file_name=disputed.csv", &["invalid_layout", "`decimal`"]);
}

#[test]
fn each_clause_of_a_layout_keeps_its_own_slice_column() {
    let text = "no,opened,closed,status\na,2020-03-04,2022-01-09,bad\nb,2021-05-06,,open\n";
    for query in ["file_name=loans.csv", "file_name=loans.csv&slice_column=opened"] {
        assert_eq!(facts(text, query), "film(a)@2020 region(a,bad)@2022 film(b)@2021");
        assert_eq!(read(text, query).unwrap().warnings, [""; 0]);
    }
    let renamed = text.replace("closed", "ended");
    assert_refused(renamed, "file_name=loans.csv&among_others=", &["no column `closed`"]);
}

#[test]
fn a_table_takes_the_first_slice_column_that_it_has_and_is_told_of_dates_that_go_unused() {
    let query = "relation=title&among_others=&slice_column=issued, Paid On";
    assert_eq!(facts("film_id,paid_on\nf,2020-03-04\n", query), "title(f)@2020-03-04");
    assert_warns("film_id,born\nf,03/04/2020\n", query, &["known from the start", "if `born`"]);
    assert_eq!(read("film_id,genre\nf,war\n", query).unwrap().warnings, [""; 0]);
}

#[test]
fn a_parameter_names_an_interpretation_as_json_would() {
    let named = |name: &str| facts("film(f).", &format!("interpretation={name}"));
    assert_eq!(
        [r#"{"atom":"12"}"#, "12", "{x"].map(named),
        ["'12':film(f)", "12:film(f)", "'{x':film(f)"]
    );
}
