// What the pages about a domain share.

import { api, domainPath } from "./api.js";
import { h } from "./dom.js";
import { counted, parameter } from "./format.js";
import { heading, input, suggesting } from "./parts.js";
import { address, here } from "./route.js";
import { load } from "./states.js";

const DAY_MS = 86_400_000;

const PAGES = Object.entries({
  domain: "Overview",
  program: "Program",
  relations: "Relations",
  upload: "Add facts",
  problems: "Problems",
});

/** @param {DomainVisit} visit */
export function domainHeading({ domain }) {
  const about = [
    counted(domain.facts, "fact"),
    counted(domain.interpretation_count, "interpretation"),
    domain.slices.length && counted(domain.slice_count ?? domain.slices.length, "slice"),
    `commit ${domain.commit}`,
  ];
  const pages = PAGES.map(([view, label]) =>
    h("a", { href: address(view), "aria-current": view === here().view && "page" }, label),
  );
  const nav = h("nav", { class: "pages", "aria-label": "Pages of the domain" }, pages);
  return heading(domain.name, about.filter(Boolean).join(" · "), nav);
}

/**
 * A heading that a page can bring up to date after its own writes.
 * @param {DomainVisit} visit
 */
export function renewableHeading(visit) {
  const element = h("div", "", domainHeading(visit));
  const renew = () =>
    load(element, async () =>
      domainHeading({ ...visit, domain: await api(domainPath(visit), { signal: visit.signal }) }),
    );
  return { element, renew };
}

/**
 * The stored and derived relations, with the extensional signatures that have no facts yet.
 * @param {Domain} domain
 */
export function relationsOf({ counts, signatures }) {
  /** @param {string} name @param {number} arity */
  const signatureOf = (name, arity) =>
    signatures.find((each) => each.name === name && each.columns.length === arity);
  const bare = signatures
    .filter(({ name }) => !counts.some(({ relation }) => relation === name))
    .map(({ name, columns, intensional }) => ({
      relation: name,
      arity: columns.length,
      rows: 0,
      derived: intensional,
    }));
  return [...counts, ...bare].map((count) => {
    const signature = signatureOf(count.relation, count.arity);
    const unnamed = (/** @type {unknown} */ _, /** @type {number} */ at) => ({
      name: `argument ${at + 1}`,
      type: "property",
    });
    const columns = signature?.columns ?? Array.from({ length: count.arity }, unnamed);
    return { ...count, columns, entity: signature?.entity ?? false };
  });
}

/** @typedef {ReturnType<typeof relationsOf>[number]} Relation */

/**
 * A field that suggests the domain's interpretations.
 * @param {Domain} domain
 * @param {import("./dom.js").Attributes} attributes
 */
export const interpretationField = (domain, attributes) =>
  suggesting(
    "Interpretation",
    input("interpretation", attributes),
    domain.interpretations.map(({ name }) => parameter(name)),
  );

/**
 * The name of the domain's interpretation, if it has just one.
 * @param {Domain} domain
 */
export const onlyInterpretation = ({ interpretations }) =>
  interpretations.length === 1 ? parameter(interpretations[0].name) : null;

/**
 * The columns that identify a task's cases, each with its entity set as its type.
 * @param {Domain} domain
 * @param {Task} task
 */
export function caseColumns({ signatures }, task) {
  const [target = task.case_set ?? ""] = [task.target].flat();
  const signature = signatures.find(({ name }) => target === name || target.startsWith(`${name}.`));
  if (!signature) return [];
  return signature.columns
    .filter(({ type }) => !isProperty(type))
    .map(({ name, type }) => ({ name, type: type === "self" ? signature.name : type }));
}

/**
 * The last slice that a prediction sees. A forecast's is just before its cut-off.
 * @param {Task} task
 * @param {Prediction} prediction
 */
export function lastSeen({ horizon }, { slice, at }) {
  if (!horizon || at === undefined) return slice ?? undefined;
  if (typeof at === "number") return at - 1;
  const isDate = !at.includes("T");
  const before = new Date(Date.parse(at) - (isDate ? DAY_MS : 1)).toISOString();
  return isDate ? before.split("T")[0] : before;
}

/** @param {string} type a column's */
export const isProperty = (type) => /^property(\(|$)/.test(type);
