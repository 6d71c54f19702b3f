// Calls to the server. Paths are relative, so the console also works under a proxy's prefix.

/** @typedef {import("./route.js").Query} Query */
import { queryString } from "./route.js";
import { askForToken, token } from "./token.js";

/**
 * @typedef {{method?: string, query?: Query, json?: unknown, body?: BodyInit,
 *   headers?: Record<string, string>, signal?: AbortSignal}} Call
 */

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the server was not reached
   * @param {{code: string, message: string, details?: any}} error
   */
  constructor(status, { code, message, details = {} }) {
    super(message);
    this.status = status;
    this.code = code;
    this.details = details;
    /** Whether the same call may succeed later. */
    this.mayPass = status === 0 || status >= 429;
  }
}

/** @param {string} name */
export const pathOfDomain = (name) => `v1/domains/${encodeURIComponent(name)}`;

/** @param {DomainVisit} visit */
export const domainPath = (visit) => pathOfDomain(visit.domain.name);

/** @param {TaskVisit} visit */
export const taskPath = (visit) => `${domainPath(visit)}/tasks/${visit.task.name}`;

/**
 * The server's successful response. Where it wants a token, this asks for one and tries again.
 * @param {string} path
 * @param {Call} [call]
 * @returns {Promise<Response>}
 */
export async function request(path, call = {}) {
  const body = call.json === undefined ? call.body : JSON.stringify(call.json);
  const sent = token();
  const response = await fetch(path + queryString(call.query ?? {}), {
    method: call.method ?? (body === undefined ? "GET" : "POST"),
    headers: { ...call.headers, ...(sent && { Authorization: `Bearer ${sent}` }) },
    signal: call.signal,
    cache: "no-store",
    body,
  }).catch(() => {
    call.signal?.throwIfAborted();
    throw new ApiError(0, { code: "unreachable", message: "Check that it is still running." });
  });
  if (response.ok) return response;
  if (response.status === 401) {
    const refusal = sent && "The server does not know that token.";
    if (token() !== sent || (await askForToken(refusal))) return request(path, call);
  }
  // A proxy's errors are not in klog's shape.
  const answer = await response.json().catch(() => null);
  const foreign = { code: "unknown", message: `The answer had the status ${response.status}.` };
  throw new ApiError(response.status, answer?.error?.message ? answer.error : foreign);
}

/**
 * The server's answer as JSON.
 * @param {string} path
 * @param {Call} [call]
 */
export async function api(path, call) {
  return parse(await (await request(path, call)).text());
}

/**
 * Reads JSON. An integer too long for JavaScript becomes its digits, which klog reads as the same.
 * @param {string} json
 * @returns {any}
 */
export function parse(json) {
  if (!/[[,:]-?\d{16,}[,\]}]/.test(json)) return JSON.parse(json);
  return parseNumbers(json, (digits, number) => (/^-?\d{16,}$/.test(digits) ? digits : number));
}

/**
 * Reads JSON, and lets `read` see how each number was spelled.
 * @param {string} json
 * @param {(spelling: string, number: number) => unknown} read
 */
export function parseNumbers(json, read) {
  /** @type {(key: string, value: unknown, context?: {source: string}) => unknown} */
  const revive = (_, value, context) =>
    typeof value === "number" && context ? read(context.source, value) : value;
  return JSON.parse(json, revive);
}

/**
 * A response's lines, as they arrive.
 * @param {Response} response
 * @returns {AsyncGenerator<string>}
 */
export async function* lines(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  while (reader) {
    const { done, value } = await reader.read();
    if (done) return;
    const parts = value.split("\n");
    parts[0] = unfinished + parts[0];
    unfinished = parts.pop() ?? "";
    yield* parts;
  }
}

/**
 * The lines of the stored facts that a query selects.
 * @param {DomainVisit} visit
 * @param {Query} query
 */
export async function* storedFacts(visit, query) {
  yield* lines(await request(`${domainPath(visit)}/facts`, { query, signal: visit.signal }));
}

/**
 * Waits, and throws if the signal has aborted meanwhile.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}
