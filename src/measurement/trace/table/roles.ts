import { WattomataError } from "../../../core/errors.js";
import { mean, median } from "../../../core/statistics.js";
import type { BaseUnit, Unit } from "../../../core/units.js";
import type { TraceOptions } from "../options.js";
import type { Warn } from "../warnings.js";
import { columnFlag, numbersRows, type TraceColumn } from "./columns.js";
import { HOUR_S } from "./dates.js";
import { namesQuantity, wordsOf } from "./header-units.js";
import type { Layout } from "./layout.js";
import { firstNumbers } from "./readers.js";

export type SignalColumn = TraceColumn & { unit: Unit };

/** The columns that give the samples. */
export interface Signals {
  /** A current or a power, or a counter of charge or energy. */
  value: SignalColumn;
  volts?: SignalColumn;
  /** Beside a current, where there is no voltage. */
  power?: SignalColumn;
}

const NOT_THE_SIGNAL = /^(?:min|max|minimum|maximum|std|stddev|rms|p2p|peak|limit|range)$/;
const NOT_THE_SUPPLY = /shunt|^(?:v?sh|v?sense|v?drop|burden|tx|rx|rf)$/;
/** The words that tell the inputs of one meter apart. */
const INPUT = /^(?:main|usb|aux|adc)$/;
const NOT_THE_TIME = /^(?:dt|delta|duration|interval|period|step)$/;
const MAX_SHUNT_DROP = 0.02;

const hasWord = ({ stem }: TraceColumn, pattern: RegExp): boolean => wordsOf(stem).some((word) => pattern.test(word));
const isMain = (column: TraceColumn): boolean => hasWord(column, /^main$/);
const quoted = (columns: readonly TraceColumn[]): string => columns.map(({ name }) => `"${name}"`).join(", ");

/** Applies each test in turn, unless it would leave nothing. */
function preferring<T>(items: T[], ...tests: Array<(item: T) => boolean>): T[] {
  return tests.reduce((left, test) => (left.length > 1 && left.some(test) ? left.filter(test) : left), items);
}

function measuredIn(columns: readonly TraceColumn[], base: BaseUnit): SignalColumn[] {
  return preferring(
    columns.filter((column): column is SignalColumn => column.unit?.base === base),
    ({ chosen }) => chosen,
    (column) => !hasWord(column, NOT_THE_SIGNAL),
    isMain,
  );
}

/** What tells a column's channel from the others: `Curr avg 2` and `Volt avg 2` both give "avg 2". */
function channelOf({ stem, unit }: SignalColumn): string {
  return wordsOf(stem)
    .filter((word) => !namesQuantity(word, unit.base))
    .join(" ");
}

/** The meter's input that a column's header names: `2` in `Curr avg 2`, `usb` in `USB Voltage`. */
function inputOf({ stem }: TraceColumn): string | undefined {
  return wordsOf(stem).find((word) => INPUT.test(word)) ?? /\d+(?=\D*$)/.exec(stem)?.[0];
}

/** Those of `base` that belong with `value`: not another input's, nor a shunt's voltage or a radio's output. */
function companions(columns: readonly TraceColumn[], base: BaseUnit, value: SignalColumn): SignalColumn[] {
  const wanted = inputOf(value);
  const belongs = (column: TraceColumn): boolean =>
    !hasWord(column, NOT_THE_SUPPLY) && (wanted === undefined || (inputOf(column) ?? wanted) === wanted);
  const usable = columns.filter(
    (column): column is SignalColumn => column.unit?.base === base && (column.chosen || belongs(column)),
  );
  return measuredIn(
    preferring(usable, (column) => column.chosen || channelOf(column) === channelOf(value)),
    base,
  );
}

/** Says which flags would give the units that the header leaves out. */
export function unitsMissing(
  file: string,
  columns: readonly TraceColumn[],
  needsTime: boolean,
  needsValue: boolean,
): WattomataError {
  const short = needsTime && columns.find(({ kind }) => kind === "clock");
  if (short) {
    return new WattomataError(`"${short.name}" may hold minutes and seconds, or hours and minutes`, {
      place: { file },
      nextStep: `Pass ${columnFlag(short, "s")} for mm:ss, or ${columnFlag(short, "min")} for hh:mm.`,
    });
  }
  const spelled = needsTime && columns.find(({ kind, name }) => kind === "text" && namesQuantity(name, "s"));
  if (spelled) {
    return new WattomataError(`"${spelled.name}" holds neither numbers nor times in a known spelling`, {
      place: { file },
      nextStep: "Write them like 2024-01-31 14:30:05.250, or pass the sample rate, as in --rate 10Hz.",
    });
  }
  const open = columns.filter(
    (column) => !column.unit && column.kind !== "pins" && column.kind !== "text" && !numbersRows(column),
  );
  const time = needsTime
    ? (open.find(({ name }) => namesQuantity(name, "s")) ?? (open.length > Number(needsValue) ? open[0] : undefined))
    : undefined;
  const others = open.filter((column) => column !== time);
  const value = needsValue ? (others.find(({ name }) => namesQuantity(name, "A")) ?? others[0]) : undefined;
  const flags = [time ? columnFlag(time, "s") : needsTime && "--rate 10kHz", value && columnFlag(value, "A")].filter(
    Boolean,
  );
  const missing = [needsTime && "time", needsValue && "current or power"].filter(Boolean).join(", nor of ");
  return new WattomataError(`no column has a unit of ${missing} (the columns are ${quoted(columns)})`, {
    place: { file },
    nextStep:
      flags.length > 0
        ? `Pass ${flags.join(" ")}, with the file's true units${time ? ". Without times, pass --rate" : ""}.`
        : "Export the current or the power too.",
  });
}

/** A host stamps rows in bunches as they arrive, so the board's own clock beside it is the better one. */
function advancesSteadily(layout: Layout, column: TraceColumn): boolean {
  const times = firstNumbers(layout, column);
  const steps = times.slice(1).map((time, row) => time - (times[row] as number));
  return steps.length > 0 && median(steps) > Math.abs(mean(steps)) / 2;
}

/** Days, and stamps that leave out the hours or the seconds, are mostly for people to read. Other times come first. */
export function isRoughTime({ unit, style, chosen }: SignalColumn): boolean {
  return !chosen && (unit.scale > HOUR_S || style?.short_s !== undefined);
}

/** The column of times. Where several are left, they are the same times written in several ways. */
export function chooseTime(layout: Layout, columns: readonly TraceColumn[]): SignalColumn | undefined {
  const times = measuredIn(
    columns.filter((column) => column.chosen || !hasWord(column, NOT_THE_TIME)),
    "s",
  );
  return preferring(
    times,
    (column) => !isRoughTime(column),
    ({ stem, kind }) => kind === "clock" || stem === "" || namesQuantity(stem, "s"),
    (column) => advancesSteadily(layout, column),
    ({ kind }) => kind !== "clock",
  )[0];
}

/** EnergyTrace measures only energy. The current or the power beside it is smoothed, and blurs every edge. */
function isEnergyTrace(columns: readonly TraceColumn[]): boolean {
  const has = (base: BaseUnit, scale: number): boolean =>
    columns.some(({ unit }) => unit?.base === base && unit.scale <= scale);
  return has("J", 1e-6) && (has("A", 1e-9) || has("s", 1e-9));
}

function chooseValue(file: string, columns: readonly TraceColumn[]): SignalColumn | undefined {
  const order: BaseUnit[] = isEnergyTrace(columns) ? ["J", "A", "W", "C"] : ["A", "W", "J", "C"];
  const groups = order.map((base) => measuredIn(columns, base)).filter((group) => group.length > 0);
  const [group = []] = preferring(
    groups,
    (found) => found.some(({ chosen }) => chosen),
    (found) => found.some(isMain),
  );
  const [value, other] = group;
  if (!value || !other) return value;
  throw new WattomataError(`several columns could be the signal: ${quoted(group)}`, {
    place: { file },
    nextStep: `Choose one with its unit, as in ${columnFlag(value, symbolOf(value.unit))}.`,
  });
}

function symbolOf({ base, scale }: Unit): string {
  const prefix = ["", "m", "u", "n", "p"].find((_, step) => Math.abs(Math.abs(scale) * 1000 ** step - 1) < 1e-9);
  return prefix === undefined ? "UNIT" : prefix + base;
}

/** Sketches for the INA2xx print the voltage on both sides of the shunt. The chip itself goes by that of the bus. */
function busAmongEquals(layout: Layout, voltages: readonly SignalColumn[]): SignalColumn | undefined {
  const means = voltages.map((column) => mean(firstNumbers(layout, column)) * column.unit.scale);
  const [bus, other] = voltages.filter((column) => hasWord(column, /^v?bus/));
  return !other && Math.max(...means) < (1 + MAX_SHUNT_DROP) * Math.min(...means) ? bus : undefined;
}

/** Picks the columns that give the samples, and refuses where that would be a guess. */
export function chooseSignals(
  layout: Layout,
  columns: readonly TraceColumn[],
  options: TraceOptions,
  warn: Warn,
): Signals | undefined {
  const { file } = layout;
  const value = chooseValue(file, columns);
  if (!value) return undefined;
  const [volts, ...otherVolts] = companions(columns, "V", value);
  if (volts && otherVolts.length === 0) return { value, volts };
  const [power, otherPower] = value.unit.base === "A" ? companions(columns, "W", value) : [];
  if (power && !otherPower) return { value, power };
  const bus = volts && busAmongEquals(layout, [volts, ...otherVolts]);
  if (bus) return { value, volts: bus };
  const unused = volts ? [volts, ...otherVolts] : measuredIn(columns, "V");
  if (unused[0] && options.voltage_V === undefined) {
    warn({
      code: "voltage-unclear",
      message: `the header does not say which voltage supplies "${value.name}", so none is used: ${quoted(unused)}`,
      place: { file },
      nextStep: `Pass --voltage, or choose the supply's column, as in ${columnFlag(unused[0], symbolOf(unused[0].unit))}.`,
    });
  }
  return { value };
}
