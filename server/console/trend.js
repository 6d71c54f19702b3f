// A chart of figures from period to period. Places are percentages, so its text keeps its size.

import { h, sized, svg } from "./dom.js";
import { amount, decimal, firstDay } from "./format.js";
import { roundTicks } from "./plots.js";

const MOST_LABELS = 4;

/**
 * @param {string[]} periods
 * @param {{name: string, values: (number | undefined)[]}[]} series a value for each period
 * @param {{name: string, value: number}} [level] a line to compare them with
 */
export function trend(periods, series, level) {
  const all = [...series.flatMap(({ values }) => values), level?.value].flatMap((v) => v ?? []);
  if (!all.length) return h("p", "faint", "No period has this figure.");
  const [least, most] = [Math.min(...all), Math.max(...all)];
  // Without a margin, a wobble would fill the chart as a collapse does.
  const margin = 0.05 * Math.max(Math.abs(least), Math.abs(most));
  const ticks = roundTicks(least < 0 ? least - margin : Math.max(0, least - margin), most);
  const [low, high] = [ticks[0], ticks[ticks.length - 1]];
  const across = (/** @type {number} */ at) => (at + 0.5) / periods.length;
  const x = (/** @type {number} */ at) => `${100 * across(at)}%`;
  const y = (/** @type {number} */ value) => `${(100 * (high - value)) / (high - low)}%`;
  const flat = (/** @type {number} */ value) =>
    svg("line", { x1: 0, x2: "100%", y1: y(value), y2: y(value) });

  const lines = series.map(({ name, values }, number) => {
    const marks = values.map((value, at) => {
      if (value == null) return null;
      const [before, title] = [values[at - 1], `${periods[at]}: ${name} ${decimal(value)}`];
      return [
        before != null && svg("line", { x1: x(at - 1), y1: y(before), x2: x(at), y2: y(value) }),
        svg("circle", { cx: x(at), cy: y(value), r: 4 }, svg("title", "", title)),
      ];
    });
    return svg("g", `series-${number}`, marks);
  });
  const names = series.map(({ name }) => name);
  const plot = svg(
    "svg",
    { role: "img", "aria-label": `${names.join(" and ")}, by period` },
    ticks.map(flat),
    level && svg("g", "level series-5", flat(level.value)),
    lines,
  );
  const every = Math.ceil(periods.length / MOST_LABELS);
  const labels = periods.map(
    (period, at) =>
      at % every === 0 && sized(h("span", "", firstDay(period)), { at: across(at) }),
  );
  const scale = ticks.toReversed().map((tick) => h("span", "", amount(tick)));
  const key = (/** @type {string} */ name, /** @type {number} */ number) =>
    h("li", "", h("i", `key series-${number}`), name);
  return [
    h("div", "trend", h("div", "ticks", scale), plot, h("div", "axis", labels)),
    h("ul", "legend", names.map(key), level && key(level.name, 5)),
  ];
}
