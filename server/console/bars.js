// Charts of bars, in HTML so that their text keeps its size.

import { h, sized } from "./dom.js";

const MOST_LABELS = 6;

/**
 * The least round number that is not below this one.
 * @param {number} number
 */
export function roundUp(number) {
  if (!(number > 0)) return 1;
  const unit = 10 ** Math.floor(Math.log10(number));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((step) => step * unit >= number) ?? 10);
}

/**
 * Upright bars that start at zero.
 * @param {{label: string, value: number, title: string}[]} bars
 * @param {(value: number) => string} spell
 */
export function barChart(bars, spell) {
  const top = roundUp(Math.max(...bars.map(({ value }) => value)));
  const longest = Math.max(...bars.map(({ label }) => label.length));
  const room = longest > 10 ? 2 : longest > 6 ? 3 : longest > 2 ? MOST_LABELS : 2 * MOST_LABELS;
  const every = bars.length <= MOST_LABELS ? 1 : Math.ceil(bars.length / room);
  const columns = bars.map(({ label, value, title }, at) => {
    const caption = at % every === Math.floor((every - 1) / 2) && h("span", "", label);
    const column = h("div", { title, role: "img", "aria-label": title }, h("i"), caption);
    return sized(column, { share: value / top, every });
  });
  const ticks = [top, top / 2, 0].map((tick) => h("span", "", spell(tick)));
  return h("div", "bars", h("div", "ticks", ticks), h("div", "plot", columns));
}

/**
 * A level bar for a share of a whole.
 * @param {number} share
 */
export const meter = (share) => sized(h("span", "meter"), { share });

/**
 * Words with a signed figure, over a bar that grows to either side of the middle.
 * @param {Content} words
 * @param {string} figure
 * @param {number} share from -1 to 1
 */
export function weighed(words, figure, share) {
  const way = share < 0 ? "down" : "up";
  const bar = sized(h("span", `swing ${way}`), { share: Math.abs(share) });
  return [h("span", "words", words), h("span", `amount ${way}`, figure, bar)];
}
