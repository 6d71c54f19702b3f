// What a part of the page shows while it loads, when it is empty, and when a call fails.

import { ApiError } from "./api.js";
import { fill, h, prose } from "./dom.js";
import { askForToken } from "./token.js";

/** @type {Record<number, string>} */
const HEADLINES = {
  0: "The server does not answer.",
  401: "This server needs a token.",
  403: "That is not allowed.",
  429: "The server is busy.",
  503: "The server is not ready.",
};

/**
 * The latest load of each place: an earlier one's answer is dropped.
 * @type {WeakMap<Element, object>}
 */
const latest = new WeakMap();

export const spinner = () => h("p", { class: "loading", role: "status" }, "Loading…");

/** @param {string} title @param {Content[]} advice what to do next */
export const empty = (title, ...advice) =>
  h("div", "empty", h("h3", "", title), ...advice.map((part) => h("p", "", part)));

/** @param {Content} content */
export const success = (content) => h("p", { class: "notice good", role: "status" }, content);

/** @param {string[]} [list] */
export const warnings = (list = []) =>
  list.map((warning) => h("p", "notice warning", prose(warning)));

/**
 * @param {unknown} error
 * @param {() => void} [retry]
 */
export function failure(error, retry) {
  if (error instanceof DOMException && error.name === "AbortError") return null;
  if (!(error instanceof ApiError)) reportError(error);
  const { status = -1, code = "", message, mayPass } = /** @type {ApiError} */ (error);
  const change = async () => (await askForToken()) && retry?.();
  const mend = ["unauthorized", "forbidden"].includes(code)
    ? h("button", { type: "button", onclick: change }, "Enter a token")
    : retry && mayPass && h("button", { type: "button", onclick: retry }, "Try again");
  const words = h(
    "p",
    "",
    status in HEADLINES && h("strong", "", HEADLINES[status]),
    // A mistake in a question is drawn under its text, which takes letters of one width.
    /^ *\| +\^/m.test(message) ? h("code", "drawn", message) : prose(message),
  );
  return h("div", { class: "notice error", role: "alert" }, words, mend);
}

/**
 * Fills a place with what `work` makes, or with its failure. What was there stays meanwhile.
 * @template {HTMLElement} E
 * @param {E} place
 * @param {() => Promise<Content>} work
 */
export function load(place, work) {
  const turn = {};
  latest.set(place, turn);
  place.ariaBusy = "true";
  if (!place.hasChildNodes()) fill(place, spinner());
  work()
    .catch((error) => failure(error, () => load(place, work)))
    .then((content) => {
      if (latest.get(place) === turn) fill(place, content).ariaBusy = null;
    });
  return place;
}
