// The field for a question, with its mistake marked in place and examples to start from.

import { ApiError } from "./api.js";
import { fill, h, prose } from "./dom.js";
import { button } from "./parts.js";

const PLACEHOLDER = "count(orders, next 30 days) > 0 for customers";

export class QuestionField {
  /** It lies under the textarea, gives it its height, and has the mark. */
  #copy = h("div", { "aria-hidden": "true" });
  #area = h("textarea", {
    name: "question",
    required: true,
    spellcheck: "false",
    autocapitalize: "off",
    placeholder: PLACEHOLDER,
    "aria-label": "Question",
    oninput: () => this.#mark(),
    onkeydown: (/** @type {KeyboardEvent} */ event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      this.#area.form?.querySelector("button.primary")?.dispatchEvent(new MouseEvent("click"));
    },
  });
  #mistake = h("div", "outcome");
  #examples = h("div", "row examples outcome");
  element = h(
    "div",
    "stack",
    h("div", "question", this.#copy, this.#area),
    this.#mistake,
    this.#examples,
  );

  constructor() {
    this.#mark();
  }

  /** On one line, so that a mistake's column is its place. */
  get text() {
    return this.#area.value.replaceAll("\n", " ");
  }

  /** @param {Signature[]} signatures */
  suggest(signatures) {
    const buttons = examples(signatures).map((example) =>
      button(example, () => this.#replace(example), { class: "small" }),
    );
    fill(this.#examples, buttons.length > 0 && h("span", "faint", "For example"), buttons);
  }

  /**
   * Sends the question somewhere. If it has a mistake, this shows that and gives null.
   * @template T
   * @param {(text: string) => Promise<T>} send
   */
  async attempt(send) {
    const sent = this.text;
    try {
      const answer = await send(sent);
      if (sent === this.text) this.#mark();
      return answer;
    } catch (error) {
      const isOurs = error instanceof ApiError && error.code === "invalid_question";
      if (!isOurs || !error.details.diagnostics?.length) throw error;
      if (sent === this.text) this.#mark(error.details.diagnostics[0]);
      return null;
    }
  }

  /** @param {string} text */
  #replace(text) {
    this.#area.value = text;
    this.#area.focus();
    this.#area.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** @param {Diagnostic} [mistake] */
  #mark(mistake) {
    this.#area.setAttribute("aria-invalid", String(Boolean(mistake)));
    if (!mistake) {
      fill(this.#copy, `${this.#area.value || PLACEHOLDER} `);
      fill(this.#mistake);
      return;
    }
    const { column, end_column, message, help } = mistake;
    const letters = [...this.#area.value];
    const [before, fault, after] = [[0, column - 1], [column - 1, end_column - 1], [end_column - 1]]
      .map((range) => letters.slice(...range).join(""));
    fill(this.#copy, before, h("mark", "", fault || " "), `${after} `);
    const [, meant] = help?.match(/^did you mean `(\w+)`\?$/) ?? [];
    const mend = meant && button(`Use ${meant}`, () => this.#replace(before + meant + after));
    const words = h("p", "", prose(message), help && h("span", "help", prose(help)));
    fill(this.#mistake, h("div", { class: "notice error", role: "alert" }, words, mend));
  }
}

/**
 * Questions about the table of events that refers to the most things.
 * @param {Signature[]} signatures
 */
function examples(signatures) {
  /** @param {Signature} table */
  const references = ({ columns }) =>
    columns.filter(({ type }) => signatures.some(({ name }) => name === type));
  const [events] = signatures
    .filter((table) => table.columns.some(({ type }) => type === "property(serial)"))
    .filter((table) => references(table).length > 0 && /^\w+$/.test(table.name))
    .sort((a, b) => references(b).length - references(a).length);
  if (!events) return [];
  const isPerson = (/** @type {Column} */ { type }) => /customer|user|client|member/.test(type);
  const who = references(events).find(isPerson) ?? references(events)[0];
  const item = references(events).find(({ type }) => type !== who.type);
  const amount = events.columns.find(({ type }) => type === "property(numeric)");
  const values = [
    `count(${events.name}, next 30 days) > 0`,
    amount && `sum(${events.name}.${amount.name}, next 30 days)`,
    item && `top(5, ${events.name}.${item.name}, next 30 days)`,
  ];
  // A set that no table lists goes by its column.
  const isListed = signatures.some(({ name, intensional }) => name === who.type && !intensional);
  return values.filter(Boolean).map((value) => `${value} for ${isListed ? who.type : who.name}`);
}
