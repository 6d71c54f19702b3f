// The building blocks of the views.

/** @typedef {import("./dom.js").Attributes} Attributes */
import { h } from "./dom.js";
import { caseText } from "./format.js";
import { address, caseParameters } from "./route.js";
import { load } from "./states.js";

/** @param {string} title @param {Content} about @param {Content[]} beside */
export const heading = (title, about, ...beside) =>
  h("div", "heading", h("div", "", h("h1", "", title), h("p", "faint", about)), ...beside);

/** @param {string} title @param {Content} beside @param {Content[]} content */
export const card = (title, beside, ...content) =>
  h(
    "section",
    { class: "card", "aria-label": title },
    h("header", "", h("h2", "", title), beside && h("div", "row faint", beside)),
    ...content,
  );

/** @param {string} title @param {Content[]} content */
export const panel = (title, ...content) => h("figure", "", h("figcaption", "", title), ...content);

/** @param {string} href @param {Content} label @param {string} [kind] */
export const link = (href, label, kind) => h("a", { href, class: kind }, label);

/** @param {CaseRef} ref */
export const caseLink = (ref) => link(address("case", caseParameters(ref)), caseText(ref));

/** @param {Content} label @param {() => unknown} onclick @param {Attributes} [attributes] */
export const button = (label, onclick, attributes) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** @param {string} label @param {string} [kind] */
export const badge = (label, kind = "") => h("span", `badge ${kind}`, label);

/** @param {[string, Content][]} pairs each figure's name and value */
export const figures = (pairs) =>
  h(
    "dl",
    "figures",
    pairs.map(([name, value]) => h("div", "", h("dt", "", name), h("dd", "", value))),
  );

/**
 * @template Row
 * @typedef {{title: string, cell: (row: Row) => Content, numeric?: boolean,
 *   minor?: boolean, rank?: (row: Row) => string | number}} TableColumn a narrow window leaves
 *   out a minor one, and one with a `rank` can sort the rows
 */

/**
 * @template Row
 * @param {(TableColumn<Row> | false)[]} columns
 * @param {Row[]} rows
 * @param {(row: Row) => string} [kindOf] a row's class
 * @param {(column: TableColumn<Row>, cell: HTMLElement) => void} [furnishHead]
 */
export function table(columns, rows, kindOf = () => "", furnishHead = () => {}) {
  const shown = columns.flatMap((column) => column || []);
  const kinds = shown.map(
    ({ numeric, minor }) => `${numeric ? "number" : ""} ${minor ? "minor" : ""}`,
  );
  const titles = shown.map(({ title }, at) => h("th", { class: kinds[at], scope: "col" }, title));
  shown.forEach((column, at) => furnishHead(column, titles[at]));
  /** @param {Row} row */
  const cells = (row) => shown.map(({ cell }, at) => h("td", kinds[at], cell(row)));
  const body = rows.map((row) => h("tr", kindOf(row), cells(row)));
  const head = h("thead", "", h("tr", "", titles));
  return h("div", "scroll", h("table", "", head, h("tbody", "", body)));
}

/** @param {string} label @param {HTMLElement} control */
export const field = (label, control) => h("label", "field", h("span", "", label), control);

/** @param {string} name @param {Attributes} [attributes] */
export const input = (name, attributes) =>
  h("input", { name, autocomplete: "off", spellcheck: "false", ...attributes });

/**
 * The input for a new domain's or task's name. Putting one under a taken name would replace that.
 * @param {"domain" | "task"} kind
 * @param {{name: string}[]} taken
 * @param {Attributes} [attributes]
 */
export function nameInput(kind, taken, attributes) {
  const check = () => {
    const isTaken = taken.some(({ name }) => name === control.value);
    control.setCustomValidity(isTaken ? `There is a ${kind} of this name already.` : "");
  };
  const control = input("name", {
    oninput: check,
    ...attributes,
    required: true,
    pattern: "[\\w\\-][\\w.\\-]{0,63}",
    title: "Up to 64 letters, digits, _, - and ., not starting with a dot",
  });
  return control;
}

/**
 * @param {Attributes} attributes
 * @param {(string | string[])[]} options each a value, or a value and its label
 * @param {string | null} [chosen]
 */
export function select(attributes, options, chosen) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  const option = (/** @type {string[]} */ [value, label]) =>
    h("option", { value, selected: value === chosen }, label);
  return h("select", attributes, pairs.map(option));
}

let lists = 0;

/**
 * A field for any text, which suggests some.
 * @param {string} label
 * @param {HTMLInputElement} control
 * @param {string[] | Promise<string[]>} suggestions
 */
export function suggesting(label, control, suggestions) {
  const list = h("datalist", { id: `list-${++lists}` });
  control.setAttribute("list", list.id);
  // The field works without them.
  Promise.resolve(suggestions).then(
    (values) => list.append(...values.map((value) => h("option", { value }))),
    () => {},
  );
  return h("label", "field", h("span", "", label), control, list);
}

/**
 * A form that shows what `submit` makes of its fields, or the failure, below itself.
 * @param {(fields: Record<string, string>) => Promise<Content>} submit
 * @param {Content[]} content
 */
export function form(submit, ...content) {
  const outcome = h("div", "stack outcome");
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    if (outcome.ariaBusy) return;
    const fields = /** @type {Record<string, string>} */ (
      Object.fromEntries(new FormData(element))
    );
    const { submitter } = event;
    if (submitter instanceof HTMLButtonElement && submitter.name) {
      fields[submitter.name] = submitter.value;
    }
    load(outcome, () => submit(fields));
  };
  const element = h("form", { class: "stack", onsubmit }, ...content, outcome);
  return element;
}
