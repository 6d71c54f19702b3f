//! An evaluation's ROC and precision-recall curves, as SVG.

use std::path::PathBuf;

use klog_proto::{Curves, Evaluation};

use crate::failure::{Failure, Result};

/// The side of the unit square, and the room above it and to its left.
const SIDE: f64 = 360.0;
const TOP: f64 = 40.0;
const LEFT: f64 = 60.0;
const LEGEND_TOP: f64 = TOP + SIDE + 68.0;
const LEGEND_LINE: f64 = 18.0;
/// Okabe and Ito's palette, which stays distinct under colour blindness.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

#[derive(clap::Args)]
#[command(next_help_heading = "Curves")]
pub struct PlotFlags {
    /// Draw the pooled ROC curve in this SVG file
    #[arg(long, value_name = "FILE")]
    roc: Option<PathBuf>,
    /// Draw the pooled precision-recall curve in this SVG file
    #[arg(long, alias = "pr", value_name = "FILE")]
    precision_recall: Option<PathBuf>,
}

struct Plot {
    title: &'static str,
    x_axis: &'static str,
    y_axis: &'static str,
    area_name: &'static str,
    curve: fn(&Curves) -> (&[[f64; 2]], f64),
}

const ROC: Plot = Plot {
    title: "ROC curve",
    x_axis: "false positive rate",
    y_axis: "true positive rate",
    area_name: "AUROC",
    curve: |curves| (&curves.roc, curves.auroc),
};

const PRECISION_RECALL: Plot = Plot {
    title: "Precision and recall",
    x_axis: "recall",
    y_axis: "precision",
    area_name: "AUPRC",
    curve: |curves| (&curves.precision_recall, curves.auprc),
};

impl PlotFlags {
    /// An evaluation's `curves`.
    pub fn wanted(&self) -> Option<bool> {
        (self.roc.is_some() || self.precision_recall.is_some()).then_some(true)
    }

    pub fn write(&self, evaluation: &Evaluation) -> Result {
        let mut lines = Vec::new();
        for (job, scores) in evaluation.each_job() {
            let job = job.map(|job| format!("{job}: ")).unwrap_or_default();
            lines.extend(
                scores.curves.iter().map(|curves| (format!("{job}{}", curves.class), curves)),
            );
        }
        for (path, plot) in [(&self.roc, ROC), (&self.precision_recall, PRECISION_RECALL)] {
            let Some(path) = path else { continue };
            if lines.is_empty() {
                let message = "there is no curve to draw: that takes test cases of two classes";
                return Err(Failure::new("no_curves", message));
            }
            std::fs::write(path, plot.draw(&lines))
                .map_err(|cause| Failure::file("write", path, cause))?;
        }
        Ok(())
    }
}

impl Plot {
    fn draw(&self, lines: &[(String, &Curves)]) -> String {
        let (width, height) = (LEFT + SIDE + 24.0, LEGEND_TOP + LEGEND_LINE * lines.len() as f64);
        let (middle_x, middle_y) = place([0.5, 0.5]);
        let Plot { title, x_axis, y_axis, .. } = self;
        let grid: String = (0..=5).map(|step| grid_lines(f64::from(step) / 5.0)).collect();
        let curves: String =
            lines.iter().enumerate().map(|(at, line)| self.line(at, line)).collect();
        let x_axis_at = TOP + SIDE + 40.0;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#222">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<text x="{middle_x}" y="24" text-anchor="middle" font-size="15">{title}</text>
<text x="{middle_x}" y="{x_axis_at}" text-anchor="middle">{x_axis}</text>
<text transform="translate(20 {middle_y}) rotate(-90)" text-anchor="middle">{y_axis}</text>
{grid}{curves}</svg>
"##
        )
    }

    /// One curve, and its line of the legend.
    fn line(&self, at: usize, (name, curves): &(String, &Curves)) -> String {
        let (points, area) = (self.curve)(curves);
        let points =
            points.iter().map(|&point| place(point)).map(|(x, y)| format!("{x:.1},{y:.1}"));
        let points = points.collect::<Vec<_>>().join(" ");
        let (colour, y) = (COLOURS[at % COLOURS.len()], LEGEND_TOP + LEGEND_LINE * at as f64);
        let (name, area_name) = (escape(name), self.area_name);
        format!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2" stroke-linejoin="round"/>
<path d="M{LEFT} {y}m0 -4h20" stroke="{colour}" stroke-width="2"/>
<text x="{LEFT}" dx="28" y="{y}">{name} ({area_name} {area:.3})</text>
"#
        )
    }
}

/// The two lines of the grid at a value, with their labels.
fn grid_lines(value: f64) -> String {
    let ((x, y), bottom) = (place([value, value]), TOP + SIDE);
    format!(
        r##"<path d="M{x:.0} {TOP}v{SIDE}M{LEFT} {y:.0}h{SIDE}" stroke="#ddd"/>
<text x="{x:.0}" y="{bottom}" dy="18" text-anchor="middle">{value:.1}</text>
<text x="{LEFT}" y="{y:.0}" dx="-8" dy="4" text-anchor="end">{value:.1}</text>
"##
    )
}

fn place([x, y]: [f64; 2]) -> (f64, f64) {
    (LEFT + SIDE * x, TOP + SIDE * (1.0 - y))
}

/// Keeps a class's name text. XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_unwritable, " ")
}
