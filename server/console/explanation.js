// A prediction in large, and the features that made it.

/** @import {Estimate, Explanation, Item, JobTraining} from "./types.js" */
import { meter, weighed } from "./bars.js";
import { h, prose } from "./dom.js";
import { aligned, figureText, isNumber, labelText, movement } from "./estimate.js";
import { percent, signed, text } from "./format.js";
import { badge } from "./parts.js";

const CLASSES_SHOWN = 5;

/**
 * @param {string} target
 * @param {JobTraining} training
 * @param {Estimate} now
 * @param {Estimate | null} actual the estimate without the what-if, if there is one
 */
export function verdict(target, { positive }, now, actual) {
  const subject = text(positive ?? now.label);
  const meaning = now.items
    ? `score of ${subject}, the first item of ${target}`
    : isNumber(now)
      ? `predicted ${target}`
      : `${now.probability === undefined ? "score" : "probability"} that ${target} is ${subject}`;
  const was = actual && [
    badge("what-if", "accent"),
    h("span", "faint", `was ${figureText(aligned(actual, now))}`),
    movement(actual, now),
  ];
  const likeliest = Object.entries(now.probabilities ?? {}).sort(([, a], [, b]) => b - a);
  const classes = likeliest
    .slice(0, CLASSES_SHOWN)
    .map(([name, share]) => h("li", "", h("span", "", name), meter(share), percent(share)));
  return [
    h(
      "div",
      "",
      h("p", "verdict", h("strong", "", figureText(now)), was),
      h("p", "faint", meaning),
    ),
    classes.length
      ? h("ul", "classes", classes)
      : now.probability !== undefined && meter(now.probability),
    !isNumber(now) &&
      !now.items &&
      h(
        "p",
        "faint",
        "Label ",
        h("b", "", labelText(now)),
        ", score ",
        h("b", "", signed(now.score)),
        actual && ` (was ${signed(aligned(actual, now).score)})`,
      ),
  ];
}

/**
 * @param {Explanation | undefined} explanation
 * @param {(facts: string[] | null) => void} spotlight is told which facts the reader points at
 */
export function reasons(explanation, spotlight) {
  if (!explanation)
    return h("p", "faint", "A kernel model cannot be explained. Train another kind for that.");
  const { features, remainder, intercept } = explanation;
  const largest = Math.max(...features.map(({ contribution }) => Math.abs(contribution)));
  const items = features.map(({ description, contribution, facts }) => {
    const [on, off] = [() => spotlight(facts), () => spotlight(null)];
    const summary = h(
      "summary",
      { class: "reason", onpointerenter: on, onfocus: on, onpointerleave: off, onblur: off },
      weighed(prose(description), signed(contribution), contribution / (largest || 1)),
    );
    const counted = facts.map((fact) => h("li", "", h("code", "", fact)));
    return h("li", "", h("details", "", summary, h("ul", "facts", counted)));
  });
  const rest = `Other features ${signed(remainder)} · intercept ${signed(intercept)}`;
  return [h("ol", "reasons", items), h("p", "faint", rest)];
}

/**
 * A list's items, each with its score and its reason.
 * @param {Item[]} items
 */
export function itemReasons(items) {
  const line = (/** @type {Item} */ { id, score, reason }) =>
    h("li", "reason", weighed(`${text(id)}: ${reason}`, percent(score), score));
  return h("ol", "reasons", items.map(line));
}
