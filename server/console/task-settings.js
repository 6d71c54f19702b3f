// Makes a task, and changes one's settings.

/** @import {DomainVisit, Task, TaskVisit} from "./types.js" */
import { api, domainPath, taskPath } from "./api.js";
import { h } from "./dom.js";
import { isProperty } from "./domain-parts.js";
import { card, field, form, heading, input, link, nameInput, select } from "./parts.js";
import { address, go, refresh } from "./route.js";
import { empty } from "./states.js";

/** @param {DomainVisit} visit */
export function newTaskView(visit) {
  const { signatures, tasks } = visit.domain;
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
  const name = nameInput();
  name.oninput = () => {
    const taken = tasks.some((task) => task.name === name.value);
    name.setCustomValidity(taken ? "There is a task of this name already." : "");
  };

  /** @param {Record<string, string>} fields */
  async function create({ target, outcomes }) {
    const json = { target, outcomes: outcomes.split(/[\s,]+/).filter(Boolean) };
    await api(`${domainPath(visit)}/tasks/${name.value}`, { method: "PUT", json });
    go(address("task", { task: name.value }));
    return null;
  }

  const fields = h(
    "div",
    "row fields",
    field("Name", name),
    field("Target", select({ name: "target", required: true }, [["", "Choose…"], ...targets])),
    field("Outcomes", input("outcomes", { placeholder: "none" })),
    h("button", "primary", "Create task"),
  );
  const about =
    "Outcomes are other relations that are known only once the target is, with commas between " +
    "them. They are hidden from a case's features.";
  return [top, card("What to predict", null, form(create, fields, h("p", "faint", about)))];
}

/**
 * A task as JSON, without how it stands.
 * @param {Task} task
 */
export const settingsText = ({ name, commit, case_count, model, stale, warnings, ...settings }) =>
  JSON.stringify(settings, null, 2);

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
