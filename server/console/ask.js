// From tables and a question to a domain whose task is being backtested and trained.

import { ApiError, api, pathOfDomain } from "./api.js";
import { remarks, startAnswering } from "./backtest.js";
import { fill, h, prose } from "./dom.js";
import { dropZone, sendFile } from "./files.js";
import { unusedName } from "./format.js";
import { forget } from "./kept.js";
import { button, card, field, form, heading, input, link, nameInput } from "./parts.js";
import { DIAGRAM_KINDS, readPicture, viewer } from "./picture.js";
import { QuestionField } from "./question.js";
import { address, go } from "./route.js";
import { load, warnings } from "./states.js";

const TASK = "question";
/** Each draft sends all the tables, so only small ones are drafted as the reader types. */
const SMALL_BYTES = 1_000_000;
const TYPING_PAUSE_MS = 600;
/** The draft's parameters that overrule its guesses, each with its label. */
const OVERRULINGS = Object.entries({
  slice_column: "Column of each row's time",
  keep: "Columns that are known in time",
  hide: "Columns that give the answer away",
});

/** @param {Visit} visit */
export function askView({ domains, signal }) {
  const question = new QuestionField();
  const name = nameInput("domain", domains, { value: unusedName("tables", domains) });
  const overrulings = OVERRULINGS.map(([name]) => input(name, { placeholder: "guessed" }));
  const [drafted, progress] = [h("div", "stack outcome"), h("div", "row outcome")];
  let [checking, typing] = [new AbortController(), 0];
  const hint = "CSV, Parquet, Excel or SQLite: a file for each table, or a folder of them.";
  const zone = dropZone("Drop your tables here, or choose some", hint, signal, () => {
    asking.hidden = !zone.files.length;
    fill(drafted);
    if (zone.files.length) check();
  });

  /**
   * A lone name is a column to predict. A mistake in a question gives null.
   * @param {AbortSignal} [signal]
   * @returns {Promise<Draft | null>}
   */
  const draft = (signal) =>
    question.attempt((text) => {
      const body = new FormData();
      for (const file of zone.files) body.append("file", file.slice(), file.name);
      const goal = /^\s*[^\s(]*\s*$/.test(text) ? { target: text.trim() } : { question: text };
      const given = Object.fromEntries(overrulings.map(({ name, value }) => [name, value]));
      return api("v1/draft", { body, query: { ...goal, ...given, diagram: "true" }, signal });
    });

  function stopChecking() {
    clearTimeout(typing);
    checking.abort();
  }

  /** @param {Draft} answer */
  function show(answer) {
    question.suggest(answer.signatures ?? []);
    return draftCards(answer, question.text.trim() !== "");
  }

  function check() {
    stopChecking();
    const own = (checking = new AbortController());
    if (!drafted.hasChildNodes()) fill(drafted, h("p", "loading", "Reading the tables…"));
    const last = [...drafted.querySelectorAll(".halves")];
    load(drafted, async () => {
      const answer = await draft(own.signal).catch((error) => {
        if (!own.signal.aborted) throw error;
      });
      return answer ? show(answer) : last;
    });
  }

  async function ask() {
    stopChecking();
    const [domain, files] = [name.value, zone.files];
    try {
      fill(progress, h("progress"), h("span", "faint", "Reading the tables"));
      const answer = await draft();
      if (!answer) return null;
      load(drafted, async () => show(answer));
      if (!answer.task) return h("p", "notice error", "These tables have nothing of that name.");
      await create(domain, answer, files, progress);
      if (!signal.aborted) go(address("task", { domain, task: TASK }));
      return null;
    } finally {
      fill(progress);
    }
  }

  signal.addEventListener("abort", stopChecking);
  question.element.oninput = () => {
    stopChecking();
    const bytes = zone.files.reduce((sum, { size }) => sum + size, 0);
    // A first word may be a question's beginning, and is no mistake yet.
    const isQuestion = /[\s(]/.test(question.text.trim());
    if (bytes <= SMALL_BYTES && isQuestion) typing = setTimeout(check, TYPING_PAUSE_MS);
  };
  const fields = OVERRULINGS.map(([, label], at) => field(label, overrulings[at]));
  const controls = form(
    ask,
    question.element,
    h("details", "", h("summary", "", "Overrule the guesses"), h("div", "row fields", fields)),
    h(
      "div",
      "row fields",
      field("Name of the new domain", name),
      button("Check", check),
      h("button", "primary", "Backtest and train"),
    ),
    progress,
  );
  const asking = card("What do you want to know?", "A question, or a column to predict", controls);
  asking.hidden = true;
  return [
    heading(
      "Ask your tables",
      "Say in one line what to predict. klog makes the labels, the features and the backtest.",
      link("#/domains", domains.length ? "All domains" : "Write a program instead", "button"),
    ),
    h("div", "card", zone.element),
    asking,
    drafted,
  ];
}

/**
 * @param {Draft} draft
 * @param {boolean} isAsked without a question the guesses look for no times, and would mislead
 */
function draftCards({ program, guesses, signatures = [], diagram, ...draft }, isAsked) {
  const picture = signatures.length
    ? viewer(readPicture(diagram), "The drafted diagram", DIAGRAM_KINDS, () => {})
    : h("p", "faint", "Nothing ties these tables together yet. A question will.");
  const read = isAsked
    ? [
        warnings(draft.warnings),
        h(
          "ul",
          "guesses",
          guesses.map((guess) => h("li", "", prose(guess.replace(/^\w+(?= \()/, "`$&`")))),
        ),
        h("details", "", h("summary", "", "The program"), h("pre", "scroll", program)),
      ]
    : [
        h("ul", "guesses", signatures.map(outline)),
        h("p", "faint", "Times and further columns are found once there is a question."),
      ];
  return h(
    "div",
    "halves drafted",
    card("Drafted diagram", null, picture),
    card("How the tables were read", isAsked && "These are guesses, so check them", ...read),
  );
}

/** @param {Signature} signature */
function outline({ name, columns }) {
  const own = columns.filter(({ type }) => type !== "property(serial)");
  return h("li", "", h("b", "", name), h("p", "faint", own.map(({ name }) => name).join(", ")));
}

/**
 * Stores the program, the tables and the task. If a step fails, nothing is left behind.
 * @param {string} name
 * @param {Draft} draft
 * @param {File[]} files
 * @param {HTMLElement} progress
 */
async function create(name, draft, files, progress) {
  const path = pathOfDomain(name);
  const taskPath = `${path}/tasks/${TASK}`;
  /** @type {{domains: Summary[]}} */
  const { domains } = await api("v1/domains");
  if (domains.some((domain) => domain.name === name)) {
    throw new ApiError(409, { code: "taken", message: "There is a domain of this name already." });
  }
  const { created } = await api(path, { method: "PUT", body: draft.program });
  forget(path);
  try {
    for (const [value, file] of files.entries()) {
      const bar = h("progress", { value, max: files.length });
      fill(progress, bar, h("span", "faint", `Storing ${file.name}`));
      await sendFile(path, file);
    }
    fill(progress, h("progress"), h("span", "faint", "Preparing the cases"));
    const task = await api(taskPath, { method: "PUT", json: draft.task });
    remarks.set(taskPath, draft.warnings);
    await startAnswering(taskPath, task);
  } catch (error) {
    // The first failure is the one to tell of.
    if (created) await api(path, { method: "DELETE" }).catch(() => {});
    throw error;
  }
}
