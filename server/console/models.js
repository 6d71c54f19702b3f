// A task's model versions, and what the live one has learned.

import { api, taskPath } from "./api.js";
import { weighed } from "./bars.js";
import { fill, h, prose } from "./dom.js";
import { SCORE_NAMES, decimal, jobsOf, mainScore, signed, spanText } from "./format.js";
import { text, whole } from "./format.js";
import { kept } from "./kept.js";
import { badge, button, card, caseLink, link, table } from "./parts.js";
import { address } from "./route.js";
import { empty, load, success } from "./states.js";

/**
 * @typedef {{weight: number, categorical?: boolean, class?: Value, description: string | null,
 *   example?: CaseRef}} Feature
 */

const FEATURES_SHOWN = 10;
/**
 * Each model's strongest features, which on large data take seconds to find.
 * @type {Map<string, Jobs<{features: Feature[]}>>}
 */
const strongestOf = kept();
const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/**
 * A score through a kernel is no sum of what each feature adds.
 * @param {Model} model
 */
export const isExplainable = (model) => model.learner.kind !== "kernel_svm";

/** @param {Model["learner"]} learner */
const learnerText = ({ kind, c }) => (c === undefined ? kind : `${kind}, c = ${c}`);

/** @param {TaskVisit} visit */
export function modelCards(visit) {
  const path = `${taskPath(visit)}/models`;
  const [versions, learned, onward] = [h("div"), h("div", "outcome"), h("div", "outcome")];
  const outcome = h("div", { class: "outcome", tabindex: -1 });

  /** @param {number} version */
  const promote = (version) =>
    load(outcome, async () => {
      await api(`${path}/${version}/promote`, { method: "POST" });
      reload();
      // The button that had the focus is about to go.
      outcome.focus({ preventScroll: true });
      return success(`Version ${version} is live.`);
    });

  async function list() {
    /** @type {{models: Model[]}} */
    const { models } = await api(path, { signal: visit.signal });
    const live = models.find((model) => model.live);
    const next = link(address("cases"), "See the predictions", "button primary");
    fill(onward, live && next);
    fill(learned, live && strongestCard(visit, live));
    if (!models.length) return empty("No models yet", "Train the task to make its first version.");
    return versionTable(models.toReversed(), live, promote);
  }

  const reload = () => {
    fill(outcome);
    load(versions, list);
  };
  reload();
  return { element: [learned, card("Models", null, versions, outcome)], onward, reload };
}

/**
 * @param {Model[]} models
 * @param {Model | undefined} live
 * @param {(version: number) => void} promote
 */
function versionTable(models, live, promote) {
  /** @param {Model} model */
  const state = ({ version, live: isLive }) => {
    if (isLive) return badge("live", "good");
    const verb = live && version < live.version ? "Roll back" : "Promote";
    return button(verb, () => promote(version), {
      class: "small",
      "aria-label": `${verb}: version ${version}`,
    });
  };
  /** @param {Model} model */
  const validation = (model) =>
    jobsOf(model).map(([name, { scores = {} }]) => {
      const score = mainScore(scores);
      return h(
        "div",
        "",
        score in scores ? `${name} ${SCORE_NAMES[score]} ${decimal(scores[score])}` : "–",
      );
    });
  /** @param {Model} model */
  const span = ({ slices }) => spanText({ slice: slices[0], last_slice: slices.at(-1) });
  const times = models.some(({ cutoffs }) => cutoffs) ? "Cut-offs" : "Slices";
  return table(
    [
      {
        title: "Version",
        cell: ({ version, stale }) => [version, " ", stale && badge("older program", "warning")],
      },
      { title: "Trained", minor: true, cell: ({ created }) => WHEN.format(new Date(created)) },
      { title: "Learner", minor: true, cell: ({ learner }) => learnerText(learner) },
      models.some(({ slices }) => slices.length) && { title: times, minor: true, cell: span },
      { title: "Cases", minor: true, cell: ({ cases }) => whole(cases), numeric: true },
      { title: "Validation", cell: validation, numeric: true },
      { title: "State", cell: state, numeric: true },
    ],
    models,
  );
}

/** @param {TaskVisit} visit @param {Model} model */
function strongestCard(visit, { version, created }) {
  const lists = load(h("div", "stack"), async () => {
    const call = { query: { limit: FEATURES_SHOWN }, signal: visit.signal };
    const path = `${taskPath(visit)}/models/${version}/features`;
    /** @type {Jobs<{features: Feature[]}>} */
    const answer = strongestOf.get(path + created) ?? (await api(path, call));
    strongestOf.set(path + created, answer);
    return jobsOf(answer).map(([name, { features }]) => [
      name && h("h3", "", name),
      featureList(features),
    ]);
  });
  return card("Strongest features", `What version ${version} leans on most`, lists);
}

/** @param {Feature[]} features */
function featureList(features) {
  const strongest = features
    .toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .slice(0, FEATURES_SHOWN);
  const items = strongest.map(({ weight, description, example, ...feature }) => {
    const way = weight < 0 ? "lowers" : "raises";
    const effect = "class" in feature && `${way} the chance of ${text(feature.class)}`;
    const side = feature.categorical ? "either way, by its value" : effect;
    const figure = feature.categorical ? `±${decimal(weight)}` : signed(weight);
    const words = [
      prose(description ?? "A feature that no present case has"),
      h("small", "", side, example && [side && ", ", "as in case ", caseLink(example)]),
    ];
    return h(
      "li",
      "reason",
      weighed(words, figure, weight / Math.abs(strongest[0].weight)),
    );
  });
  return h("ol", "reasons wide", items);
}
