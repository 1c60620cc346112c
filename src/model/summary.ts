import type { Warning } from "../core/observer.js";
import type { Value } from "../core/values.js";
import type { Fitted, Outlier, SecondPredictor } from "./fitted.js";
import { estimatesOf } from "./print/leaf.js";
import { attributeLines } from "./print/text.js";
import { leavesOf, type ModelSize, sizeOf } from "./tree.js";
import type { AttributeModel, Model, Quality, SubjectModel } from "./types.js";

export interface AttributeSummary extends Partial<Quality> {
  name: string;
  unit?: string;
  formula: string;
  /** Leaf by leaf, in the order of the model file. Those of the user's function have names. */
  coefficients: Array<{ name?: string; value: number; standardError?: number }>;
  size: ModelSize;
  secondPredictor?: Pick<SecondPredictor, "kind" | "error" | "formulaError">;
  outliers: Array<Outlier & { configuration: Record<string, Value> }>;
  outlierTotal?: Fitted["outlierTotal"];
}

export interface ModelSummary {
  simulated: boolean;
  supply_V?: number;
  subjects: Array<Pick<SubjectModel, "name" | "kind"> & { attributes: AttributeSummary[] }>;
  runs?: Model["runs"];
  warnings: Warning[];
}

/** The outliers, each with its configuration. */
export function outliersOf({ fitted, samples }: AttributeModel): AttributeSummary["outliers"] {
  return (fitted?.outliers ?? []).map((outlier) => {
    const cells = (samples?.parameters ?? []).flatMap((name, column) => {
      const value = samples?.rows[outlier.row]?.[column];
      return value === undefined ? [] : [[name, value]];
    });
    return { ...outlier, configuration: Object.fromEntries(cells) };
  });
}

function summariseAttribute(attribute: AttributeModel, units: Model["parameterUnits"]): AttributeSummary {
  const { name, unit, node, coefficientNames, fitted, quality } = attribute;
  const second = fitted?.second;
  return {
    name,
    unit,
    formula: attributeLines(attribute, units).join("\n"),
    coefficients: leavesOf(node)
      .flatMap(estimatesOf)
      .map(({ value, error }, index) => ({ name: coefficientNames?.[index], value, standardError: error })),
    size: sizeOf(node),
    secondPredictor: second && { kind: second.kind, error: second.error, formulaError: second.formulaError },
    ...quality,
    outliers: outliersOf(attribute),
    outlierTotal: fitted?.outlierTotal,
  };
}

/** What `fit` prints, as plain data. */
export function summariseModel({
  subjects,
  parameterUnits,
  provenance,
  supply_V,
  runs,
  warnings,
}: Model): ModelSummary {
  return {
    simulated: provenance.simulated,
    supply_V,
    subjects: subjects.map(({ name, kind, attributes }) => ({
      name,
      kind,
      attributes: attributes.map((attribute) => summariseAttribute(attribute, parameterUnits)),
    })),
    runs,
    warnings,
  };
}
