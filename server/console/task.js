// A task: train it, evaluate it, and choose among its models.

import { taskPath } from "./api.js";
import { evaluationExtras, remarks } from "./backtest.js";
import { deletion } from "./deletion.js";
import { fill, h } from "./dom.js";
import { evaluationCards } from "./evaluation.js";
import { counted } from "./format.js";
import { jobRunner } from "./job.js";
import { kept } from "./kept.js";
import { modelCards } from "./models.js";
import { card, form, heading, input, link, select } from "./parts.js";
import { address } from "./route.js";
import { selection, sliceFields } from "./selection.js";
import { success, warnings } from "./states.js";
import { settingsCard, settingsText } from "./task-settings.js";
import { retrainCard, tuneCard } from "./upkeep.js";

/** Beyond this many interpretations, leaving each one out in turn is not offered. */
const MOST_FOLDS = 100;

/**
 * The last evaluation, by task and settings.
 * @type {Map<string, Evaluation>}
 */
const evaluations = kept();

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
  const actions = h("div", "row", link(address("new-task"), "New task", "button"), models.onward);
  const trials = h("div", "outcome");
  return [
    heading(task.name, about.join(" · "), actions),
    task.case_count === 0 && h("p", "notice", h("span", "", advice)),
    warnings([...(remarks.get(taskPath(visit)) ?? []), ...task.warnings]),
    h("div", "halves", evaluateCard(visit, results), trainCard(visit, models.reload)),
    results,
    models.element,
    h("div", "halves", tuneCard(visit, trials), retrainCard(visit, models.reload)),
    trials,
    settingsCard(visit),
    deletion("task", task.name, taskPath(visit), address("domain", { task: null })),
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
  const controls = form(
    async (fields) =>
      void (await runner.start({
        ...selection(fields),
        scheme: fields.scheme || undefined,
        ...evaluationExtras(visit.task),
      })),
    h("p", "faint", "A backtest: scores on cases that the model has not seen. Nothing is stored."),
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
