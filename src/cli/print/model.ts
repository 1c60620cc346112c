import { formatCount, formatPercent } from "../../core/units.js";
import { costListOf } from "../../model/kconfig/costs.js";
import { estimatesOf } from "../../model/print/leaf.js";
import { displayNumber, formatDistinctly } from "../../model/print/numbers.js";
import { attributeFormula, displayText } from "../../model/print/text.js";
import { attributeLabel } from "../../model/print/tree.js";
import { predictorName } from "../../model/second-predictor/name.js";
import { outliersOf } from "../../model/summary.js";
import { sizeOf } from "../../model/tree.js";
import type { AttributeModel, Metric, Model, SubjectModel } from "../../model/types.js";
import { EXACT } from "../../model/verdict.js";
import { print } from "../terminal.js";
import { costListLines } from "./cost-list.js";
import { indent, SIMULATED_NOTE, subjectTitle } from "./dataset.js";
import { withErrorsBelow } from "./formula.js";
import { formatQuality } from "./quality.js";
import { formatRun } from "./runs.js";

const MAX_TREE_LINES = 60;
const MAX_LISTED = 8;
const MAX_OUTLIERS = 5;

function formulaLines(attribute: AttributeModel, units: Model["parameterUnits"]): string[] {
  const lines = attributeFormula(attribute, units);
  if (lines.length <= MAX_TREE_LINES) return lines.flatMap(withErrorsBelow);
  const { leaves, depth } = sizeOf(attribute.node);
  return [
    ...lines.slice(0, MAX_TREE_LINES / 4).flatMap(withErrorsBelow),
    `  … ${formatCount(leaves, "leaf", "leaves")} in all, to a depth of ${depth}`,
  ];
}

/** The formula above has prefixes of its own; these are the numbers to put into the function as it was given. */
function coefficientLines({ node, coefficientNames }: AttributeModel): string[] {
  if (node.type !== "analytic" || !coefficientNames) return [];
  const values = estimatesOf(node).map((estimate) => displayText(displayNumber(estimate), { errors: true }));
  return [`coefficients: ${coefficientNames.map((name, index) => `${name} = ${values[index]}`).join(", ")}`];
}

function importanceLines({ quality }: AttributeModel): string[] {
  const all = quality?.importance ?? [];
  const shares = all
    .slice(0, MAX_LISTED)
    .map(({ parameter, share }) => `${parameter} ${share < 0.01 ? "under 1 %" : formatPercent(share, 0)}`);
  return all.length > 1
    ? [`matters: ${shares.join(", ")}${all.length > MAX_LISTED ? `, and ${all.length - MAX_LISTED} more` : ""}`]
    : [];
}

function secondLines({ fitted }: AttributeModel): string[] {
  if (!fitted?.second) return [];
  const { error, formulaError } = fitted.second;
  return [
    `inside the measured range: ${predictorName(fitted.second)}, ${formatPercent(error)} off on unseen configurations (the formula: ${formatPercent(formulaError)})`,
  ];
}

function outlierLines(attribute: AttributeModel): string[] {
  const outliers = outliersOf(attribute).sort(
    (a, b) => Math.abs(b.value - b.expected) - Math.abs(a.value - a.expected),
  );
  if (outliers.length === 0) return [];
  const used = attribute.quality?.importance.slice(0, MAX_LISTED).map(({ parameter }) => parameter) ?? [];
  const lines = outliers.slice(0, MAX_OUTLIERS).map(({ row, value, expected, configuration }) => {
    const settings = Object.entries(configuration).flatMap(([name, cell]) =>
      used.includes(name) ? [`${name}=${cell}`] : [],
    );
    const [measured, typical] = formatDistinctly(value, expected, attribute.unit);
    const figures = `${measured} where ${typical} is typical`;
    return `  observation ${row + 1}: ${figures}${settings.length > 0 ? ` (${settings.join(" ")})` : ""}`;
  });
  const { share, counted } = attribute.fitted?.outlierTotal ?? {};
  const count = `${formatCount(outliers.length, "outlier")} among ${attribute.samples?.values.length}`;
  const held =
    share === undefined ? "" : `, with ${share < 0.001 ? "under 0.1 %" : formatPercent(share, 1)} of the total`;
  const title = counted
    ? `included in the mean: ${count}${held} (--outliers exclude leaves them out)`
    : `left out: ${count}${held} (--outliers count includes them)`;
  return [title, ...lines, ...(outliers.length > MAX_OUTLIERS ? ["  --json lists all"] : [])];
}

function formatAttribute(attribute: AttributeModel, { parameterUnits }: Model): string {
  const verdict = attribute.quality?.verdict;
  const remarks = [coefficientLines, importanceLines, secondLines, outlierLines].flatMap((linesOf) =>
    linesOf(attribute),
  );
  if (verdict) remarks.push(`${verdict.grade}: ${verdict.text}`);
  const costs = costListOf(attribute);
  const isExact = (attribute.quality?.training.model.smape ?? 1) < EXACT;
  const lines = costs
    ? [`${attributeLabel(attribute)}:`, ...costListLines(costs, isExact).map(indent)]
    : formulaLines(attribute, parameterUnits);
  return [...lines, ...remarks.map(indent)].join("\n");
}

function formatSubject(subject: SubjectModel, model: Model): string {
  const qualities = subject.attributes.flatMap(({ quality }) => quality ?? []);
  const observations = Math.max(...qualities.map(({ training }) => training.model.count));
  const configurations = Math.max(...qualities.map((quality) => quality.configurations));
  const title = qualities.length > 0 ? subjectTitle(subject, observations, configurations) : subject.name;
  return [title, ...subject.attributes.map((attribute) => indent(formatAttribute(attribute, model)))].join("\n");
}

/** Each attribute's formula, what matters in it and its verdict; then the errors of all, side by side. */
export function printModel(model: Model, { metric = "smape" }: { metric?: Metric | "all" } = {}): void {
  const isJudged = model.subjects.some(({ attributes }) => attributes.some(({ quality }) => quality));
  const blocks = model.subjects.map((subject) => formatSubject(subject, model));
  blocks.push(...(model.runs ?? []).map(formatRun));
  if (blocks.some((block) => block.includes("±"))) blocks.push("± is one standard error.");
  if (isJudged) blocks.push(formatQuality(model, metric));
  if (model.provenance.simulated) blocks.push(SIMULATED_NOTE);
  print(blocks.join("\n\n"));
}
