// Rows along time, with a lane for each table and a line at the cut-off.

import { h, sized } from "./dom.js";
import { counted, timeText } from "./format.js";

/** @typedef {{fact: Fact, key: string, time: number, seen: boolean}} TimedRow */

/** Rows that fall in one such part of the width share a mark. */
const PARTS = 160;
const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
/** @type {Record<string, number>} */
const UNITS = { minute: MINUTE, hour: 60 * MINUTE, day: DAY, week: 7 * DAY };

/**
 * A slice as a number: itself, or milliseconds.
 * @param {Slice} slice
 */
export const timeOf = (slice) => (typeof slice === "number" ? slice : Date.parse(slice));

/** @param {number} time @param {Slice} horizon such as `30 days` */
function after(time, horizon) {
  const [count, unit = ""] = String(horizon).replace(/s$/, "").split(" ");
  if (!["month", "year"].includes(unit)) return time + Number(count) * (UNITS[unit] ?? 1);
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + Number(count) * (unit === "year" ? 12 : 1));
}

/**
 * @param {TimedRow[]} rows each with a time
 * @param {Slice} cutoff
 * @param {Slice} [horizon]
 */
export function lanes(rows, cutoff, horizon) {
  const start = timeOf(cutoff);
  const end = horizon ? after(start, horizon) : start;
  const low = rows.reduce((least, { time }) => Math.min(least, time), start);
  const high = rows.reduce((most, { time }) => Math.max(most, time), end);
  const place = (/** @type {number} */ time) =>
    high > low ? 0.01 + (0.98 * (time - low)) / (high - low) : 0.5;

  /** @type {{element: HTMLElement, rows: TimedRow[]}[]} */
  const marks = [];
  const tables = [...Map.groupBy(rows, ({ fact }) => fact.relation)];
  const drawn = tables.map(([, own]) => {
    const part = (/** @type {TimedRow} */ row) =>
      `${Math.floor(PARTS * place(row.time))} ${row.seen}`;
    const groups = [...Map.groupBy(own, part).values()];
    const most = Math.max(2, ...groups.map(({ length }) => length));
    const elements = groups.map((rows) => {
      const title = `${timeText(rows[0].fact.slice ?? "")}: ${counted(rows.length, "row")}`;
      const sizes = { at: place(rows[0].time), share: rows.length / most };
      const element = sized(h("i", { title }), sizes);
      marks.push({ element, rows });
      return element;
    });
    return h("div", "lane", elements);
  });

  /** @param {number} time */
  const spell = (time) =>
    typeof cutoff === "number"
      ? String(Math.round(time))
      : timeText(new Date(time).toISOString().slice(0, high - low > 4 * DAY ? 10 : 16));
  const shares = high - low >= 4 || high === low ? [0, 0.25, 0.5, 0.75, 1] : [0, 1];
  const ticks = [...new Set(shares.map((share) => Math.round(low + share * (high - low))))];
  const label = `${horizon ? "Cut-off" : "As of"} ${timeText(cutoff)}`;
  const kinds = ["cutoff", place(start) < 0.5 && "early", horizon && "forecast"].filter(Boolean);
  const line = h("div", kinds.join(" "), h("span", "", label));
  const element = h(
    "div",
    { class: "timeline", role: "img", "aria-label": `The case's rows in time. ${label}` },
    h(
      "div",
      "names",
      tables.map(([name]) => h("span", "", name)),
    ),
    h("div", "lanes", sized(line, { at: place(start), span: place(end) - place(start) }), drawn),
    h(
      "div",
      "axis",
      ticks.map((tick) => sized(h("span", "", spell(tick)), { at: place(tick) })),
    ),
  );
  return { element, marks };
}
