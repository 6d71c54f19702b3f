//! Graphs and the E/R diagram, as the wire's one `Graph`.

use klog_kernel::Picture;
use klog_lang::{ColumnKind, Schema, Signature, Value};
use klog_proto::{Edge, Graph, Vertex};

use crate::wire::{slice_out, value_out};

/// A vertex for each signature, and an edge for each column that refers to an entity set.
pub fn diagram(schema: &Schema, commit: u64) -> Graph {
    let mut graph = Graph { commit, ..Graph::default() };
    for (id, signature) in schema.signatures.iter().enumerate() {
        let names = signature.columns.iter().map(|column| Value::Atom(column.name.clone()));
        graph.vertices.push(vertex(id, signature, names.collect()));
        for column in &signature.columns {
            if let ColumnKind::Reference(target) = column.kind {
                graph.edges.push(Edge { source: id, target, role: column.role.to_string() });
            }
        }
    }
    graph
}

pub fn picture_out(picture: Picture, schema: &Schema, commit: u64) -> Graph {
    let vertices = picture.vertices.into_iter().enumerate().filter_map(|(id, found)| {
        Some(Vertex {
            mark: found.mark.map(Into::into),
            distance: found.distance,
            folded: found.folded,
            ..vertex(id, schema.get(&found.fact.signature)?, found.fact.args)
        })
    });
    let edges = picture.edges.into_iter();
    Graph {
        commit,
        slice: picture.slice.map(slice_out),
        vertices: vertices.collect(),
        edges: edges
            .map(|e| Edge { source: e.relationship, target: e.entity, role: e.role.into() })
            .collect(),
        truncated: picture.truncated,
    }
}

fn vertex(id: usize, signature: &Signature, args: Vec<Value>) -> Vertex {
    Vertex {
        id,
        name: signature.name.to_string(),
        args: args.iter().map(value_out).collect(),
        label: Value::compound(signature.name.clone(), args).to_string(),
        entity: signature.key().is_some(),
        intensional: signature.intensional,
        ..Vertex::default()
    }
}
