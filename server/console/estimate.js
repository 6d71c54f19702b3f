// Predictions as text. A class has a probability and a score, and a number has only itself.

/** @import {CaseRef, Estimate, Prediction, TaskVisit} from "./types.js" */
/** @import {TableColumn} from "./parts.js" */
import { meter } from "./bars.js";
import { h } from "./dom.js";
import { decimal, jobsOf, percent, signed, text } from "./format.js";
import { caseLink, link } from "./parts.js";
import { address } from "./route.js";
import { empty } from "./states.js";

/** Beyond this many cases, a view does not fetch every prediction unasked. */
export const MANY_CASES = 50_000;

export const noModel = () =>
  empty(
    "No live model yet",
    "Predictions need a trained model.",
    link(address("task"), "Train the task", "button primary"),
  );

/** @param {CaseRef} ref */
export const keyOf = (ref) => JSON.stringify([ref.interpretation, ref.case]);

/** @param {Estimate} estimate */
export const isNumber = (estimate) =>
  estimate.label === estimate.score && estimate.probability === undefined;

/** @param {Estimate} estimate */
export const labelText = (estimate) =>
  estimate.items?.map(({ id }) => text(id)).join(", ") ??
  (isNumber(estimate) ? decimal(estimate.score) : text(estimate.label));

/**
 * The one figure to watch: the probability if there is one.
 * @param {Estimate} estimate
 */
export const figureText = ({ probability, score }) =>
  probability === undefined ? decimal(score) : percent(probability);

/**
 * The earlier estimate's figures for the class that the later one speaks of.
 * @param {Estimate} before
 * @param {Estimate} after
 * @returns {Estimate}
 */
export function aligned(before, after) {
  const name = text(after.label);
  if (!before.classes || !Object.hasOwn(before.classes, name)) return before;
  return { ...before, score: before.classes[name], probability: before.probabilities?.[name] };
}

/**
 * How far the figure has moved.
 * @param {Estimate} before
 * @param {Estimate} after
 */
export function shift(before, after) {
  const from = aligned(before, after);
  return (after.probability ?? after.score) - (from.probability ?? from.score);
}

/**
 * The same in words.
 * @param {Estimate} before
 * @param {Estimate} after
 */
export function movement(before, after) {
  const by = shift(before, after);
  if (aligned(before, after).score === after.score) return h("span", "faint", "no change");
  const inPoints = after.probability !== undefined;
  if (inPoints && Math.abs(by) < 0.0005) return h("span", "faint", "under 0.1 points");
  const words = inPoints ? `${signed(100 * by, (size) => size.toFixed(1))} points` : signed(by);
  return h("span", `move ${by < 0 ? "down" : "up"}`, words);
}

/**
 * Of two classes, the figures speak for the positive one whatever the label is.
 * @param {Estimate[]} estimates
 */
function figureTitle(estimates) {
  const [{ label, classes, probability, items }] = estimates;
  if (items) return "Score of the first";
  const title = probability === undefined ? "Score" : "Probability";
  const positive =
    text(label) === "false" ? "true" : estimates.find(({ score }) => score > 0)?.label;
  return classes || positive === undefined ? title : `${title} of ${text(positive)}`;
}

/**
 * The columns of a table of predictions.
 * @param {TaskVisit} visit
 * @param {Prediction[]} predictions at least one
 * @returns {(TableColumn<Prediction> | false)[]}
 */
export function predictionColumns({ domain, task }, predictions) {
  const [sample] = predictions;
  const ofJobs = jobsOf(sample).flatMap(([name, first]) => {
    const own = (/** @type {Prediction} */ prediction) => prediction.jobs?.[name] ?? prediction;
    /** @param {Prediction} prediction */
    const figure = (prediction) => {
      const { probability } = own(prediction);
      return [
        probability !== undefined && meter(probability),
        h("span", "percent", figureText(own(prediction))),
      ];
    };
    /** @type {(TableColumn<Prediction> | false)[]} */
    const columns = [
      {
        title: name || "Prediction",
        cell: (each) => labelText(own(each)),
        numeric: isNumber(first),
      },
      !isNumber(first) && {
        title: figureTitle(predictions.map(own)),
        cell: figure,
        numeric: true,
      },
    ];
    return columns;
  });
  const ambiguous = domain.interpretation_count > 1 && sample.case.length > 0;
  return [
    { title: "Case", cell: caseLink },
    ambiguous && { title: "Interpretation", cell: (each) => text(each.interpretation) },
    domain.slices.length > 0 && {
      title: task.horizon ? "At" : "Slice",
      minor: true,
      cell: (each) => each.slice ?? each.at ?? "–",
    },
    ...ofJobs,
  ];
}

/**
 * The score of the first job.
 * @param {Prediction} prediction
 */
export const scoreOf = (prediction) => jobsOf(prediction)[0][1].score;

/**
 * Orders by the newest slice, and then by the highest score.
 * @param {Prediction} a
 * @param {Prediction} b
 */
export function newestFirst(a, b) {
  const [one, other] = [a.slice ?? "", b.slice ?? ""];
  return one === other ? scoreOf(b) - scoreOf(a) : one < other ? 1 : -1;
}
