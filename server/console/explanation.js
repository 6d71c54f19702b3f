// A prediction in large, and the features that made it.

import { meter, weighed } from "./bars.js";
import { h, prose } from "./dom.js";
import { aligned, figureText, isNumber, labelText, movement } from "./estimate.js";
import { amount, percent, signed, text } from "./format.js";
import { badge, button } from "./parts.js";
import { factTables } from "./rows.js";

const CLASSES_SHOWN = 5;

/**
 * @param {string} target
 * @param {JobTraining} training
 * @param {Estimate} now
 * @param {Estimate | null} actual the estimate without the what-if, if there is one
 */
export function verdict(target, { positive }, now, actual) {
  const subject = text(positive ?? now.label);
  const figure = now.probability === undefined ? "score" : "probability";
  const meaning = isNumber(now) ? `predicted ${target}` : `${figure} that ${target} is ${subject}`;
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
 * A list's items, the best first, of which one is chosen to be explained.
 * @param {Item[]} items
 * @param {Item[] | undefined} actual those without the what-if, if there is one
 * @param {number} chosen
 * @param {(place: number) => void} choose
 */
export function recommendations(items, actual, chosen, choose) {
  if (!items.length) return h("p", "faint", "There is nothing to recommend.");
  const entries = items.map(({ id, score, reason }, place) => {
    const before = actual?.find((item) => text(item.id) === text(id));
    const change = before ? `was ${percent(before.score)}` : "new";
    const label = [
      h("span", "words", h("b", "", text(id)), reason && h("small", "", prose(reason))),
      h("span", "amount", percent(score), meter(score), actual && h("small", "", change)),
    ];
    const attributes = { class: "reason", "aria-pressed": String(place === chosen) };
    return h(
      "li",
      "",
      button(label, () => choose(place), attributes),
    );
  });
  return h("ol", "reasons", entries);
}

/**
 * @param {Domain} domain
 * @param {string[]} families of the model's features
 * @param {Explanation | undefined} explanation
 * @param {(facts: string[] | null) => void} spotlight is told which facts the reader points at
 */
export function reasons(domain, families, explanation, spotlight) {
  if (!explanation)
    return h("p", "faint", "A kernel model cannot be explained. Train another kind for that.");
  const { features, remainder, intercept } = explanation;
  const largest = Math.max(...features.map(({ contribution }) => Math.abs(contribution)));
  // The graph's values are scaled counts, which tell a reader nothing.
  const hasAmounts = families.join() === "history";
  const items = features.map(({ description, contribution, value, facts }) => {
    // A category's words end in its value, where an aggregate's condition is in brackets.
    const isAmount = hasAmounts && !/^missing:| = /.test(description.replace(/\(.*\)/, ""));
    const words = [prose(description), isAmount && h("small", "", `is ${amount(value)}`)];
    const [on, off] = [() => spotlight(facts), () => spotlight(null)];
    const summary = h(
      "summary",
      { class: "reason", onpointerenter: on, onfocus: on, onpointerleave: off, onblur: off },
      weighed(words, signed(contribution), contribution / (largest || 1)),
    );
    return h("li", "", h("details", "", summary, h("div", "facts", factTables(domain, facts))));
  });
  const rest = `Other features ${signed(remainder)} · intercept ${signed(intercept)}`;
  return [h("ol", "reasons", items), h("p", "faint", rest)];
}
