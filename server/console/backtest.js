// A new task's first backtest and model, which its view then follows.

import { startJob } from "./job.js";
import { kept } from "./kept.js";

/** Beyond this many cases, an evaluation does not list its predictions. */
const MOST_LISTED = 20_000;

/**
 * What drafting a task and storing its tables warned of, by the task's path.
 * @type {Map<string, string[]>}
 */
export const remarks = kept();

/**
 * What an evaluation is asked for, so that it can be drawn.
 * @param {Task} task
 */
export const evaluationExtras = ({ case_count, question }) =>
  /^\s*top\s*\(/i.test(question ?? "")
    ? {}
    : { curves: true, predictions: case_count <= MOST_LISTED };

/** @param {string} path @param {Task} task */
export async function startAnswering(path, task) {
  await startJob(`${path}/evaluate`, evaluationExtras(task));
  await startJob(`${path}/train`, {});
}
