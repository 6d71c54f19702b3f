// A domain at a glance: its diagram, its tasks, its facts per slice and its problems.

import { api, domainPath } from "./api.js";
import { barChart } from "./bars.js";
import { deletion } from "./deletion.js";
import { h } from "./dom.js";
import { domainHeading } from "./domain-parts.js";
import { counted, firstDay, short, timeText, whole } from "./format.js";
import { badge, card, link, table } from "./parts.js";
import { DIAGRAM_KINDS, fetchPicture, viewer } from "./picture.js";
import { address, go } from "./route.js";
import { empty, load } from "./states.js";

const MOST_BARS = 60;

/** @param {DomainVisit} visit */
export function overviewView(visit) {
  const { domain } = visit;
  const pictured = load(h("div", "stack"), () => diagram(visit));
  const troubles = load(h("div"), () => problems(visit));
  return [
    domainHeading(visit),
    h(
      "div",
      "split",
      card("E/R diagram", "Click a signature to see its rows", pictured),
      h(
        "div",
        "column",
        card("Tasks", link(address("new-task"), "New task"), tasks(domain.tasks)),
        card("Facts per slice", null, slices(domain)),
        card("Problems", null, troubles),
        deletion("domain", domain.name, domainPath(visit), "#/domains"),
      ),
    ),
  ];
}

/** @param {DomainVisit} visit */
async function diagram(visit) {
  const { signatures } = visit.domain;
  if (!signatures.length) {
    return empty("No signatures yet", link(address("program"), "Declare some in the program."));
  }
  const picture = await fetchPicture(`${domainPath(visit)}/diagram`, { signal: visit.signal });
  /** @param {SVGElement | null} vertex */
  const open = (vertex) => {
    const signature = vertex && signatures[Number(vertex.dataset.id)];
    if (!signature) return;
    go(address("relations", { relation: signature.name, arity: signature.columns.length }));
  };
  return viewer(picture, "The E/R diagram", DIAGRAM_KINDS, open);
}

/** @param {Task[]} list */
function tasks(list) {
  if (!list.length) return empty("No tasks yet", "A task says what to predict.");
  /** @param {Task} task */
  const model = ({ model, stale }) =>
    model ? badge(`version ${model}`, stale ? "warning" : "good") : badge("not trained");
  return table(
    [
      { title: "Task", cell: ({ name }) => link(address("task", { task: name }), name) },
      { title: "Live model", cell: model },
      { title: "Cases", cell: (task) => whole(task.case_count), numeric: true },
    ],
    list,
  );
}

/** @param {Domain} domain */
function slices({ slices, slice_count, facts }) {
  if (!facts) return empty("No facts yet", link(address("upload"), "Add facts", "button primary"));
  if (!slices.length) {
    return h("p", "faint", "These facts have no slices. Dated ones would show here.");
  }
  const width = Math.ceil(slices.length / MOST_BARS);
  const bars = Array.from({ length: Math.ceil(slices.length / width) }, (_, at) => {
    const group = slices.slice(at * width, (at + 1) * width);
    const value = group.reduce((sum, slice) => sum + slice.facts, 0);
    const span = [...new Set([group[0].slice, group[group.length - 1].slice])].join(" to ");
    const label = firstDay(timeText(group[0].slice));
    return { label, value, title: `${span}: ${counted(value, "fact")}` };
  });
  const held = slice_count ? `about ${short((width * slice_count) / slices.length)}` : width;
  const grouped = width > 1 && h("p", "faint", `Each bar holds ${held} slices.`);
  return [barChart(bars, short), grouped];
}

/** @param {DomainVisit} visit */
async function problems(visit) {
  const call = { query: { examples: 1 }, signal: visit.signal };
  /** @type {Problems} */
  const { problems, diagnostics } = await api(`${domainPath(visit)}/problems`, call);
  const count = problems.reduce((sum, { count }) => sum + count, diagnostics.length);
  if (!count) return h("p", "faint", "None: the facts fit the program.");
  return h("p", "notice warning", link(address("problems"), `See ${counted(count, "problem")}`));
}
