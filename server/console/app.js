// Draws the view that the address names.

import { ApiError, api, pathOfDomain } from "./api.js";
import { askView } from "./ask.js";
import { drawBar } from "./bar.js";
import { caseView } from "./case.js";
import { casesView } from "./cases.js";
import { fill } from "./dom.js";
import { domainsView } from "./domains.js";
import { liveView } from "./live.js";
import { monitorView } from "./monitor.js";
import { overviewView } from "./overview.js";
import { link } from "./parts.js";
import { problemsView } from "./problems.js";
import { programView } from "./program.js";
import { relationsView } from "./relations.js";
import { address, here, refresh, remember } from "./route.js";
import { empty, failure, spinner } from "./states.js";
import { newTaskView } from "./task-settings.js";
import { taskView } from "./task.js";
import { uploadView } from "./upload.js";

/** @type {Map<string, (visit: DomainVisit) => Content | Promise<Content>>} */
const DOMAIN_VIEWS = new Map(
  Object.entries({
    domain: overviewView,
    program: programView,
    relations: relationsView,
    upload: uploadView,
    problems: problemsView,
    "new-task": newTaskView,
  }),
);
/** @type {Map<string, (visit: TaskVisit) => Content | Promise<Content>>} */
const TASK_VIEWS = new Map(
  Object.entries({
    task: taskView,
    cases: casesView,
    case: caseView,
    monitor: monitorView,
    live: liveView,
  }),
);
const RECOVERY_POLL_MS = 2000;

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let leaving = new AbortController();
let shown = location.hash;

/** @param {string} title */
const lost = (title) => empty(title, link("#/domains", "See all domains", "button"));

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Content>}
 */
async function draw(signal) {
  /** @type {{domains: Summary[]}} */
  const { domains } = await api("v1/domains", { signal });
  if (!here().view && domains.length <= 1) {
    remember(domains.length ? address("domain", { domain: domains[0].name }) : "#/ask");
  }
  const { view, query } = here();
  const visit = { query, signal, domains };
  const summary = domains.find(({ name }) => name === query.get("domain"));
  drawBar(view, domains, summary);
  if (view === "" || view === "domains") return domainsView(visit);
  if (view === "ask") return askView(visit);
  const [ofDomain, ofTask] = [DOMAIN_VIEWS.get(view), TASK_VIEWS.get(view)];
  if (!ofDomain && !ofTask) return lost("There is no such page");
  if (!summary) return lost(`There is no domain “${query.get("domain") ?? ""}”`);

  /** @type {Domain} */
  const domain = await api(pathOfDomain(summary.name), { signal });
  if (ofDomain) return ofDomain({ ...visit, domain });
  if (!domain.tasks.length) return newTaskView({ ...visit, domain });
  const wanted = query.get("task") ?? domain.tasks[0].name;
  const task = domain.tasks.find(({ name }) => name === wanted);
  return task ? ofTask?.({ ...visit, domain, task }) : lost(`There is no task “${wanted}”`);
}

async function show() {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  main.ariaBusy = "true";
  if (!main.querySelector("div")) fill(main, spinner());
  const content = await draw(signal).catch((error) => {
    if (error instanceof ApiError && error.code === "recovering") {
      setTimeout(() => signal.aborted || refresh(), RECOVERY_POLL_MS);
    }
    return failure(error, refresh);
  });
  if (signal.aborted) return;
  fill(main, content).ariaBusy = null;
  const moved = shown !== location.hash;
  shown = location.hash;
  const names = [main.querySelector("h1")?.textContent, here().query.get("domain"), "klog"];
  document.title = [...new Set(names)].filter(Boolean).join(" · ");
  if (moved) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
}

addEventListener("hashchange", show);
show();
