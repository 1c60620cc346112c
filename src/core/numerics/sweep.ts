import { at } from "../arrays.js";
import { DEPENDENT } from "./cholesky.js";
import { residualsOf } from "./least-squares.js";
import { addScaled, dot, dotAt, productsWith } from "./vectors.js";

/**
 * A regression whose columns enter and leave one at a time, by the sweep operator (Goodnight, 1979) on the lower
 * triangle of their inner products. Column 0 is the target.
 */
export class SweptRegression {
  readonly isIn: boolean[] = [];
  private readonly columns: Float64Array[] = [];
  private readonly squares: number[] = [];
  private readonly rows: Float64Array[] = [];

  constructor(target: Float64Array) {
    this.append(target);
  }

  get rss(): number {
    return Math.max(this.entry(0, 0), 0);
  }

  /** The indexes of the columns that are in the regression. */
  get members(): number[] {
    return [...this.isIn.keys()].filter((index) => this.isIn[index]);
  }

  /** Makes a column available, and returns its index. */
  append(column: Float64Array): number {
    const raw = productsWith(this.columns, column);
    const row = new Float64Array(raw.length + 1);
    const inside = raw.map((product, index) => (this.isIn[index] ? product : 0));
    const explained = this.isIn.includes(true) ? this.times(inside) : new Float64Array(raw.length);
    raw.forEach((product, index) => {
      row[index] = (this.isIn[index] ? 0 : product) - (explained[index] as number);
    });
    const square = dot(column, column);
    row[raw.length] = square + dot(inside, explained);
    this.columns.push(column);
    this.squares.push(square);
    this.isIn.push(false);
    return this.rows.push(row) - 1;
  }

  /** Forgets the column that was appended last, which must not be in the regression. */
  pop(): void {
    for (const list of [this.columns, this.squares, this.isIn, this.rows]) list.pop();
  }

  /** By how much the RSS falls if the column enters, or rises if it leaves. A dependent column changes nothing. */
  change(index: number): number {
    const pivot = this.entry(index, index);
    if (!this.isIn[index] && pivot <= 1000 * DEPENDENT * at(this.squares, index)) return 0;
    return this.entry(index, 0) ** 2 / Math.abs(pivot);
  }

  /** Lets a column enter, or leave. */
  toggle(index: number): void {
    const { rows } = this;
    const pivot = this.entry(index, index);
    const line = new Float64Array(rows.length);
    for (let other = 0; other < rows.length; other++) line[other] = this.entry(other, index);
    const sign = this.isIn[index] ? -1 : 1;
    rows.forEach((row, other) => {
      addScaled(row, -(line[other] as number) / pivot, line, other + 1);
    });
    line.forEach((value, other) => {
      at(rows, Math.max(index, other))[Math.min(index, other)] = other === index ? -1 / pivot : (sign * value) / pivot;
    });
    this.isIn[index] = !this.isIn[index];
  }

  residuals(): Float64Array {
    const { members } = this;
    const columns = members.map((index) => at(this.columns, index));
    return residualsOf(columns, new Float64Array(members.map((index) => this.entry(index, 0))), at(this.columns, 0));
  }

  private entry(i: number, j: number): number {
    return (this.rows[Math.max(i, j)] as Float64Array)[Math.min(i, j)] as number;
  }

  private times(vector: Float64Array): Float64Array {
    const product = new Float64Array(vector.length);
    this.rows.forEach((row, index) => {
      product[index] = dotAt(row, 0, vector, 0, index + 1);
      addScaled(product, vector[index] as number, row, index);
    });
    return product;
  }
}
