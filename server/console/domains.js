// The list of domains, and the form that makes one.

import { h } from "./dom.js";
import { whole } from "./format.js";
import { card, field, heading, link, nameInput, table } from "./parts.js";
import { programForm } from "./program.js";
import { address, go } from "./route.js";
import { empty } from "./states.js";

const STARTER = `% The things that there are, and how they relate.
signature customer(id::self, plan::property)::extensional.
signature complained(who::customer, about::property)::extensional.

% What to predict.
signature leaves(who::customer)::extensional.
`;

/** @param {Visit} visit */
export function domainsView({ domains }) {
  const name = nameInput("domain", domains);
  const form = programForm({
    source: STARTER,
    fields: h("div", "row", field("Name", name)),
    action: "Create domain",
    domain: () => name.value,
    saved: () => go(address("upload", { domain: name.value })),
  });
  const advice = [
    "Start from your tables, or write a program below. ",
    h("code", "", "klog demo"),
    " starts a server with an example.",
  ];
  return [
    heading(
      "Domains",
      "A domain is a program, its facts, and the tasks that learn from them.",
      link("#/ask", "Start from tables", "button primary"),
    ),
    h("div", "card", domains.length ? list(domains) : empty("No domains yet", advice)),
    card("New domain from a program", null, form.element),
  ];
}

/** @param {Summary[]} domains */
function list(domains) {
  /** @param {Summary} domain */
  const tasks = ({ name: domain, tasks }) =>
    tasks.map(({ name }) => link(address("task", { domain, task: name }), name));
  return table(
    [
      { title: "Domain", cell: ({ name }) => link(address("domain", { domain: name }), name) },
      { title: "Tasks", cell: (domain) => domain.error ?? h("div", "row", tasks(domain)) },
      { title: "Facts", cell: ({ facts }) => whole(facts), numeric: true },
      { title: "Commit", cell: ({ commit }) => whole(commit), numeric: true },
    ],
    domains,
  );
}
