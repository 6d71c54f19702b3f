// Sends files of facts, dropped on the page or chosen.

import { domainPath } from "./api.js";
import { h } from "./dom.js";
import {
  interpretationField,
  onlyInterpretation,
  relationsOf,
  renewableHeading,
} from "./domain-parts.js";
import { dropZone, sendFile } from "./files.js";
import { writeText } from "./format.js";
import { card, field, form, input, link, select, suggesting } from "./parts.js";
import { address } from "./route.js";
import { failure, success, warnings } from "./states.js";

const OPERATIONS = [
  ["insert", "Insert"],
  ["append", "Append"],
  ["upsert", "Upsert"],
  ["end", "End"],
  ["retract", "Retract"],
];

/** @param {DomainVisit} visit */
export function uploadView(visit) {
  const { domain } = visit;
  const top = renewableHeading(visit);
  const kinds =
    "CSV, Parquet, Excel, SQLite, JSON or Prolog. Columns are matched to a signature by name.";
  const zone = dropZone("Drop files here, or choose some", kinds, visit.signal);

  /** @param {Record<string, string>} fields */
  async function send(fields) {
    const outcomes = [];
    for (const file of zone.files) outcomes.push(await outcomeOf(visit, file, fields));
    top.renew();
    return [...outcomes, h("p", "", link(address("relations"), "Browse the relations"))];
  }

  const stored = relationsOf(domain).filter(({ derived }) => !derived);
  const options = h(
    "div",
    "row fields",
    suggesting(
      "Relation",
      input("relation", { placeholder: "the file's name" }),
      stored.map((each) => each.relation),
    ),
    interpretationField(domain, { value: onlyInterpretation(domain), placeholder: "default" }),
    field("Interpretation column", input("interpretation_column", { placeholder: "none" })),
    field("Slice", input("slice", { placeholder: "none" })),
    field("Slice column", input("slice_column", { placeholder: "none" })),
    field("Until column", input("until_column", { placeholder: "none" })),
    field("Operation", select({ name: "op" }, OPERATIONS)),
    h("button", "primary", "Send"),
  );
  const sending = form(send, zone.element, options);
  return [top.element, card("Add facts", "Each file is one commit", sending)];
}

/**
 * @param {DomainVisit} visit
 * @param {File} file
 * @param {Record<string, string>} fields
 */
async function outcomeOf(visit, file, fields) {
  try {
    const answer = await sendFile(domainPath(visit), file, fields);
    return [success(`${file.name}. ${writeText(answer)}`), ...warnings(answer.warnings)];
  } catch (error) {
    return [failure(error)];
  }
}
