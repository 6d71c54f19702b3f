// A browser for stored and derived relations, a page of rows at a time.

/** @typedef {import("./domain-parts.js").Relation} Relation */
import { api, domainPath } from "./api.js";
import { h } from "./dom.js";
import { domainHeading, interpretationField, relationsOf } from "./domain-parts.js";
import { counted, text, whole } from "./format.js";
import { button, card, form, input, link, suggesting, table } from "./parts.js";
import { address, go } from "./route.js";
import { empty, load } from "./states.js";

/** @typedef {{interpretation: Value, args: Value[]}} Row */

const PAGE = 25;

/** @param {DomainVisit} visit */
export function relationsView(visit) {
  const { domain, query } = visit;
  const relations = relationsOf(domain);
  const named = relations.filter(({ relation }) => relation === query.get("relation"));
  const chosen =
    named.find(({ arity }) => String(arity) === query.get("arity")) ?? named[0] ?? relations[0];
  if (!chosen) {
    const advice = link(address("upload"), "Add facts", "button primary");
    return [domainHeading(visit), h("div", "card", empty("No relations yet", advice))];
  }
  /** @param {Relation} each */
  const entry = (each) =>
    h(
      "a",
      {
        href: address("relations", { relation: each.relation, arity: each.arity }),
        "aria-current": each === chosen && "page",
      },
      h("span", "", each.relation, h("span", "faint", `/${each.arity}`)),
      h("span", "faint", whole(each.rows)),
    );
  const groups = [false, true].map((derived) => {
    const members = relations.filter((each) => each.derived === derived);
    return (
      members.length > 0 && [h("h3", "", derived ? "Derived" : "Stored"), ...members.map(entry)]
    );
  });
  const menu = h("nav", { class: "card menu", "aria-label": "Relations" }, groups);
  const rows = card(
    chosen.relation,
    counted(chosen.rows, "row"),
    filters(visit, chosen),
    pages(visit, chosen),
  );
  return [domainHeading(visit), h("div", "split menu-first", menu, rows)];
}

/** @param {DomainVisit} visit @param {Relation} chosen */
function filters({ domain, query }, { relation, arity }) {
  const asOf = input("as_of", { value: query.get("as_of"), placeholder: "all facts" });
  const slices = domain.slices.map(({ slice }) => String(slice));
  const fields = [
    domain.interpretation_count > 1 &&
      interpretationField(domain, { value: query.get("interpretation"), placeholder: "all" }),
    slices.length > 0 && suggesting("As of slice", asOf, ["latest", ...slices.slice(-1000)]),
  ];
  return (
    fields.some(Boolean) &&
    form(
      async (chosen) => void go(address("relations", { relation, arity, ...chosen })),
      h("div", "row fields", fields, h("button", "", "Filter")),
    )
  );
}

/** @param {DomainVisit} visit @param {Relation} chosen */
function pages(visit, { relation, arity, columns }) {
  const path = `${domainPath(visit)}/relations/${encodeURIComponent(relation)}`;
  const [interpretation, as_of] = ["interpretation", "as_of"].map((name) => visit.query.get(name));
  /**
   * The cursor of each page so far.
   * @type {Map<number, string | null>}
   */
  const cursors = new Map([[0, null]]);
  let page = 0;
  const [place, range] = [h("div"), h("span", "faint")];
  const previous = button("Previous", () => turn(-1));
  const next = button("Next", () => turn(1));

  /** @param {number} by */
  function turn(by) {
    page += by;
    previous.disabled = page === 0;
    if (!cursors.has(page)) page -= by;
    load(place, async () => {
      const at = page;
      const query = { arity, interpretation, as_of, limit: PAGE, cursor: cursors.get(at) };
      /** @type {{rows: Row[], next: string | null}} */
      const { rows, next: cursor } = await api(path, { query, signal: visit.signal });
      if (cursor) cursors.set(at + 1, cursor);
      next.disabled = !cursor;
      range.textContent = rows.length
        ? `${whole(at * PAGE + 1)} to ${whole(at * PAGE + rows.length)}`
        : "";
      return rows.length ? rowTable(rows) : empty("No rows", link(address("upload"), "Add facts"));
    });
  }

  /** @param {Row[]} rows */
  function rowTable(rows) {
    const own = columns.map(({ name }, at) => ({
      title: name,
      cell: (/** @type {Row} */ row) => text(row.args[at]),
      numeric: rows.every(({ args }) => typeof args[at] === "number" || args[at] === null),
    }));
    const wanted = visit.domain.interpretation_count > 1 || !arity;
    return table(
      [wanted && { title: "Interpretation", cell: (row) => text(row.interpretation) }, ...own],
      rows,
    );
  }

  turn(0);
  return [place, h("div", "row end", range, previous, next)];
}
