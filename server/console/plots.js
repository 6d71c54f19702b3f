// Plots of points: an evaluation's curves, and predictions against labels.

import { h, svg } from "./dom.js";
import { short } from "./format.js";

const SIDE = 220;
const [LEFT, TOP, RIGHT, BOTTOM] = [52, 10, 16, 42];
/** As many as the style sheet has colours. */
export const MOST_SERIES = 6;
const MOST_DOTS = 2000;

/** @typedef {(point: number[]) => number[]} Place from a point's values to its pixels */

/**
 * A square plot whose axes have the same range.
 * @param {string[]} axes the names of x and y
 * @param {number[]} ticks evenly spaced
 * @param {(place: Place) => Content} marks
 */
function plot([across, up], ticks, marks) {
  const [low, high] = [ticks[0], ticks[ticks.length - 1]];
  const along = (/** @type {number} */ value) => (SIDE * (value - low)) / (high - low);
  /** @type {Place} */
  const place = ([x, y]) => [LEFT + along(x), TOP + SIDE - along(y)];
  const grid = ticks.map((tick) => {
    const [x, y] = place([tick, tick]);
    return [
      svg("path", { class: "grid", d: `M${x} ${TOP}v${SIDE}M${LEFT} ${y}h${SIDE}` }),
      svg("text", { x, y: TOP + SIDE + 15 }, short(tick)),
      svg("text", { class: "end", x: LEFT - 6, y: y + 4 }, short(tick)),
    ];
  });
  const [width, height] = [LEFT + SIDE + RIGHT, TOP + SIDE + BOTTOM];
  return svg(
    "svg",
    {
      class: "square",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": `${up} against ${across}`,
    },
    grid,
    svg("text", { x: LEFT + SIDE / 2, y: height - 6 }, across),
    svg("text", { transform: `translate(11 ${TOP + SIDE / 2}) rotate(-90)` }, up),
    marks(place),
  );
}

const diagonal = () =>
  svg("path", { class: "diagonal", d: `M${LEFT} ${TOP + SIDE}l${SIDE} -${SIDE}` });

/**
 * @param {string[]} axes
 * @param {{name: string, points: number[][]}[]} series
 * @param {boolean} chance whether the diagonal is what guessing would give
 */
export function curvePlot(axes, series, chance) {
  /** @param {Place} place */
  const curves = (place) =>
    series.map(({ points }, at) =>
      svg("polyline", { class: `series-${at}`, points: points.map(place).join(" ") }),
    );
  const keys = series.map(({ name }, at) => h("li", "", h("i", `key series-${at}`), name));
  const drawn = plot(axes, [0, 0.25, 0.5, 0.75, 1], (place) => [
    chance && diagonal(),
    curves(place),
  ]);
  return [drawn, h("ul", "legend", keys)];
}

/** @param {string[]} axes @param {number[][]} points */
export function scatterPlot(axes, points) {
  const every = Math.ceil(points.length / MOST_DOTS);
  const shown = points.filter((_, at) => at % every === 0);
  const [low, high] = [Math.min(...shown.flat()), Math.max(...shown.flat())];
  const ticks = roundTicks(low, high);
  const dot = (/** @type {number[]} */ [cx, cy]) => svg("circle", { cx, cy, r: 2.4 });
  return plot(axes, ticks, (place) => [diagonal(), shown.map(place).map(dot)]);
}

/**
 * A few round numbers, evenly spaced, that span a range.
 * @param {number} low
 * @param {number} high
 */
export function roundTicks(low, high) {
  const rough = (high - low || 1) / 5;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length }, (_, at) => (first + at) * step);
}
