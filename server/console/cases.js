// A task's cases with their predictions, to pick one from.

import { api, taskPath } from "./api.js";
import { h } from "./dom.js";
import { caseColumns, interpretationField, onlyInterpretation } from "./domain-parts.js";
import { MANY_CASES, newestFirst, noModel, predictionColumns } from "./estimate.js";
import { caseText, counted, jobsOf, text, whole } from "./format.js";
import { Listing } from "./listing.js";
import { card, field, form, heading, input, link } from "./parts.js";
import { address, go, remember } from "./route.js";
import { empty, load, warnings } from "./states.js";

const PAGE = 25;
/** Of very many dated cases, the list opens on about so many of the newest. */
const NEWEST_CASES = 1000;

/** @param {TaskVisit} visit */
export function casesView(visit) {
  const { task } = visit;
  const about = task.question ?? [task.target].flat().join(", ");
  const top = heading("Predictions", `${about} · Open a case for its reasons and what-ifs`);
  if (!task.model) return [top, h("div", "card", noModel())];
  const times = timesOf(visit);
  const list = load(h("div", "stack"), () => predictions(visit, times));
  const beside = h("div", "column", timeCard(times), openCard(visit));
  return [top, h("div", "split", card("Predictions", `by version ${task.model}`, list), beside)];
}

/**
 * The fields of the request that say when, each with its value if it has one.
 * @param {TaskVisit} visit
 * @returns {Record<string, string | undefined>}
 */
function timesOf({ task, domain: { slices }, query }) {
  const [at, from, to] = ["at", "from", "to"].map((name) => query.get(name) ?? undefined);
  if (task.horizon) return { at };
  if (!slices.length) return {};
  if (from || to || task.case_count <= MANY_CASES) return { from, to };
  // The last slice may hold next to nothing.
  const wanted = 1 + Math.ceil((slices.length * NEWEST_CASES) / task.case_count);
  return { from: String(slices[Math.max(0, slices.length - wanted)].slice), to };
}

/** @param {Record<string, string | undefined>} times */
function timeCard(times) {
  /** @type {Record<string, string[]>} */
  const words = {
    at: ["Cut-off", "just after the newest row"],
    from: ["From", "first"],
    to: ["To", "last"],
  };
  const fields = Object.entries(times).map(([name, value]) =>
    field(words[name][0], input(name, { value, placeholder: words[name][1] })),
  );
  const choice = form(
    async (chosen) => void go(address("cases", chosen)),
    fields,
    h("div", "row", h("button", "", "Show")),
  );
  const caveat = "The model may have learned from later rows. For a fair score, evaluate.";
  return fields.length > 0 && card("Time", null, choice, times.at && h("small", "", caveat));
}

/** @param {TaskVisit} visit @param {Record<string, string | undefined>} times */
async function predictions(visit, times) {
  const { query, signal, task } = visit;
  const json = { ...times, sort: "score", limit: MANY_CASES };
  /** @type {Predictions & {total: number}} */
  const answer = await api(`${taskPath(visit)}/predict`, { json, signal });
  const { predictions: all, total } = answer;
  if (!all.length) return empty("No cases", link(address("upload"), "Add facts", "button"));
  const search = input("search", {
    type: "search",
    value: query.get("search"),
    placeholder: "Search",
    "aria-label": "Search",
    oninput: () => {
      filter();
      keep();
    },
  });
  const keep = () =>
    remember(address("cases", { ...times, search: search.value, order: listing.order }));
  /** @type {Listing<Prediction>} */
  const listing = new Listing(predictionColumns(visit, all), {
    page: PAGE,
    none: () => empty("No case matches", "Search by identifier, time or prediction."),
    order: query.get("order"),
    sorted: keep,
  });

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    /** @param {Prediction} each */
    const matches = (each) => {
      const said = jobsOf(each).flatMap(([, job]) => job.items?.map(({ id }) => id) ?? job.label);
      const labels = said.filter((label) => !Number.isFinite(label) || Number.isInteger(label));
      const names = [caseText(each), each.interpretation, each.slice ?? "", ...labels];
      const line = names.map(text).join(" ").toLowerCase();
      return words.every((word) => line.includes(word));
    };
    listing.show(words.length ? all.filter(matches) : all);
  }

  if (!task.question) all.sort(newestFirst);
  filter();
  const cut = `These are the ${whole(all.length)} highest of ${counted(total, "case")}.`;
  return [
    warnings(answer.warnings),
    total > all.length && h("p", "notice", `${cut} Open any other by name.`),
    h("div", "row", search),
    listing.element,
  ];
}

/** @param {TaskVisit} visit */
function openCard({ domain, task, query }) {
  const at = query.get("at");
  const columns = caseColumns(domain, task);
  const ids = columns.map(() => input("", { required: true }));
  const only = onlyInterpretation(domain);
  const open = form(
    async ({ interpretation = only }) =>
      void go(address("case", { interpretation, id: ids.map(({ value }) => value), at })),
    only === null && interpretationField(domain, { required: true }),
    columns.map(({ name }, place) => field(name, ids[place])),
    h("div", "row", h("button", "", "Open")),
  );
  return card("Open by name", null, open);
}
