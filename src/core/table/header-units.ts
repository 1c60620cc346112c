import { type BaseUnit, parseUnit, type Unit } from "../units.js";

/** The words by which a header names each quantity that a trace can hold. */
const QUANTITY_WORDS = new Map<BaseUnit, RegExp>([
  ["s", /^(?:t|ts|time\w*|\w*time|stamp|elapsed|clock|zeit|temps|tiempo|tempo|время)$/],
  ["A", /^(?:i|curr?|\w*current\w*|strom|courant|corriente|corrente|ток)$/],
  ["V", /^(?:[uv]|v(?:bus|bat|cc|dd|in|out)|\w*volt\w*|spannung|tension|напряжение)$/],
  ["W", /^(?:p|pwr|\w*power|leistung|puissance|мощность)$/],
  ["J", /^(?:e|\w*energ\w*)$/],
  ["C", /^(?:q|charge|ladung)$/],
]);

const SPELLED_OUT: ReadonlyArray<[spelling: RegExp, symbol: string]> = [
  [/^millis$/, "ms"],
  [/^micros$/, "µs"],
  [/^nanos$/, "ns"],
  [/^(?:micro-?|âµ|î¼|u|μ|мк)/, "µ"],
  [/^(?:milli-?|м)/, "m"],
  [/^nano-?/, "n"],
  [/^pico-?/, "p"],
  [/(?:sec(?:ond)?s?|с)$/, "s"],
  [/(?:amp(?:ere)?s?|a|а)$/, "A"],
  [/(?:volts?|v|в)$/, "V"],
  [/(?:watts?|w|вт)$/, "W"],
  [/(?:joules?|j)$/, "J"],
  [/(?:coulombs?|c)$/, "C"],
  [/ah$/, "Ah"],
  [/wh$/, "Wh"],
];

/** As in `Current M A` and `current_micro_amps`. In `supply_u_V`, the u is the voltage's own letter. */
const LOOSE_PREFIX =
  /(?<=[^\s_][\s_]\(?)(m|n|µ|μ|u(?![\s_]v)|milli|micro|nano)[\s_](?=(?:[avwjs]|(?:amp|volt|watt|joule|sec)[a-z]*)\)?$)/i;

/** `Channel A` is the first of several, and holds no amperes. */
const LETTERED_INPUT = /^(?:ch|chan|channel|kanal|canal|canale|voie|probe|input)[\s_]*$/i;

/** A header's words in lower case. `busVoltage_mV` gives bus, voltage and mv. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/(\p{Ll}{2}|\d)(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);
}

/** Whether `name` speaks of the quantity that is measured in `base`. */
export function namesQuantity(name: string, base: BaseUnit): boolean {
  return wordsOf(name).some((word) => QUANTITY_WORDS.get(base)?.test(word));
}

/** No meter of ours reads mega-amperes, so the case of a unit's letters carries nothing here. */
export function spelledUnit(text: string): Unit | undefined {
  const symbol = SPELLED_OUT.reduce(
    (rest, [spelling, short]) => rest.replace(spelling, short),
    // Multimeters write `mA DC`, `Amp DC` or `VDC`. `ADC` is more often a converter.
    text
      .trim()
      .toLowerCase()
      .replace(/(?<=.) dc$|(?<=[mnuµμ]a|v)dc$/, ""),
  );
  const unit = parseUnit(symbol);
  const isUsual = symbol === "kW" || !symbol.startsWith("k");
  return unit && QUANTITY_WORDS.has(unit.base) && unit.scale <= 86_400 && isUsual ? unit : undefined;
}

/** Whether a cell holds only a unit, as in a row of units below the header. */
export function isUnitLabel(cell: string): boolean {
  return spelledUnit(cell.replace(/^[([](.*)[)\]]$/, "$1")) !== undefined;
}

/** The ways in which `name` may fall into what it names and a unit, the most explicit first. */
function splits(name: string): Array<{ stem: string; symbol: string; marked: boolean }> {
  const bracketed = [...name.matchAll(/[([{<（](?:in )?([^()[\]{}<>（）]*)[)\]}>）]/g)].reverse();
  const ends = [
    /^(.*) in (\S+)$/,
    /^(CH\d)([VA])$/,
    /^(.*)[\s_/.,:-]([^\s_/.,:-]+)$/,
    /^(.*?\p{Ll}{3})([munµμ]?\p{Lu}\p{L}*)$/u,
    // A lone letter in front of the unit may be a prefix in a garbled code page.
    /^(\p{Ll}|.*\p{L}\p{Ll})(\p{Lu}\p{L}*)$/u,
  ];
  const [, front = "", back = ""] = /^([^\s_]+)[\s_](.*)$/.exec(name) ?? [];
  const [, middleStem = "", middle = ""] = /^(.*)_([^_]+)_[^_]+$/.exec(name) ?? [];
  return [
    ...bracketed.map(([whole, symbol = ""]) => ({ stem: name.replace(whole, " "), symbol, marked: true })),
    { stem: "", symbol: name.replace(/^in /, ""), marked: true },
    ...ends
      .map((pattern) => pattern.exec(name) ?? [])
      .map(([, stem = "", symbol = ""]) => ({ stem, symbol, marked: false })),
    ...(middle.length > 1 ? [{ stem: middleStem, symbol: middle, marked: false }] : []),
    ...(front.length > 1 ? [{ stem: back, symbol: front, marked: false }] : []),
  ];
}

/**
 * The unit that a column's header gives, and what is left of the header.
 * `binary` says that the column holds only 0 and 1, so that `LED_A` is a pin and no current.
 */
export function unitOfHeader(name: string, binary: boolean): { unit: Unit; stem: string } | undefined {
  for (const { stem, symbol, marked } of splits(name.replace(LOOSE_PREFIX, "$1"))) {
    const unit = spelledUnit(symbol);
    // `Time of day` does not count days.
    if (!unit || (!marked && /^(?:d|day)$/i.test(symbol))) continue;
    if (!marked && symbol === "A" && LETTERED_INPUT.test(stem)) continue;
    if (namesQuantity(stem, unit.base)) return { unit, stem };
    // `Temp (C)` is no charge, `current_min` no time, and `x_a` no current.
    const mistakable = /^(?:c|min|h|d|days?)$/i.test(symbol) || (binary && symbol.length === 1);
    if (!mistakable && (marked || parseUnit(symbol) || symbol.length > 3)) return { unit, stem };
  }
  return undefined;
}
