//! How good lists are, against the items that their cases went on to name.

use klog_history::lists::Id;
use klog_proto::Scores;

/// The scores of one list, or the mean of several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ListScores {
    pub map: f64,
    precision: f64,
    recall: f64,
    ndcg: f64,
}

impl ListScores {
    /// For a list that should have `length` items. `actual` is in order, and not empty.
    pub fn new(list: &[Id], actual: &[Id], length: usize) -> ListScores {
        let gain = |place: usize| 1.0 / libm::log2(place as f64 + 1.0);
        let (mut hits, mut precisions, mut gains) = (0.0, 0.0, 0.0);
        for (place, _) in (1..).zip(list).filter(|(_, item)| actual.binary_search(item).is_ok()) {
            hits += 1.0;
            precisions += hits / place as f64;
            gains += gain(place);
        }
        let possible = length.min(actual.len());
        ListScores {
            map: precisions / possible as f64,
            precision: hits / length as f64,
            recall: hits / actual.len() as f64,
            ndcg: gains / (1..=possible).map(gain).sum::<f64>(),
        }
    }

    pub fn mean(all: impl Iterator<Item = ListScores> + Clone) -> ListScores {
        let mean = |score: fn(ListScores) -> f64| {
            klog_learn::average(all.clone().map(score)).unwrap_or_default()
        };
        ListScores {
            map: mean(|it| it.map),
            precision: mean(|it| it.precision),
            recall: mean(|it| it.recall),
            ndcg: mean(|it| it.ndcg),
        }
    }
}

impl From<ListScores> for Scores {
    fn from(scores: ListScores) -> Scores {
        Scores {
            map: Some(scores.map),
            precision: Some(scores.precision),
            recall: Some(scores.recall),
            ndcg: Some(scores.ndcg),
            ..Scores::default()
        }
    }
}
