//! Graphs and the E/R diagram, as the wire's one `Graph` and from that as DOT or GML.

use std::fmt::{self, Write};

use klog_kernel::Picture;
use klog_lang::{ColumnKind, Signature, Value};
use klog_proto::{Edge, Graph, Vertex};

use crate::domain::{Domain, State};
use crate::wire::{slice_out, value_out};

impl Domain {
    /// A vertex for each signature, and an edge for each column that refers to an entity set.
    pub fn diagram(&self) -> Graph {
        let state = self.state();
        let mut graph = Graph { commit: state.commit, ..Graph::default() };
        for (id, signature) in state.catalog.program.schema().signatures.iter().enumerate() {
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
}

pub fn picture_out(picture: Picture, state: &State) -> Graph {
    let schema = state.catalog.program.schema();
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
        commit: state.commit,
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

/// As E/R diagrams are drawn: entities are boxes, and relationships diamonds.
pub struct Dot<'a>(pub &'a Graph);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "graph klog {{")?;
        for vertex in &self.0.vertices {
            let shape = if vertex.entity { "box" } else { "diamond" };
            write!(f, "  {} [label=\"{}\", shape={shape}", vertex.id, DotText(&vertex.label))?;
            let style = if vertex.intensional { ", style=dashed" } else { "" };
            let pen = if vertex.mark.is_some() { ", penwidth=3" } else { "" };
            writeln!(f, "{style}{pen}];")?;
        }
        for Edge { source, target, role } in &self.0.edges {
            writeln!(f, "  {source} -- {target} [label=\"{}\"];", DotText(role))?;
        }
        writeln!(f, "}}")
    }
}

struct DotText<'a>(&'a str);

impl fmt::Display for DotText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '"' | '\\' => write!(f, "\\{letter}"),
            // Graphviz reads HTML entities even in a quoted label.
            '&' => f.write_str("&amp;"),
            '\n' => f.write_str("\\n"),
            _ if letter.is_control() => f.write_char(' '),
            _ => f.write_char(letter),
        })
    }
}

pub struct Gml<'a>(pub &'a Graph);

impl fmt::Display for Gml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // An entity named twice by one atom has two edges to it.
        writeln!(f, "graph [\n  directed 0\n  multigraph 1")?;
        for Vertex { id, name, label, entity, mark, .. } in &self.0.vertices {
            write!(f, "  node [ id {id} label \"{}\" name \"{}\"", GmlText(label), GmlText(name))?;
            if let Some(mark) = mark {
                write!(f, " mark \"{}\"", GmlText(mark))?;
            }
            writeln!(f, " entity {} ]", u8::from(*entity))?;
        }
        for Edge { source, target, role } in &self.0.edges {
            writeln!(f, "  edge [ source {source} target {target} label \"{}\" ]", GmlText(role))?;
        }
        writeln!(f, "]")
    }
}

/// GML is ASCII, with character entities for all else.
struct GmlText<'a>(&'a str);

impl fmt::Display for GmlText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            ' '..='~' if !"\"&<>".contains(letter) => f.write_char(letter),
            _ => write!(f, "&#{};", u32::from(letter)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_quotes() {
        let text = "a\"];\n<é&\\";
        assert_eq!(DotText(text).to_string(), r#"a\"];\n<é&amp;\\"#);
        assert_eq!(GmlText(text).to_string(), r"a&#34;];&#10;&#60;&#233;&#38;\");
    }
}
