//! Graphs in the text formats of other tools: DOT for Graphviz, and GML.

use std::fmt::{self, Write};

use klog_proto::{Edge, Graph, Vertex};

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
