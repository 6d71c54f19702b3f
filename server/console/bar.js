// The bar at the top: which domain and task, and the views of them.

import { fill, h } from "./dom.js";
import { select } from "./parts.js";
import { address, go, here } from "./route.js";

/** Each tab leads to the first of its views. */
const TABS = Object.entries({
  Domain: ["domain", "program", "relations", "upload", "problems"],
  Task: ["task", "new-task"],
  Predictions: ["cases", "case"],
  Monitor: ["monitor"],
  Live: ["live"],
});

const place = /** @type {HTMLElement} */ (document.getElementById("place"));
const views = /** @type {HTMLElement} */ (document.getElementById("views"));

/**
 * @param {string} view
 * @param {Summary[]} domains
 * @param {Summary | undefined} domain
 */
export function drawBar(view, domains, domain) {
  const current = TABS.find(([, members]) => members.includes(view));
  const home = current?.[1][0] ?? "domain";
  const tab = (/** @type {[string, string[]]} */ [label, [first]]) =>
    h("a", { href: address(first), "aria-current": label === current?.[0] && "page" }, label);
  fill(views, domain && TABS.map(tab));
  fill(
    place,
    domain && [
      chooser("Domain", domains, domain.name, (name) => address(home, { domain: name })),
      domain.tasks.length > 0 &&
        chooser("Task", domain.tasks, here().query.get("task"), (task) => address(home, { task })),
    ],
  );
}

/**
 * @param {string} label
 * @param {{name: string}[]} choices
 * @param {string | null} chosen
 * @param {(name: string) => string} addressOf
 */
function chooser(label, choices, chosen, addressOf) {
  const names = choices.map(({ name }) => name);
  const control = select({ "aria-label": label }, names, chosen);
  control.onchange = () => go(addressOf(control.value));
  return [h("span", { class: "slash", "aria-hidden": "true" }, "/"), control];
}
