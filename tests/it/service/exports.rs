//! Vectors, diagrams and graphs in other tools' formats.

use klog_client::proto::{CaseFeatures, FeaturesQuery, Graph};

use super::*;
use crate::harness::assert_mentions;

#[test]
fn libsvm_holds_the_same_vectors_as_ndjson_and_bits_fold_them() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    let cases =
        |query| shop.task.features(&query).unwrap().values::<CaseFeatures>().map(Result::unwrap);
    let libsvm =
        get(&server, &format!("{T}/features?format=libsvm&from=2&to=3&interpretations=town"));
    assert_eq!(
        (libsvm.text.lines().count(), libsvm.headers["klog-commit"].to_str().unwrap()),
        (24, "2")
    );
    for (line, case) in
        libsvm.text.lines().zip(cases(FeaturesQuery { from: Some(2.into()), ..Default::default() }))
    {
        let (label, pairs) = line.split_once(' ').unwrap();
        assert_eq!(label, if case.label == true.into() { "1" } else { "-1" });
        let pairs = pairs.split(' ').map(|pair| pair.split_once(':').unwrap());
        let pairs = pairs
            .map(|(index, value)| (index.parse::<u32>().unwrap(), value.parse::<f64>().unwrap()));
        assert_eq!(pairs.unzip(), (case.indices, case.values));
    }
    let folded = cases(FeaturesQuery { bits: Some(3), ..Default::default() });
    for (folded, whole) in folded.zip(cases(FeaturesQuery::default())) {
        assert!(folded.indices.iter().all(|index| (1..8).contains(index)));
        assert!(
            (folded.values.iter().sum::<f64>() - whole.values.iter().sum::<f64>()).abs() < 1e-9
        );
    }
}

#[test]
fn the_diagram_and_graphs_come_as_json_dot_and_gml() {
    let server = Server::start();
    let shop = Shop::open(&server.client);
    shop.send("interpretation(odd, item('a\"b', red)).");
    let size = |query: &str| {
        let graph: Graph =
            serde_json::from_value(get(&server, &format!("{D}/{query}")).json()).unwrap();
        (graph.vertices.len(), graph.edges.len())
    };
    assert_eq!(size("diagram"), (4, 3));
    assert_eq!(size("graph?interpretation=town"), (124, 120));
    // Its own outcome is hidden from a case.
    assert_eq!(size("graph?interpretation=town&task=sells&id=i1_0&depth=2"), (3, 2));
    let text = |query: &str| get(&server, &format!("{D}/{query}")).text;
    assert_mentions(&text("diagram?format=dot"), &["graph klog {", "2 -- 1 [label=\"1\"]"]);
    assert_mentions(&text("graph?interpretation=odd&format=dot"), &[r#"label="item('a\"b',red)""#]);
    assert_mentions(&text("graph?interpretation=odd&format=gml"), &["item('a&#34;b',red)"]);
}
