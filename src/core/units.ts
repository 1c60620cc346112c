import { WattomataError } from "./errors.js";

/** The units that quantities have inside the program. */
export type BaseUnit = "s" | "A" | "V" | "W" | "J" | "C" | "Hz" | "Ω" | "B";

export interface Unit {
  base: BaseUnit;
  /** A value in this unit, times `scale`, is the value in `base`. */
  scale: number;
}

const PREFIXES: ReadonlyArray<[prefix: string, scale: number]> = [
  ["p", 1e-12],
  ["n", 1e-9],
  ["µ", 1e-6],
  ["m", 1e-3],
  ["", 1],
  ["k", 1e3],
  ["M", 1e6],
  ["G", 1e9],
];

const PREFIXED: ReadonlyArray<[symbol: string, base: BaseUnit, scale: number]> = [
  ["s", "s", 1],
  ["A", "A", 1],
  ["V", "V", 1],
  ["W", "W", 1],
  ["J", "J", 1],
  ["C", "C", 1],
  ["Hz", "Hz", 1],
  ["Ω", "Ω", 1],
  ["Ohm", "Ω", 1],
  ["ohm", "Ω", 1],
  ["Ah", "C", 3600],
  ["Wh", "J", 3600],
];

const UNPREFIXED: ReadonlyArray<[symbols: string, base: BaseUnit, scale: number]> = [
  ["µsec", "s", 1e-6],
  ["msec", "s", 1e-3],
  ["sec secs second seconds", "s", 1],
  ["min mins minute minutes", "s", 60],
  ["h hr hrs hour hours", "s", 3600],
  ["d day days", "s", 86_400],
  ["week weeks", "s", 7 * 86_400],
  ["month months", "s", (365.25 / 12) * 86_400],
  ["yr yrs year years", "s", 365.25 * 86_400],
  ["B byte bytes", "B", 1],
  ["kB", "B", 1e3],
  ["MB", "B", 1e6],
  ["GB", "B", 1e9],
  ["KiB", "B", 2 ** 10],
  ["MiB", "B", 2 ** 20],
  ["GiB", "B", 2 ** 30],
];

const UNITS = new Map<string, Unit>([
  ...PREFIXED.flatMap(([symbol, base, scale]) =>
    PREFIXES.map(([prefix, factor]): [string, Unit] => [prefix + symbol, { base, scale: scale * factor }]),
  ),
  ...UNPREFIXED.flatMap(([symbols, base, scale]) =>
    symbols.split(" ").map((symbol): [string, Unit] => [symbol, { base, scale }]),
  ),
]);

/** The unit that `symbol` spells, with `u`, `µ` or `μ` for micro. Letter case counts: `mW` is not `MW`. */
export function parseUnit(symbol: string): Unit | undefined {
  return UNITS.get(
    symbol
      .trim()
      .replace(/^[uμ](?=.)/, "µ")
      .replace("\u2126", "Ω"),
  );
}

/** `value` in `unit` as a value in its base. Dividing keeps 5 µs at 5e-6, where multiplying would miss it by a bit. */
export function toBase(value: number, { scale }: Unit): number {
  const inverse = Math.round(1 / scale);
  return scale < 1 && Math.abs(inverse * scale - 1) < 1e-15 ? value / inverse : value * scale;
}

const QUANTITY = /^([+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)$/;
const EXAMPLES: Record<BaseUnit, string> = {
  s: "50ms",
  A: "12uA",
  V: "3.3V",
  W: "5mW",
  J: "20uJ",
  C: "220mAh",
  Hz: "100kHz",
  Ω: "330Ohm",
  B: "16kB",
};

/** Reads `3.3V`, `50 ms` or `12µA` as a value in `base`. A bare number other than 0 is refused, not guessed at. */
export function parseQuantity(text: string, base: BaseUnit): number {
  const [, digits, symbol] = QUANTITY.exec(text.trim()) ?? [];
  const refuse = (cause: string): never => {
    throw new WattomataError(`"${text}" ${cause}`, { nextStep: `Write it like ${EXAMPLES[base]}.` });
  };
  if (digits === undefined || symbol === undefined) return refuse("is not a number with a unit");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits)) return refuse("has a comma that may mark decimals or thousands");
  const value = Number(digits.replace(",", "."));
  if (!Number.isFinite(value)) return refuse("is too large");
  if (symbol === "") return value === 0 ? 0 : refuse("has no unit");
  const unit = parseUnit(symbol);
  if (!unit) return refuse(`has the unknown unit "${symbol}"`);
  return unit.base === base ? toBase(value, unit) : refuse(`is in ${unit.base}, where ${base} is needed`);
}

/** `value` with `digits` significant digits, without an exponent where one is not needed. */
export function formatNumber(value: number, digits = 3): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const text = value.toPrecision(digits);
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e9) return value.toExponential(digits - 1).replace("e+", "e");
  return text.includes("e") ? String(Number(text)) : text;
}

/** The prefixed form of `base` in which `value` lies between 1 and 1000. Seconds get no prefix above 1. */
export function fittingUnit(value: number, base: BaseUnit): { symbol: string; scale: number } {
  const size = Math.abs(value);
  const allowed = PREFIXES.filter(([, scale]) => (base !== "s" || scale <= 1) && (base !== "B" || scale >= 1));
  const fitting = allowed.findLast(([, scale]) => size >= scale * 0.9995) ?? allowed[0];
  const [prefix, scale] = size > 0 && Number.isFinite(size) && fitting ? fitting : ["", 1];
  return { symbol: prefix + base, scale };
}

/** `0.00013` in seconds as `130 µs`. */
export function formatQuantity(value: number, base: BaseUnit, digits = 3): string {
  const { symbol, scale } = fittingUnit(value, base);
  return `${formatNumber(value / scale, digits)} ${symbol}`;
}

const LONG_TIMES: ReadonlyArray<[name: string, from: number]> = [
  ["years", 2],
  ["days", 2],
  ["h", 1.5],
  ["min", 1.5],
];

/** A span of time as people say it, from microseconds to years. */
export function formatDuration(seconds: number): string {
  if (seconds === Number.POSITIVE_INFINITY) return "unlimited";
  for (const [name, from] of LONG_TIMES) {
    const count = seconds / (UNITS.get(name)?.scale ?? 1);
    if (count >= from) return `${formatNumber(count)} ${name}`;
  }
  return formatQuantity(seconds, "s");
}

/** `0.0123` as `1.23 %`. */
export function formatPercent(share: number, decimals = 2): string {
  return `${(100 * share).toFixed(decimals).replace(/^-(?=[0.]+$)/, "")} %`;
}

/** `1234` as `1,234`. `toLocaleString` would first load its tables, which takes 20 ms. */
export function formatWhole(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `1234` and `call` as `1,234 calls`. */
export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatWhole(count)} ${count === 1 ? noun : plural}`;
}

/** `5%` as 0.05. The sign is required, since a bare 0.5 could mean either. */
export function parsePercent(text: string): number {
  const [, digits, symbol] = QUANTITY.exec(text.trim()) ?? [];
  const value = Number(digits?.replace(",", "."));
  if (Number.isFinite(value) && (symbol === "%" || (symbol === "" && value === 0))) return value / 100;
  throw new WattomataError(`"${text}" is not a percentage`, { nextStep: "Write it like 5%." });
}
