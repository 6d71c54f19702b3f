// Facts as rows of a table. An explanation spells them in Prolog, and an export in JSON.

import { h } from "./dom.js";
import { text } from "./format.js";
import { table } from "./parts.js";

const QUOTED = /'(?:[^'\\]|''|\\x[\da-f]+\\|\\[^])*'/.source;
const NAME = new RegExp(`^(${QUOTED}|[^(']+)\\(`, "i");
const ARGUMENT = new RegExp(`(${QUOTED}|[^,()'[]+)[,)]`, "iy");
/** @type {Record<string, string>} */
const ESCAPES = { n: "\n", r: "\r", t: "\t" };

/**
 * @param {string} spelling
 * @returns {Value}
 */
function readValue(spelling) {
  if (spelling === "_") return null;
  if (/^-?\d{1,15}(\.\d+)?(e[+-]?\d+)?$/i.test(spelling)) return Number(spelling);
  if (!spelling.startsWith("'")) return spelling;
  return spelling
    .slice(1, -1)
    .replace(/''|\\x([\da-f]+)\\|\\([^])/gi, (_, code, letter = "'") =>
      code ? String.fromCodePoint(parseInt(code, 16)) : ESCAPES[letter] ?? letter,
    );
}

/**
 * Reads a fact whose arguments are atoms and numbers. Any other gives null.
 * @param {string} prolog
 * @returns {Fact | null}
 */
export function readRow(prolog) {
  const [start, name] = prolog.match(NAME) ?? [];
  if (!start) return null;
  const args = [];
  for (ARGUMENT.lastIndex = start.length; ARGUMENT.lastIndex < prolog.length; ) {
    const match = ARGUMENT.exec(prolog);
    if (!match) return null;
    args.push(readValue(match[1]));
  }
  return { relation: text(readValue(name)), args };
}

/**
 * The same for a row however it was spelled.
 * @param {Fact} row
 */
export const rowKey = ({ relation, args }) => JSON.stringify([relation, ...args.map(text)]);

/**
 * A relation's columns, each with its place. An event's serial is klog's own, and is left out.
 * @param {Domain} domain
 * @param {Fact} row
 */
export function columnsOf({ signatures }, { relation, args }) {
  const columns = signatures.find(({ name }) => name === relation)?.columns;
  return args
    .map((_, at) => ({ name: "", type: "property", ...columns?.[at], at }))
    .filter(({ type }) => type !== "property(serial)");
}

/**
 * An explanation's facts, in a table for each relation.
 * @param {Domain} domain
 * @param {string[]} facts
 */
export function factTables(domain, facts) {
  if (!facts.length) return h("p", "faint", "It names no rows.");
  const rows = facts.map((fact) => readRow(fact) ?? { relation: fact, args: [] });
  return [...Map.groupBy(rows, ({ relation }) => relation)].map(([relation, own]) => {
    const columns = columnsOf(domain, own[0]).map(({ name, at }) => ({
      title: name,
      cell: (/** @type {Fact} */ { args }) => text(args[at]),
    }));
    return [h("b", "", relation), columns.length > 0 && table(columns, own)];
  });
}

/**
 * For each fact, the sum of the features that were counted from it.
 * @param {Explanation} [explanation]
 */
export function sumsByFact(explanation) {
  /** @type {Map<string, number>} */
  const sums = new Map();
  for (const { facts, contribution } of explanation?.features ?? []) {
    for (const fact of facts) sums.set(fact, (sums.get(fact) ?? 0) + contribution);
  }
  return sums;
}
