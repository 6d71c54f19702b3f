// A task: train it, evaluate it, and choose among its models.

/** @import {Evaluation, TaskVisit} from "./types.js" */
import { taskPath } from "./api.js";
import { fill, h } from "./dom.js";
import { evaluationCards } from "./evaluation.js";
import { counted } from "./format.js";
import { jobRunner } from "./job.js";
import { modelCards } from "./models.js";
import { card, field, form, heading, input, link, select, suggesting } from "./parts.js";
import { address } from "./route.js";
import { success, warnings } from "./states.js";
import { settingsCard, settingsText } from "./task-settings.js";

/** Beyond this many cases, an evaluation does not list its predictions. */
const MOST_LISTED = 20_000;
/** Beyond this many interpretations, leaving each one out in turn is not offered. */
const MOST_FOLDS = 100;

/**
 * The last evaluation, by task and settings.
 * @type {Map<string, Evaluation>}
 */
const evaluations = new Map();

/** @param {TaskVisit} visit */
export function taskView(visit) {
  const { task } = visit;
  const about = [
    `Predicts ${task.question ?? [task.target].flat().join(", ")}`,
    counted(task.case_count, "case"),
    task.features?.includes("history") && "history features",
    task.match && `radius ${task.radius}, distance ${task.distance}, ${task.match} match`,
  ].filter(Boolean);
  const advice = ["There are no cases yet. ", link(address("upload"), "Add facts"), " first."];
  const models = modelCards(visit);
  const results = h("div", "column outcome");
  return [
    heading(task.name, about.join(" · "), link(address("new-task"), "New task", "button")),
    task.case_count === 0 && h("p", "notice", h("span", "", advice)),
    warnings(task.warnings),
    h("div", "halves", trainCard(visit, models.reload), evaluateCard(visit, results)),
    results,
    models.element,
    settingsCard(visit),
  ];
}

/** @param {TaskVisit} visit @param {() => void} trained */
function trainCard(visit, trained) {
  const runner = jobRunner(`${taskPath(visit)}/train`, visit.signal, (answer) => {
    trained();
    const fate = answer.promoted ? "is live" : "waits to be promoted";
    const learned = `Version ${answer.model} learned from ${counted(answer.cases, "case")}`;
    const times = answer.cutoffs ? ` at ${counted(answer.cutoffs.length, "cut-off")}` : "";
    return [success(`${learned}${times}, and ${fate}.`), warnings(answer.warnings)];
  });
  const promote = input("promote", { type: "checkbox", checked: true });
  const controls = form(
    async (fields) => void (await runner.start({ ...selection(fields), promote: promote.checked })),
    h("p", "faint", "Fits a new version of the model to the labelled cases."),
    sliceFields(visit),
    h(
      "div",
      "row",
      h("button", "primary", "Train"),
      h("label", "check", promote, "Make it the live model"),
    ),
  );
  return card("Train", null, controls, runner.element);
}

/** @param {TaskVisit} visit @param {HTMLElement} results */
function evaluateCard(visit, results) {
  const path = `${taskPath(visit)}/evaluate`;
  const key = path + settingsText(visit.task);
  const runner = jobRunner(path, visit.signal, (evaluation) => {
    evaluations.set(key, evaluation);
    fill(results, evaluationCards(evaluation, visit.task));
    return warnings(evaluation.warnings);
  });
  const last = evaluations.get(key);
  if (last) fill(results, evaluationCards(last, visit.task));

  const { slices, interpretation_count } = visit.domain;
  // A forecast is only ever tested on later cut-offs than it trains on.
  const schemes = !visit.task.horizon && [
    ["", "The scheme that suits the data"],
    ...(slices.length ? [["rolling", "Rolling, slice by slice"]] : []),
    ...(interpretation_count > 1 && interpretation_count <= MOST_FOLDS
      ? [["leave_one_out", "Leave one interpretation out"]]
      : []),
    ["folds", "Ten folds"],
  ];
  const extras = { curves: true, predictions: visit.task.case_count <= MOST_LISTED };
  const controls = form(
    async (fields) =>
      void (await runner.start({
        ...selection(fields),
        scheme: fields.scheme || undefined,
        ...extras,
      })),
    h("p", "faint", "Scores the task on cases that its models have not seen. Nothing is stored."),
    sliceFields(visit),
    h(
      "div",
      "row",
      h("button", "primary", "Evaluate"),
      schemes && select({ name: "scheme", "aria-label": "Scheme" }, schemes),
    ),
  );
  return card("Evaluate", null, controls, runner.element);
}

/** @param {TaskVisit} visit */
function sliceFields({ domain: { slices }, task }) {
  const unit = task.horizon ? "cut-off" : "slice";
  const names = slices.slice(-1000).map(({ slice }) => String(slice));
  return (
    slices.length > 0 &&
    h(
      "div",
      "row fields",
      suggesting(`From ${unit}`, input("from", { placeholder: "first" }), names),
      suggesting(`To ${unit}`, input("to", { placeholder: "last" }), names),
      field(`Window of ${unit}s`, input("window", { type: "number", min: 1, placeholder: "all" })),
    )
  );
}

/** @param {Record<string, string>} fields */
const selection = ({ from, to, window }) => ({
  from: from || undefined,
  to: to || undefined,
  window: window ? Number(window) : undefined,
});
