import { unique } from "../../../core/arrays.js";
import { cached } from "../../../core/cached.js";
import { parseUnit } from "../../../core/units.js";
import type { Configuration, Value } from "../../../core/values.js";
import { DURATION, ENERGY, POWER } from "../../../model/dataset/types.js";
import { extrapolationsOf } from "../../../model/extrapolation.js";
import { findAttribute, type PredictOptions, predictAttribute } from "../../../model/predict.js";
import { parametersIn } from "../../../model/tree.js";
import type { AttributeModel, Model } from "../../../model/types.js";
import type { CostEstimate, Quantity } from "./estimate.js";
import { withKnownValues } from "./range.js";
import { halfWidth, type ResidualDistribution, scatterOf } from "./scatter.js";

/** The parameters that an attribute's predictions read. */
export function parametersRead({ node, fitted }: AttributeModel, { formulaOnly }: PredictOptions = {}): string[] {
  const inputs = formulaOnly ? [] : (fitted?.second?.inputs ?? []);
  return unique([...inputs.map(({ parameter }) => parameter), ...parametersIn(node)]);
}

/** Estimates one quantity of a state or a call. Configurations share an estimate unless they differ in what it reads. */
export class CostEstimator {
  readonly attribute?: AttributeModel;
  readonly reads: readonly string[];
  private readonly scatter?: ResidualDistribution;
  /** dfatool does not count an interrupt's own cost. */
  private readonly isLeftOut: boolean;
  private readonly estimates = new Map<string, CostEstimate>();

  constructor(
    private readonly device: string,
    model: Model,
    private readonly subject: string,
    private readonly quantity: Quantity,
    private readonly options: PredictOptions,
  ) {
    const found = findAttribute(model, subject, quantity, quantity === POWER ? "state" : "transition");
    const isInterrupt = model.automaton?.transitions.get(subject)?.interrupt !== undefined;
    this.attribute = found && withKnownValues(model, subject, found);
    this.reads = found ? parametersRead(found, options) : [];
    this.scatter = found && scatterOf(found, options);
    this.isLeftOut =
      isInterrupt && (quantity === DURATION || quantity === ENERGY) && model.provenance.origin === "dfatool";
  }

  at(whole: Configuration): CostEstimate {
    const outside = this.attribute ? extrapolationsOf(this.attribute, whole).map(({ parameter }) => parameter) : [];
    const names = [...this.reads, ...outside].filter((name) => whole.has(name));
    const values = names.map((name) => [name, whole.get(name) as Value] as const);
    return cached(this.estimates, JSON.stringify(values), () => this.estimateAt(new Map(values)));
  }

  private estimateAt(configuration: Configuration): CostEstimate {
    const { device, subject, quantity, attribute: model, scatter } = this;
    const missing: CostEstimate = {
      kind: "estimate",
      device,
      subject,
      quantity,
      configuration,
      value: 0,
      noise: 0,
      halfWidth: 0,
    };
    const predicted = model && predictAttribute(model, configuration, this.options);
    if (this.isLeftOut) return { ...missing, leftOut: predicted?.value ?? 0 };
    if (!predicted) return missing;
    if (!Number.isFinite(predicted.value)) return { ...missing, model, undefinedHere: true };
    const scale = parseUnit(model.unit ?? "")?.scale ?? 1;
    const half = scale * halfWidth(predicted);
    const noise = scatter ? scatter.noise * half : scale * (model.reportedError?.rmsd ?? 0);
    return { ...missing, model, scatter, value: scale * predicted.value, scale, noise, halfWidth: half };
  }
}
