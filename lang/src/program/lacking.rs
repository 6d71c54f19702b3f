//! Predicates that other Prologs have and rules lack. Unless they are refused, they are taken for
//! stored relations that have no facts yet, and quietly fail.

use super::sections::Sections;
use crate::{Diagnostic, Predicate, Span, TermKind};

/// Those that reach outside the program, or change it.
const EFFECTS: &str = "\
    assert/1 asserta/1 assertz/1 retract/1 retractall/1 abolish/1 recorda/2 recordz/2 recorded/2 \
    write/1 writeln/1 writeln/2 writeq/1 write_term/2 write_canonical/1 print/1 print_message/2 \
    nl/0 nl/1 format/1 format/2 format/3 open/3 open/4 see/1 tell/1 read_term/2 read_term/3 \
    consult/1 delete_file/1 shell/1 shell/2 getenv/2 halt/0 halt/1 sleep/1 get_time/1 \
    random/1 random_between/3 random_member/2 random_permutation/2 gensym/2 \
    nb_setval/2 nb_getval/2 b_setval/2 b_getval/2 setarg/3 nb_setarg/3";

/// Those of SWI-Prolog's libraries, with what to write instead.
const LIBRARIES: &[(&str, &str)] = &[
    (
        "distinct/1 distinct/2",
        "a rule gives each answer once: put the goal in a rule of its own, or use `setof/3`",
    ),
    (
        "limit/2 offset/2 order_by/2 call_nth/2 findnsols/4 findnsols/5",
        "collect the solutions with `findall/3`, and use `sort/4` and `nth1/3` on the list",
    ),
    (
        "aggregate_all/4 aggregate/4",
        "collect the distinct values with `aggregate_all(set(X), Goal, Set)`, and aggregate over \
         `member(X, Set)`",
    ),
    ("group_by/4", "use `bagof/3`"),
    ("foreach/2", "use `forall/2`"),
    ("apply/2", "use `call/N`"),
    ("tnot/1", "use `\\+`"),
    ("freeze/2 when/2", "goals do not wait: put this one after those that bind its variables"),
    ("call_cleanup/2 setup_call_cleanup/3 catch_with_backtrace/3", "call the goal itself"),
    (
        "maplist/6 maplist/7 foldl/6 foldl/7 scanl/4 partition/6 max_member/3 min_member/3 \
         phrase/2 phrase/3 sub_term/2 subsumes_term/2 unify_with_occurs_check/2 subseq/3 \
         proper_length/2",
        "define it in the program",
    ),
    (
        "empty_assoc/1 get_assoc/3 put_assoc/4 list_to_assoc/2 assoc_to_list/2 assoc_to_keys/2 \
         assoc_to_values/2",
        "use a list of `Key-Value` pairs with `memberchk/2`",
    ),
    ("compound_name_arguments/3 compound_name_arity/3", "use `=..` or `functor/3`"),
    (
        "concat_atom/2 concat_atom/3 atomics_to_string/2 atomics_to_string/3",
        "use `atomic_list_concat`",
    ),
    ("atom_to_term/3 term_string/3 read_term_from_atom/3", "use `term_to_atom/2`"),
    (
        "re_match/3 re_matchsub/3 re_matchsub/4 re_replace/4 re_split/3 wildcard_match/2 \
         sub_atom_icasechk/3 normalize_space/2",
        "use `re_match/2`, `sub_atom/5` or `split_string/4`",
    ),
    (
        "parse_time/3 format_time/3 date_time_stamp/2 stamp_date_time/3",
        "`parse_time/2` gives an ISO date's seconds, and `sub_atom/5` its parts",
    ),
];

/// These are as likely to name a relation, as in `limit(Card, Amount)`, unless given a goal.
const ORDINARY_WORDS: &[&str] =
    &["distinct", "limit", "offset", "apply", "freeze", "when", "phrase"];

/// The error for a call of a predicate that the program does not declare, if it is one of these.
pub(super) fn refusal(
    predicate: &Predicate,
    span: Span,
    sections: &Sections,
) -> Option<Diagnostic> {
    let indicator = predicate.to_string();
    let is_among = |list: &str| list.split(' ').any(|listed| listed == indicator);
    let declare = format!("if `{predicate}` is stored as facts, say `:- dynamic {predicate}.`");
    if is_among(EFFECTS) {
        let message = format!("a rule cannot call `{predicate}`: rules only read facts");
        return Some(
            Diagnostic::error("side_effect", span, message).help(format!("remove it; {declare}")),
        );
    }
    let (_, advice) = LIBRARIES.iter().find(|(list, _)| is_among(list))?;
    let is_ordinary = ORDINARY_WORDS.contains(&predicate.name.as_str());
    let span = if is_ordinary { call_with_goal(predicate, sections)? } else { span };
    let message = format!("klog does not have SWI-Prolog's `{predicate}`");
    Some(
        Diagnostic::error("unsupported_predicate", span, message)
            .help(format!("{advice}; {declare}")),
    )
}

/// The first call of the predicate that has a compound term among its arguments.
fn call_with_goal(predicate: &Predicate, sections: &Sections) -> Option<Span> {
    let mut spans = Vec::new();
    for clause in sections.clauses.values().flatten() {
        sections.visit_goals(&clause.body, &mut |goal, more| {
            if let Some((name, args)) = goal.callable()
                && (name, args.len() + more) == (&predicate.name, predicate.arity)
                && args.iter().any(|arg| matches!(arg.kind, TermKind::Compound(..)))
            {
                spans.push(goal.span);
            }
        });
    }
    spans.into_iter().min()
}
