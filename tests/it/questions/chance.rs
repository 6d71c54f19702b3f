//! Where nothing can be known of a label, no question scores above chance: no label reaches its
//! own features, or those of a case that it is tested with.

use serde_json::json;

use super::shop::{PROGRAM, facts};
use super::{Site, number};
use crate::harness::Server;

/// Each with its score, the most that chance gives, and the least that the true labels do.
const QUESTIONS: [(&str, &str, f64, f64); 6] = [
    ("count(sales, next 7 days) > 0 for customer", "auroc", 0.57, 0.8),
    ("count(dear, next 7 days) > 0 for customer where plan = 'paid'", "auroc", 0.59, 0.7),
    ("sum(sales.price, next 7 days) for all customer", "scc", 0.02, 0.3),
    ("answers.hours > 24 for ticket", "auroc", 0.57, 0.75),
    ("answers.hours for ticket", "scc", 0.02, 0.4),
    ("verdict.days >= 1 for ticket", "auroc", 0.57, 0.75),
];

fn scores(are_shuffled: bool) -> Vec<f64> {
    let site = Site::on(Server::start(), PROGRAM);
    site.post("/facts", facts(240, are_shuffled));
    let score = |(question, score, ..): (&str, &str, f64, f64)| {
        let features = if question.ends_with("ticket") {
            json!(["history", "graph"])
        } else {
            json!(["history"])
        };
        site.call("PUT", "/tasks/t", json!({"question": question, "features": features, "every": question.contains("next").then_some("14 days")}));
        let request = json!({"test": {"from": "2024-03-10"}});
        number(&site.post("/tasks/t/evaluate", request)["pooled"][score])
    };
    QUESTIONS.into_iter().map(score).collect()
}

#[test]
fn with_shuffled_labels_every_question_scores_at_chance() {
    for ((question, score, most, _), found) in QUESTIONS.into_iter().zip(scores(true)) {
        assert!(found < most && (score == "scc" || found > 1.0 - most), "{question}: {found}");
    }
}

#[test]
fn with_true_labels_the_same_questions_are_learned() {
    for ((question, _, _, least), found) in QUESTIONS.into_iter().zip(scores(false)) {
        assert!(found > least, "{question}: {found}");
    }
}
