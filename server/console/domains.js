// The list of domains, and the form that makes one.

/** @import {Summary, Visit} from "./types.js" */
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
  const name = nameInput();
  // Putting a program under a taken name would replace that domain's.
  name.oninput = () => {
    const taken = domains.some((domain) => domain.name === name.value);
    name.setCustomValidity(taken ? "There is a domain of this name already." : "");
  };
  const form = programForm({
    source: STARTER,
    fields: h("div", "row", field("Name", name)),
    action: "Create domain",
    domain: () => name.value,
    saved: () => go(address("upload", { domain: name.value })),
  });
  const advice = [
    "Write a program below, or let ",
    h("code", "", "klog init"),
    " draft one from your tables. ",
    h("code", "", "klog demo"),
    " starts a server with an example.",
  ];
  return [
    heading("Domains", "A domain is a program, its facts, and the tasks that learn from them."),
    h("div", "card", domains.length ? list(domains) : empty("No domains yet", advice)),
    card("New domain", null, form.element),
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
