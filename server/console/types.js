// The parts of the API's answers that the console reads. `/openapi.json` has them whole.
// This is no module, so that every file sees these names.

/**
 * @typedef {string | number | boolean | null | unknown[] | {atom: string}
 *   | {functor: string, args: unknown[]}} Value
 * @typedef {string | number} Slice
 * @typedef {{interpretation?: Value, slice?: Slice, relation: string, args: Value[]}} Fact
 * @typedef {{commit: number, inserted: number, retracted: number, ended: number,
 *   unchanged: number, cases_recomputed: number, warnings: string[]}} WriteAnswer
 * @typedef {{severity: "error" | "warning", message: string, help: string | null, line: number,
 *   column: number, end_line: number, end_column: number}} Diagnostic
 * @typedef {{kind: string, count: number, task?: string, rule?: string, line?: number,
 *   examples: {interpretation: Value, message: string}[]}} Problem
 * @typedef {{problems: Problem[], diagnostics: Diagnostic[]}} Problems
 */

/**
 * @typedef {{name: string, type: string, role?: string}} Column
 * @typedef {{name: string, entity: boolean, intensional: boolean, columns: Column[]}} Signature
 * @typedef {{relation: string, arity: number, rows: number, derived: boolean}} RelationCount
 * @typedef {{name: string, commit: number, facts: number, tasks: Task[], error?: string}} Summary
 * @typedef {Summary & {program: string, signatures: Signature[], counts: RelationCount[],
 *   slices: {slice: Slice, facts: number}[], slice_count?: number,
 *   interpretation_count: number, interpretations: {name: Value}[]}} Domain
 * @typedef {{name: string, args: Value[], label: string, intensional: boolean, mark?: string,
 *   folded: number}} Vertex
 * @typedef {{vertices: Vertex[], truncated: boolean}} Graph
 */

/**
 * @typedef {{kind: string, c?: number | string}} Learner
 * @typedef {{name: string, target: string | string[], question?: string, outcomes: string[],
 *   features?: string[], radius: number | null, distance: number | null, match: string | null,
 *   learner: Learner, commit: number, case_count: number, case_set?: string,
 *   horizon?: string | number, model: number | null, stale: boolean, warnings: string[]}} Task
 * @typedef {{[name: string]: any, confusion?: number[][], classes?: {class: Value}[]}} Scores
 * @typedef {Scores & {fold: number, slice?: Slice, last_slice?: Slice,
 *   interpretation?: Value}} Fold
 * @typedef {{class: Value, auroc: number, auprc: number, roc: number[][],
 *   precision_recall: number[][]}} Curves
 * @typedef {{mean: Scores, pooled: Scores, baseline?: Scores, folds: Fold[], curves?: Curves[]}}
 *   JobEvaluation
 * @typedef {Jobs<JobEvaluation> & {commit: number, scheme: string, cases: number,
 *   predictions?: Prediction[], warnings: string[]}} Evaluation
 * @typedef {{kind: string, positive?: Value, scores?: Scores}} JobTraining
 * @typedef {Jobs<JobTraining> & {version: number, live: boolean, stale: boolean, created: string,
 *   cases: number, slices: Slice[], cutoffs?: Slice[], learner: Learner, settings: Task}} Model
 */

/**
 * @typedef {{interpretation: Value, case: Value[]}} CaseRef
 * @typedef {{description: string, contribution: number, value: number, facts: string[]}}
 *   Contribution
 * @typedef {{features: Contribution[], remainder: number, intercept: number}} Explanation
 * @typedef {{label: Value, score: number, probability?: number, actual?: Value,
 *   classes?: Record<string, number>, probabilities?: Record<string, number>,
 *   items?: Item[], explanation?: Explanation}} Estimate
 * @typedef {{id: Value, score: number, reason?: string, explanation?: Explanation}} Item
 * @typedef {CaseRef & Jobs<Estimate> & {slice?: Slice, at?: Slice}} Prediction
 * @typedef {{commit: number, model: number, predictions: Prediction[], warnings?: string[]}}
 *   Predictions
 * @typedef {{commit: number, model: number | null, cases_recomputed: number, complete: boolean,
 *   predictions: Prediction[], removed: CaseRef[]}} Update
 */

/**
 * @typedef {{program: string, task: object | null, guesses: string[], warnings: string[],
 *   signatures?: Signature[], diagram: string}} Draft
 * @typedef {{features: string[], radius: number, distance: number, match: string, c: number,
 *   leaves?: number, score: number, dropped?: boolean, chosen: boolean}} Trial
 * @typedef {{score_name: string, trials: Trial[], best: Task, warnings: string[]}} Tuning
 * @typedef {{slice?: Slice, last_slice?: Slice, cases: number, scores: Scores,
 *   mean_prediction?: number, mean_label?: number}} Period
 * @typedef {{score_name: string, expected?: Scores, realised: Period[], loss?: number}} JobMonitor
 * @typedef {{feature: string, shift: number, reliance: number, drift: number}} Drift
 * @typedef {Jobs<JobMonitor> & {model: number, drift: Drift[], max_drift: number,
 *   alarms: string[], warnings: string[]}} Monitor
 */

/**
 * A task's only job stands in the answer itself, and several stand under `jobs`.
 * @template T
 * @typedef {T & {jobs?: Record<string, T>}} Jobs
 */

/**
 * What a view is drawn from. `signal` aborts when the reader leaves it.
 * @typedef {{query: URLSearchParams, signal: AbortSignal, domains: Summary[]}} Visit
 * @typedef {Visit & {domain: Domain}} DomainVisit
 * @typedef {DomainVisit & {task: Task}} TaskVisit
 * @typedef {Node | string | number | null | undefined | false} Leaf
 * @typedef {Leaf | (Leaf | (Leaf | Leaf[])[])[]} Content
 */
