// An evaluation's scores, curves and confusion table.

import { barChart, meter } from "./bars.js";
import { h, sized } from "./dom.js";
import { SCORE_MEANINGS, SCORE_NAMES, counted, decimal, jobsOf, mainScore } from "./format.js";
import { firstDay, short, spanText, text, whole } from "./format.js";
import { badge, card, figures, panel, table } from "./parts.js";
import { MOST_SERIES, curvePlot, scatterPlot } from "./plots.js";

/**
 * What each scheme's folds are.
 * @type {Record<string, string>}
 */
const FOLDS = { rolling: "slice", leave_one_out: "interpretation" };
/** The confusion table shows at most this many classes. */
const MOST_CLASSES = 30;

/** @param {Fold} fold */
const foldName = (fold) => spanText(fold) || text(fold.interpretation ?? fold.fold);

/** @param {Scores} scores */
const namesIn = (scores) => Object.keys(SCORE_NAMES).filter((name) => name in scores);

/** @param {Evaluation} evaluation @param {Task} task */
export function evaluationCards(evaluation, task) {
  const unit = (!task.horizon && FOLDS[evaluation.scheme]) || "fold";
  return jobsOf(evaluation).map(([name, job]) => {
    const { pooled, mean, baseline = {}, folds, curves = [] } = job;
    const tested = `${counted(evaluation.cases, "case")} in ${counted(folds.length, unit)}`;
    const scores = namesIn(pooled).map((score) => {
      const ofFolds = score in mean && h("small", "", `mean ${decimal(mean[score])}`);
      const toBeat = score in baseline && h("small", "", `baseline ${decimal(baseline[score])}`);
      return /** @type {[string, Content]} */ ([
        SCORE_NAMES[score],
        [decimal(pooled[score]), ofFolds, toBeat],
      ]);
    });
    const estimates = (evaluation.predictions ?? []).map((each) => each.jobs?.[name] ?? each);
    const points = estimates
      .filter(({ actual }) => typeof actual === "number")
      .map(({ actual, score }) => [Number(actual), score]);
    const panels = [
      curvePanels(curves),
      "rmse" in pooled &&
        points.length > 0 &&
        panel("Predicted against actual", scatterPlot(["Actual", "Predicted"], points)),
      foldPanel(job, unit),
      confusionPanel(pooled),
    ];
    return card(
      name ? `Evaluation of ${name}` : "Evaluation",
      `Pooled over ${tested}, at commit ${evaluation.commit}`,
      contest(pooled, baseline),
      figures(scores),
      h("div", "panels", panels),
      h("details", "", h("summary", "", `Scores of each ${unit}`), foldTable(job, unit)),
    );
  });
}

/**
 * The main score, beside that of a guess that needs no model.
 * @param {Scores} pooled
 * @param {Scores} baseline
 */
function contest(pooled, baseline) {
  const name = mainScore(pooled);
  const [rival, toBeat] =
    name in baseline ? ["Baseline", baseline[name]] : ["Chance", name === "auroc" ? 0.5 : null];
  if (!(name in pooled) || toBeat === null) return null;
  const score = pooled[name];
  const most = name === "rmse" ? Math.max(score, toBeat) || 1 : 1;
  /** @param {string} who @param {number} value */
  const row = (who, value) =>
    h("li", "", h("span", "", who), meter(value / most), h("strong", "", decimal(value)));
  const wins = name === "rmse" ? score < toBeat : score > toBeat;
  const other = name in baseline ? "the baseline" : "chance";
  return h(
    "div",
    "contest",
    h(
      "p",
      "row",
      wins ? badge(`Ahead of ${other}`, "good") : badge(`No better than ${other}`, "warning"),
      h("span", "faint", h("b", "", SCORE_NAMES[name]), ` is ${SCORE_MEANINGS[name]}.`),
    ),
    h("ul", "", row("Model", score), row(rival, toBeat)),
    name in baseline && h("small", "", "The baseline just expects the past to repeat."),
  );
}

/** @param {Curves[]} all */
function curvePanels(all) {
  if (!all.length) return null;
  /** @param {"roc" | "precision_recall"} curve @param {"auroc" | "auprc"} area */
  const series = (curve, area) =>
    all.slice(0, MOST_SERIES).map((each) => ({
      name: `${text(each.class)}: ${decimal(each[area])}`,
      points: each[curve],
    }));
  const some = all.length > MOST_SERIES ? `, ${MOST_SERIES} of ${all.length} classes` : "";
  return [
    panel(
      `ROC${some}`,
      curvePlot(["False positive rate", "True positive rate"], series("roc", "auroc"), true),
    ),
    panel(
      `Precision and recall${some}`,
      curvePlot(["Recall", "Precision"], series("precision_recall", "auprc"), false),
    ),
  ];
}

/** @param {JobEvaluation} job @param {string} unit */
function foldPanel({ pooled, folds }, unit) {
  const score = mainScore(pooled);
  const bars = folds
    .filter((fold) => score in fold)
    .map((fold) => ({
      label: fold.slice == null ? foldName(fold) : firstDay(foldName(fold)),
      value: fold[score],
      title: `${foldName(fold)}: ${decimal(fold[score])}`,
    }));
  return bars.length > 0 && panel(`${SCORE_NAMES[score]} per ${unit}`, barChart(bars, short));
}

/** @param {JobEvaluation} job @param {string} unit */
function foldTable({ pooled, folds }, unit) {
  const scores = namesIn(pooled).map((name) => ({
    title: SCORE_NAMES[name],
    cell: (/** @type {Fold} */ fold) => (name in fold ? decimal(fold[name]) : "–"),
    numeric: true,
  }));
  return table(
    [
      { title: unit[0].toUpperCase() + unit.slice(1), cell: foldName },
      { title: "Trained on", cell: (fold) => whole(fold.train_cases), numeric: true },
      { title: "Tested on", cell: (fold) => whole(fold.test_cases), numeric: true },
      ...scores,
    ],
    folds,
  );
}

/** @param {Scores} scores */
function confusionPanel({ confusion, classes = [] }) {
  if (!confusion) return null;
  const names = classes.slice(0, MOST_CLASSES).map((each) => text(each.class));
  const rows = names.map((name, actual) => {
    const total = confusion[actual].reduce((sum, count) => sum + count, 0);
    const cells = confusion[actual].slice(0, MOST_CLASSES).map((count, predicted) => {
      const cell = h("td", actual === predicted ? "right" : "wrong", whole(count));
      return sized(cell, { share: count / (total || 1) });
    });
    return h("tr", "", h("th", { scope: "row" }, name), cells);
  });
  const head = h(
    "tr",
    "",
    h("td"),
    names.map((name) => h("th", { scope: "col" }, name)),
  );
  const grid = h("table", "confusion", h("thead", "", head), h("tbody", "", rows));
  const some =
    classes.length > MOST_CLASSES ? `, ${MOST_CLASSES} of ${classes.length} classes` : "";
  const key = h("p", "faint", "Rows are actual classes, and columns predicted ones.");
  return panel(`Confusion${some}`, h("div", "scroll", grid), key);
}
