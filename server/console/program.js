// Edits a domain's program and puts it.

import { ApiError, api, pathOfDomain } from "./api.js";
import { h, prose } from "./dom.js";
import { renewableHeading } from "./domain-parts.js";
import { Editor } from "./editor.js";
import { counted } from "./format.js";
import { kept } from "./kept.js";
import { button, card, form } from "./parts.js";
import { refresh } from "./route.js";
import { success, warnings } from "./states.js";

/** @typedef {{commit: number, diagnostics: Diagnostic[], warnings: string[]}} ProgramAnswer */

/**
 * Unsaved programs by their domain's path, so that a look at another view loses nothing.
 * @type {Map<string, string>}
 */
const drafts = kept();

addEventListener("beforeunload", (event) => drafts.size && event.preventDefault());

/** @param {DomainVisit} visit */
export function programView(visit) {
  const { name } = visit.domain;
  const path = pathOfDomain(name);
  const top = renewableHeading(visit);
  let saved = visit.domain.program;
  const discard = button("Discard changes", () => {
    drafts.delete(path);
    refresh();
  });
  const { element, editor } = programForm({
    source: drafts.get(path) ?? saved,
    action: "Save program",
    beside: discard,
    domain: () => name,
    saved: (source) => {
      saved = source;
      top.renew();
      track();
    },
  });
  function track() {
    // A textarea has only one kind of line end.
    discard.hidden = editor.source === saved.replace(/\r\n?/g, "\n");
    if (discard.hidden) drafts.delete(path);
    else drafts.set(path, editor.source);
  }
  element.oninput = track;
  track();
  const line = Number(visit.query.get("line"));
  if (line) setTimeout(() => editor.goTo(line, 1));
  return [
    top.element,
    card("Program", "A new program keeps the facts. A bad one changes nothing.", element),
  ];
}

/**
 * An editor whose program goes to the server, and comes back with its mistakes marked.
 * @param {{source: string, action: string, fields?: Content, beside?: Content,
 *   domain: () => string, saved: (source: string) => void}} options
 */
export function programForm({ source, action, fields, beside, domain, saved }) {
  const editor = new Editor(source);

  /** @param {Diagnostic[]} diagnostics */
  function mark(diagnostics) {
    editor.mark(diagnostics);
    return diagnostics.map(({ severity, line, column, message, help }) => {
      const place = button(`Line ${line}`, () => editor.goTo(line, column));
      return h(
        "div",
        `notice ${severity}`,
        h("p", "", prose(message), help && h("span", "help", prose(help))),
        place,
      );
    });
  }

  async function put() {
    const body = editor.source;
    try {
      /** @type {ProgramAnswer} */
      const answer = await api(pathOfDomain(domain()), { method: "PUT", body });
      saved(body);
      const others = answer.warnings.filter(
        (line) => !answer.diagnostics.some(({ message }) => line.includes(message)),
      );
      return [
        success(`Saved at commit ${answer.commit}.`),
        mark(answer.diagnostics),
        warnings(others),
      ];
    } catch (error) {
      /** @type {Diagnostic[] | undefined} */
      const diagnostics = error instanceof ApiError ? error.details.diagnostics : undefined;
      if (!diagnostics?.length) throw error;
      const errors = diagnostics.filter(({ severity }) => severity === "error");
      const notes = mark(diagnostics);
      if (errors.length) editor.goTo(errors[0].line, errors[0].column);
      return [h("p", { role: "alert" }, `Not saved: ${counted(errors.length, "error")}.`), notes];
    }
  }

  const actions = h(
    "div",
    "row",
    h("button", "primary", action),
    beside,
    h("span", "faint", "Ctrl+Enter"),
  );
  const element = form(put, fields, editor.element, actions);
  element.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) element.requestSubmit();
  };
  return { element, editor };
}
