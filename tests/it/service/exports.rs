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

/// The classes and the lines of text of each vertex, with its tooltip first.
fn drawn_vertices(svg: &str) -> Vec<(String, Vec<String>)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    for element in document.descendants().filter(|node| node.is_element()) {
        assert!(["svg", "rect", "g", "path", "title", "text"].contains(&element.tag_name().name()));
        assert!(element.attributes().all(|a| a.name() != "style" && !a.name().starts_with("on")));
    }
    let vertices = document.descendants().filter(|node| node.has_attribute("data-id"));
    let describe = |vertex: roxmltree::Node| {
        let lines = vertex.children().filter_map(|child| child.text()).map(Into::into);
        (vertex.attribute("class").unwrap().into(), lines.collect())
    };
    vertices.map(describe).collect()
}

#[test]
fn a_case_is_drawn_with_its_viewpoint_marked_and_its_hub_folded() {
    let server = Server::start();
    Shop::open(&server.client);
    let path =
        format!("{D}/graph?interpretation=town&task=sells&id=i1_0&depth=3&fanout=2&format=svg");
    let picture = get(&server, &path);
    assert_eq!(picture.headers["content-type"], "image/svg+xml");
    assert_eq!(picture.text, get(&server, &path).text);
    let vertices = drawn_vertices(&picture.text);
    let vertices: Vec<_> =
        vertices.iter().map(|(c, lines)| format!("{c}: {}", lines.join(" | "))).collect();
    assert_eq!(
        vertices,
        [
            "vertex entity viewpoint: item(i1_0,red) | item | i1_0, red",
            "vertex relationship: made(m1,i1_0) | made",
            "vertex entity folded: maker(m1) | maker | m1 | +9",
            "vertex relationship: made(m1,i1_1) | made | i1_1",
            "vertex relationship: made(m1,i1_10) | made | i1_10",
        ]
    );
    let diagram = drawn_vertices(&get(&server, &format!("{D}/diagram?format=svg")).text);
    assert_eq!(diagram[2].1, ["made(maker,item)", "made", "maker, item"]);
}

#[test]
fn a_picture_says_when_it_is_cut_short_or_empty() {
    let server = Server::start();
    let shop = Shop::empty(&server.client);
    shop.send(&(0..1001).map(|n| format!("maker(m{n}).\n")).collect::<String>());
    let picture = get(&server, &format!("{D}/graph?format=svg")).text;
    assert_eq!(drawn_vertices(&picture).len(), 1000);
    assert_mentions(&picture, &["Only the first 1000 vertices are drawn."]);
    shop.send("interpretation(bare, unheard_of(x)).");
    let picture = get(&server, &format!("{D}/graph?interpretation=bare&format=svg")).text;
    assert!(drawn_vertices(&picture).is_empty());
    assert_mentions(&picture, &["There is nothing to draw."]);
}

#[test]
fn markup_in_names_and_facts_stays_text_in_every_picture() {
    let server = Server::start();
    let shop = Shop::on(&server.client);
    let (name, id) = (r#"'<script>"&'"#, r#"'</text>"];\n\x1\]]>'"#);
    let program = format!(
        r#"signature {name}(id::self)::extensional.
           signature likes(a@'"><a'::{name}, b@'\n]'::{name})::extensional."#
    );
    shop.domain.put_program(&program).unwrap();
    shop.send(&format!("{name}({id}). likes({id}, {id})."));
    for route in ["diagram", "graph"] {
        let text = |format: &str| get(&server, &format!("{D}/{route}?format={format}")).text;
        let graph: Graph = serde_json::from_str(&text("json")).unwrap();
        assert_eq!((graph.vertices.len(), graph.edges.len()), (2, 2));
        let drawn = drawn_vertices(&text("svg"));
        assert_eq!(drawn[0].1[..2], [&graph.vertices[0].label, "<script>\"&"]);
        assert_eq!(drawn[1].1[0], graph.vertices[1].label);
        // Each vertex and edge keeps to its line, and no quote of theirs ends a string.
        let dot = text("dot").replace(r"\\", "").replace(r#"\""#, "");
        assert_eq!((dot.lines().count(), dot.matches('"').count()), (6, 8), "{dot}");
        let gml = text("gml");
        assert_eq!((gml.lines().count(), gml.matches('"').count()), (8, 12), "{gml}");
        assert!(!gml.contains('<'), "{gml}");
    }
}
