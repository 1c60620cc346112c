import { evaluateFormula } from "../../../core/formula/evaluate.js";
import { zeros } from "../../../core/numerics/vectors.js";
import type { Value } from "../../../core/values.js";
import type { DesignColumn } from "../../design.js";
import { type Partner, partnerKey } from "./combination.js";
import { type BasisFunction, PLAIN_SHAPES, RARE_SHAPES } from "./shapes.js";

const SHAPE_NUMBERS = new Map([...PLAIN_SHAPES, ...RARE_SHAPES].map((shape, index) => [shape, index]));

/** A basis function of a parameter. A search asks for its key and its values thousands of times, so it keeps them. */
export class Curve {
  readonly kind = "curve";
  private knownKey = "";
  private last: { column: DesignColumn; values: Float64Array } | undefined = undefined;

  constructor(
    readonly parameter: number,
    readonly shape: BasisFunction,
    /** The shape's `k`, or 0 if it has none. */
    readonly constant: number,
    readonly partner?: Partner,
    /** The key without the constant. */
    readonly family = `${parameter} ${SHAPE_NUMBERS.get(shape)}${partner ? ` of ${partnerKey(partner)}` : ""}`,
  ) {}

  get key(): string {
    this.knownKey ||= `${this.family} ${this.constant}`;
    return this.knownKey;
  }

  withConstant(constant: number): Curve {
    return new Curve(this.parameter, this.shape, constant, this.partner, this.family);
  }

  valuesByLevel(column: DesignColumn): Float64Array {
    if (this.last?.column === column) return this.last.values;
    const values = zeros(column.levels.length);
    for (let code = 0; code < values.length; code++) values[code] = this.valueAt(column.levels[code] as Value);
    this.last = { column, values };
    return values;
  }

  valueAt(x: Value): number {
    const value = Number(evaluateFormula(this.shape.formula, { name: (name) => (name === "x" ? x : this.constant) }));
    return this.shape.divides ? 1 / value : value;
  }
}
