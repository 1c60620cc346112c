import { UsageError, WattomataError } from "../../../core/errors.js";
import { didYouMean } from "../../../core/suggest.js";
import { parseUnit, type Unit } from "../../../core/units.js";
import type { TraceOptions } from "../options.js";

/** A table's column, or a channel of a binary file. */
export interface Signal {
  name: string;
  position: number;
  unit?: Unit;
  /** The name without its unit. */
  stem: string;
  /** The user has said what it holds. */
  chosen: boolean;
  /** The user has said that its energy or charge is each sample's own, and no running total. */
  isPerSample?: boolean;
  /** The digital channels that it holds, from left to right. */
  channels: string[];
}

export type WithUnit<S extends Signal> = S & { unit: Unit };

/** The numbers of one block of samples, as the file writes them. */
export type SignalValues<S extends Signal> = (signal: S) => Float64Array;

/** A quantity that follows from signals, sample by sample. */
export interface DerivedSignal<S extends Signal> {
  name: string;
  inputs: S[];
  /** Gives a new array, in SI units. */
  compute(valuesOf: SignalValues<S>): Float64Array;
}

/** What `--column NAME=UNIT` may say. */
export type ColumnRole = (Unit & { isPerSample?: boolean }) | "digital" | "ignore";

const TRACE_UNITS = ["s", "A", "V", "W", "J", "C"];

export const quotedNames = (signals: readonly Signal[]): string => signals.map(({ name }) => `"${name}"`).join(", ");

/** The flag that says what a column holds, ready to be pasted into a shell. */
export function columnFlag({ name, position }: Signal, unit: string): string {
  const text = `${/^[^"$`\\!%]+$/.test(name) ? name : position + 1}=${unit}`;
  return `--column ${/^[\w=./]+$/.test(text) ? text : `"${text}"`}`;
}

export function unitSymbol({ base, scale }: Unit): string {
  const names = [base, ...(base === "J" ? ["Wh"] : base === "C" ? ["Ah"] : [])];
  const symbols = names.flatMap((name) => ["", "m", "u", "n", "p"].map((prefix) => prefix + name));
  return symbols.find((symbol) => Math.abs(Math.abs(scale) / (parseUnit(symbol)?.scale ?? 0) - 1) < 1e-9) ?? "UNIT";
}

/** A minus sign inverts a column's values. */
export function parseColumnUnit(text: string): ColumnRole {
  if (text === "digital" || text === "ignore") return text;
  const unit = parseUnit(text.replace(/^-/, ""));
  if (unit && TRACE_UNITS.includes(unit.base))
    return { ...unit, scale: text.startsWith("-") ? -unit.scale : unit.scale };
  throw new UsageError(`"${text}" is not a unit of time, current, voltage, power, energy or charge`, {
    nextStep: "Write a unit such as ms, uA or mV, or digital, or ignore.",
  });
}

/** Like `parseColumnUnit`, and also `uJ/sample`. */
export function parseColumnRole(text: string): ColumnRole {
  const [, amount] = /^(.*(?:J|Wh|C|Ah))\/sample$/.exec(text) ?? [];
  return amount === undefined ? parseColumnUnit(text) : { ...(parseColumnUnit(amount) as Unit), isPerSample: true };
}

/** The position of the column that the user calls `name`. */
function positionOf(names: readonly string[], name: string, file: string): number {
  const lower = names.map((other) => other.toLowerCase());
  const bare = lower.map((other) => other.replace(/\s*[([].*[)\]]$/, ""));
  const position = [
    names.indexOf(name),
    lower.indexOf(name.toLowerCase()),
    bare.indexOf(name.toLowerCase()),
    Number(name) - 1,
  ].find((found) => names[found] !== undefined);
  if (position !== undefined) return position;
  throw new WattomataError(`there is no column "${name}"`, { place: { file }, nextStep: didYouMean(name, names) });
}

/** What `--column` says, by position. */
export function givenRoles(file: string, names: readonly string[], { columns }: TraceOptions): Map<number, ColumnRole> {
  return new Map([...(columns ?? [])].map(([name, role]) => [positionOf(names, name, file), parseColumnRole(role)]));
}
