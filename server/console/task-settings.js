// Makes a task, and changes one's settings.

import { api, domainPath, taskPath } from "./api.js";
import { startAnswering } from "./backtest.js";
import { h } from "./dom.js";
import { isProperty } from "./domain-parts.js";
import { unusedName } from "./format.js";
import { card, field, form, heading, input, link, nameInput, select } from "./parts.js";
import { QuestionField } from "./question.js";
import { address, go, refresh } from "./route.js";
import { empty } from "./states.js";

/** @param {DomainVisit} visit */
export function newTaskView(visit) {
  const { signatures, tasks } = visit.domain;
  /** @type {(name: string, json: object) => Promise<Task>} */
  const put = (name, json) => api(`${domainPath(visit)}/tasks/${name}`, { method: "PUT", json });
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
  const ofTarget = form(
    async ({ name, target, outcomes }) => {
      await put(name, { target, outcomes: outcomes.split(/[\s,]+/).filter(Boolean) });
      return void go(address("task", { task: name }));
    },
    h(
      "div",
      "row fields",
      field("Name", nameInput("task", tasks)),
      field("Target", select({ name: "target", required: true }, [["", "Choose…"], ...targets])),
      field("Outcomes", input("outcomes", { placeholder: "none" })),
      h("button", "", "Create task"),
    ),
  );
  const question = new QuestionField();
  question.suggest(signatures);
  const ofQuestion = form(
    async ({ name, run }) => {
      const task = await question.attempt((text) => put(name, { question: text }));
      if (task && run) await startAnswering(`${domainPath(visit)}/tasks/${name}`, task);
      return task && void go(address("task", { task: name }));
    },
    question.element,
    h(
      "div",
      "row fields",
      field("Name", nameInput("task", tasks, { value: unusedName("question", tasks) })),
      h("button", { class: "primary", name: "run", value: "true" }, "Backtest and train"),
      h("button", "", "Create task"),
    ),
  );
  return [
    top,
    card("Ask a question", null, ofQuestion),
    card("Or name a target", null, ofTarget, h("p", "faint", outcomes)),
  ];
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
