// A table of rows that are all at hand, a page at a time, which its headers sort.

import { fill, h } from "./dom.js";
import { whole } from "./format.js";
import { button, table } from "./parts.js";

/**
 * @template Row
 * @typedef {import("./parts.js").TableColumn<Row>} TableColumn
 */

/** @template Row */
export class Listing {
  /** The number of the column that sorts, from 1, and negative for the highest first. */
  order;
  /** @type {Row[]} */
  #rows = [];
  #first = 0;
  #place = h("div");
  #range = h("span", { class: "faint", role: "status" });
  #previous = button("Previous", () => this.#turn(-1));
  #next = button("Next", () => this.#turn(1));
  #pager = h("div", "row end", this.#range, this.#previous, this.#next);
  #columns;
  #options;
  element = h("div", "stack", this.#place, this.#pager);

  /**
   * @param {(TableColumn<Row> | false)[]} columns
   * @param {{page: number, none: () => Content, order?: string | null, sorted?: () => void,
   *   kindOf?: (row: Row) => string}} options
   */
  constructor(columns, options) {
    this.#columns = columns.flatMap((column) => column || []);
    this.#options = options;
    this.order = Number(options.order) || null;
  }

  /** @param {Row[]} rows in the order that they have until a header is clicked */
  show(rows) {
    const order = this.order ?? 0;
    const rank = this.#columns[Math.abs(order) - 1]?.rank;
    this.#rows = rank ? rows.toSorted((a, b) => order * compare(rank(a), rank(b))) : rows;
    this.#first = 0;
    this.redraw();
  }

  redraw() {
    const { page, none, kindOf } = this.#options;
    const [first, total] = [this.#first, this.#rows.length];
    const shown = this.#rows.slice(first, first + page);
    const head = this.#furnishHead.bind(this);
    fill(this.#place, total ? table(this.#columns, shown, kindOf, head) : none());
    fill(this.#range, `${whole(first + 1)} to ${whole(first + shown.length)} of ${whole(total)}`);
    this.#pager.hidden = total <= page;
    this.#previous.disabled = first === 0;
    this.#next.disabled = first + page >= total;
  }

  /** @param {number} by */
  #turn(by) {
    this.#first += by * this.#options.page;
    this.redraw();
  }

  /** @param {TableColumn<Row>} column @param {HTMLElement} cell */
  #furnishHead(column, cell) {
    if (!column.rank) return;
    const number = this.#columns.indexOf(column) + 1;
    const order = this.order && Math.abs(this.order) === number ? this.order : null;
    if (order) cell.setAttribute("aria-sort", order > 0 ? "ascending" : "descending");
    const sort = () => {
      this.order = order ? -order : column.numeric ? -number : number;
      this.show(this.#rows);
      this.#place.querySelectorAll("th")[number - 1].querySelector("button")?.focus();
      this.#options.sorted?.();
    };
    fill(cell, button(column.title, sort));
  }
}

/**
 * Numbers come before text.
 * @param {string | number} a
 * @param {string | number} b
 */
function compare(a, b) {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return a === b ? 0 : a < b ? -1 : 1;
}
