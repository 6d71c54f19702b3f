// One case: its prediction, the reasons for it on its graph, and what-ifs.

/** @import {CaseRef, Estimate, Model, Predictions, Slice, TaskVisit} from "./types.js" */
import { api, taskPath } from "./api.js";
import { CaseGraph } from "./case-graph.js";
import { fill, h } from "./dom.js";
import { aligned, figureText, movement, noModel } from "./estimate.js";
import { itemReasons, reasons, verdict } from "./explanation.js";
import { caseText, fromParameter, jobsOf, text } from "./format.js";
import { isExplainable } from "./models.js";
import { card, heading, link, select } from "./parts.js";
import { address } from "./route.js";
import { warnings } from "./states.js";
import { WhatIf } from "./what-if.js";

const FEATURES_SHOWN = 8;

/** @param {TaskVisit} visit */
export async function caseView(visit) {
  const { query, task, signal } = visit;
  /** @type {CaseRef} */
  const named = {
    interpretation: fromParameter(query.get("interpretation") ?? "default"),
    case: query.getAll("id").map(fromParameter),
  };
  const back = link(address("cases"), "All cases", "button");
  if (!task.model) return [heading(caseText(named), null, back), h("div", "card", noModel())];

  /** @type {Model} */
  const model = await api(`${taskPath(visit)}/models/${task.model}`, { signal });
  const asked = {
    cases: [named],
    model: model.version,
    explain: isExplainable(model) && FEATURES_SHOWN,
  };
  /** @type {Slice | undefined} */
  let at;
  /** @type {(facts?: object) => Promise<Predictions>} */
  const predict = (facts) =>
    api(`${taskPath(visit)}/predict`, { json: { ...asked, at, facts }, signal });
  let actual = await predict();
  /** @type {Predictions | null} */
  let supposed = null;
  const [prediction] = actual.predictions;
  // A what-if is compared at the same time, though its facts may be the newest or take those away.
  if (task.horizon) at = prediction.at;

  const [outcome, why] = [h("div", { class: "stack", role: "status" }), h("div", "stack")];
  const jobs = jobsOf(model).map(([name]) => name);
  const job = select({ "aria-label": "Job", onchange: () => draw() }, jobs);
  /** @type {(answer: Predictions) => Estimate} */
  const estimate = ({ predictions: [only] }) => only.jobs?.[job.value] ?? only;
  const catchUp = async () => {
    actual = await predict();
    graph.reload();
  };
  const whatIf = new WhatIf(visit, prediction, async (facts) => {
    const answer = facts && (await predict(facts));
    // A what-if is compared with the facts of its own commit.
    if (answer && answer.commit !== actual.commit) await catchUp();
    supposed = answer;
    draw();
    if (!supposed) return null;
    const [before, now] = [estimate(actual), estimate(supposed)];
    const words = `From ${figureText(aligned(before, now))} to ${figureText(now)}: `;
    return h("p", "", words, movement(before, now));
  });
  const graph = new CaseGraph(visit, prediction, whatIf);

  function draw() {
    const [before, now] = [estimate(actual), estimate(supposed ?? actual)];
    const training = model.jobs?.[job.value] ?? model;
    const target = job.value || ([task.target].flat()[0] ?? `“${task.question}”`);
    fill(
      outcome,
      verdict(target, training, now, supposed && before),
      warnings((supposed ?? actual).warnings),
    );
    fill(
      why,
      now.items
        ? itemReasons(now.items)
        : reasons(now.explanation, (facts) => graph.spotlight(facts)),
    );
    graph.highlight(now.explanation);
  }

  draw();
  const about = [
    `A case of ${task.name}`,
    prediction.case.length > 0 && `in ${text(prediction.interpretation)}`,
    at !== undefined ? `at ${at}` : prediction.slice !== undefined && `as of ${prediction.slice}`,
  ];
  return [
    heading(caseText(prediction), about.filter(Boolean).join(" "), back),
    h(
      "div",
      "case",
      card("Prediction", jobs.length > 1 ? job : `by version ${model.version}`, outcome),
      graph.element,
      card("Why", prediction.items ? "Each item" : "What each feature adds to the score", why),
      whatIf.element,
    ),
  ];
}
