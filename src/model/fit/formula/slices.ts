import { at } from "../../../core/arrays.js";
import { DEPENDENT } from "../../../core/numerics/cholesky.js";
import { dot } from "../../../core/numerics/vectors.js";
import { cellGroups } from "../../design.js";
import { multiplyByTerm, type Term } from "./factor.js";
import type { RegressionProblem } from "./problem.js";

/** How well some terms describe the slices. */
export interface SliceOutcome {
  /** The constant first. */
  terms: Term[];
  dof: number;
  /** Of the residuals, in units of the known noise. */
  variance: number;
}

export interface SliceFit extends SliceOutcome {
  /** One column a term. Within each slice they are orthonormal, or 0 where the term adds nothing there. */
  basis: Float64Array[];
  residuals: Float64Array;
}

/** Fits terms to each slice alone. A slice is the cells that agree in all of the `fixed` parameters. */
export class Slices {
  readonly count: number;
  /** A constant for each slice. */
  readonly constants: SliceFit;
  private readonly sliceOf: Int32Array;
  // Thousands of terms are tried, and new arrays for each would take longer than the sums.
  private readonly column: Float64Array;
  private readonly residuals: Float64Array;
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;

  constructor(
    readonly problem: RegressionProblem,
    fixed: readonly number[],
  ) {
    const { size, columns } = problem.design;
    const { groupOf, count } = cellGroups({ size, columns: fixed.map((parameter) => at(columns, parameter)) });
    [this.sliceOf, this.count] = [groupOf, count];
    [this.column, this.residuals] = [new Float64Array(size), new Float64Array(size)];
    [this.sums, this.squares] = [new Float64Array(count), new Float64Array(count)];
    this.constants = this.withTerm({ terms: [], basis: [], residuals: problem.target, dof: size, variance: 0 }, []);
  }

  withTerm(fit: SliceFit, term: Term): SliceFit {
    const { dof, variance } = this.tryTerm(fit, term);
    const [terms, basis] = [
      [...fit.terms, term],
      [...fit.basis, this.column.slice()],
    ];
    return { terms, basis, residuals: this.residuals.slice(), dof, variance };
  }

  /** One step of Gram and Schmidt's method, in all slices at once. */
  tryTerm(fit: SliceFit, term: Term): Omit<SliceOutcome, "terms"> {
    const { column, residuals, sums, squares, sliceOf } = this;
    column.set(this.problem.weights);
    multiplyByTerm(column, term, this.problem.design);
    this.dots(squares, column, column);
    for (const direction of fit.basis) this.removeAlong(column, direction);
    this.dots(sums, column, column);
    let { dof } = fit;
    for (let slice = 0; slice < sums.length; slice++) {
      const isNew = (sums[slice] as number) > DEPENDENT * (squares[slice] as number);
      sums[slice] = isNew ? 1 / Math.sqrt(sums[slice] as number) : 0;
      dof -= Number(isNew);
    }
    for (let cell = 0; cell < column.length; cell++) {
      column[cell] = (column[cell] as number) * (sums[sliceOf[cell] as number] as number);
    }
    residuals.set(fit.residuals);
    this.removeAlong(residuals, column);
    return { dof, variance: dot(residuals, residuals) / dof };
  }

  private dots(bySlice: Float64Array, a: Float64Array, b: Float64Array): void {
    for (let slice = 0; slice < bySlice.length; slice++) bySlice[slice] = 0;
    for (let cell = 0; cell < a.length; cell++) {
      const slice = this.sliceOf[cell] as number;
      bySlice[slice] = (bySlice[slice] as number) + (a[cell] as number) * (b[cell] as number);
    }
  }

  /** Takes from `values`, in place, their part along `direction` in each slice. */
  private removeAlong(values: Float64Array, direction: Float64Array): void {
    const { sums, sliceOf } = this;
    this.dots(sums, values, direction);
    for (let cell = 0; cell < values.length; cell++) {
      const share = sums[sliceOf[cell] as number] as number;
      values[cell] = (values[cell] as number) - share * (direction[cell] as number);
    }
  }
}
