// Sends files of facts, dropped on the page or chosen.

/** @import {DomainVisit, WriteAnswer} from "./types.js" */
import { api, domainPath } from "./api.js";
import { fill, h } from "./dom.js";
import {
  interpretationField,
  onlyInterpretation,
  relationsOf,
  renewableHeading,
} from "./domain-parts.js";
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
  const files = input("", { type: "file", multiple: true, required: true });
  const chosen = h("strong");
  const showChosen = () =>
    fill(
      chosen,
      [...(files.files ?? [])].map(({ name }) => name).join(", ") ||
        "Drop files here, or choose some",
    );
  files.onchange = showChosen;
  const kinds =
    "CSV, Parquet, JSON or Prolog. A table's columns are matched to its signature by name.";
  const zone = h("label", "drop", files, showChosen(), h("span", "faint", kinds));
  acceptDrops(zone, visit.signal, (dropped) => {
    files.files = dropped;
    showChosen();
  });

  /** @param {Record<string, string>} fields */
  async function send(fields) {
    const outcomes = [];
    for (const file of files.files ?? []) outcomes.push(await sendFile(visit, file, fields));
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
  return [top.element, card("Add facts", "Each file is one commit", form(send, zone, options))];
}

/**
 * @param {DomainVisit} visit
 * @param {File} file
 * @param {Record<string, string>} fields
 */
async function sendFile(visit, file, fields) {
  try {
    // Without its type: Windows calls a CSV file a spreadsheet, and the name says enough.
    const call = { body: file.slice(), query: { ...fields, file_name: file.name } };
    /** @type {WriteAnswer} */
    const answer = await api(`${domainPath(visit)}/facts`, call);
    return [success(`${file.name}. ${writeText(answer)}`), ...warnings(answer.warnings)];
  } catch (error) {
    return [failure(error)];
  }
}

/**
 * A drop anywhere counts, since a near miss would have the browser open the file.
 * @param {HTMLElement} zone
 * @param {AbortSignal} signal
 * @param {(files: FileList) => void} take
 */
function acceptDrops(zone, signal, take) {
  /** @param {DragEvent} event */
  const handle = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, handle, { signal });
  }
}
