import { WattomataError } from "../../../core/errors.js";
import { cellNumber } from "../../../core/table/cells.js";
import type { Layout } from "../../../core/table/layout.js";
import { parseUnit, toBase } from "../../../core/units.js";
import type { Warn } from "../warnings.js";

/** The units of the columns whose header gives none or a wrong one, where the program that wrote them is known. */
type KnownUnits = Array<string | undefined>;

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
/** A Monsoon gives a sample every 0.2 ms, so rows that lie closer than this are not timed in milliseconds. */
const MONSOON_MIN_STEP = 0.15;
const INTERVAL =
  /sampl(?:e|ing)[ _]?(interval|period|rate|frequency)\s*(?:[([](\w+)[)\]])?[\s:=,;"]*(\d[\d.,]*(?:e[+-]?\d+)?)[ "]*([a-zµμ/]*)/i;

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

/** Monsoon's PowerTool prints every number with decimals. */
export const isPowerTool = ({ names }: Layout): boolean =>
  names.some((name) => /^(?:Main|USB|Aux) (?:Avg|Min|Max) (?:Current|Power) \(/.test(name));

/** The vendor's Python library writes seconds under `Time(ms)`. */
function monsoon({ file, names, rows, decimal }: Layout, warn: Warn): KnownUnits | undefined {
  if (!/^time\(ms\)$/i.test(names[0] ?? "") || !/^(?:main|usb|aux)\(mA\)$/i.test(names[1] ?? "")) return undefined;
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
  return joulescope(layout) ?? keysight(layout) ?? (timeIsGiven ? undefined : monsoon(layout, warn)) ?? [];
}

/** The sample period that the title lines state. Keysight's instruments leave out the unit, which is seconds. */
export function statedPeriod(layout: Layout): number | undefined {
  const [, what, before, digits = "", after] = layout.preamble.map((line) => INTERVAL.exec(line)).find(Boolean) ?? [];
  const plain = digits.replace(/,+$/, "");
  const number = cellNumber(plain, layout.decimal) ?? cellNumber(plain, "point");
  const isRate = /rate|frequency/i.test(what ?? "");
  const unit = parseUnit(
    before || after?.replace(/^([kM]?)(?:Sa?\/s|sps|SPS)$/, "$1Hz") || (keysight(layout) ? "s" : ""),
  );
  if (!number || unit?.base !== (isRate ? "Hz" : "s")) return undefined;
  return isRate ? 1 / toBase(number, unit) : toBase(number, unit);
}

/** dlog-viewer writes a mean, a minimum and a maximum under each name, when the log has them. */
export function withMinMaxNames(layout: Layout): Layout {
  const [time = "", ...others] = layout.names;
  if (!others.every((name) => / in slot \d/.test(name)) || layout.leastCells !== 1 + 3 * others.length) return layout;
  return { ...layout, names: [time, ...others.flatMap((name) => [name, `min ${name}`, `max ${name}`])] };
}
