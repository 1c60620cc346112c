import { parseUnit } from "../../core/units.js";
import type { Automaton } from "../../device/automaton/types.js";

/** Spellings that `parseUnit` does not know, in lower case. None of them can be mistaken for another prefix. */
const OTHER_UNITS: ReadonlyMap<string, string> = new Map([
  ...["dBm", "dB", "Hz", "kHz", "MHz", "GHz", "bps", "kbps", "Mbps", "baud", "bits", "cycles", "ppm", "%", "°C"].map(
    (unit): [string, string] => [unit.toLowerCase(), unit],
  ),
  ...["W", "J", "A", "V"].flatMap((base) =>
    ["p", "n", "u", "m"].map((prefix): [string, string] => [`${prefix}${base}`.toLowerCase(), prefix + base]),
  ),
  ["byte", "B"],
  ["bytes", "B"],
  ["percent", "%"],
  ["pct", "%"],
  ["sec", "s"],
  ["seconds", "s"],
]);

/** After an underscore these are more often a minimum, a letter or a word than a unit. */
const NOT_A_SUFFIX = /^(?:min|d|h|C|second|day|week|month|year|[pnmkMG]?C)$/;
const IN_BRACKETS = /^(.+?)\s*(?:\(([^()]+)\)|\[([^[\]]+)\])$/;
const AS_SUFFIX = /^(.+?)[_ ]([^_ ]+)([_ ](?:mean|median|avg|min|max|std|stdev|stddev|sum|total|p\d\d))?$/i;

function knownUnit(symbol: string): string | undefined {
  const isExact = parseUnit(symbol) !== undefined && !/^(?:bytes?|sec|seconds|mhz)$/.test(symbol);
  return (isExact ? symbol : OTHER_UNITS.get(symbol.toLowerCase()))?.replace(/^[uμ](?=.)/, "µ");
}

/** A unit in our spelling, such as `µJ` for `uJ`. An unknown one stays as it is. */
export function spelledUnit(symbol: string): string {
  return knownUnit(symbol.trim()) ?? symbol;
}

/** Splits a name such as `latency_us`, `energy_uJ_mean` or `Current (mA)` into what it is and its unit. */
export function unitInName(name: string): { label: string; unit?: string } {
  const [, before, round, square] = IN_BRACKETS.exec(name) ?? [];
  const bracketed = knownUnit((round ?? square ?? "").trim());
  if (before && bracketed) return { label: before, unit: bracketed };
  const [, stem = "", symbol = "", statistic = ""] = AS_SUFFIX.exec(name) ?? [];
  const isPlain = !NOT_A_SUFFIX.test(symbol) && !/(?:^|[_ ])per$/i.test(stem);
  const unit = isPlain ? knownUnit(symbol) : undefined;
  return unit ? { label: stem + statistic, unit } : { label: name };
}

/** Whether a name ends in a unit of what meters and timers give. */
export function hasMeasuredUnit(name: string): boolean {
  return ["J", "W", "A", "C", "s"].includes(parseUnit(unitInName(name).unit ?? "")?.base ?? "");
}

export function automatonUnits({ parameters }: Automaton): Map<string, string> {
  return new Map([...parameters.values()].flatMap(({ name, unit }) => (unit ? [[name, unit]] : [])));
}
