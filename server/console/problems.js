// What is wrong with a domain's facts and rules, with examples.

import { api, domainPath } from "./api.js";
import { h, prose } from "./dom.js";
import { domainHeading } from "./domain-parts.js";
import { text, whole } from "./format.js";
import { badge, card, link, table } from "./parts.js";
import { address } from "./route.js";
import { empty } from "./states.js";

/**
 * Each kind's title, and what klog does meanwhile.
 * @type {Record<string, string[]>}
 */
const KINDS = {
  dangling_reference: [
    "Dangling references",
    "These stay out of the graph until their entities arrive.",
  ],
  key_conflict: ["Key conflicts", "An entity with two atoms at once stays out of the graph."],
  unfit_value: ["Unfit values", "These atoms have a value that their column cannot hold."],
  rule_error: ["Rule errors", "A derivation that raises an error is dropped."],
  mixed_times: ["Mixed times", "Times of different units or grains are compared as they are."],
  visible_label: ["Visible labels", "A tuple that could see its own label is no case."],
  two_labels: ["Two labels", "These cases have two labels for one job."],
};

/** @param {DomainVisit} visit */
export async function problemsView(visit) {
  /** @type {Problems} */
  const found = await api(`${domainPath(visit)}/problems`, { signal: visit.signal });
  const remarks = found.diagnostics.map(({ line, message }) =>
    h("p", "notice warning", h("span", "", lineLink(line), ": ", prose(message))),
  );
  const cards = found.problems.map(problemCard);
  if (remarks.length) cards.push(card("Warnings about the program", null, remarks));
  const none = empty(
    "No problems",
    "Dangling references, key conflicts and rule errors show here.",
  );
  return [domainHeading(visit), cards.length ? cards : h("div", "card", none)];
}

/** @param {number} line */
const lineLink = (line) => link(address("program", { line }), `line ${line}`);

/** @param {Problem} problem */
function problemCard({ kind, count, task, rule, line, examples }) {
  const [title, meanwhile] = KINDS[kind] ?? [kind, ""];
  const where = [task && h("span", "", `task ${task}`), rule && h("code", "", rule)];
  return card(
    title,
    [...where, line ? lineLink(line) : null, badge(whole(count), "warning")],
    h("p", "faint", meanwhile, count > examples.length && ` Here are ${examples.length}.`),
    table(
      [
        { title: "Interpretation", cell: (example) => text(example.interpretation) },
        { title: "What is wrong", cell: (example) => prose(example.message) },
      ],
      examples,
    ),
  );
}
