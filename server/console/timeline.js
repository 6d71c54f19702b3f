// The stored rows that name a case's entities, before and after its cut-off, tinted by the reasons.

import { parse, storedFacts } from "./api.js";
import { h } from "./dom.js";
import { caseColumns } from "./domain-parts.js";
import { factText, parameter, text, timeText, whole } from "./format.js";
import { lanes, timeOf } from "./lanes.js";
import { Listing } from "./listing.js";
import { button, card, select } from "./parts.js";
import { legend } from "./picture.js";
import { columnsOf, readRow, rowKey, sumsByFact } from "./rows.js";
import { load } from "./states.js";

/** @typedef {import("./lanes.js").TimedRow} TimedRow */
/** @typedef {import("./what-if.js").WhatIf} WhatIf */

const PAGE = 8;
const MOST_ROWS = 100_000;

/** @param {string} fact */
function keyOfText(fact) {
  const row = readRow(fact);
  return row ? rowKey(row) : fact;
}

/**
 * Names match whatever their case and punctuation.
 * @param {string} name
 */
const folded = (name) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export class Timeline {
  #place = h("div", "stack rows");
  /**
   * Newest first, and those with no time last.
   * @type {TimedRow[]}
   */
  #rows = [];
  /** @type {ReturnType<typeof lanes>["marks"]} */
  #marks = [];
  /**
   * What the reasons that were counted from a row add to the score.
   * @type {(row: TimedRow) => number}
   */
  #weight = () => 0;
  #choice = select({ "aria-label": "Rows", onchange: () => this.#list() }, [
    ["seen", "Rows that it sees"],
    ["reasons", "Rows behind the reasons"],
    ["unseen", "Rows not known yet"],
  ]);
  /** @type {Listing<TimedRow>} */
  #listing;
  #visit;
  #prediction;
  #whatIf;
  #entities;

  /** @param {TaskVisit} visit @param {Prediction} prediction @param {WhatIf} whatIf */
  constructor(visit, prediction, whatIf) {
    this.#visit = visit;
    this.#prediction = prediction;
    this.#whatIf = whatIf;
    this.#entities = caseColumns(visit.domain, visit.task).map(({ type }, at) => ({
      entity: type,
      id: parameter(prediction.case[at]),
    }));
    this.#listing = new Listing(this.#columns(), {
      page: PAGE,
      none: () => h("p", "faint", "No such row names this case."),
      kindOf: (row) => `${this.#kind([row])} ${whatIf.removes(row.fact) ? "removed" : ""}`,
    });
    this.element = card("Timeline", this.#choice, this.#place);
    this.reload();
  }

  reload() {
    load(this.#place, () => this.#draw());
  }

  /**
   * @param {Explanation} [explanation]
   * @param {Item} [item] a list's reasons name no rows, so those that name its item stand for them
   */
  highlight(explanation, item) {
    const sums = new Map([...sumsByFact(explanation)].map(([fact, sum]) => [keyOfText(fact), sum]));
    this.#weight = item ? this.#naming(item) : ({ key }) => sums.get(key) ?? 0;
    for (const { element, rows } of this.#marks) element.className = this.#kind(rows);
    if (this.#choice.value === "reasons") this.#list();
    else this.#listing.redraw();
  }

  /**
   * Dims all but these facts, or with null none.
   * @param {string[] | null} facts
   */
  spotlight(facts) {
    const keys = new Set(facts?.map(keyOfText));
    for (const { element, rows } of this.#marks) {
      element.classList.toggle("dim", keys.size > 0 && !rows.some(({ key }) => keys.has(key)));
    }
  }

  /** @param {Item} item @returns {(row: TimedRow) => number} */
  #naming({ id }) {
    const { domain, task } = this.#visit;
    const [, table = "", column = ""] = task.question?.match(/,\s*(?:new\s)?(.+?)\.(.+?),/i) ?? [];
    const signature = domain.signatures.find(({ name }) => folded(name) === folded(table));
    const at = signature?.columns.findIndex(({ name }) => folded(name) === folded(column)) ?? -1;
    return ({ fact }) =>
      Number(fact.relation === signature?.name && text(fact.args[at]) === text(id));
  }

  /** @param {TimedRow[]} rows all seen, or all unseen */
  #kind(rows) {
    if (!rows[0].seen) return "unseen";
    const sum = rows.reduce((sum, row) => sum + this.#weight(row), 0);
    return sum > 0 ? "up" : sum < 0 ? "down" : "";
  }

  #list() {
    const { value } = this.#choice;
    /** @param {TimedRow} row */
    const isWanted = (row) =>
      value === "unseen" ? !row.seen : row.seen && (value === "seen" || this.#weight(row) !== 0);
    this.#listing.show(this.#rows.filter(isWanted));
  }

  /** @returns {import("./parts.js").TableColumn<TimedRow>[]} */
  #columns() {
    const [only, another] = this.#entities;
    /** @param {Fact} fact */
    const values = (fact) =>
      columnsOf(this.#visit.domain, fact).map(({ name, type, at }) => {
        const [set, value] = [type === "self" ? fact.relation : type, fact.args[at]];
        const isOwn = !another && set === only.entity && parameter(value) === only.id;
        if (isOwn || value === null) return null;
        return h("span", "pair", h("span", "faint", `${name} `), text(value));
      });
    /** @param {TimedRow} row */
    const action = ({ fact, seen }) => {
      // Without its entity there would be no case.
      if (!seen || this.#entities.some(({ entity }) => entity === fact.relation)) return null;
      const atom = { name: fact.relation, args: fact.args, label: factText(fact) };
      const attributes = { class: "small quiet", disabled: this.#whatIf.removes(fact) };
      return button("Suppose gone", () => this.#whatIf.remove(atom), attributes);
    };
    return [
      { title: "Time", cell: ({ fact }) => timeText(fact.slice ?? "–") },
      { title: "Table", cell: ({ fact }) => fact.relation },
      { title: "Row", cell: ({ fact }) => values(fact) },
      { title: "What if", cell: action, numeric: true, minor: true },
    ];
  }

  async #facts() {
    const interpretation = parameter(this.#prediction.interpretation);
    // A row may name several of the case's entities.
    const lines = new Set();
    for (const entity of this.#entities) {
      for await (const line of storedFacts(this.#visit, { interpretation, ...entity })) {
        if (lines.add(line).size >= MOST_ROWS) break;
      }
    }
    return /** @type {Fact[]} */ ([...lines].map(parse)).filter(({ relation }) => relation);
  }

  async #draw() {
    const { task } = this.#visit;
    const cutoff = this.#prediction.at ?? this.#prediction.slice ?? undefined;
    const limit = cutoff === undefined ? Infinity : timeOf(cutoff);
    const outcomes = [task.target, task.outcomes].flat();
    const facts = await this.#facts();
    this.#rows = facts.map((fact) => {
      const time = fact.slice == null ? -Infinity : timeOf(fact.slice);
      const seesItsTime = !task.horizon && !outcomes.includes(fact.relation);
      const seen = time < limit || (time === limit && seesItsTime);
      return { fact, key: rowKey(fact), time, seen };
    });
    this.#rows.sort((a, b) => Math.sign(b.time - a.time) || 0);
    const dated = this.#rows.filter(({ time }) => Number.isFinite(time));
    const chart = dated.length > 0 && cutoff !== undefined && lanes(dated, cutoff, task.horizon);
    this.#marks = chart ? chart.marks : [];
    for (const { element, rows } of this.#marks) element.className = this.#kind(rows);
    this.#list();
    const kinds = {
      up: this.#prediction.items ? "Rows with this item" : "Raises the score",
      down: !this.#prediction.items && "Lowers it",
      seen: "Other rows that it sees",
      unseen: this.#rows.some(({ seen }) => !seen) && "Not known yet",
    };
    const cut = `Only ${whole(MOST_ROWS)} of its rows are shown, and they may not be the newest.`;
    return [
      facts.length >= MOST_ROWS && h("p", "notice warning", cut),
      chart && chart.element,
      chart && legend(kinds),
      this.#listing.element,
    ];
  }
}
