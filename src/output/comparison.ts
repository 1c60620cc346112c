import { formatProblem } from "../core/errors.js";
import type { Warning } from "../core/observer.js";
import { formatCount, formatDuration, formatPercent } from "../core/units.js";
import { formatInUnit } from "../model/print/numbers.js";
import type { BudgetResult } from "../prediction/budget/budget.js";
import { labelOf, TOTAL } from "../prediction/compare/comparison.js";
import type { Change, Comparison } from "../prediction/compare/types.js";
import { markdownText } from "./markdown-text.js";
import type { Chart, Layer, Point, Role } from "./plot/chart.js";

export const NUMBER_COLUMNS = [1, 2, 3];
const LONG_TIME_S = 3600;

/** Its name, both values, the ratio, the interval and the verdict. */
export function changeCells({ ratio, low, high, unit, matched, ...change }: Change): string[] {
  return [
    labelOf(change) + (matched === undefined ? "" : ` (now ${matched})`),
    change.verdict === "new" ? "–" : formatInUnit(change.baseline, unit, 4),
    change.verdict === "gone" ? "–" : formatInUnit(change.value, unit, 4),
    ratio?.toFixed(3) ?? "–",
    low === undefined || high === undefined ? "" : `${low.toFixed(3)} to ${high.toFixed(3)}`,
    change.verdict,
  ];
}

/** One variant's changes as rows of text, under a header. */
export function rowsOf({ baseline, changes }: Comparison, variant: string): string[][] {
  const rows = changes.filter((change) => change.variant === variant).map(changeCells);
  return [["", baseline, variant, "ratio", "95 % interval", "verdict"], ...rows];
}

/** The values that a budget was checked on. */
export function budgetValues({ figures }: BudgetResult): string {
  const show = (value: number, unit?: string): string =>
    unit === "s" && value > LONG_TIME_S ? formatDuration(value) : formatInUnit(value, unit, 4);
  return figures
    .map(
      ({ name, value, unit, is_share }) =>
        `${figures.length > 1 ? `${name} ` : ""}${is_share ? formatPercent(value, 2) : show(value, unit)}`,
    )
    .join(", ");
}

export function budgetRows(results: readonly BudgetResult[]): string[][] {
  const rows = results.map((result) => [
    result.condition,
    result.source,
    budgetValues(result),
    result.holds ? "kept" : "broken",
  ]);
  return [["budget", "of", "measured", "verdict"], ...rows];
}

/** Where the gate has passed: whether that rules a regression out, and what a reader would take for checked. */
function passedText({ changes }: Comparison, limit: string, asText: (text: string) => string): string {
  const having = (wanted: Change["verdict"]): Change[] => changes.filter(({ verdict }) => verdict === wanted);
  const unclear = having("unclear").map(
    (change) => labelOf(change) + (change.ratio ? ` (ratio ${change.ratio.toFixed(2)})` : ""),
  );
  const added = having("new").map(({ subject, value, unit }) => `${subject} (${formatInUnit(value, unit, 3)})`);
  const hasMean = changes.some(({ subject, attribute }) => subject === TOTAL && attribute === "mean_current_A");
  const tested = hasMean
    ? "tested only as a part of the mean current"
    : "not tested, since --only leaves out the mean current";
  return [
    unclear.length > 0
      ? `Inconclusive. The runs are too noisy to show a regression above ${limit}, or to rule one out: ${asText(unclear.join(", "))}.`
      : `No regression above ${limit}.`,
    ...(added.length > 0 ? [asText(`New, and ${tested}: ${added.join(", ")}.`)] : []),
  ].join(" ");
}

/** `asText` escapes the part that holds the user's names. */
export function summaryOf(comparison: Comparison, asText = (text: string): string => text): string {
  const { fail_above: failAbove, regressions, run_noise: runNoise, simulated } = comparison;
  const percent = (share: number): string => formatPercent(share, 1).replace(".0 ", " ");
  const outcome = (limit: string): string =>
    regressions === 0
      ? passedText(comparison, limit, asText)
      : `${formatCount(regressions, "regression")} above ${limit}.`;
  return [
    failAbove !== undefined && outcome(percent(failAbove)),
    `Measured runs are taken to differ by at least ${percent(runNoise)} by chance.`,
    simulated && "The data is simulated.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** `rows` start with the header. What fails the gate is bold. */
export function markdownTable(rows: ReadonlyArray<readonly string[]>, numberColumns: readonly number[]): string {
  const cell = (text: string, column: number, { length }: readonly string[]): string =>
    column === length - 1 && ["regression", "broken"].includes(text) ? `**${text}**` : markdownText(text);
  const [header = [], ...body] = rows.map((row) => row.map(cell));
  const rule = header.map((_, column) => (numberColumns.includes(column) ? "--:" : "---"));
  return [header, rule, ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Nobody reads the job's log of a pull request that passed, so the warnings stand here too. */
export function markdownNotes(budgets: readonly BudgetResult[], warnings: readonly Warning[]): string[] {
  const list = warnings.map(({ message, place }) => `- Warning: ${markdownText(formatProblem(message, { place }))}`);
  return [budgets.length > 0 ? markdownTable(budgetRows(budgets), [2]) : "", list.join("\n")].filter(Boolean);
}

export function formatMarkdown(
  comparison: Comparison,
  budgets: readonly BudgetResult[] = [],
  warnings: readonly Warning[] = [],
): string {
  const tables = comparison.variants.map((variant) => markdownTable(rowsOf(comparison, variant), NUMBER_COLUMNS));
  return `${[summaryOf(comparison, markdownText), ...tables, ...markdownNotes(budgets, warnings)].join("\n\n")}\n`;
}

/** Each ratio with its interval, one a row. */
export function chartOf({ baseline, variants, changes, fail_above: failAbove }: Comparison): Chart {
  const shown = changes.filter(({ ratio }) => ratio !== undefined);
  const roleOf = ({ verdict }: Change): Role => (verdict === "regression" ? "alert" : "measured");
  const marks = (role: Role, label: string): Layer[] => {
    const own = [...shown.entries()].filter(([, change]) => roleOf(change) === role);
    const strokes = own.map(([row, { low = 1, high = 1 }]): [Point, Point] => [
      [low, row],
      [high, row],
    ]);
    const points = own.map(([row, { ratio = 1 }]): Point => [ratio, row]);
    const symbol = role === "alert" ? "cross" : "dot";
    return own.length === 0
      ? []
      : [
          { kind: "strokes", role, strokes },
          { kind: "points", role, label, symbol, points },
        ];
  };
  const limit: Layer[] =
    failAbove === undefined ? [] : [{ kind: "rule", axis: "x", at: 1 + failAbove, role: "alert", label: "limit" }];
  return {
    title: `${variants.join(", ")} against ${baseline}`,
    x: { label: "ratio, with its 95 % interval" },
    y: {
      label: "",
      categories: shown.map((change) => labelOf(change) + (variants.length > 1 ? `, ${change.variant}` : "")),
    },
    layers: [
      { kind: "rule", axis: "x", at: 1, role: "muted" },
      ...limit,
      ...marks("measured", "ratio"),
      ...marks("alert", "regression"),
    ],
  };
}
