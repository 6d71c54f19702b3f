// Addresses. A view's is `#/VIEW?domain=...&task=...`, with whatever else it shows.

import { parameter } from "./format.js";

/** @typedef {Record<string, string | number | string[] | null | undefined>} Query */

/**
 * Leaves out what is empty, and repeats a list's name.
 * @param {Query} parameters
 */
export function queryString(parameters) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters)) {
    if (value == null || value === "") continue;
    for (const each of [value].flat()) query.append(name, String(each));
  }
  return String(query) ? `?${query}` : "";
}

export function here() {
  const [, view = "", query = ""] = location.hash.match(/^#\/([^?]*)\??(.*)/s) ?? [];
  return { view, query: new URLSearchParams(query) };
}

/**
 * The address of a view, in the present domain and task unless others are given.
 * @param {string} view
 * @param {Query} [parameters]
 */
export function address(view, parameters = {}) {
  const { query } = here();
  const task = "domain" in parameters ? null : query.get("task");
  return `#/${view}${queryString({ domain: query.get("domain"), task, ...parameters })}`;
}

/** @param {CaseRef} ref */
export const caseParameters = (ref) => ({
  interpretation: parameter(ref.interpretation),
  id: ref.case.map(parameter),
});

/**
 * Changes the address without drawing the view again.
 * @param {string} hash
 */
export const remember = (hash) => history.replaceState(null, "", hash);

/** Draws the present view afresh. */
export const refresh = () => dispatchEvent(new Event("hashchange"));

/** @param {string} hash */
export function go(hash) {
  if (hash === location.hash) refresh();
  else location.hash = hash;
}
