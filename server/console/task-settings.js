// Makes a task, and changes one's settings.

/** @import {DomainVisit, Task, TaskVisit} from "./types.js" */
import { api, domainPath, taskPath } from "./api.js";
import { h, prose } from "./dom.js";
import { isProperty } from "./domain-parts.js";
import { card, field, form, heading, input, link, nameInput, select } from "./parts.js";
import { address, go, refresh } from "./route.js";
import { empty } from "./states.js";

const EXAMPLE = "count(orders, next 30 days) > 0 for customers";

/** @param {DomainVisit} visit */
export function newTaskView(visit) {
  const { signatures } = visit.domain;
  const top = heading(
    "New task",
    "A task says what to predict. Its other settings start from defaults.",
  );
  // An entity set is no target itself, but each of its properties is.
  const targets = signatures.flatMap(({ name, entity, columns }) =>
    entity
      ? columns.filter(({ type }) => isProperty(type)).map((column) => `${name}.${column.name}`)
      : [name],
  );
  if (!targets.length) {
    const advice = link(address("program"), "Declare a relationship or a property in the program.");
    return [top, h("div", "card", empty("Nothing to predict yet", advice))];
  }
  const outcomes =
    "Outcomes are other relations that are known only once the target is, with commas between " +
    "them. They are hidden from a case's features.";
  const ofTarget = creation(
    visit,
    ({ target, outcomes }) => ({ target, outcomes: outcomes.split(/[\s,]+/).filter(Boolean) }),
    field("Target", select({ name: "target", required: true }, [["", "Choose…"], ...targets])),
    field("Outcomes", input("outcomes", { placeholder: "none" })),
  );
  const asking = input("question", { required: true, spellcheck: "false", placeholder: EXAMPLE });
  const ofQuestion = creation(visit, ({ question }) => ({ question }), field("Question", asking));
  const grammar =
    "A question names an amount or a condition, and the entities to predict it for. With a " +
    "`next` window it is a forecast, which can be made at any time.";
  return [
    top,
    card("What to predict", null, ofTarget, h("p", "faint", outcomes)),
    card("Or ask a question", null, ofQuestion, h("p", "faint", prose(grammar))),
  ];
}

/**
 * A form that makes a task.
 * @param {DomainVisit} visit
 * @param {(fields: Record<string, string>) => object} settings
 * @param {HTMLElement[]} fields those after the task's name
 */
function creation(visit, settings, ...fields) {
  const name = nameInput();
  name.oninput = () => {
    const taken = visit.domain.tasks.some((task) => task.name === name.value);
    name.setCustomValidity(taken ? "There is a task of this name already." : "");
  };

  /** @param {Record<string, string>} given */
  async function create(given) {
    await api(`${domainPath(visit)}/tasks/${name.value}`, { method: "PUT", json: settings(given) });
    go(address("task", { task: name.value }));
    return null;
  }

  const submit = h("button", "primary", "Create task");
  return form(create, h("div", "row fields", field("Name", name), fields, submit));
}

/**
 * A task as JSON, without how it stands.
 * @param {Task} task
 */
export function settingsText(task) {
  const { name, commit, case_count, case_set, horizon, model, stale, warnings, ...settings } = task;
  return JSON.stringify(settings, null, 2);
}

/** @param {TaskVisit} visit */
export function settingsCard(visit) {
  const json = settingsText(visit.task);
  const attributes = {
    name: "body",
    rows: json.split("\n").length,
    spellcheck: "false",
    "aria-label": "Settings as JSON",
  };

  /** @param {Record<string, string>} fields */
  async function save({ body }) {
    await api(taskPath(visit), { method: "PUT", body });
    refresh();
    return null;
  }

  const note = h("span", "faint", "The live model stays until the next training.");
  const editor = form(
    save,
    h("textarea", attributes, json),
    h("div", "row", h("button", "", "Save settings"), note),
  );
  return h("details", "card", h("summary", "", "Settings"), editor);
}
