import { at } from "../../core/arrays.js";
import type { Value } from "../../core/values.js";
import type { Lookup } from "../../model/evaluate.js";
import type { AttributeModel } from "../../model/types.js";

export interface ParameterView {
  name: string;
  /** Unless the name says it. */
  unit?: string;
  /** The values that were measured, ascending; `undefined` comes last, if it was ever unset. */
  levels: ReadonlyArray<Value | undefined>;
  /** Whether the model depends on it. */
  matters: boolean;
  /** Whether there is nothing between its levels. */
  discrete: boolean;
}

type Numbers = Float32Array | Float64Array;

/** The observations that are plotted, as columns, in the order measured. */
export interface Observations {
  /** How many there are. Of very many, only some are plotted. */
  total: number;
  /** Each one's index among all. */
  order: Uint32Array;
  values: Numbers;
  predicted: Numbers;
  outlier: Uint8Array;
  /** For each parameter, each observation's index in its levels. */
  codes: Array<Uint8Array | Uint32Array>;
}

/** What the plots and the calculator need of one attribute's model. */
export interface ModelView {
  /** Such as `energy`. */
  label: string;
  /** Such as `write() energy`. */
  title: string;
  attribute: Omit<AttributeModel, "samples" | "quality">;
  /** The most important first. */
  parameters: ParameterView[];
  observations?: Observations;
}

/** The parameters that a prediction reads. */
export function inputsOf({ parameters }: ModelView): ParameterView[] {
  return parameters.filter(({ matters }) => matters);
}

export function configurationAt(view: ModelView, { codes }: Observations, row: number): Map<string, Value | undefined> {
  return new Map(view.parameters.map(({ name, levels }, column) => [name, levels[at(at(codes, column), row)]]));
}

export function withValue(configuration: Lookup, name: string, value: Value | undefined): Lookup {
  return { get: (wanted) => (wanted === name ? value : configuration.get(wanted)) };
}

export function numericLevels({ levels }: ParameterView): number[] {
  return levels.filter((level) => typeof level === "number");
}
