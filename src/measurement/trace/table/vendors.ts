import { unique } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import { cellNumber, splitCells } from "../../../core/table/cells.js";
import { isUnitLabel, unitOfHeader } from "../../../core/table/header-units.js";
import type { Layout } from "../../../core/table/layout.js";
import { parseUnit, toBase } from "../../../core/units.js";
import type { Warn } from "../warnings.js";

/** The units of the columns whose header gives none or a wrong one, where the program that wrote them is known; or `ignore` or `bits`. */
export type KnownUnits = Array<string | undefined>;

const JOULESCOPE_UNITS = new Map(
  Object.entries({ time: "s", timestamp: "s", current: "A", i: "A", voltage: "V", v: "V", power: "W", p: "W" }),
);
const KEYSIGHT_UNITS: ReadonlyArray<[RegExp, string]> = [
  [/^time$/i, "s"],
  [/curr/i, "A"],
  [/volt/i, "V"],
  [/power/i, "W"],
];
const KEYSIGHT_CURRENT = /^Curr avg \d$|Instrument [A-D] Channel \d Current Avg$/i;
const KEITHLEY_TIME = /^(?:relative time|seconds|fractional seconds)$/;
/** A Monsoon gives a sample every 0.2 ms, so rows that lie closer than this are not timed in milliseconds. */
const MONSOON_MIN_STEP = 0.15;
const INTERVAL =
  /sampl(?:e|ing)[ _]?(interval|period|rate|frequency)\s*(?:[([](\w+)[)\]])?[\s:=,;"]*(?:(?:analog|CH\d):)?(\d[\d.,]*(?:e[+-]?\d+)?)[ "]*([a-zµμ/]*)/i;

function joulescope({ names, preamble }: Layout): KnownUnits | undefined {
  const lower = names.map((name) => name.toLowerCase());
  const statistics = lower.join().includes("current,voltage,power,charge,energy");
  const commented = preamble.at(-1)?.startsWith("#") && /^time(stamp)?$/.test(lower[0] ?? "");
  const signals = commented && lower.slice(1).every((name) => name.includes("."));
  return statistics || signals ? lower.map((name) => JOULESCOPE_UNITS.get(name.replace(/.*\./, ""))) : undefined;
}

function keysight({ names, preamble }: Layout): KnownUnits | undefined {
  const named = preamble.some((line) => /N67\d\d[A-C]?\b.*(?:datalog|scope)|14585A/i.test(line));
  if (!named && !names.some((name) => KEYSIGHT_CURRENT.test(name))) return undefined;
  return names.map((name) => {
    if (/[([]/.test(name)) return undefined;
    return KEYSIGHT_UNITS.find(([word]) => word.test(name))?.[1];
  });
}

/** Title rows such as `Vertical Units,V,V` or `Vertical Units,CH1:V`, above `TIME,CH1,CH2`. LeCroy's give no unit. */
function oscilloscope({ names, preamble, separator }: Layout): KnownUnits | undefined {
  const titles = preamble.map((line) => splitCells(line, separator));
  const vertical = titles.find(([key = ""]) => /^vertical units?$/i.test(key))?.map((cell) => cell.replace(/.*:/, ""));
  const isScope = vertical || titles.some(([key = ""]) => /^(?:LECROY|record length$|horizontal units$)/i.test(key));
  if (!isScope) return undefined;
  const [common, other] = unique((vertical ?? []).filter(isUnitLabel));
  return names.map((name, position) => {
    if (/^time$/i.test(name)) return "s";
    if (/peak detect|^$/i.test(name)) return "ignore";
    if (unitOfHeader(name, false) || /^D\d+$/.test(name)) return undefined;
    return other === undefined ? common : vertical?.[position];
  });
}

export const isOscilloscope = (layout: Layout): boolean => oscilloscope(layout) !== undefined;

/** A reading buffer. Its many columns of settings would pass for digital channels. */
function keithley({ names }: Layout): KnownUnits | undefined {
  const lower = names.map((name) => name.toLowerCase());
  if (!lower.includes("reading") || !lower.some((name) => KEITHLEY_TIME.test(name))) return undefined;
  const isSetting = (name: string): boolean => !/^(?:index|reading|value|unit|date|time)$/.test(name);
  return lower.map((name) => (KEITHLEY_TIME.test(name) ? "s" : isSetting(name) ? "ignore" : undefined));
}

/** Monsoon's PowerTool prints every number with decimals. */
export const isPowerTool = ({ names }: Layout): boolean =>
  names.some((name) => /^(?:Main|USB|Aux) (?:Avg|Min|Max) (?:Current|Power) \(/.test(name));

/** The vendor's Python library writes seconds under `Time(ms)`. */
export const isMonsoonLibrary = ({ names }: Layout): boolean =>
  /^time\(ms\)$/i.test(names[0] ?? "") && /^(?:main|usb|aux)\(mA\)$/i.test(names[1] ?? "");

function monsoon(layout: Layout, warn: Warn): KnownUnits | undefined {
  if (!isMonsoonLibrary(layout)) return undefined;
  const { file, names, rows, decimal } = layout;
  const [first = 0, last = 0] = [rows[0], rows.at(-1)].map((row) => cellNumber(row?.[0] ?? "", decimal));
  const nextStep = `Pass --column "${names[0]}=s" or --column "${names[0]}=ms".`;
  if (last - first >= MONSOON_MIN_STEP * (rows.length - 1)) {
    throw new WattomataError(`Monsoon's library writes seconds under "${names[0]}", and these times may be either`, {
      place: { file },
      nextStep,
    });
  }
  const message = `"${names[0]}" is read as seconds, which is what Monsoon's library writes there`;
  warn({ code: "mislabelled-time", message, place: { file }, nextStep });
  return ["s"];
}

export function knownUnits(layout: Layout, timeIsGiven: boolean, warn: Warn): KnownUnits {
  const known = joulescope(layout) ?? keysight(layout) ?? oscilloscope(layout) ?? keithley(layout);
  return known ?? (timeIsGiven ? undefined : monsoon(layout, warn)) ?? [];
}

/** The sample period that the title lines state. Keysight's instruments and oscilloscopes leave out the unit. */
export function statedPeriod(layout: Layout): number | undefined {
  const [, what, before, digits = "", after] = layout.preamble.map((line) => INTERVAL.exec(line)).find(Boolean) ?? [];
  const plain = digits.replace(/,+$/, "");
  const number = cellNumber(plain, layout.decimal) ?? cellNumber(plain, "point");
  const isRate = /rate|frequency/i.test(what ?? "");
  const omitsUnit = keysight(layout) || isOscilloscope(layout) || layout.names.includes("Reading #");
  const unit = parseUnit(
    before || after?.replace(/^([kM]?)(?:Sa?\/s|sps|SPS)$/, "$1Hz") || (omitsUnit ? (isRate ? "Hz" : "s") : ""),
  );
  if (!number || unit?.base !== (isRate ? "Hz" : "s")) return undefined;
  return isRate ? 1 / toBase(number, unit) : toBase(number, unit);
}

/** dlog-viewer writes a mean, a minimum and a maximum under each name, when the log has them. */
export function withMinMaxNames(layout: Layout): Layout {
  const [time = "", ...others] = layout.names;
  if (!others.every((name) => / in slot \d/.test(name)) || layout.minCells !== 1 + 3 * others.length) return layout;
  return { ...layout, names: [time, ...others.flatMap((name) => [name, `min ${name}`, `max ${name}`])] };
}
