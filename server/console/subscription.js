// A task's server-sent events. `EventSource` cannot send a token, so they are read through `fetch`.

import { ApiError, lines, parse, pause, request } from "./api.js";

const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 8000;

/**
 * Follows the events until the signal aborts or the server refuses, and resumes after a break.
 * @param {string} path
 * @param {number} after the commit to start after
 * @param {AbortSignal} signal
 * @param {{connected: (commit: number) => Promise<void>, broken: () => void,
 *   update: (update: Update) => void}} on
 */
export async function subscribe(path, after, signal, on) {
  let wait = FIRST_RETRY_MS;
  for (;;) {
    // A browser has six connections to a server, so a tab that nobody sees gives its own back.
    while (document.hidden) await pause(FIRST_RETRY_MS, signal);
    const connection = new AbortController();
    const [either, end] = [connection.signal, () => connection.abort()];
    signal.throwIfAborted();
    signal.addEventListener("abort", end, { signal: either });
    document.addEventListener("visibilitychange", end, { signal: either });
    try {
      const response = await request(path, {
        headers: { "Last-Event-ID": `${after}` },
        signal: either,
      });
      await on.connected(Number(response.headers.get("Klog-Commit")));
      wait = FIRST_RETRY_MS;
      for await (const line of lines(response)) {
        if (!line.startsWith("data:")) continue;
        /** @type {Update} */
        const update = parse(line.slice("data:".length));
        after = update.commit;
        on.update(update);
      }
    } catch (error) {
      if (error instanceof ApiError && !error.mayPass) throw error;
    } finally {
      connection.abort();
    }
    signal.throwIfAborted();
    on.broken();
    await pause(wait, signal);
    wait = Math.min(2 * wait, LAST_RETRY_MS);
  }
}
