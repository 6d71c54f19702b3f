// Deletes a domain or a task, once the reader has typed its name.

import { api } from "./api.js";
import { h } from "./dom.js";
import { forget } from "./kept.js";
import { field, form, input } from "./parts.js";
import { go } from "./route.js";

const LOSSES = {
  domain: "This deletes the domain with its facts, tasks and models, and cannot be undone.",
  task: "This deletes the task and its models, and cannot be undone. The facts stay.",
};

/**
 * @param {"domain" | "task"} kind
 * @param {string} name
 * @param {string} path
 * @param {string} next the address to go to afterwards
 */
export function deletion(kind, name, path, next) {
  const submit = h("button", { class: "danger", disabled: true }, "Delete");
  const typed = input("confirmation", { oninput: () => (submit.disabled = typed.value !== name) });

  async function remove() {
    await api(path, { method: "DELETE" });
    forget(path);
    go(next);
    return null;
  }

  const controls = h("div", "row fields", field(`Type “${name}” to confirm`, typed), submit);
  const confirmation = form(remove, h("p", "faint", LOSSES[kind]), controls);
  return h("details", "card", h("summary", "", `Delete this ${kind}`), confirmation);
}
