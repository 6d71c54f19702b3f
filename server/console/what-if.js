// Facts supposed to be there or gone. They go with a prediction's request, and are never stored.

/** @import {Fact, Prediction, TaskVisit, Value, Vertex} from "./types.js" */
import { ApiError, domainPath, lines, parse, parseNumbers, request } from "./api.js";
import { fill, h } from "./dom.js";
import { factForm } from "./fact-form.js";
import { factText, parameter } from "./format.js";
import { button, card, field, form, select } from "./parts.js";
import { load } from "./states.js";

/** @typedef {{op: "insert" | "upsert" | "retract", label: string, facts: Fact[]}} Change */

/**
 * Keeps a number's spelling for the way back, since 1.0 is not 1 to klog.
 * @param {string} spelling
 */
const exactly = (spelling) => /** @type {any} */ (JSON).rawJSON(spelling);

export class WhatIf {
  /** @type {Change[]} */
  #changes = [];
  /**
   * The stored facts around the case.
   * @type {Vertex[]}
   */
  #removable = [];
  /**
   * Changes are tried one at a time, each on top of those before.
   * @type {Promise<unknown>}
   */
  #queue = Promise.resolve();
  #list = h("ul", "changes outcome");
  #outcome = h("div", { class: "outcome", tabindex: -1 });
  #choice = select({ name: "fact", required: true }, []);
  #visit;
  #prediction;
  #suppose;

  /**
   * @param {TaskVisit} visit
   * @param {Prediction} prediction
   * @param {(changes: object | null) => Promise<void>} suppose predicts with them, and shows it
   */
  constructor(visit, prediction, suppose) {
    this.#visit = visit;
    this.#prediction = prediction;
    this.#suppose = suppose;
    const addition = factForm(visit, prediction, (fact, isEntity) => {
      // An entity has one atom at a time, so a new one replaces the old.
      const op = isEntity ? "upsert" : "insert";
      this.#put(async () => ({ op, label: factText(fact), facts: [fact] }));
    });
    const removal = form(
      async ({ fact }) => void this.remove(this.#removable[Number(fact)]),
      h("div", "row fields", field("Remove a fact", this.#choice), h("button", "", "Remove")),
    );
    this.element = card(
      "What if",
      "Nothing is stored",
      addition,
      removal,
      this.#list,
      this.#outcome,
    );
  }

  /** @param {Vertex[]} vertices */
  offer(vertices) {
    const distinct = new Map(vertices.map((vertex) => [vertex.label, vertex]));
    this.#removable = [...distinct.values()].filter(({ intensional }) => !intensional);
    const options = this.#removable.map(({ label }, value) => h("option", { value }, label));
    const prompt = options.length
      ? "Choose one, or click it in the graph"
      : "All that is drawn is derived by rules";
    fill(this.#choice, h("option", { value: "" }, prompt), options);
  }

  /** @param {string} label */
  removes(label) {
    return this.#changes.some((change) => change.op === "retract" && change.label === label);
  }

  /** @param {Vertex} vertex */
  remove(vertex) {
    this.#put(async () => ({
      op: "retract",
      label: vertex.label,
      facts: await this.#stored(vertex),
    }));
  }

  /** @param {() => Promise<Change>} make */
  #put(make) {
    this.#revise(async () => {
      const change = await make();
      return [...this.#changes.filter(({ label }) => label !== change.label), change];
    });
  }

  /**
   * Predicts with new changes, and keeps the old ones if the server refuses.
   * @param {() => Promise<Change[]>} revised
   */
  #revise(revised) {
    const attempt = async () => {
      const kept = this.#changes;
      this.#changes = await revised();
      /** @type {Record<Change["op"], Fact[]>} */
      const body = { retract: [], insert: [], upsert: [] };
      for (const { op, facts } of this.#changes) body[op].push(...facts);
      await this.#suppose(this.#changes.length ? body : null).catch((error) => {
        this.#changes = kept;
        throw error;
      });
      fill(
        this.#list,
        this.#changes.map((change) => this.#entry(change)),
      );
      return null;
    };
    load(this.#outcome, () => {
      const turn = this.#queue.then(attempt, attempt);
      this.#queue = turn;
      return turn;
    });
  }

  /** @param {Change} change */
  #entry(change) {
    const undo = () => {
      this.#revise(async () => this.#changes.filter((each) => each !== change));
      this.#outcome.focus({ preventScroll: true });
    };
    const verb = { insert: "with", upsert: "with", retract: "without" }[change.op];
    const attributes = { class: "small", "aria-label": `Undo: ${verb} ${change.label}` };
    return h(
      "li",
      "",
      h("span", "faint", verb),
      h("code", "", change.label),
      button("Undo", undo, attributes),
    );
  }

  /**
   * The stored facts behind a vertex. A retraction must name a fact's slice, which no graph tells.
   * @param {Vertex} vertex
   */
  async #stored({ name, args, label }) {
    const query = { interpretation: parameter(this.#prediction.interpretation), relation: name };
    const response = await request(`${domainPath(this.#visit)}/facts`, {
      query,
      signal: this.#visit.signal,
    });
    const roles = this.#visit.domain.signatures.find((each) => each.name === name)?.columns ?? [];
    // The graph may have swapped the arguments of columns that share a role.
    const identity = (/** @type {Value[]} */ values) =>
      JSON.stringify(values.map((value, at) => `${roles[at]?.role} ${parameter(value)}`).sort());
    const wanted = identity(args);
    /** @type {Fact[]} */
    const facts = [];
    for await (const line of lines(response)) {
      if (identity(parse(line).args ?? []) === wanted) facts.push(parseNumbers(line, exactly));
    }
    if (facts.length) return facts;
    throw new ApiError(404, { code: "unknown_fact", message: `${label} is no longer stored.` });
  }
}
