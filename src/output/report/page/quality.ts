import { at } from "../../../core/arrays.js";
import { extent } from "../../../core/statistics.js";
import { formatCount } from "../../../core/units.js";
import { type AttributeModel, METRICS, type Metric, type Metrics, type Quality } from "../../../model/types.js";
import { breakable, type Markup, markup } from "../../markup.js";
import type { ModelEntry } from "../../model-view/build-view.js";
import { errorsOf, judgedErrors, relevantParameterNames } from "../../model-view/summary.js";
import { listed, showNumber, showPercent, showQuantity, showValue } from "../../quantity.js";
import { folded, table } from "./parts.js";

const MAX_BARS = 8;
const MAX_OUTLIERS_LISTED = 50;
const MAX_SETTINGS_LISTED = 6;

type Bar = readonly [label: string, percent: number, role: "model" | "muted" | "measured"];

function bars(rows: readonly Bar[], full: number): Markup {
  const bar = ([label, percent, role]: Bar): Markup => {
    const width = full > 0 && percent > 0 ? Math.min(100, (100 * percent) / full).toFixed(1) : 0;
    return markup`<dt>${breakable(label)}</dt><dd><span class="track"><span style="--bar:var(--${role});width:${width}%"></span></span><span class="figure">${showPercent(percent)}</span></dd>`;
  };
  return markup`<dl class="bars">${rows.map(bar)}</dl>`;
}

/** The errors that stand side by side, by their names. */
function comparedErrors(quality: Quality): Array<[label: string, metrics: Metrics]> {
  const { model, formula, static: constant } = errorsOf(quality);
  const rows: Array<[string, Metrics | undefined]> = [
    ["Noise floor", quality.noiseFloor],
    ["Model", model],
    ["Formula alone", formula],
    ["One static value", constant],
  ];
  return rows.flatMap(([label, metrics]): Array<[string, Metrics]> => (metrics ? [[label, metrics]] : []));
}

function basisOf({ validation }: Quality): string {
  if (!validation) return "on the observations that the model was fitted to";
  return `on held-out ${validation.byConfiguration ? "configurations" : "observations"} (${validation.method})`;
}

function showMetric(metric: Metric, value: number, unit: string | undefined): string {
  if (metric === "mape" || metric === "smape") return showPercent(value);
  if (metric === "rsq") return showNumber(value, 4);
  if (metric === "msd" || metric === "ssr") return showNumber(value) + (unit ? `\u00A0${unit}²` : "");
  return showQuantity(value, unit);
}

function errorPanel(attribute: AttributeModel, quality: Quality): Markup {
  const { validation, noiseFloor } = quality;
  const judged = judgedErrors(attribute);
  const figures = [
    ["Noise floor", judged?.noiseFloor, "muted"],
    ["Model", judged?.model, "model"],
    ["Formula alone", judged?.formula, "muted"],
    ["One static value", judged?.static, "muted"],
  ] as const;
  const rows = figures.flatMap(([label, percent, role]): Bar[] =>
    percent === undefined ? [] : [[label, percent, role]],
  );
  const basis = judged?.heldOut && !validation ? "on configurations that the model did not see" : basisOf(quality);
  const coverage =
    validation?.coverage !== undefined &&
    ` The 95 % intervals held ${Math.round(100 * validation.coverage)} % of them.`;
  const floor = noiseFloor
    ? "The noise floor is how far repetitions differ."
    : "Too little was repeated to know the noise floor.";
  const measure = judged?.ofMeanSize
    ? "The values reach 0, so this is the mean error over their mean size"
    : "Symmetric mean error";
  return markup`<div><h4>How far off it is</h4>${bars(rows, extent(rows.map(([, percent]) => percent || 0))[1])}
<p class="note">${measure}, ${basis}.${coverage} ${floor}</p></div>`;
}

function importancePanel({ importance }: Quality): Markup | undefined {
  if (importance.length === 0) return undefined;
  const rows = importance.map(({ parameter, share }): Bar => [parameter, 100 * share, "measured"]);
  const full = extent(rows.map(([, percent]) => percent))[1];
  const rest = rows.length > MAX_BARS && folded(`${rows.length - MAX_BARS} more`, bars(rows.slice(MAX_BARS), full));
  return markup`<div><h4>What matters most</h4>${bars(rows.slice(0, MAX_BARS), full)}${rest}
<p class="note">Each parameter's share of what the model explains.</p></div>`;
}

function metricsTable(quality: Quality, { unit }: AttributeModel): Markup {
  const compared = comparedErrors(quality);
  const columns = [{ title: "Metric" }, ...compared.map(([title]) => ({ title, numeric: true }))];
  const rows = METRICS.map((metric) => [
    metric,
    ...compared.map(([, metrics]) => showMetric(metric, metrics[metric], unit)),
  ]);
  return folded("All error metrics", [
    table("Error metrics", columns, rows),
    markup`<p class="note">These are ${basisOf(quality)}.</p>`,
  ]);
}

function outlierTable({ attribute: { fitted, samples, unit }, view }: ModelEntry): Markup | undefined {
  if (!fitted?.outliers.length || !samples) return undefined;
  const relevant = relevantParameterNames(view);
  const names = relevant.length > 0 ? relevant : samples.parameters;
  const worst = fitted.outliers.toSorted((a, b) => Math.abs(b.value - b.expected) - Math.abs(a.value - a.expected));
  const rows = worst.slice(0, MAX_OUTLIERS_LISTED).map(({ row, value, expected }) => {
    const settings = names.map(
      (name) => `${name} = ${showValue(at(samples.rows, row)[samples.parameters.indexOf(name)])}`,
    );
    return [row + 1, showQuantity(value, unit), showQuantity(expected, unit), listed(settings, MAX_SETTINGS_LISTED)];
  });
  const columns = [
    ...["Observation", "Measured", "Expected"].map((title) => ({ title, numeric: true })),
    { title: "Settings" },
  ];
  const cut = worst.length > rows.length && markup`<p class="note">These are the ${rows.length} furthest off.</p>`;
  return folded(
    `${formatCount(worst.length, "outlier")}, ${fitted.outlierTotal?.counted ? "included in the mean" : "left out of the fit"}`,
    [table("Outliers", columns, rows), cut],
  );
}

export function qualityPanels(entry: ModelEntry): Markup | undefined {
  const { quality } = entry.attribute;
  if (!quality) return undefined;
  return markup`<div class="quality">${errorPanel(entry.attribute, quality)}${importancePanel(quality)}</div>
${outlierTable(entry)}${metricsTable(quality, entry.attribute)}`;
}
