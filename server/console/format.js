// Values and numbers as people read them.


/** @type {Record<string, string>} */
export const SCORE_NAMES = {
  map: "MAP",
  ndcg: "NDCG",
  auroc: "AUROC",
  auprc: "AUPRC",
  accuracy: "Accuracy",
  precision: "Precision",
  recall: "Recall",
  f1: "F1",
  rmse: "RMSE",
  mae: "MAE",
  mape: "MAPE",
  scc: "Squared correlation",
};

/**
 * What each main score says.
 * @type {Record<string, string>}
 */
export const SCORE_MEANINGS = {
  auroc: "how well it ranks: 0.5 is chance, and 1 is perfect",
  accuracy: "the share of cases that it gets right",
  rmse: "the size of its typical error: less is better",
  map: "how near the top of each list the right items are: 1 is perfect",
};

const WHOLE = new Intl.NumberFormat("en");
const DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} number */
export const whole = (number) => WHOLE.format(number);

/** @param {number} number */
export const short = (number) => SHORT.format(number);

/** @param {number} count @param {string} noun @param {string} [plural] */
export const counted = (count, noun, plural = `${noun}s`) =>
  `${whole(count)} ${count === 1 ? noun : plural}`;

/**
 * Three decimals for a number of ordinary size.
 * @param {number} number
 */
export function decimal(number) {
  const size = Math.abs(number);
  if (size >= 1000) return whole(Math.round(number));
  if (size > 0 && size < 1e-6) return number.toExponential(1);
  return size > 0 && size < 0.001 ? DIGITS.format(number) : number.toFixed(size < 100 ? 3 : 1);
}

/** @param {number} number @param {(size: number) => string} [spell] */
export const signed = (number, spell = decimal) =>
  `${number < 0 ? "−" : "+"}${spell(Math.abs(number))}`;

/**
 * A measured number, without the digits that say nothing.
 * @param {number} number
 */
export const amount = (number) =>
  Math.abs(number) < 100 ? DIGITS.format(number) : whole(Math.round(number));

/** @param {number} share */
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/**
 * @param {unknown} value
 * @returns {string}
 */
export function text(value) {
  if (value === null) return "_";
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return `[${value.map(text).join(", ")}]`;
  const { atom, functor, args } = /** @type {any} */ (value);
  return atom ?? `${functor}(${args.map(text).join(", ")})`;
}

/**
 * A slice without the marks of ISO 8601. Times are in UTC.
 * @param {Slice} slice
 */
export const timeText = (slice) =>
  String(slice).replace(/T(\d\d:\d\d)(?::00)?(.*?)Z?$/, (_, minute, rest) => ` ${minute}${rest}`);

/** @param {{slice?: Slice, last_slice?: Slice}} period */
export const spanText = ({ slice, last_slice }) =>
  [...new Set([slice, last_slice])]
    .flatMap((end) => (end == null ? [] : timeText(end)))
    .join(" to ");

/**
 * As much of a time or a span as an axis has room for.
 * @param {string} span
 */
export const firstDay = (span) => span.replace(/ \d\d:.*| to .*/, "");

/** @param {Fact} fact */
export const factText = ({ relation, args }) =>
  args.length ? text({ functor: relation, args }) : relation;

/**
 * A case without identifiers is a whole interpretation.
 * @param {CaseRef} ref
 */
export const caseText = (ref) =>
  ref.case.length ? ref.case.map(text).join(", ") : text(ref.interpretation);

/**
 * A value as a query string or a field spells it. A field would lose a line end.
 * @param {Value} value
 */
export function parameter(value) {
  if (typeof value === "object") return JSON.stringify(value);
  return /^\{|[\n\r]/.test(String(value)) ? JSON.stringify({ atom: value }) : String(value);
}

/**
 * The reverse of `parameter`.
 * @param {string} spelling
 * @returns {Value}
 */
export function fromParameter(spelling) {
  try {
    return spelling.startsWith("{") ? JSON.parse(spelling) : spelling;
  } catch {
    return spelling;
  }
}

/**
 * The name, or else the same with the first number that makes it new.
 * @param {string} wanted
 * @param {{name: string}[]} taken
 */
export function unusedName(wanted, taken) {
  for (let number = 1; ; number++) {
    const candidate = number > 1 ? `${wanted}-${number}` : wanted;
    if (!taken.some(({ name }) => name === candidate)) return candidate;
  }
}

/** @param {WriteAnswer} answer */
export function writeText({ commit, inserted, retracted, ended, unchanged, cases_recomputed }) {
  if (!inserted && !retracted && !ended) {
    return `Nothing changed: ${counted(unchanged, "fact")} already so.`;
  }
  const endings = ended ? `, ${whole(ended)} ended` : "";
  const facts = `${whole(inserted)} inserted, ${whole(retracted)} retracted${endings}`;
  return `Commit ${commit}: ${facts}, ${counted(cases_recomputed, "case")} recomputed.`;
}

/**
 * Each job of an answer with its name, which is empty for a task's only job.
 * @template T
 * @param {Jobs<T>} answer
 * @returns {[string, T][]}
 */
export const jobsOf = (answer) => (answer.jobs ? Object.entries(answer.jobs) : [["", answer]]);

/**
 * The name of the score that training goes by.
 * @param {Scores} scores
 */
export function mainScore(scores) {
  if ("auroc" in scores && scores.classes?.length === 2) return "auroc";
  return ["map", "rmse"].find((name) => name in scores) ?? "accuracy";
}
