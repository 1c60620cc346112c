// The error for a table that leaves its units open. Whoever follows its hint must get the right figures.
import { WattomataError } from "../../../core/errors.js";
import { extent, mean } from "../../../core/statistics.js";
import { namesQuantity } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import type { BaseUnit } from "../../../core/units.js";
import { isScopeChannel, shuntHint } from "../signals/shunt.js";
import { columnFlag, quotedNames } from "../signals/signal.js";
import type { TraceColumn } from "./column.js";
import { isRowIndex } from "./describe-columns.js";
import { firstNumbers } from "./readers.js";

const UNKNOWN_UNIT = "UNIT";
const MAX_SUPPLY_RIPPLE = 0.1;
/** Of a mean. Larger numbers are more often in a smaller unit. */
const MAX_LIKELY: Partial<Record<BaseUnit, number>> = { A: 1, W: 5, V: 60 };
const NO_DIRECT_CURRENT = /ac$|ohm|Ω|hertz|hz|farad|celsius|kelvin|fahrenheit|^db/i;

/** `I1` is a current, and `V2` a voltage. */
const isNamed = ({ name }: TraceColumn, base: BaseUnit): boolean => namesQuantity(name.replace(/\d+/g, " "), base);

function timeProblem(file: string, columns: readonly TraceColumn[]): WattomataError | undefined {
  const short = columns.find(({ kind }) => kind === "clock");
  if (short) {
    return new WattomataError(`"${short.name}" may hold minutes and seconds, or hours and minutes`, {
      place: { file },
      nextStep: `Pass ${columnFlag(short, "s")} for mm:ss, or ${columnFlag(short, "min")} for hh:mm.`,
    });
  }
  const spelled = columns.find(({ kind, name }) => kind === "text" && namesQuantity(name, "s"));
  if (!spelled) return undefined;
  return new WattomataError(`"${spelled.name}" holds neither numbers nor times in a known spelling`, {
    place: { file },
    nextStep: "Write them like 2024-01-31 14:30:05.250, or pass the sample rate, as in --rate 10Hz.",
  });
}

/** The plain unit, unless the numbers are too large for it. A board's clock counts whole milliseconds or less. */
function flagFor(layout: Layout, column: TraceColumn, base: BaseUnit): string {
  const numbers = firstNumbers(layout, column);
  const isUnlikely =
    base === "s"
      ? numbers.every(Number.isInteger) && numbers.some((time, row) => time - (numbers[row - 1] ?? time) > 1)
      : mean(numbers.map(Math.abs)) > (MAX_LIKELY[base] ?? Number.POSITIVE_INFINITY);
  return columnFlag(column, isUnlikely ? UNKNOWN_UNIT : base);
}

/** A multimeter that was set to measure something else says so beside each reading. */
function otherQuantity({ file, rows }: Layout, columns: readonly TraceColumn[]): WattomataError | undefined {
  const units = columns.find(({ kind, name }) => kind === "text" && /^units?$/i.test(name));
  const unit = rows[0]?.[units?.position ?? -1];
  if (!unit || !NO_DIRECT_CURRENT.test(unit)) return undefined;
  return new WattomataError(`the readings are in "${unit}", which gives no direct current`, {
    place: { file },
    nextStep: "Record again, with the meter set to DC amperes, or to DC volts across a shunt.",
  });
}

function looksLikeSupply(layout: Layout, column: TraceColumn): boolean {
  const [min, max] = extent(firstNumbers(layout, column));
  return min > 0.8 && max - min < MAX_SUPPLY_RIPPLE * max;
}

/** The flags for the signal and its supply. There are none if only voltages are left. */
function signalFlags(layout: Layout, open: readonly TraceColumn[]): string[] {
  const [voltage, otherVoltage] = open.filter((column) => isNamed(column, "V"));
  const supply = voltage && !otherVoltage ? [flagFor(layout, voltage, "V")] : [];
  for (const base of ["A", "W", "J", "C"] as const) {
    const named = open.find((column) => isNamed(column, base));
    if (named) return [flagFor(layout, named, base), ...supply];
  }
  const unnamed = open.filter((column) => !isNamed(column, "V") && !isScopeChannel(column) && column.kind !== "level");
  const varying = unnamed.length > 1 ? unnamed.filter((column) => !looksLikeSupply(layout, column)) : unnamed;
  const [only, other] = varying.length > 0 ? varying : unnamed;
  return only ? [other ? `--column NAME=${UNKNOWN_UNIT}` : flagFor(layout, only, "A"), ...supply] : [];
}

export function missingUnitsError(
  layout: Layout,
  columns: readonly TraceColumn[],
  needsTime: boolean,
  needsValue: boolean,
): WattomataError {
  const { file } = layout;
  const problem = (needsTime && timeProblem(file, columns)) || (needsValue && otherQuantity(layout, columns));
  if (problem) return problem;
  const open = columns.filter((column) => !column.unit && /number|level/.test(column.kind) && !isRowIndex(column));
  const rises = (column: TraceColumn): boolean => {
    const times = firstNumbers(layout, column);
    return times.every((time, row) => time >= (times[row - 1] ?? time)) && times[0] !== times.at(-1);
  };
  const unnamed =
    open.length > Number(needsValue)
      ? open.slice(0, 1).find((column) => rises(column) && !/[([]/.test(column.name))
      : undefined;
  const time = needsTime ? (open.find((column) => isNamed(column, "s")) ?? unnamed) : undefined;
  const others = open.filter((column) => column !== time);
  // Saleae's analysers record only volts, whatever their user has called the channels.
  const mayBeVolts = /^Time ?\[s\]$/.test(layout.names[0] ?? "") && columns.slice(1).every(({ unit }) => !unit);
  const signal = needsValue ? signalFlags(layout, others) : [];
  const flags = [...(needsTime ? [time ? flagFor(layout, time, "s") : "--rate 10kHz"] : []), ...signal].join(" ");
  const voltages = columns.filter(
    (column) =>
      column.unit?.base === "V" || (others.includes(column) && (isNamed(column, "V") || isScopeChannel(column))),
  );
  const steps = [
    flags && `Pass ${flags}, with the file's true ${needsTime && !time ? "rate and " : ""}units.`,
    flags.includes("NAME=") && "NAME is the column of the current or the power.",
    flags.includes(`=${UNKNOWN_UNIT}`) && `${UNKNOWN_UNIT} is one such as ms, us, mA, uA, mW or mV.`,
    signal.length > 0 &&
      mayBeVolts &&
      "If this is a Saleae export, its channels hold volts: pass --shunt or --current instead.",
    time && "Without times, pass --rate.",
    needsValue &&
      signal.length === 0 &&
      (voltages.length > 0
        ? shuntHint(voltages, (column) => mean(firstNumbers(layout, column)))
        : "Export the current or the power too."),
  ];
  const missing = [needsTime && "time", needsValue && "current or power"].filter(Boolean).join(", nor of ");
  return new WattomataError(`no column has a unit of ${missing} (the columns are ${quotedNames(columns)})`, {
    place: { file },
    nextStep: steps.filter(Boolean).join(" "),
  });
}
