// A program editor: a transparent textarea over a copy of its text, which has the colours, the
// line numbers and the marks. Both must lay their text out alike.

import { fill, h, prose } from "./dom.js";

const TOKENS = new RegExp(
  [
    /(?<comment>%.*)/,
    /(?<quoted>'[^']*'|"[^"]*")/,
    /\b(?<keyword>signature|(?:ex|in)tensional|self|property|kernel_points|(?:begin|end)_domain)\b/,
    /\b(?<variable>[A-Z_]\w*)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

export class Editor {
  #copy = h("div", { class: "copy", "aria-hidden": "true" });
  #area = h("textarea", {
    "aria-label": "Program",
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    oninput: () => this.#redraw(),
  });
  /**
   * The text of each line of the copy.
   * @type {string[]}
   */
  #lines = [];
  element = h("div", "editor", h("div", "sheet", this.#copy, this.#area));

  /** @param {string} source */
  constructor(source) {
    this.#area.value = source;
    this.#redraw();
  }

  get source() {
    return this.#area.value;
  }

  /**
   * Shows each diagnostic in its line, until that line is edited.
   * @param {Diagnostic[]} diagnostics
   */
  mark(diagnostics) {
    const draw = (/** @type {string} */ line, /** @type {number} */ at) => {
      const own = diagnostics.filter((diagnostic) => diagnostic.line === at + 1);
      const worst = own.find(({ severity }) => severity === "error") ?? own[0];
      return worst ? markedLine(line, worst) : plainLine(line);
    };
    fill(this.#copy, this.#lines.map(draw));
  }

  /** @param {number} line @param {number} column in characters, from 1 */
  goTo(line, column) {
    const start = [...(this.#lines[line - 1] ?? "")].slice(0, column - 1).join("");
    const offset = [...this.#lines.slice(0, line - 1), start].join("\n").length;
    this.#area.setSelectionRange(offset, offset);
    this.#area.focus({ preventScroll: true });
    this.#copy.children[line - 1]?.scrollIntoView({ block: "nearest", inline: "start" });
  }

  /** Replaces only the lines that changed, so the others keep their marks. */
  #redraw() {
    const [old, now] = [this.#lines, this.source.split("\n")];
    const shortest = Math.min(old.length, now.length);
    let [head, tail] = [0, 0];
    while (head < shortest && old[head] === now[head]) head++;
    while (head + tail < shortest && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
    const rows = [...this.#copy.children];
    for (const row of rows.slice(head, old.length - tail)) row.remove();
    for (const line of now.slice(head, now.length - tail)) {
      this.#copy.insertBefore(plainLine(line), rows[old.length - tail] ?? null);
    }
    this.#lines = now;
  }
}

/** @param {string} line */
function plainLine(line) {
  const parts = [];
  let done = 0;
  for (const match of line.matchAll(TOKENS)) {
    const kind = Object.keys(match.groups ?? {}).find((name) => match.groups?.[name]);
    const start = match.index ?? 0;
    parts.push(line.slice(done, start), h("span", kind, match[0]));
    done = start + match[0].length;
  }
  return h("div", "line", parts, line.slice(done));
}

/** @param {string} line @param {Diagnostic} diagnostic */
function markedLine(line, { severity, message, line: first, column, end_line, end_column }) {
  const letters = [...line];
  const end = end_line > first ? letters.length : Math.max(end_column - 1, column);
  const part = (/** @type {number} */ from, to = Infinity) => letters.slice(from, to).join("");
  const fault = h("mark", "", part(column - 1, end) || " ");
  return h(
    "div",
    `line ${severity}`,
    part(0, column - 1),
    fault,
    part(end),
    h("span", "remark", prose(message)),
  );
}
