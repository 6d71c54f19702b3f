// The graph around a case, tinted by what moved its score.

/** @typedef {import("./what-if.js").WhatIf} WhatIf */
import { api, domainPath } from "./api.js";
import { fill, h } from "./dom.js";
import { lastSeen } from "./domain-parts.js";
import { counted, whole } from "./format.js";
import { button, card, select } from "./parts.js";
import { fetchPicture, viewer } from "./picture.js";
import { caseParameters } from "./route.js";
import { readRow, sumsByFact } from "./rows.js";
import { load } from "./states.js";

const FANOUTS = [1, 2, 3, 5, 10, 30];
/** So many vertices can be read without zooming. */
const LEGIBLE = 20;
const MOST_VERTICES = 500;
/** An entity's rows, and the entities that they refer to. */
const HISTORY_REACH = 2;

export class CaseGraph {
  #place = h("div", "stack");
  #picked = h("div", "row picked");
  /**
   * Each drawn vertex by its fact's text, as explanations spell it.
   * @type {Map<string, SVGElement>}
   */
  #drawn = new Map();
  /** @type {Explanation | undefined} */
  #explanation;
  #visit;
  #path;
  #ref;
  #whatIf;
  #depth;
  #fanout;

  /** @param {TaskVisit} visit @param {Prediction} ref @param {WhatIf} whatIf */
  constructor(visit, ref, whatIf) {
    this.#visit = visit;
    this.#path = `${domainPath(visit)}/graph`;
    this.#ref = ref;
    this.#whatIf = whatIf;
    const onchange = () => this.reload();
    const reach = (visit.task.radius ?? 0) + (visit.task.distance ?? HISTORY_REACH);
    const depths = Array.from({ length: Math.max(reach, 1) + 1 }, (_, at) => [
      `${at + 1}`,
      counted(at + 1, "step"),
    ]);
    this.#depth = select({ "aria-label": "Depth", onchange }, depths, `${reach}`);
    const fanouts = FANOUTS.map((most) => [`${most}`, `Fold beyond ${most}`]);
    this.#fanout = select({ "aria-label": "Folding of hubs", onchange }, [
      ["", "Fold to fit"],
      ...fanouts,
    ]);
    // A whole interpretation has no viewpoint to count from.
    this.element = card("Graph", ref.case.length > 0 && [this.#depth, this.#fanout], this.#place);
    this.reload();
  }

  reload() {
    load(this.#place, () => this.#draw());
  }

  /**
   * Tints each vertex by the sum of the features that were counted from it.
   * @param {Explanation} [explanation]
   */
  highlight(explanation) {
    this.#explanation = explanation;
    const sums = sumsByFact(explanation);
    const largest = Math.max(...[...sums.values()].map(Math.abs));
    for (const [fact, vertex] of this.#drawn) {
      const sum = sums.get(fact) ?? 0;
      vertex.classList.toggle("up", sum > 0);
      vertex.classList.toggle("down", sum < 0);
      vertex.classList.toggle("removed", this.#whatIf.removes(readRow(fact)));
      vertex.style.setProperty("--share", String(sum && Math.abs(sum) / largest));
    }
  }

  /**
   * Dims all but these facts, or with null none.
   * @param {string[] | null} facts
   */
  spotlight(facts) {
    for (const [fact, vertex] of this.#drawn) {
      vertex.classList.toggle("dim", facts !== null && !facts.includes(fact));
    }
  }

  /**
   * @param {string | number} depth
   * @param {number} fanout
   */
  #call(depth, fanout) {
    const { task, signal } = this.#visit;
    const extent = { depth, fanout, limit: MOST_VERTICES };
    const world = { task: task.name, as_of: task.horizon && lastSeen(task, this.#ref) };
    return { query: { ...caseParameters(this.#ref), ...world, ...extent }, signal };
  }

  /**
   * @param {string | number} depth
   * @param {number} fanout
   * @returns {Promise<Graph & {fanout: number}>}
   */
  async #graph(depth, fanout) {
    return { ...(await api(this.#path, this.#call(depth, fanout))), fanout };
  }

  /**
   * The graph with its hubs folded until it is legible. A try beside a great hub is slow, so
   * there are at most three.
   * @param {string} depth
   */
  async #fitted(depth) {
    let graph = await this.#graph(depth, 3);
    if (!graph.vertices.some(({ folded }) => folded)) return graph;
    if (graph.vertices.length <= LEGIBLE) {
      const wider = await this.#graph(depth, 10);
      return wider.vertices.length <= LEGIBLE ? wider : graph;
    }
    while (graph.vertices.length > LEGIBLE && graph.fanout > 1) {
      graph = await this.#graph(depth, graph.fanout - 1);
    }
    return graph;
  }

  async #draw() {
    const [depth, chosen] = [this.#depth.value, this.#fanout.value];
    const graph = await (chosen ? this.#graph(depth, Number(chosen)) : this.#fitted(depth));
    const picture = await fetchPicture(this.#path, this.#call(depth, graph.fanout));
    // The case's own facts can be removed even where they are folded away.
    const hidesOwn = graph.vertices.some(({ mark, folded }) => mark && folded);
    const own = hidesOwn ? await this.#graph(1, MOST_VERTICES) : graph;
    await this.#whatIf.offer([...own.vertices, ...graph.vertices]);
    if (depth !== this.#depth.value || chosen !== this.#fanout.value) return null;

    const factOf = (/** @type {Element} */ vertex) =>
      vertex.querySelector("title")?.textContent ?? "";
    const shapes = /** @type {SVGElement[]} */ ([...picture.querySelectorAll("g.vertex")]);
    this.#drawn = new Map(shapes.map((shape) => [factOf(shape), shape]));
    this.highlight(this.#explanation);
    /** @param {SVGElement | null} shape */
    const pick = (shape) => {
      for (const each of shapes) each.classList.toggle("picked", each === shape);
      this.#describe(graph.vertices.find(({ label }) => shape && label === factOf(shape)));
    };
    pick(null);
    const kinds = {
      viewpoint: this.#ref.case.length > 0 && "The case",
      up: "Raises the score",
      down: "Lowers it",
      derived: graph.vertices.some(({ intensional }) => intensional) && "Derived",
      folded: graph.vertices.some(({ folded }) => folded) && "+n neighbours folded",
    };
    const frame = viewer(picture, "The case's graph", kinds, pick);
    frame.append(this.#picked);
    return frame;
  }

  /** @param {Vertex | undefined} vertex */
  #describe(vertex) {
    this.#picked.hidden = !vertex;
    if (!vertex) return;
    const remove = () => {
      this.#picked.hidden = true;
      this.#whatIf.remove(vertex);
    };
    fill(
      this.#picked,
      h("code", "", vertex.label),
      vertex.folded > 0 && h("span", "faint", `${whole(vertex.folded)} more not drawn`),
      vertex.intensional
        ? h("span", "faint", "derived by a rule")
        : button("What if it were gone?", remove, { class: "small" }),
    );
  }
}
