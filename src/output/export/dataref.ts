// Each figure of a model under a key, for LaTeX's dataref package.
import { at } from "../../core/arrays.js";
import { extent } from "../../core/statistics.js";
import { formatExactFormula } from "../../model/file/function-str.js";
import type { ModelNode } from "../../model/nodes.js";
import { displayNode } from "../../model/print/tree.js";
import { scaleNode } from "../../model/scale.js";
import { leavesOf, sizeOf } from "../../model/tree.js";
import type { Metrics, Quality } from "../../model/types.js";
import type { Exporter } from "../exporter.js";
import { entriesOf, type ModelEntry } from "../model-view/build-view.js";
import { judgedErrors } from "../model-view/summary.js";
import { distinctNames, plainName, withStems } from "../names.js";
import { texText } from "./tex.js";

type Figure = [key: string, value: number | undefined, unit?: string, remark?: string];

const DIGITS = 6;
const PERCENT = "\\percent";
const MICRO = 1e6;
const PREFIXES = new Map(
  Object.entries({ p: "pico", n: "nano", µ: "micro", m: "milli", k: "kilo", M: "mega", G: "giga" }),
);
const BASES = new Map(
  Object.entries({ s: "second", W: "watt", J: "joule", A: "ampere", V: "volt", Hz: "hertz", B: "byte" }),
);

/** A unit in siunitx's words, or else as text. */
function siunitx(unit: string): string {
  const [prefix, base] = [PREFIXES.get(unit.charAt(0)), BASES.get(unit.slice(1))];
  if (BASES.has(unit)) return `\\${BASES.get(unit)}`;
  return prefix && base ? `\\${prefix}\\${base}` : `{\\text{${texText(unit)}}}`;
}

/** TeX's own arithmetic reads no exponents. */
function decimal(value: number): string {
  const digits = Math.abs(value) >= 10 ** DIGITS ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: DIGITS };
  return (value + 0).toLocaleString("en-US", { useGrouping: false, ...digits });
}

function qualityFigures(quality: Quality, factor: number, unit: string | undefined): Figure[] {
  const errors: Array<[string, Metrics | undefined]> = [
    ["floor", quality.noiseFloor],
    ...(["training", "validation"] as const).flatMap((basis) =>
      (["model", "formula", "static"] as const).map((kind): [string, Metrics | undefined] => [
        `${basis}/${kind}`,
        quality[basis]?.[kind],
      ]),
    ),
  ];
  const keys = distinctNames(quality.importance.map(({ parameter }) => plainName(parameter)));
  return [
    ["configurations", quality.configurations],
    ...errors.flatMap(([name, metrics]): Figure[] => [
      [`error/${name}/smape`, metrics?.smape, PERCENT],
      [`error/${name}/mae`, metrics && metrics.mae * factor, unit],
    ]),
    ...quality.importance.map(({ share }, index): Figure => [`importance/${at(keys, index)}`, 100 * share, PERCENT]),
  ];
}

/** The numbers of a tree, or of a sum that is meant to be read. */
function leafFigures(node: ModelNode, unit: string | undefined): Figure[] {
  const leaves = leavesOf(node);
  const figures = leaves.flatMap((leaf, index): Figure[] => {
    const path = leaves.length > 1 ? `leaf/${index}/` : "";
    if (leaf.type === "static") return [[`${path}value`, leaf.value, unit]];
    const formula = formatExactFormula(leaf.formula);
    return leaf.coefficients.map((coefficient, position) => [
      `${path}coefficient/${position}`,
      coefficient,
      undefined,
      position === 0 ? formula : undefined,
    ]);
  });
  return node.type === "ensemble" ? [["intercept", node.intercept, unit], ...figures] : figures;
}

/** States and calls are in µW, µs and µJ whatever their size, so that a new fit never changes a figure's unit. */
function figuresOf({ subject, attribute, view: { observations } }: ModelEntry): Figure[] {
  const isMicro = subject.kind !== undefined && BASES.has(attribute.unit ?? "");
  const factor = isMicro ? MICRO : 1;
  const unit = attribute.unit && siunitx(isMicro ? `µ${attribute.unit}` : attribute.unit);
  const node = isMicro ? scaleNode(attribute.node, factor) : attribute.node;
  const [min, max] = observations ? extent(observations.predicted).map((value) => value * factor) : [];
  return [
    ...(displayNode(attribute).kind === "forest" ? [] : leafFigures(node, unit)),
    ["min", min, unit],
    ["max", max, unit],
    ["leaves", sizeOf(node).leaves],
    ["depth", sizeOf(node).depth],
    ["observations", observations?.total],
    ["error/verdict", judgedErrors(attribute)?.model, PERCENT],
    ...(attribute.quality ? qualityFigures(attribute.quality, factor, unit) : []),
  ];
}

export const datarefExporter: Exporter = {
  export(model) {
    const lines = withStems(entriesOf(model)).flatMap((entry) =>
      figuresOf(entry).flatMap(([key, value, unit, remark]) => {
        if (value === undefined || !Number.isFinite(value)) return [];
        return [
          remark ? `% ${remark.replace(/[\s\p{Cc}]/gu, " ")}\n` : "",
          `\\drefset${unit ? `[unit=${unit}]` : ""}{/${entry.stem.replace(".", "/")}/${key}}{${decimal(value)}}\n`,
        ];
      }),
    );
    const comment = `% Written by Wattomata${model.provenance.simulated ? " from simulated data" : ""}. Needs \\usepackage{dataref,siunitx}.\n`;
    return [{ name: "dataref.tex", content: `${comment}\\drefkeys{unit/format default=siunitx}\n${lines.join("")}` }];
  },
};
