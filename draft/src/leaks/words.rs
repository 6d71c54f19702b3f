//! What a column's name says of when it is filled in. A name alone is seldom more than a hint.

use klog_lang::Value;

use crate::field::Field;

pub const LATER_TEXT: &str = "it is free text that is called after something that comes later";

/// The starts of words for what comes of something.
const AFTER: &[&str] = &[
    "actual",
    "final",
    "arriv",
    "outcome",
    "result",
    "exit",
    "cancel",
    "refund",
    "churn",
    "clos",
    "resol",
    "recover",
    "collect",
    "chargeback",
    "writeoff",
    "written",
    "settle",
    "repaid",
    "paid",
    "deliver",
    "return",
    "reason",
    "discharg",
    "terminat",
    "realis",
    "realiz",
    "elapsed",
    "duration",
    "late",
    "delay",
];
/// Whole words that say the same.
const AFTER_WORDS: &[&str] =
    &["arr", "post", "after", "end", "ended", "won", "winner", "lost", "left"];
/// Words for what is meant to happen.
const PLANS: &[&str] = &[
    "sched",
    "scheduled",
    "planned",
    "plan",
    "expected",
    "estimated",
    "est",
    "promised",
    "budgeted",
    "quoted",
    "crs",
];
/// Words for what was so before.
const BEFORE: &[&str] = &[
    "prev",
    "previous",
    "prior",
    "past",
    "lag",
    "before",
    "initial",
    "first",
    "baseline",
    "opening",
    "signup",
    "historical",
    "history",
    "forecast",
    "predicted",
];
const SUMMARIES: &[&str] = &[
    "total",
    "sum",
    "count",
    "num",
    "n",
    "number",
    "avg",
    "average",
    "mean",
    "cumulative",
    "spent",
    "spend",
    "revenue",
    "frequency",
    "recency",
    "monetary",
    "balance",
    "last",
    "since",
];
const PRICES: &[&str] =
    &["total", "amount", "price", "value", "cost", "due", "order", "invoice", "loan", "principal"];
/// Words for how things stand on the day of the export.
const TODAY: &[&str] = &[
    "lifetime",
    "ltv",
    "clv",
    "current",
    "latest",
    "active",
    "inactive",
    "churned",
    "cancelled",
    "canceled",
    "deleted",
    "ytd",
];
/// Words for the two sides or ends of one thing.
const SIDES: &[&str] = &[
    "home", "away", "for", "against", "scored", "conceded", "start", "end", "in", "out", "h", "a",
];

pub fn says_before(field: &Field) -> bool {
    field.has_word(BEFORE) || field.has_word(PLANS)
}

fn is_after_word(word: &str) -> bool {
    AFTER_WORDS.contains(&word)
        || AFTER.iter().any(|start| word.starts_with(start)) && word != "latest"
}

pub fn name_says_after(name: &str) -> bool {
    name.split('_').any(is_after_word)
}

pub fn says_after(field: &Field) -> bool {
    field.words().any(is_after_word) && !says_before(field) && !field.has_word(&["last"])
}

/// Whether a value is the likes of `cancelled`.
pub fn value_says_after(value: &Value) -> bool {
    matches!(value, Value::Atom(text) if text.to_lowercase().split([' ', '_', '-']).any(is_after_word))
}

pub fn says_summary(field: &Field) -> bool {
    (field.has_word(SUMMARIES) || says_today(field)) && !says_before(field)
}

/// Whether a name says no more than what something costs.
pub fn says_price(field: &Field) -> bool {
    field.words().all(|word| PRICES.contains(&word))
}

pub fn says_today(field: &Field) -> bool {
    field.has_word(TODAY) && !says_before(field)
}

/// Whether a category may be a range of some amount.
pub fn says_band(field: &Field) -> bool {
    field.has_word(&["tier", "segment", "band", "level", "rank", "vip", "loyalty"])
        || says_state(field)
}

pub fn says_state(field: &Field) -> bool {
    says_today(field) || says_after(field) || field.has_word(&["status", "state", "stage"])
}

/// Whether one column has what came of the plan in another: `dep_time`, of `sched_dep_time`.
pub fn is_fulfilment_of(field: &Field, plan: &Field) -> bool {
    let own = field.words().filter(|word| !["actual", "final"].contains(word));
    plan.has_word(PLANS)
        && plan.name != "plan"
        && !plan.name.starts_with("plan_")
        && !field.has_word(PLANS)
        && field.is_named
        && plan.words().filter(|word| !PLANS.contains(word)).eq(own)
}

/// Whether two columns are the two sides of one count, as `home_goals` and `away_goals` are.
pub fn are_sides(one: &Field, other: &Field) -> bool {
    let rest =
        |field: &Field| String::from_iter(field.words().filter(|word| !SIDES.contains(word)));
    one.has_word(SIDES) && other.has_word(SIDES) && rest(one) == rest(other) && !says_before(one)
}

/// Whether two names have a word in common, such as `return` in `returned_on` and `return_reason`.
pub fn share_a_word(one: &Field, other: &Field) -> bool {
    let is_plain = |word: &&str| word.len() >= 4 && !["date", "time"].contains(word);
    let is_shared = |word: &str| {
        other.words().filter(is_plain).any(|own| own.starts_with(word) || word.starts_with(own))
    };
    one.words().filter(is_plain).any(is_shared)
}
