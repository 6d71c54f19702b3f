// A task's cases with their predictions, to pick one from.

/** @import {Prediction, Predictions, TaskVisit} from "./types.js" */
import { api, taskPath } from "./api.js";
import { fill, h } from "./dom.js";
import { caseColumns, interpretationField, onlyInterpretation } from "./domain-parts.js";
import { MANY_CASES, newestFirst, noModel, predictionColumns, scoreOf } from "./estimate.js";
import { caseText, text, whole } from "./format.js";
import { button, card, field, form, heading, input, link, select, table } from "./parts.js";
import { address, go, remember } from "./route.js";
import { empty, load } from "./states.js";

const PAGE = 25;
/** @type {Map<string, (a: Prediction, b: Prediction) => number>} */
const ORDERS = new Map([
  ["newest", newestFirst],
  ["highest", (a, b) => scoreOf(b) - scoreOf(a)],
  ["lowest", (a, b) => scoreOf(a) - scoreOf(b)],
]);

/** @param {TaskVisit} visit */
export function casesView(visit) {
  const { task } = visit;
  const top = heading(
    "Cases",
    "Open one to see its graph and the reasons for its score, and to try what-ifs.",
  );
  if (!task.model) return [top, h("div", "card", noModel())];
  const place = h("div", "stack");
  const list = () => load(place, () => predictions(visit));
  if (task.case_count <= MANY_CASES) list();
  else
    fill(
      place,
      empty(
        "This task has many cases",
        "Open one by name, or fetch them all.",
        button("List all cases", list),
      ),
    );
  return [
    top,
    h("div", "split", card("Predictions", `by version ${task.model}`, place), openCard(visit)),
  ];
}

/** @param {TaskVisit} visit */
async function predictions(visit) {
  const { query, signal, domain, task } = visit;
  /** @type {Predictions} */
  const { predictions: all } = await api(`${taskPath(visit)}/predict`, { json: {}, signal });
  if (!all.length) return empty("No cases", link(address("upload"), "Add facts", "button"));
  const columns = predictionColumns(visit, all);
  const search = input("search", {
    type: "search",
    value: query.get("search"),
    placeholder: "Search",
    "aria-label": "Search",
  });
  const orders = [
    ...(domain.slices.length && !task.horizon ? [["newest", "Newest first"]] : []),
    ["highest", "Highest score first"],
    ["lowest", "Lowest score first"],
  ];
  const order = select({ "aria-label": "Order" }, orders, query.get("order"));
  const [rows, range] = [h("div"), h("span", { class: "faint", role: "status" })];
  const previous = button("Previous", () => show(first - PAGE));
  const next = button("Next", () => show(first + PAGE));
  let [found, first] = [all, 0];

  /** @param {number} from */
  function show(from) {
    first = from;
    const page = found.slice(first, first + PAGE);
    fill(
      rows,
      page.length
        ? table(columns, page)
        : empty("No case matches", "Search by identifier, interpretation or slice."),
    );
    fill(
      range,
      page.length > 0 &&
        `${whole(first + 1)} to ${whole(first + page.length)} of ${whole(found.length)}`,
    );
    previous.disabled = first === 0;
    next.disabled = first + PAGE >= found.length;
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    /** @param {Prediction} each */
    const matches = (each) => {
      const names =
        `${caseText(each)} ${text(each.interpretation)} ${each.slice ?? ""}`.toLowerCase();
      return words.every((word) => names.includes(word));
    };
    found = words.length ? all.filter(matches) : all;
    show(0);
  }

  const sort = () => all.sort(ORDERS.get(order.value));
  const update = () => {
    remember(address("cases", { search: search.value, order: order.value }));
    filter();
  };
  search.oninput = update;
  order.onchange = () => {
    sort();
    update();
  };
  sort();
  filter();
  return [h("div", "row", search, order), rows, h("div", "row end", range, previous, next)];
}

/** @param {TaskVisit} visit */
function openCard({ domain, task }) {
  const columns = caseColumns(domain, task);
  const ids = columns.map(() => input("", { required: true }));
  const only = onlyInterpretation(domain);
  const open = form(
    async ({ interpretation = only }) =>
      void go(address("case", { interpretation, id: ids.map(({ value }) => value) })),
    only === null && interpretationField(domain, { required: true }),
    columns.map(({ name }, at) => field(name, ids[at])),
    h("div", "row", h("button", "", "Open")),
  );
  return card("Open by name", null, open);
}
