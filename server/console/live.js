// Predictions that change as facts arrive, and what each commit cost.

/** @typedef {import("./board.js").Entry} Entry */
/** @typedef {import("./board.js").Row} Row */
import { api, domainPath, taskPath } from "./api.js";
import { Board, COMMITS_SHOWN } from "./board.js";
import { fill, h } from "./dom.js";
import { interpretationField, onlyInterpretation, relationsOf } from "./domain-parts.js";
import { MANY_CASES, movement, noModel, predictionColumns } from "./estimate.js";
import { factText, jobsOf, whole, writeText } from "./format.js";
import { badge, card, field, form, heading, input, table } from "./parts.js";
import { refresh } from "./route.js";
import { empty, failure, spinner, success, warnings } from "./states.js";
import { subscribe } from "./subscription.js";

/** However fast commits come, the page is drawn at most this often. */
const DRAW_MS = 100;

/** @param {TaskVisit} visit */
export function liveView(visit) {
  const { task, signal } = visit;
  let board = new Board();
  const few = task.case_count <= MANY_CASES;
  const [status, trouble] = [
    h("div", { role: "status" }, badge("Connecting")),
    h("div", "outcome"),
  ];
  const [rows, log] = [h("div", "", spinner()), h("div", "", spinner())];
  let due = 0;

  const draw = () => {
    if (due) return;
    due = setTimeout(() => {
      due = 0;
      const focused = rows.querySelector("a:focus")?.getAttribute("href");
      fill(rows, predictionTable(visit, board, few));
      [...rows.querySelectorAll("a")]
        .find((a) => a.getAttribute("href") === focused)
        ?.focus({ preventScroll: true });
      fill(log, commitTable(board.log));
    }, DRAW_MS);
  };
  /**
   * The predictions are fetched once the stream is open, so that no commit falls between the two.
   * @param {number} commit
   */
  async function connected(commit) {
    // The server has begun anew, or from a backup.
    if (commit < board.commit) board = new Board();
    if (board.commit < 0) {
      const none = { commit, model: task.model, predictions: [] };
      board.reset(
        few && task.model ? await api(`${taskPath(visit)}/predict`, { json: {}, signal }) : none,
      );
    }
    fill(status, badge("Listening", "good pulse"));
    draw();
  }
  subscribe(
    `${taskPath(visit)}/subscribe`,
    Math.max(0, task.commit - (few ? COMMITS_SHOWN : 0)),
    signal,
    {
      connected,
      broken: () => fill(status, badge("Reconnecting", "warning")),
      update: (update) => {
        board.take(update);
        draw();
      },
    },
  ).catch((error) => {
    fill(status, badge("Stopped", "warning"));
    fill(trouble, failure(error, refresh));
    draw();
  });

  return [
    heading(
      "Live",
      `Predictions of ${task.name} change here as facts arrive, from this page or anywhere else.`,
      status,
    ),
    trouble,
    h(
      "div",
      "split",
      card("Predictions", "Latest changes first", rows),
      h("div", "column", sendCard(visit), card("Commits", null, log)),
    ),
  ];
}

/**
 * @param {TaskVisit} visit
 * @param {Board} board
 * @param {boolean} complete whether it knows every case
 */
function predictionTable(visit, { model, rows, commit }, complete) {
  if (!model) return noModel();
  if (!rows.length)
    return empty("Waiting for facts", "Cases show here when a commit changes them.");
  /** @param {Row} row */
  const change = ({ before, ...row }) => {
    if (!row.commit) return null;
    const earlier = new Map(before && jobsOf(before));
    const moves = jobsOf(row).flatMap(([name, now]) => {
      const was = earlier.get(name);
      return was ? h("div", "", movement(was, now)) : [];
    });
    return moves.length ? moves : badge(complete ? "new" : "changed", "accent");
  };
  const columns = [
    ...predictionColumns(visit, rows),
    { title: "Change", cell: change, numeric: true },
  ];
  return table(columns, rows, (/** @type {Row} */ row) => (row.commit === commit ? "fresh" : ""));
}

/** @param {Entry[]} log */
function commitTable(log) {
  if (!log.length)
    return h("p", "faint", "None yet. Each one shows here with the cases that it recomputed.");
  /** @param {Entry} entry */
  const name = ({ commit, complete, model }) => [
    commit,
    " ",
    complete && model !== null && badge(`version ${model}`),
  ];
  return table(
    [
      { title: "Commit", cell: name },
      {
        title: "Cases recomputed",
        cell: (entry) => (entry.complete ? "–" : whole(entry.recomputed)),
        numeric: true,
      },
      {
        title: "Changed",
        cell: (entry) => (!entry.model ? "–" : entry.complete ? "all" : whole(entry.changed)),
        numeric: true,
      },
    ],
    log,
  );
}

/** @param {TaskVisit} visit */
function sendCard(visit) {
  const { domain } = visit;
  /** @param {Record<string, string>} fields */
  async function send({ facts, ...query }) {
    /** @type {WriteAnswer} */
    const answer = await api(`${domainPath(visit)}/facts`, {
      body: facts,
      query: { ...query, format: "prolog" },
    });
    return [success(writeText(answer)), warnings(answer.warnings)];
  }
  const stored = relationsOf(domain).filter(({ derived }) => !derived);
  const sample = stored.find(({ entity, arity }) => !entity && arity > 1) ?? stored[0];
  const placeholder =
    sample && `${factText({ ...sample, args: sample.columns.map(({ name }) => name) })}.`;
  const area = h("textarea", {
    name: "facts",
    rows: 3,
    required: true,
    spellcheck: "false",
    placeholder,
    "aria-label": "Facts, in Prolog",
  });
  const slice = input("slice", { value: domain.slices.at(-1)?.slice, placeholder: "none" });
  const where = [
    interpretationField(domain, { value: onlyInterpretation(domain), placeholder: "default" }),
    field("Slice", slice),
  ];
  const actions = [
    h("button", { class: "primary", name: "op", value: "insert" }, "Insert"),
    h("button", { name: "op", value: "retract" }, "Retract"),
  ];
  return card(
    "Send facts",
    "These are stored",
    form(send, area, h("div", "row fields", where), h("div", "row", actions)),
  );
}
