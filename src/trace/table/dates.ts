const DAY_S = 86_400;
const ISO = /^(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)[T _](\d\d):?(\d\d):?(\d\d)([.,]\d+)?\s*(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;
const LOCAL =
  /^(?:(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d),? +)?(\d+):(\d\d):(\d\d)([.,]\d+|:\d{3}(?:\d{3})?)?(?: ?([ap])m)?$/i;

interface Stamp {
  /** Whole seconds, once for each way to read the date. NaN where that way gives no date. */
  readings: number[];
  /** Apart from the seconds, because their sum would lose digits. */
  fraction: number;
  hasDate: boolean;
}

const secondsOfDay = (hour: number, minute: number, second: number): number => 3600 * hour + 60 * minute + second;
const fractionOf = (marked = ""): number => Number(`0.${marked.slice(1)}`);
const startOfDay = (year: number, month: number, day: number): number =>
  month <= 12 ? Date.UTC(year, month - 1, day) / 1000 : Number.NaN;

function isoStamp(match: RegExpExecArray): Stamp {
  const part = (index: number): number => Number(match[index] ?? 0);
  const zone = secondsOfDay(part(8), match[8]?.startsWith("-") ? -part(9) : part(9), 0);
  const seconds = startOfDay(part(1), part(2), part(3)) + secondsOfDay(part(4), part(5), part(6)) - zone;
  return { readings: [seconds], fraction: fractionOf(match[7]), hasDate: true };
}

/** In `01/02/2024`, either number may be the month. */
function localStamp(match: RegExpExecArray): Stamp {
  const part = (index: number): number => Number(match[index]);
  const half = match[9]?.toLowerCase();
  const time = secondsOfDay(half ? (part(5) % 12) + (half === "p" ? 12 : 0) : part(5), part(6), part(7));
  const hasDate = match[1] !== undefined;
  const days = hasDate ? [startOfDay(part(4), part(3), part(1)), startOfDay(part(4), part(1), part(3))] : [0];
  return { readings: days.map((day) => day + time), fraction: fractionOf(match[8]), hasDate };
}

/** A time of day, perhaps after a date. */
export function cellStamp(cell: string): Stamp | undefined {
  const iso = ISO.exec(cell);
  const local = iso ? null : LOCAL.exec(cell);
  const stamp = iso ? isoStamp(iso) : local && localStamp(local);
  return stamp?.readings.some(Number.isFinite) ? stamp : undefined;
}

/**
 * Gives each cell's seconds since the first one's whole second. A time of day goes on past midnight. Where day and
 * month may be either way round, the date nearer to the row before counts: the other would be a pause of months.
 */
export function stampReader(): (cell: string) => number | undefined {
  let origins: number[] | undefined;
  let [previous, midnights] = [0, 0];
  return (cell) => {
    const stamp = cellStamp(cell);
    if (!stamp) return undefined;
    origins ??= stamp.readings;
    const [first = Number.NaN, second = Number.NaN] = origins.map(
      (origin, way) => (stamp.readings[way] ?? Number.NaN) - origin,
    );
    const elapsed = Number.isNaN(first) || Math.abs(second - previous) < Math.abs(first - previous) ? second : first;
    if (Number.isNaN(elapsed)) return undefined;
    if (!stamp.hasDate && previous + (origins[0] as number) < DAY_S && previous - elapsed > DAY_S / 2) midnights++;
    previous = elapsed;
    return elapsed + midnights * DAY_S + stamp.fraction;
  };
}
