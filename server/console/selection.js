// The fields that select cases by their time.

import { h } from "./dom.js";
import { field, input, suggesting } from "./parts.js";

/** @param {TaskVisit} visit */
export function sliceFields({ domain: { slices }, task }) {
  const unit = task.horizon ? "cut-off" : "slice";
  const names = slices.slice(-1000).map(({ slice }) => String(slice));
  return (
    slices.length > 0 &&
    h(
      "div",
      "row fields",
      suggesting("From", input("from", { placeholder: "first" }), names),
      suggesting("To", input("to", { placeholder: "last" }), names),
      field(`Window of ${unit}s`, input("window", { type: "number", min: 1, placeholder: "all" })),
    )
  );
}

/** @param {Record<string, string>} fields */
export const selection = ({ from, to, window }) => ({
  from: from || undefined,
  to: to || undefined,
  window: window ? Number(window) : undefined,
});
