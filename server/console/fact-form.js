// A form for one new fact about a case, with a field for each column of the chosen relation.

/** @import {Fact, Prediction, TaskVisit, Value} from "./types.js" */
/** @import {Relation} from "./domain-parts.js" */
import { api, domainPath } from "./api.js";
import { fill, h } from "./dom.js";
import { caseColumns, relationsOf } from "./domain-parts.js";
import { fromParameter, parameter } from "./format.js";
import { field, form, input, select, suggesting } from "./parts.js";

const SUGGESTIONS = 200;
const MISSING = "_";

/**
 * The fact is put in the case's own interpretation and slice, where the case can see it.
 * @param {TaskVisit} visit
 * @param {Prediction} prediction
 * @param {(fact: Fact, isEntity: boolean) => void} add
 */
export function factForm(visit, prediction, add) {
  const { domain, task } = visit;
  const relations = relationsOf(domain).filter(({ derived }) => !derived);
  if (!relations.length) return null;
  const hidden = [task.target, task.outcomes].flat();
  const likely = relations.findIndex(
    ({ relation, entity }) => !entity && !hidden.includes(relation),
  );
  const names = relations.map(({ relation }, at) => [`${at}`, relation]);
  const choice = select({ name: "relation" }, names, `${likely}`);
  const chosen = () => relations[Number(choice.value)];
  const columns = h("div", "contents");
  const showColumns = () => fill(columns, argumentFields(visit, prediction, chosen()));
  choice.onchange = showColumns;

  async function submit() {
    const { relation, entity } = chosen();
    const typed = [...columns.querySelectorAll("input")].map(({ value }) => value);
    const args = typed.map((value) => (value === MISSING ? null : fromParameter(value)));
    add(
      { interpretation: prediction.interpretation, slice: prediction.slice, relation, args },
      entity,
    );
    return null;
  }

  return form(
    submit,
    h("div", "row fields", field("Add a fact", choice), showColumns(), h("button", "", "Add")),
  );
}

/**
 * Columns that can name the case start out doing so, and each suggests some known values.
 * @param {TaskVisit} visit
 * @param {Prediction} prediction
 * @param {Relation} chosen
 */
function argumentFields(visit, prediction, { relation, columns }) {
  const { domain, task, signal } = visit;
  const unused = caseColumns(domain, task).map(({ type }, at) => ({
    set: type,
    id: prediction.case[at],
  }));

  /** @param {string} name @param {number} arity @param {number} at */
  async function values(name, arity, at) {
    const query = {
      arity,
      interpretation: parameter(prediction.interpretation),
      limit: SUGGESTIONS,
    };
    const path = `${domainPath(visit)}/relations/${encodeURIComponent(name)}`;
    /** @type {{rows: {args: Value[]}[]}} */
    const { rows } = await api(path, { query, signal });
    return [...new Set(rows.map(({ args }) => parameter(args[at] ?? MISSING)))];
  }

  return columns.map(({ name, type }, at) => {
    const set = type === "self" ? relation : type;
    const own = unused.findIndex((each) => each.set === set);
    const value = own < 0 ? null : parameter(unused.splice(own, 1)[0].id);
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
    return suggesting(name, control, known);
  });
}
