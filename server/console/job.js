// Long calls, with their progress. A job goes on while the reader looks at other views.

import { ApiError, api, pause } from "./api.js";
import { fill, h } from "./dom.js";
import { kept } from "./kept.js";
import { button } from "./parts.js";
import { failure } from "./states.js";

const LONGEST_POLL_MS = 500;

/**
 * The id of the job that runs for each path.
 * @type {Map<string, string>}
 */
const running = kept();

/**
 * Starts a job, which the view that has its route's runner then follows.
 * @param {string} path
 * @param {object} json
 * @returns {Promise<string>} its id
 */
export async function startJob(path, json) {
  const { id } = await api(path, { json, headers: { Prefer: "respond-async" } });
  running.set(path, id);
  return id;
}

/**
 * The place for the progress of one route's jobs.
 * @param {string} path
 * @param {AbortSignal} signal
 * @param {(result: any) => Content} finish makes what the place shows in the end
 */
export function jobRunner(path, signal, finish) {
  const element = h("div", "stack outcome");

  /** @param {string} id */
  async function follow(id) {
    const job = `v1/jobs/${id}`;
    const [bar, steps] = [h("progress", { "aria-label": "Progress" }), h("span", "faint")];
    // Where cancelling fails, the job has ended or the next poll fails too.
    const cancel = button("Cancel", () => api(job, { method: "DELETE" }).catch(() => {}));
    fill(element, h("div", "row", bar, steps, cancel));
    for (let wait = 30; ; wait = Math.min(2 * wait, LONGEST_POLL_MS)) {
      const { status, progress, result, error, error_status } = await api(job, { signal });
      if (status === "done") return finish(result);
      if (status === "cancelled") return h("p", { class: "notice", role: "status" }, "Cancelled.");
      if (status === "failed") throw new ApiError(error_status, error);
      if (progress.done) {
        bar.value = progress.done / progress.total;
        steps.textContent = `${progress.done} of ${progress.total}`;
      }
      await pause(wait, signal);
    }
  }

  /** @param {string} id */
  async function show(id) {
    fill(element, await follow(id).catch(failure));
    if (!signal.aborted) running.delete(path);
  }

  /** @param {object} json */
  async function start(json) {
    if (!running.has(path)) show(await startJob(path, json));
  }

  const earlier = running.get(path);
  if (earlier) show(earlier);
  return { element, start };
}
