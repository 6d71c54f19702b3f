// Predictions as text. A class has a probability and a score, a number has only itself,
// and a list has its items.

/** @typedef {import("./parts.js").TableColumn<Prediction>} PredictionColumn */
import { meter } from "./bars.js";
import { h } from "./dom.js";
import { caseText, decimal, jobsOf, percent, signed, text, timeText } from "./format.js";
import { link } from "./parts.js";
import { address, caseParameters } from "./route.js";
import { empty } from "./states.js";

/** Beyond this many cases, a view does not fetch every prediction unasked. */
export const MANY_CASES = 50_000;
/** A table's row shows so many of a list's items. */
const ITEMS_SHOWN = 5;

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
  estimate.label === estimate.score && estimate.probability === undefined && !estimate.items;

/** @param {Estimate} estimate */
export const labelText = (estimate) =>
  isNumber(estimate) ? decimal(estimate.score) : text(estimate.label);

/**
 * The one figure to watch: the probability if there is one.
 * @param {Estimate} estimate
 */
export const figureText = ({ probability, score, items }) =>
  probability === undefined && !items ? decimal(score) : percent(probability ?? score);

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
  const order = (/** @type {Estimate} */ { items }) => JSON.stringify(items?.map(({ id }) => id));
  if (order(before) !== order(after)) return h("span", "move", "another list");
  const by = shift(before, after);
  if (aligned(before, after).score === after.score) return h("span", "faint", "no change");
  const inPoints = after.probability !== undefined || after.items;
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
  if (items) return "Chance of the first";
  const title = probability === undefined ? "Score" : "Probability";
  const positive =
    text(label) === "false" ? "true" : estimates.find(({ score }) => score > 0)?.label;
  return classes || positive === undefined ? title : `${title} of ${text(positive)}`;
}

/** @param {Value} value */
const rankOf = (value) => (typeof value === "number" ? value : text(value));

/** @param {Item[]} [items] */
const itemList = (items = []) =>
  h(
    "div",
    "items",
    items.slice(0, ITEMS_SHOWN).map(({ id }) => h("span", "badge", text(id))),
    items.length > ITEMS_SHOWN && h("span", "faint", `+${items.length - ITEMS_SHOWN}`),
  );

/**
 * The columns of a table of predictions.
 * @param {TaskVisit} visit
 * @param {Prediction[]} predictions at least one
 * @returns {(PredictionColumn | false)[]}
 */
export function predictionColumns({ domain, task, query }, predictions) {
  const at = query.get("at");
  const [sample] = predictions;
  const ofJobs = jobsOf(sample).flatMap(([name, first]) => {
    const own = (/** @type {Prediction} */ prediction) => prediction.jobs?.[name] ?? prediction;
    /** @param {Prediction} prediction */
    const figure = (prediction) => {
      const { items, score, probability = items && score } = own(prediction);
      return [
        probability !== undefined && meter(probability),
        h("span", "percent", figureText(own(prediction))),
      ];
    };
    /** @type {(PredictionColumn | false)[]} */
    const columns = [
      {
        title: name || (first.items ? "Recommended" : "Prediction"),
        cell: (each) => (first.items ? itemList(own(each).items) : labelText(own(each))),
        numeric: isNumber(first),
        rank: (each) => rankOf(own(each).label),
      },
      !isNumber(first) && {
        title: figureTitle(predictions.map(own)),
        cell: figure,
        numeric: true,
        rank: (each) => own(each).probability ?? own(each).score,
      },
    ];
    return columns;
  });
  const ambiguous = domain.interpretation_count > 1 && sample.case.length > 0;
  return [
    {
      title: "Case",
      cell: (each) => link(address("case", { ...caseParameters(each), at }), caseText(each)),
      rank: (each) => (each.case.length === 1 ? rankOf(each.case[0]) : caseText(each)),
    },
    ambiguous && {
      title: "Interpretation",
      cell: (each) => text(each.interpretation),
      rank: (each) => rankOf(each.interpretation),
    },
    domain.slices.length > 0 && {
      title: task.question ? "At" : "Slice",
      minor: true,
      cell: (each) => timeText(each.slice ?? each.at ?? "–"),
      rank: (each) => each.slice ?? each.at ?? "",
    },
    ...ofJobs,
  ];
}

/**
 * The score of the first job.
 * @param {Prediction} prediction
 */
const scoreOf = (prediction) => jobsOf(prediction)[0][1].score;

/**
 * Orders by the newest slice, and then by the highest score.
 * @param {Prediction} a
 * @param {Prediction} b
 */
export function newestFirst(a, b) {
  const [one, other] = [a.slice ?? "", b.slice ?? ""];
  return one === other ? scoreOf(b) - scoreOf(a) : one < other ? 1 : -1;
}
