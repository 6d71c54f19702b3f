// Facts supposed to be there or gone. They go with a prediction's request, and are never stored.

/** @typedef {import("./fact-form.js").Operation} Operation */
import { ApiError, parse, parseNumbers, storedFacts } from "./api.js";
import { fill, h } from "./dom.js";
import { isProperty, relationsOf } from "./domain-parts.js";
import { factForm, someRows } from "./fact-form.js";
import { factText, parameter } from "./format.js";
import { button, card, field, form, select } from "./parts.js";
import { rowKey } from "./rows.js";
import { load } from "./states.js";

/** @typedef {Pick<Vertex, "name" | "args" | "label">} Atom */
/** @typedef {{op: Operation, label: string, subject: Fact, facts: Fact[]}} Change */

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
   * @type {Atom[]}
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
  #removal;
  #visit;
  #prediction;
  #suppose;

  /**
   * @param {TaskVisit} visit
   * @param {Prediction} prediction
   * @param {(changes: object | null) => Promise<Content>} suppose predicts with them, and tells
   *   the result
   */
  constructor(visit, prediction, suppose) {
    this.#visit = visit;
    this.#prediction = prediction;
    this.#suppose = suppose;
    const anyFact = factForm(visit, prediction, (op, fact) => {
      const label = factText(fact);
      if (op === "retract") this.remove({ name: fact.relation, args: fact.args, label });
      else this.#put(async () => ({ op, label, subject: fact, facts: [fact] }));
    });
    this.#removal = form(
      async ({ fact }) => void this.remove(this.#removable[Number(fact)]),
      h(
        "div",
        "row fields",
        field("Facts near the case", this.#choice),
        h("button", "", "Leave out"),
      ),
    );
    // It serves a graph, which not every case has.
    this.#removal.hidden = true;
    this.element = card(
      "What if",
      "Nothing is stored",
      anyFact,
      this.#removal,
      this.#list,
      this.#outcome,
    );
  }

  /**
   * Lists the facts that can be left out.
   * @param {Vertex[]} vertices
   */
  async offer(vertices) {
    const stored = vertices.filter(({ intensional }) => !intensional);
    const atoms = [...stored, ...(this.#prediction.case.length ? [] : await this.#undrawn())];
    this.#removable = [...new Map(atoms.map((atom) => [atom.label, atom])).values()];
    const options = this.#removable.map(({ label }, value) => h("option", { value }, label));
    const prompt = options.length ? "Choose…" : "All that is drawn is derived by rules";
    fill(this.#choice, h("option", { value: "" }, prompt), options);
    this.#removal.hidden = false;
  }

  /**
   * A whole interpretation's facts that have no signature, and so reach the graph by rules only.
   */
  async #undrawn() {
    const { domain } = this.#visit;
    const unsigned = relationsOf(domain).filter(
      ({ relation, derived }) =>
        !derived && !domain.signatures.some(({ name }) => name === relation),
    );
    const lists = unsigned.map(async ({ relation, arity }) => {
      const rows = await someRows(this.#visit, this.#prediction, { relation, arity });
      return rows.map((args) => ({ name: relation, args, label: factText({ relation, args }) }));
    });
    return (await Promise.all(lists)).flat();
  }

  /** @param {Fact | null} row */
  removes(row) {
    const isIt = (/** @type {Fact} */ fact) => row && rowKey(fact) === rowKey(row);
    return this.#changes.some(({ op, subject }) => op === "retract" && isIt(subject));
  }

  /** @param {Atom} atom */
  remove(atom) {
    this.#put(async () => ({
      op: "retract",
      label: atom.label,
      subject: { relation: atom.name, args: atom.args },
      facts: await this.#stored(atom),
    }));
  }

  /** @param {() => Promise<Change>} make */
  #put(make) {
    this.#revise(async () => {
      const change = await make();
      const isOther = (/** @type {Change} */ { subject }) =>
        rowKey(subject) !== rowKey(change.subject);
      return [...this.#changes.filter(isOther), change];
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
      /** @type {Record<Operation, Fact[]>} */
      const body = { retract: [], insert: [], upsert: [] };
      for (const { op, facts } of this.#changes) body[op].push(...facts);
      const result = await this.#suppose(this.#changes.length ? body : null).catch((error) => {
        this.#changes = kept;
        throw error;
      });
      fill(
        this.#list,
        this.#changes.map((change) => this.#entry(change)),
      );
      return result;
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
   * The stored facts behind an atom. A retraction must name a fact's slice, which no graph tells.
   * @param {Atom} atom
   */
  async #stored({ name, args, label }) {
    const roles = this.#visit.domain.signatures.find((each) => each.name === name)?.columns ?? [];
    const named = roles.findIndex(({ type }, at) => !isProperty(type) && args[at] != null);
    const set = roles[named]?.type === "self" ? name : roles[named]?.type;
    const query = {
      interpretation: parameter(this.#prediction.interpretation),
      relation: name,
      ...(set && { entity: set, id: parameter(args[named]) }),
    };
    // An event that was typed in has no serial, and stands for one of the equal ones.
    const open = roles.findIndex(({ type }, at) => type === "property(serial)" && args[at] == null);
    const given = (/** @type {Value[]} */ values) =>
      values.map((value, at) => (at === open ? "" : parameter(value)));
    // The graph may have swapped the arguments of columns that share a role.
    const identity = (/** @type {Value[]} */ values) =>
      JSON.stringify(
        given(values)
          .map((value, at) => `${roles[at]?.role} ${value}`)
          .sort(),
      );
    const wanted = identity(args);
    /** @type {Fact[]} */
    const facts = [];
    // Most lines can be passed over unparsed, for lack of a word that JSON spells as it is.
    const words = given(args).filter((word) => /^\w+$/.test(word));
    for await (const line of storedFacts(this.#visit, query)) {
      if (!words.every((word) => line.includes(word))) continue;
      if (identity(parse(line).args ?? []) === wanted) facts.push(parseNumbers(line, exactly));
    }
    if (facts.length) return open < 0 ? facts : facts.slice(-1);
    throw new ApiError(404, { code: "unknown_fact", message: `${label} is not stored.` });
  }
}
