import { at, range } from "../core/arrays.js";
import { compareValues, type Value } from "../core/values.js";
import type { Samples } from "./dataset/types.js";
import { evaluateNode, type Lookup } from "./evaluate.js";
import type { ModelNode } from "./nodes.js";

/** The code of a parameter that is unset. */
export const UNSET = -1;

export interface DesignColumn {
  name: string;
  /** The values that occur, ascending. */
  levels: Value[];
  /** Whether all of them are numbers. Any other parameter is a category. */
  numeric: boolean;
  sometimesUnset: boolean;
  /** For each cell, an index into `levels`, or `UNSET`. */
  codes: Int32Array;
}

/** Distinct configurations, called cells, column by column. */
export interface Design {
  size: number;
  columns: DesignColumn[];
  /** Whether the values are sizes of builds. Their error is padding, which does not grow with them. */
  isBuildSize?: boolean;
}

export function columnOf(name: string, values: ReadonlyArray<Value | undefined>): DesignColumn {
  const distinct = new Set(values);
  const sometimesUnset = distinct.delete(undefined);
  const levels = ([...distinct] as Value[]).sort(compareValues);
  const codeOf = new Map<Value | undefined, number>(levels.map((level, code) => [level, code]));
  const codes = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) codes[row] = codeOf.get(values[row]) ?? UNSET;
  return { name, levels, numeric: levels.every((level) => typeof level === "number"), sometimesUnset, codes };
}

/**
 * The column for other cells. The fields of columns and designs are spelled out wherever a formula search gets them: a
 * copy made by spreading has another hidden class, and each new one makes the engine compile the search again.
 */
export function recoded(
  column: DesignColumn,
  codes: Int32Array,
  levels = column.levels,
  sometimesUnset = column.sometimesUnset,
): DesignColumn {
  return { name: column.name, levels, numeric: column.numeric, sometimesUnset, codes };
}

function columnSubset(column: DesignColumn, cells: readonly number[]): DesignColumn {
  const isUsed = new Uint8Array(column.levels.length + 1);
  for (const cell of cells) isUsed[(column.codes[cell] as number) + 1] = 1;
  const newCode = new Int32Array(isUsed.length).fill(UNSET);
  const levels: Value[] = [];
  column.levels.forEach((level, code) => {
    if (isUsed[code + 1]) newCode[code + 1] = levels.push(level) - 1;
  });
  const codes = new Int32Array(cells.length);
  for (let index = 0; index < codes.length; index++) {
    codes[index] = newCode[(column.codes[cells[index] as number] as number) + 1] as number;
  }
  return recoded(column, codes, levels, isUsed[0] === 1);
}

/** The design of these cells alone, which knows nothing of the others' values. */
export function designSubset({ columns, isBuildSize }: Design, cells: readonly number[]): Design {
  return { size: cells.length, columns: columns.map((column) => columnSubset(column, cells)), isBuildSize };
}

/** Numbers the groups of cells that agree in every column, in the order of their first cell. */
export function cellGroups({ size, columns }: Design): { groupOf: Int32Array; count: number } {
  const groupOf = new Int32Array(size);
  let count = Math.min(size, 1);
  for (const { levels, codes } of columns) {
    if (count === size) break;
    const finer = new Map<number, number>();
    for (let cell = 0; cell < size; cell++) {
      const key = (groupOf[cell] as number) * (levels.length + 1) + (codes[cell] as number);
      if (!finer.has(key)) finer.set(key, finer.size);
      groupOf[cell] = finer.get(key) as number;
    }
    count = finer.size;
  }
  return { groupOf, count };
}

/** The samples' distinct configurations in the order of their first row, and the rows of each. */
export function groupRows({ parameters, rows }: Samples): { design: Design; rowsOf: number[][] } {
  const columns = parameters.map((name, index) =>
    columnOf(
      name,
      rows.map((row) => row[index]),
    ),
  );
  const { groupOf, count } = cellGroups({ size: rows.length, columns });
  const rowsOf = range(count).map((): number[] => []);
  groupOf.forEach((cell, row) => void at(rowsOf, cell).push(row));
  const firstRows = rowsOf.map((members) => at(members, 0));
  return { design: designSubset({ size: rows.length, columns }, firstRows), rowsOf };
}

/** Each cell's configuration, as nodes read it. */
export function configurationsOf({ size, columns }: Design): Lookup[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  return range(size).map((cell) => ({
    get(name: string): Value | undefined {
      const column = byName.get(name);
      const code = column ? (column.codes[cell] as number) : UNSET;
      return code === UNSET ? undefined : column?.levels[code];
    },
  }));
}

export function predictionsOf(node: ModelNode, design: Design): Float64Array {
  return new Float64Array(configurationsOf(design).map((configuration) => evaluateNode(node, configuration)));
}

/** Halfway between two of a number's levels, in few digits, and below the upper one however close they are. */
export function thresholdBetween({ levels }: DesignColumn, lowerCode: number, upperCode: number): number {
  const [below, above] = [Number(levels[lowerCode]), Number(levels[upperCode])];
  const middle = Number(((below + above) / 2).toPrecision(15));
  return middle >= below && middle < above ? middle : below;
}

/** Whether the parameter can tell any two cells apart. */
export function varies({ levels, sometimesUnset }: DesignColumn): boolean {
  return levels.length + Number(sometimesUnset) > 1;
}

/** A Kconfig symbol: `y`, `m` or `n`, where unset costs what `n` does. */
export function isSwitch({ levels }: DesignColumn): boolean {
  return levels.length > 0 && levels.every((level) => level === "y" || level === "m" || level === "n");
}
