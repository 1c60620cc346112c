import { formatCount, formatPercent } from "../core/units.js";
import { formatInUnit } from "../model/print/numbers.js";
import { labelOf } from "../prediction/compare/compare.js";
import type { Change, Comparison } from "../prediction/compare/types.js";
import { markdownText } from "./markdown-text.js";
import type { Chart, Layer, Point, Role } from "./plot/chart.js";

export const NUMBER_COLUMNS = [1, 2, 3];

/** One variant's changes as rows of text, under a header. */
export function rowsOf({ baseline, changes }: Comparison, variant: string): string[][] {
  const rows = changes
    .filter((change) => change.variant === variant)
    .map(({ ratio, low, high, unit, ...change }) => [
      labelOf(change),
      formatInUnit(change.baseline, unit, 4),
      formatInUnit(change.value, unit, 4),
      ratio?.toFixed(3) ?? "–",
      low === undefined || high === undefined ? "" : `${low.toFixed(3)} to ${high.toFixed(3)}`,
      change.verdict,
    ]);
  return [["", baseline, variant, "ratio", "95 % interval", "verdict"], ...rows];
}

export function summaryOf({ fail_above: failAbove, regressions, run_noise: runNoise, simulated }: Comparison): string {
  const percent = (share: number): string => formatPercent(share, 1).replace(".0 ", " ");
  const found = regressions === 0 ? "No regression" : formatCount(regressions, "regression");
  return [
    failAbove !== undefined && `${found} above ${percent(failAbove)}.`,
    `Measured runs are taken to differ by at least ${percent(runNoise)} by chance.`,
    simulated && "The data is simulated.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function formatMarkdown(comparison: Comparison): string {
  const cell = (text: string): string => (text === "regression" ? "**regression**" : markdownText(text));
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const tables = comparison.variants.map((variant) => {
    const [header = [], ...rows] = rowsOf(comparison, variant).map((row) => row.map(cell));
    const rule = header.map((_, column) => (NUMBER_COLUMNS.includes(column) ? "--:" : "---"));
    return [header, rule, ...rows].map(line).join("\n");
  });
  return `${[summaryOf(comparison), ...tables].join("\n\n")}\n`;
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
