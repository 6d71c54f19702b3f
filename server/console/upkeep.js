// Keeps a task's model good: tuning its settings, and retraining it behind a check.

import { api, taskPath } from "./api.js";
import { fill, h, prose } from "./dom.js";
import { SCORE_NAMES, counted, decimal } from "./format.js";
import { jobRunner } from "./job.js";
import { Listing } from "./listing.js";
import { badge, card, field, form, input } from "./parts.js";
import { refresh } from "./route.js";
import { warnings } from "./states.js";
import { settingsText } from "./task-settings.js";

const TRIALS_SHOWN = 8;
/** @type {Record<string, string>} */
const TONES = { promoted: "good", refused: "warning" };

/** @param {string} name @param {string} placeholder @param {number | string} [step] */
const numberInput = (name, placeholder, step = "any") =>
  input(name, { type: "number", min: step === 1 ? 1 : 0, step, placeholder });

/**
 * The fields that are filled in, as numbers.
 * @param {Record<string, string>} fields
 */
const numbers = (fields) =>
  Object.fromEntries(
    Object.entries(fields).flatMap(([name, value]) => (value ? [[name, Number(value)]] : [])),
  );

/** @param {TaskVisit} visit */
const windowField = ({ domain, task }) =>
  domain.slices.length > 0 &&
  field(`Window of ${task.horizon ? "cut-offs" : "slices"}`, numberInput("window", "all", 1));

/** @param {TaskVisit} visit @param {HTMLElement} results */
export function tuneCard(visit, results) {
  const runner = jobRunner(`${taskPath(visit)}/tune`, visit.signal, (tuning) => {
    fill(results, trialsCard(visit, tuning));
    return warnings(tuning.warnings);
  });
  const budget = numberInput("budget", visit.task.question ? "60" : "no limit");
  const controls = form(
    async (fields) => void (await runner.start(numbers(fields))),
    h("p", "faint", "Tries other features and settings. Nothing changes until you take them."),
    h("div", "row fields", field("Seconds", budget), windowField(visit), h("button", "", "Tune")),
  );
  return card("Tune", null, controls, runner.element);
}

/** @param {TaskVisit} visit @param {Tuning} tuning */
function trialsCard(visit, { trials, score_name, best }) {
  /** @param {Trial} trial */
  const features = ({ features, radius, distance, match }) =>
    features
      .map((family) =>
        family === "graph" ? `graph (radius ${radius}, distance ${distance}, ${match})` : family,
      )
      .join(", ");
  /** @param {Trial} trial */
  const state = (trial) =>
    trial.chosen ? badge("chosen", "good") : trial.dropped && badge("stopped early");
  /** @type {Listing<Trial>} */
  const tried = new Listing(
    [
      { title: "Features", cell: features },
      { title: "Cost", cell: ({ c }) => c, numeric: true, minor: true },
      trials.some(({ leaves }) => leaves) && {
        title: "Leaves",
        cell: ({ leaves }) => leaves,
        numeric: true,
        minor: true,
      },
      {
        title: SCORE_NAMES[score_name],
        cell: ({ score }) => decimal(score),
        numeric: true,
        rank: ({ score }) => score,
      },
      { title: "State", cell: state, numeric: true },
    ],
    { page: TRIALS_SHOWN, none: () => null },
  );
  tried.show(trials.toSorted((a, b) => Number(b.chosen) - Number(a.chosen)));

  async function apply() {
    await api(taskPath(visit), { method: "PUT", json: best });
    refresh();
    return null;
  }

  const note = "These scores flatter. Evaluate for a fair one, and train to put them to use.";
  const take = h("button", "primary", "Take the chosen settings");
  const verdict =
    settingsText(best) === settingsText(visit.task)
      ? h("p", "notice", "No other settings were clearly better than the task's own.")
      : form(apply, h("div", "row", take, h("span", "faint", note)));
  return card("Trials", counted(trials.length, "trial"), verdict, tried.element);
}

/** @param {TaskVisit} visit @param {() => void} trained */
export function retrainCard(visit, trained) {
  const runner = jobRunner(`${taskPath(visit)}/retrain`, visit.signal, (answer) => {
    trained();
    const attributes = { class: `notice ${TONES[answer.outcome] ?? ""}`, role: "status" };
    return [h("p", attributes, prose(answer.message)), warnings(answer.warnings)];
  });
  const controls = form(
    async (fields) => void (await runner.start(numbers(fields))),
    h("p", "faint", "Trains on the newest labels, and goes live only if it passes a check."),
    h(
      "div",
      "row fields",
      windowField(visit),
      field("Worst score", numberInput("floor", "default")),
      field("Tolerance", numberInput("tolerance", "0.1")),
      h("button", "", "Retrain"),
    ),
  );
  return card("Retrain", null, controls, runner.element);
}
