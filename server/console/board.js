// What a task's events have told so far: the predictions that changed, and the last commits.

import { keyOf, newestFirst, shift } from "./estimate.js";
import { jobsOf } from "./format.js";

/** @typedef {Prediction & {before?: Prediction, commit?: number}} Row */
/**
 * @typedef {{commit: number, model: number | null, complete: boolean, recomputed: number, changed:
 *   number}} Entry
 */

const ROWS_SHOWN = 20;
export const COMMITS_SHOWN = 10;

/**
 * A new case counts as having moved furthest.
 * @param {Row} row
 */
const distanceMoved = ({ before, ...now }) =>
  before ? Math.abs(shift(jobsOf(before)[0][1], jobsOf(now)[0][1])) : Number.MAX_VALUE;

export class Board {
  /** @type {Map<string, Prediction>} */
  known = new Map();
  /**
   * The cases that changed last, and below them the newest.
   * @type {Row[]}
   */
  rows = [];
  /**
   * Newest first.
   * @type {Entry[]}
   */
  log = [];
  /** The commit that `known` reflects, once it is loaded. */
  commit = -1;
  /** @type {number | null} */
  model = null;

  /** @param {{commit: number, model: number | null, predictions: Prediction[]}} all */
  reset({ commit, model, predictions }) {
    this.commit = commit;
    this.model = model;
    this.known = new Map(predictions.map((each) => [keyOf(each), each]));
    this.rows = predictions.toSorted(newestFirst).slice(0, ROWS_SHOWN);
  }

  /** @param {Update} update */
  take(update) {
    const { commit, model, complete, predictions, removed } = update;
    const [last] = this.log;
    // A promotion at the last commit is told again on resuming.
    if (complete && last?.complete && last.commit === commit && last.model === model) return;
    const changed = predictions.length + removed.length;
    const entry = { commit, model, complete, changed, recomputed: update.cases_recomputed };
    this.log = [entry, ...this.log].slice(0, COMMITS_SHOWN);
    if (complete && commit >= this.commit) this.reset(update);
    else if (commit > this.commit) this.#apply(update);
  }

  /** @param {Update} update */
  #apply({ commit, model, predictions, removed }) {
    const fresh = predictions
      .map((each) => ({ ...each, commit, before: this.known.get(keyOf(each)) }))
      .sort((a, b) => distanceMoved(b) - distanceMoved(a))
      .slice(0, ROWS_SHOWN);
    const touched = new Set([...predictions, ...removed].map(keyOf));
    this.rows = [...fresh, ...this.rows.filter((row) => !touched.has(keyOf(row)))].slice(
      0,
      ROWS_SHOWN,
    );
    for (const each of predictions) this.known.set(keyOf(each), each);
    for (const each of removed) this.known.delete(keyOf(each));
    this.commit = commit;
    this.model = model;
  }
}
