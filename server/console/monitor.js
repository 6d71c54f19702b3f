// Whether the live model is still good: its scores since training, and the drift of its features.

import { api, taskPath } from "./api.js";
import { meter } from "./bars.js";
import { h, prose } from "./dom.js";
import { noModel } from "./estimate.js";
import { SCORE_NAMES, counted, decimal, jobsOf, spanText, whole } from "./format.js";
import { Listing } from "./listing.js";
import { card, heading, link, panel, table } from "./parts.js";
import { address } from "./route.js";
import { empty, load, success, warnings } from "./states.js";
import { trend } from "./trend.js";

const FEATURES_SHOWN = 10;

/** @param {Period} period */
const periodName = (period) => spanText(period) || "No slice";

/** @param {TaskVisit} visit */
export function monitorView(visit) {
  const { task, signal } = visit;
  const about = `How the live model of ${task.name} has done since it was trained.`;
  const top = heading("Monitor", about, link(address("task"), "Retrain or roll back", "button"));
  if (!task.model) return [top, h("div", "card", noModel())];
  const report = load(h("div", "column"), async () => {
    /** @type {Monitor} */
    const monitor = await api(`${taskPath(visit)}/monitor`, { signal });
    return [
      monitor.alarms.map((alarm) => h("p", { class: "notice error", role: "alert" }, prose(alarm))),
      !monitor.alarms.length && success(`No alarm for version ${monitor.model}.`),
      warnings(monitor.warnings),
      jobsOf(monitor).map(([name, job]) => scoreCard(name, job)),
      driftCard(monitor),
    ];
  });
  return [top, report];
}

/** @param {string} name @param {JobMonitor} job */
function scoreCard(name, { score_name, expected, realised }) {
  const title = name ? `Scores of ${name} since training` : "Scores since training";
  const [score, value] = [SCORE_NAMES[score_name], expected?.[score_name]];
  const level = value == null ? undefined : { name: `Expected: ${decimal(value)}`, value };
  if (!realised.length) {
    const hope = level && ` Its validation promises ${score} ${decimal(value)}.`;
    const advice = `Scores show here once newer cases have their labels.${hope ?? ""}`;
    return card(title, null, empty("No period has closed yet", advice));
  }
  /** @type {{name: string, of: (period: Period) => number | undefined}[]} */
  const figures = [
    { name: score, of: ({ scores }) => scores[score_name] },
    { name: "Mean prediction", of: ({ mean_prediction }) => mean_prediction },
    { name: "Mean label", of: ({ mean_label }) => mean_label },
  ];
  const known = figures.filter(({ of }, at) => !at || realised.some((each) => of(each) != null));
  const [main, ...means] = known.map(({ name, of }) => ({ name, values: realised.map(of) }));
  const periods = realised.map(periodName);
  /** @type {import("./parts.js").TableColumn<Period>[]} */
  const columns = [
    { title: "Period", cell: periodName },
    { title: "Cases", cell: ({ cases }) => whole(cases), numeric: true },
    ...known.map(({ name, of }) => ({
      title: name,
      cell: (/** @type {Period} */ period) =>
        of(period) == null ? "–" : decimal(Number(of(period))),
      numeric: true,
    })),
  ];
  const cases = realised.reduce((sum, period) => sum + period.cases, 0);
  return card(
    title,
    `${counted(cases, "case")} in ${counted(realised.length, "period")}`,
    h(
      "div",
      "panels",
      panel(`${score} per period`, trend(periods, [main], level)),
      means.length > 0 && panel("Predicted beside what happened", trend(periods, means)),
    ),
    h("details", "", h("summary", "", "Figures of each period"), table(columns, realised)),
  );
}

/** @param {Monitor} monitor */
function driftCard({ drift, max_drift }) {
  /** @param {string} title @param {"shift" | "reliance" | "drift"} name */
  const column = (title, name) => ({
    title,
    cell: (/** @type {Drift} */ row) => [meter(row[name]), row[name].toFixed(2)],
    rank: (/** @type {Drift} */ row) => row[name],
    numeric: true,
    minor: name !== "drift",
  });
  /** @type {Listing<Drift>} */
  const listing = new Listing(
    [
      { title: "Feature", cell: ({ feature }) => prose(feature) },
      column("Shift", "shift"),
      column("Reliance", "reliance"),
      column("Drift", "drift"),
    ],
    {
      page: FEATURES_SHOWN,
      none: () => h("p", "faint", "There is nothing to compare yet."),
      kindOf: (row) => (row.drift > max_drift ? "alarming" : ""),
    },
  );
  listing.show(drift);
  const meaning =
    "Shift is how far a feature's values have moved since training, and reliance how much the " +
    "model leans on them. Drift is the two multiplied.";
  return card("Drift", `Alarm above ${max_drift}`, h("p", "faint", meaning), listing.element);
}
