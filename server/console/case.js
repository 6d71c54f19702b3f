// One case: its prediction, the reasons for it on its timeline and its graph, and what-ifs.

import { api, taskPath } from "./api.js";
import { CaseGraph } from "./case-graph.js";
import { fill, h } from "./dom.js";
import { aligned, figureText, movement, noModel } from "./estimate.js";
import { reasons, recommendations, verdict } from "./explanation.js";
import { caseText, fromParameter, jobsOf, text, timeText } from "./format.js";
import { isExplainable } from "./models.js";
import { card, heading, link, select } from "./parts.js";
import { address } from "./route.js";
import { warnings } from "./states.js";
import { Timeline } from "./timeline.js";
import { WhatIf } from "./what-if.js";

const FEATURES_SHOWN = 8;

/** @param {TaskVisit} visit */
export async function caseView(visit) {
  const { query, domain, task, signal } = visit;
  /** @type {CaseRef} */
  const named = {
    interpretation: fromParameter(query.get("interpretation") ?? "default"),
    case: query.getAll("id").map(fromParameter),
  };
  const back = link(address("cases", { at: query.get("at") }), "All cases", "button");
  if (!task.model) return [heading(caseText(named), null, back), h("div", "card", noModel())];

  /** @type {Model} */
  const model = await api(`${taskPath(visit)}/models/${task.model}`, { signal });
  const asked = {
    cases: [named],
    model: model.version,
    explain: isExplainable(model) && FEATURES_SHOWN,
  };
  /** @type {Slice | undefined} */
  let at = query.get("at") ?? undefined;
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
    for (const picture of pictures) picture.reload();
  };
  const whatIf = new WhatIf(visit, prediction, async (facts) => {
    const answer = facts && (await predict(facts));
    // A what-if is compared with the facts of its own commit.
    if (answer && answer.commit !== actual.commit) await catchUp();
    supposed = answer;
    draw();
    if (!supposed) return null;
    const [before, now] = [estimate(actual), estimate(supposed)];
    if (now.items) return h("p", "", "Recommended: ", movement(before, now));
    const words = `From ${figureText(aligned(before, now))} to ${figureText(now)}: `;
    return h("p", "", words, movement(before, now));
  });
  const families = model.settings.features ?? ["graph"];
  const isDated = domain.slices.length > 0 && prediction.case.length > 0;
  const hasTimeline = isDated && (families.includes("history") || Boolean(task.question));
  const hasGraph = families.includes("graph") || !hasTimeline;
  const pictures = [
    ...(hasTimeline ? [new Timeline(visit, prediction, whatIf)] : []),
    ...(hasGraph ? [new CaseGraph(visit, prediction, whatIf)] : []),
  ];
  let chosen = 0;

  /** @param {number} place */
  function choose(place) {
    chosen = place;
    draw();
    outcome.querySelectorAll("button")[place].focus();
  }

  function draw() {
    const [before, now] = [estimate(actual), estimate(supposed ?? actual)];
    const training = model.jobs?.[job.value] ?? model;
    const target = job.value || ([task.target].flat()[0] ?? `“${task.question}”`);
    if (!now.items?.[chosen]) chosen = 0;
    const item = now.items?.[chosen];
    const { explanation } = item ?? now;
    fill(
      outcome,
      now.items
        ? recommendations(now.items, supposed ? before.items : undefined, chosen, choose)
        : verdict(target, training, now, supposed && before),
      warnings((supposed ?? actual).warnings),
    );
    /** @param {string[] | null} facts */
    const spotlight = (facts) => pictures.forEach((picture) => picture.spotlight(facts));
    fill(
      why,
      item && h("h3", "", text(item.id)),
      (item || !now.items) && reasons(domain, families, explanation, spotlight),
    );
    for (const picture of pictures) picture.highlight(explanation, item);
  }

  draw();
  const time = prediction.at ?? prediction.slice;
  const isAmbiguous = domain.interpretation_count > 1 && prediction.case.length > 0;
  const about = [
    `A case of ${task.name}`,
    isAmbiguous && `in ${text(prediction.interpretation)}`,
    time !== undefined && `${task.horizon ? "at" : "as of"} ${timeText(time)}`,
  ];
  const title = estimate(actual).items ? "Recommendations" : "Prediction";
  const said = [
    card(title, jobs.length > 1 ? job : `by version ${model.version}`, outcome),
    card("Why", "What each feature adds to the score", why),
  ];
  const seen = [...pictures.map(({ element }) => element), whatIf.element];
  return [
    heading(caseText(prediction), about.filter(Boolean).join(" "), back),
    h("div", "split case", h("div", "column", said), h("div", "column", seen)),
  ];
}
