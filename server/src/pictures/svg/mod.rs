//! A graph as a picture. It has attributes only, with no style sheet or script, so a page under a
//! strict policy can show it and colour it by its classes.

mod caption;
mod layout;
mod stress;

use std::fmt::{self, Write};

use klog_proto::{Edge, Graph, Vertex};

use self::caption::{Caption, shortened};
use self::layout::{Page, Place, arrange};
use self::stress::Point;

/// More cannot be read, and would take seconds to place.
const MOST_VERTICES: usize = 1000;
const LETTER_WIDTH: f64 = 7.0;
const LINE_HEIGHT: f64 = 14.0;
/// How far a relationship's box is pointed at each end.
const POINT: f64 = 11.0;
const INK: &str = "#1f2933";
const FAINT_INK: &str = "#616e7c";

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Signatures,
    Atoms,
}

pub struct Svg<'a> {
    graph: &'a Graph,
    vertices: &'a [Vertex],
    /// The edges from each vertex.
    edges: Vec<Vec<&'a Edge>>,
    captions: Vec<Caption>,
    page: Page,
}

impl<'a> Svg<'a> {
    pub fn new(graph: &'a Graph, subject: Subject) -> Svg<'a> {
        let vertices = &graph.vertices[..graph.vertices.len().min(MOST_VERTICES)];
        let mut edges = vec![Vec::new(); vertices.len()];
        for edge in graph.edges.iter().filter(|e| e.source.max(e.target) < vertices.len()) {
            edges[edge.source].push(edge);
        }
        let caption = |(vertex, edges): (&Vertex, &Vec<&Edge>)| {
            let naming = edges.iter().filter(|_| subject == Subject::Atoms);
            Caption::of(vertex, naming.map(|edge| &vertices[edge.target]))
        };
        let captions: Vec<_> = vertices.iter().zip(&edges).map(caption).collect();
        let sizes: Vec<_> = vertices.iter().zip(&captions).map(size).collect();
        let ends: Vec<_> = edges.iter().flatten().map(|edge| [edge.source, edge.target]).collect();
        Svg { graph, vertices, edges, captions, page: arrange(&sizes, &ends) }
    }

    fn footnote(&self) -> Option<String> {
        let shown = self.vertices.len();
        let is_cut = self.graph.truncated || shown < self.graph.vertices.len();
        match shown {
            0 => Some("There is nothing to draw.".into()),
            _ => is_cut.then(|| format!("Only the first {shown} vertices are drawn.")),
        }
    }

    /// `siblings` are all the edges of one relationship.
    fn write_edges(&self, f: &mut fmt::Formatter<'_>, siblings: &[&Edge]) -> fmt::Result {
        for (at, Edge { source, target, role }) in siblings.iter().copied().enumerate() {
            let [[x1, y1], [x2, y2]] = [source, target].map(|&end| self.page.places[end].centre);
            // Edges with the same two ends bow apart.
            let twins =
                |edges: &[&Edge]| edges.iter().filter(|e| e.target == *target).count() as f64;
            let bow = 36.0 * (twins(&siblings[..at]) - (twins(siblings) - 1.0) / 2.0);
            let bow = bow / (x2 - x1).hypot(y2 - y1).max(1.0);
            let middle =
                |bow: f64| [(x1 + x2) / 2.0 + bow * (y1 - y2), (y1 + y2) / 2.0 + bow * (x2 - x1)];
            let [x, y] = middle(bow);
            write!(f, r#"<g class="edge" data-source="{source}" data-target="{target}">"#)?;
            write!(f, r#"<path d="M{x1:.0} {y1:.0}Q{x:.0} {y:.0} {x2:.0} {y2:.0}""#)?;
            write!(f, r##" fill="none" stroke="#9aa5b1" stroke-width="1.2"/>"##)?;
            // A role is worth its room where nothing else tells two edges apart.
            let kind = |edge: usize| &self.vertices[edge].name;
            if siblings
                .iter()
                .any(|other| other.role != *role && kind(other.target) == kind(*target))
            {
                write_text(f, "role", middle(bow * 0.75), FAINT_INK, &shortened(role))?;
            }
            writeln!(f, "</g>")?;
        }
        Ok(())
    }
}

fn size((vertex, caption): (&Vertex, &Caption)) -> Point {
    let ends = if vertex.entity { 20.0 } else { 2.0 * POINT + 8.0 };
    let lines = 1 + u8::from(!caption.args.is_empty()) + u8::from(vertex.folded > 0);
    let columns = caption.columns().max(more(vertex).len()).max(3);
    [columns as f64 * LETTER_WIDTH + ends, f64::from(lines) * LINE_HEIGHT + 10.0]
}

fn more(vertex: &Vertex) -> String {
    if vertex.folded > 0 { format!("+{}", vertex.folded) } else { String::new() }
}

impl fmt::Display for Svg<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let footnote = self.footnote();
        let [width, height] = match (&footnote, self.page.size) {
            (Some(_), [width, height]) => [width.max(280.0), height + 3.0 * LINE_HEIGHT],
            (None, size) => size,
        };
        let extent = format!(r#"width="{width:.0}" height="{height:.0}""#);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" class="klog-graph" {extent}"#)?;
        write!(f, r#" viewBox="0 0 {width:.0} {height:.0}" font-size="12" text-anchor="middle""#)?;
        writeln!(f, r#" font-family="system-ui, sans-serif">"#)?;
        writeln!(f, r##"<rect class="ground" {extent} fill="#fff"/>"##)?;
        for siblings in &self.edges {
            self.write_edges(f, siblings)?;
        }
        for ((vertex, caption), place) in
            self.vertices.iter().zip(&self.captions).zip(&self.page.places)
        {
            write_vertex(f, vertex, caption, place)?;
        }
        if let Some(text) = footnote {
            write_text(f, "footnote", [width / 2.0, height - 1.5 * LINE_HEIGHT], FAINT_INK, &text)?;
        }
        writeln!(f, "</svg>")
    }
}

fn write_vertex(
    f: &mut fmt::Formatter<'_>,
    vertex: &Vertex,
    caption: &Caption,
    place: &Place,
) -> fmt::Result {
    let is_viewpoint = vertex.mark.is_some();
    let classes = [
        (vertex.entity, " entity"),
        (!vertex.entity, " relationship"),
        (vertex.intensional, " derived"),
        (is_viewpoint, " viewpoint"),
        (vertex.folded > 0, " folded"),
    ];
    let classes: String = classes.iter().filter(|(is, _)| *is).map(|(_, class)| *class).collect();
    write!(f, r#"<g class="vertex{classes}" data-id="{}">"#, vertex.id)?;
    write!(f, "<title>{}</title>", XmlText(&vertex.label))?;

    let Place { centre: [x, y], size: [width, height] } = *place;
    let (left, top) = (x - width / 2.0, y - height / 2.0);
    if vertex.entity {
        write!(f, r#"<rect class="shape" x="{left:.0}" y="{top:.0}" width="{width:.0}""#)?;
        write!(f, r##" height="{height:.0}" rx="6" fill="#e8f0fe" stroke="#3d6bc6""##)?;
    } else {
        let (run, rise) = (width - 2.0 * POINT, height / 2.0);
        write!(
            f,
            r#"<path class="shape" d="M{left:.0} {y:.0}l{POINT} -{rise}h{run}l{POINT} {rise}"#
        )?;
        write!(f, r##"l-{POINT} {rise}h-{run}z" fill="#f7f8fa" stroke="#7b8794""##)?;
    }
    let dashes = if vertex.intensional { r#" stroke-dasharray="5 3""# } else { "" };
    write!(f, r#" stroke-width="{}"{dashes}/>"#, if is_viewpoint { 3 } else { 1 })?;

    let more = more(vertex);
    let lines =
        [("name", INK, &caption.name), ("args", FAINT_INK, &caption.args), ("more", INK, &more)];
    let mut y = top + 5.0 + LINE_HEIGHT / 2.0;
    for (class, ink, text) in lines.into_iter().filter(|(_, _, text)| !text.is_empty()) {
        write_text(f, class, [x, y], ink, text)?;
        y += LINE_HEIGHT;
    }
    writeln!(f, "</g>")
}

fn write_text(
    f: &mut fmt::Formatter<'_>,
    class: &str,
    [x, y]: Point,
    ink: &str,
    text: &str,
) -> fmt::Result {
    let (baseline, text) = (y + 4.0, XmlText(text));
    write!(f, r#"<text class="{class}" x="{x:.0}" y="{baseline:.0}" fill="{ink}">{text}</text>"#)
}

struct XmlText<'a>(&'a str);

impl fmt::Display for XmlText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\'' | '\n' | '\t' => write!(f, "&#{};", u32::from(letter)),
            // XML has no way to spell these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(letter),
        })
    }
}
