import { at, groupBy, range } from "../../core/arrays.js";
import type { Place } from "../../core/errors.js";
import { compareValues, type Value } from "../../core/values.js";
import type { Attribute, LoggedRun, Subject } from "./types.js";

/** One cell a row. A column may end early; what it lacks is unset. */
export type FrameColumn<Cell = Value> = Array<Cell | undefined>;

/** A subject's observations column by column, while they are read and the data options work on them. */
export interface Frame {
  name: string;
  kind?: Subject["kind"];
  /** Where each row was read. */
  places: Place[];
  parameters: Map<string, FrameColumn>;
  attributes: Map<string, FrameColumn<number>>;
  /** Set where the rows are runs of a program, and the parameters are the runs'. It has no attributes. */
  runs?: readonly LoggedRun[];
  /** What is known of a logged call besides its arguments. Once it has been tested, only what became a parameter. */
  context?: Map<string, FrameColumn>;
  /** For the attributes whose rows do not count alike. */
  weights?: Map<string, FrameColumn<number>>;
  /** Attributes that are modelled only where they are asked for. */
  onRequest?: readonly string[];
}

export interface Observation {
  name: string;
  kind?: Subject["kind"];
  place: Place;
  parameters: Iterable<readonly [string, Value]>;
  attributes: Iterable<readonly [string, number | undefined]>;
  context?: Iterable<readonly [string, Value]>;
}

const keyOf = ({ name, kind }: Pick<Frame, "name" | "kind">): string => `${kind}:${name}`;

function setCell<Cell>(
  columns: Map<string, FrameColumn<Cell>>,
  name: string,
  row: number,
  cell: Cell | undefined,
): void {
  if (cell === undefined) return;
  const column = columns.get(name) ?? [];
  while (column.length < row) column.push(undefined);
  column[row] = cell;
  columns.set(name, column);
}

/** One frame a subject, in the order of their first observation. */
export function framesOf(observations: Iterable<Observation>): Frame[] {
  const frames = new Map<string, Frame>();
  for (const { name, kind, place, parameters, attributes, context = [] } of observations) {
    const key = keyOf({ name, kind });
    const frame: Frame = frames.get(key) ?? { name, kind, places: [], parameters: new Map(), attributes: new Map() };
    frames.set(key, frame);
    const row = frame.places.push(place) - 1;
    for (const [column, cell] of parameters) setCell(frame.parameters, column, row, cell);
    for (const [column, cell] of attributes) setCell(frame.attributes, column, row, cell);
    for (const [column, cell] of context) {
      frame.context ??= new Map();
      setCell(frame.context, column, row, cell);
    }
  }
  return [...frames.values()];
}

function stacked<Cell>(
  frames: Frame[],
  columnsOf: (frame: Frame) => Map<string, FrameColumn<Cell>>,
): Map<string, FrameColumn<Cell>> {
  const names = new Set(frames.flatMap((frame) => [...columnsOf(frame).keys()]));
  const cellsOf = (frame: Frame, name: string): FrameColumn<Cell> => {
    const column = columnsOf(frame).get(name);
    return frame.places.map((_, row) => column?.[row]);
  };
  return new Map([...names].map((name) => [name, frames.flatMap((frame) => cellsOf(frame, name))]));
}

/** Joins the frames of the same subject. */
export function mergeFrames(frames: readonly Frame[]): Frame[] {
  return [...groupBy(frames, keyOf).values()].map((group) =>
    group.length === 1
      ? at(group, 0)
      : {
          ...at(group, 0),
          places: group.flatMap(({ places }) => places),
          parameters: stacked(group, ({ parameters }) => parameters),
          attributes: stacked(group, ({ attributes }) => attributes),
          context: stacked(group, ({ context }) => context ?? new Map()),
          weights: stacked(group, ({ weights }) => weights ?? new Map()),
        },
  );
}

export function keepRows(frame: Frame, rows: readonly number[]): Frame {
  const kept = <Cell>(columns: Map<string, FrameColumn<Cell>>): Map<string, FrameColumn<Cell>> =>
    new Map([...columns].map(([name, column]) => [name, rows.map((row) => column[row])]));
  const places = rows.map((row) => at(frame.places, row));
  const weights = frame.weights && kept(frame.weights);
  const runs = frame.runs && rows.map((row) => at(frame.runs ?? [], row));
  return { ...frame, places, parameters: kept(frame.parameters), attributes: kept(frame.attributes), weights, runs };
}

/** Parameters that are never set, and attributes that were never observed, are left out. */
export function subjectOf({ name, kind, places, ...frame }: Frame): Subject {
  const columns = [...frame.parameters]
    .filter(([, column]) => column.some((cell) => cell !== undefined))
    .sort(([a], [b]) => compareValues(a, b));
  const parameters = columns.map(([parameter]) => parameter);
  const rows = places.map((_, row) => columns.map(([, column]) => column[row]));
  const attributes = [...frame.attributes].map(([attribute, cells]): Attribute => {
    const observed = range(rows.length).filter((row) => cells[row] !== undefined);
    const column = frame.weights?.get(attribute);
    const weights = column && observed.map((row) => column[row] ?? 0);
    return {
      name: attribute,
      parameters,
      rows: observed.length === rows.length ? rows : observed.map((row) => at(rows, row)),
      values: observed.map((row) => cells[row] as number),
      ...(weights?.every((weight) => weight > 0) ? { weights } : {}),
    };
  });
  return { name, kind, attributes: attributes.filter(({ values }) => values.length > 0) };
}
