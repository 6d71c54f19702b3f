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
  isNumber(estimate) ? decimal(estimate.score) : text(estimate.label);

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
export function movement(before, after) {
  const [from, to] = [aligned(before, after), after];
  const [by, spell] =
    from.probability === undefined || to.probability === undefined
      ? [to.score - from.score, decimal]
      : [
          to.probability - from.probability,
          (/** @type {number} */ size) => `${(100 * size).toFixed(1)} points`,
        ];
  if (to.score === from.score) return h("span", "move faint", "no change");
  return h("span", `move ${by < 0 ? "down" : "up"}`, signed(by, spell));
}

/**
 * The columns of a table of predictions.
 * @param {TaskVisit} visit
 * @param {Prediction} sample
 * @returns {(TableColumn<Prediction> | false)[]}
 */
export function predictionColumns({ domain }, sample) {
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
        title: "probability" in first ? "Probability" : "Score",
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
    domain.slices.length > 0 && { title: "Slice", cell: (each) => each.slice ?? "–" },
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
