import { WattomataError } from "../../../core/errors.js";
import { mean, median } from "../../../core/statistics.js";
import { namesQuantity } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { HOUR_S } from "../../../core/table/timestamps.js";
import { hasWord, measuredIn, preferring } from "../signals/names.js";
import { columnFlag, quotedNames, type WithUnit } from "../signals/signal.js";
import { numbersRows, type TraceColumn } from "./columns.js";
import { firstNumbers } from "./readers.js";

export type SignalColumn = WithUnit<TraceColumn>;

const NOT_THE_TIME = /^(?:dt|delta|duration|interval|period|step)$/;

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
  return new WattomataError(`no column has a unit of ${missing} (the columns are ${quotedNames(columns)})`, {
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
