// A form for any fact about a case, with a field for each column of the chosen relation.

/** @typedef {import("./domain-parts.js").Relation} Relation */
import { api, domainPath } from "./api.js";
import { fill, h } from "./dom.js";
import { caseColumns, lastSeen, relationsOf } from "./domain-parts.js";
import { fromParameter, parameter } from "./format.js";
import { field, form, input, select, suggesting } from "./parts.js";

/** @typedef {"insert" | "upsert" | "retract"} Operation */

const SOME_ROWS = 200;
const MISSING = "_";

/**
 * The fact is put in the case's own interpretation, and in the last slice that the case sees.
 * @param {TaskVisit} visit
 * @param {Prediction} prediction
 * @param {(op: Operation, fact: Fact) => void} take
 */
export function factForm(visit, prediction, take) {
  const { domain, task } = visit;
  const relations = relationsOf(domain).filter(({ derived }) => !derived);
  if (!relations.length) return null;
  const asked = task.horizon ? [] : task.question?.match(/\w+(?=\.)/g) ?? [];
  const hidden = [task.target, task.outcomes, asked].flat();
  const sets = caseColumns(domain, task).map(({ type }) => type);
  const likely = relations.findIndex(
    ({ relation, columns }) =>
      !hidden.includes(relation) && columns.some(({ type }) => sets.includes(type)),
  );
  const names = relations.map(({ relation }, at) => [`${at}`, relation]);
  const choice = select({ name: "relation" }, names, `${likely}`);
  const chosen = () => relations[Number(choice.value)];
  const columns = h("div", "contents");
  const showColumns = () => fill(columns, argumentFields(visit, prediction, chosen()));
  choice.onchange = showColumns;

  /** @param {Record<string, string>} fields */
  async function submit({ remove }) {
    const { relation, entity } = chosen();
    const typed = [...columns.querySelectorAll("input")].map(({ value }) => value);
    const args = typed.map((value) => (value === MISSING ? null : fromParameter(value)));
    const [{ interpretation }, slice] = [prediction, lastSeen(task, prediction)];
    // An entity has one atom at a time, so a new one replaces the old.
    take(remove ? "retract" : entity ? "upsert" : "insert", {
      interpretation,
      slice,
      relation,
      args,
    });
    return null;
  }

  return form(
    submit,
    h(
      "div",
      "row fields",
      field("Relation", choice),
      showColumns(),
      h("button", "", "Add"),
      h("button", { name: "remove", value: "true" }, "Remove"),
    ),
  );
}

/**
 * Columns that can name the case start out doing so, and each suggests some known values.
 * @param {TaskVisit} visit
 * @param {Prediction} prediction
 * @param {Relation} chosen
 */
function argumentFields(visit, prediction, { relation, columns }) {
  const { domain, task } = visit;
  const unused = caseColumns(domain, task).map(({ type }, at) => ({
    set: type,
    id: prediction.case[at],
  }));

  /** @param {string} name @param {number} arity @param {number} at */
  async function values(name, arity, at) {
    const rows = await someRows(visit, prediction, { relation: name, arity });
    return [...new Set(rows.map((args) => parameter(args[at] ?? MISSING)))];
  }

  return columns.map(({ name, type }, at) => {
    const set = type === "self" ? relation : type;
    const own = unused.findIndex((each) => each.set === set);
    // The server fills in an event's serial.
    const serial = type === "property(serial)" ? MISSING : null;
    const value = own < 0 ? serial : parameter(unused.splice(own, 1)[0].id);
    const entity = domain.signatures.find((each) => each.entity && each.name === set)?.columns;
    const control = input(`argument-${at + 1}`, { required: true, value });
    // Reading a relation takes the domain's time, so it waits until the field is used.
    const known = new Promise((resolve) => control.addEventListener("focus", resolve)).then(() =>
      entity
        ? values(
            set,
            entity.length,
            entity.findIndex((column) => column.type === "self"),
          )
        : values(relation, columns.length, at),
    );
    return Object.assign(suggesting(name, control, known), { hidden: serial !== null });
  });
}

/**
 * The arguments of a relation's first rows in a case's interpretation.
 * @param {TaskVisit} visit
 * @param {Prediction} prediction
 * @param {{relation: string, arity: number}} predicate
 */
export async function someRows(visit, prediction, { relation, arity }) {
  const query = { arity, interpretation: parameter(prediction.interpretation), limit: SOME_ROWS };
  const path = `${domainPath(visit)}/relations/${encodeURIComponent(relation)}`;
  /** @type {{rows: {args: Value[]}[]}} */
  const { rows } = await api(path, { query, signal: visit.signal });
  return rows.map(({ args }) => args);
}
