export const HOUR_S = 3600;
const DAY_S = 86_400;
/** Between rows this close, a pause of exactly a day is unlikely. */
const RUNNING_STEP_S = 60;
const ZONE = String.raw`(?: *(?:Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?)`;
/** The date, two or three fields, decimals, the zone, AM or PM, and the year as `ctime` puts it. */
const CLOCK = new RegExp(
  String.raw`^(?:(.{6,30}?),?(?:[T_]| +))?(\d+):(\d\d?)(?::(\d\d?))?([.,]\d{1,18}|:\d{3}(?:\d{3})?)?${ZONE}(?: ?([ap])m)?( \d{4})?$`,
  "i",
);
/** As in `20250131_143005`, with the same groups. */
const COMPACT = new RegExp(
  String.raw`^(\d{4}[-/.]?\d\d[-/.]?\d\d)[T _](\d\d)[-_]?(\d\d)[-_]?(\d\d)([.,]\d{1,18})?${ZONE}$`,
  "i",
);
const DATE = /^(?:(\d{1,4})([-/.])(\d\d?)\2(\d{4}|\d\d?)|(20\d\d)(\d\d)(\d\d))$/;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const NAMED_DATE = /^(?:[a-z]{3,9},? +)??(?:([a-z]{3,9})\.? +(\d\d?)|(\d\d?)[- ]([a-z]{3,9}))(?:-|,? +)(\d{4}|\d\d)$/i;

/** A time of day, or since the start, perhaps with a date. */
interface Timestamp {
  /** As the cell spells it. */
  date?: string;
  /** Whole seconds. A short stamp without a date counts its last field instead, which may be minutes. */
  count: number;
  /** Apart from the count, because their sum with a date would lose digits. */
  fraction: number;
  /** It has two fields, like `12:34`. */
  isShort: boolean;
  /** What its last field is, where the stamp itself shows that. */
  last_s?: number;
}

/** What a column's stamps do not say themselves. */
export interface TimestampStyle {
  /** Set if they are short: 1 for mm:ss, and 60 for hh:mm. Among long stamps, a short one is damaged. */
  short_s?: number;
  /** The column that holds their dates. */
  datePosition?: number;
}

function startOfDay(year: string, month: number, day: string): number {
  const isDate = month >= 1 && month <= 12 && Number(day) >= 1 && Number(day) <= 31 && /^\d\d(?:\d\d)?$/.test(year);
  return isDate ? Date.UTC(Number(year) + (year.length === 2 ? 2000 : 0), month - 1, Number(day)) / 1000 : Number.NaN;
}

/** When a date begins, if it is read as day-month-year, as month-day-year and as year-month-day; NaN where it is none. */
function readingsOf(date: string): number[] {
  const [, a = "", , b = "", c = "", year = a, month = b, day = c] = DATE.exec(date) ?? [];
  if (year) return [startOfDay(c, Number(b), a), startOfDay(c, Number(a), b), startOfDay(year, Number(month), day)];
  const [, before, dayAfter = "", dayBefore = dayAfter, name = before ?? "", last = ""] = NAMED_DATE.exec(date) ?? [];
  return [startOfDay(last, MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1, dayBefore)];
}

export const isDate = (cell: string): boolean => readingsOf(cell).some(Number.isFinite);

function parseTimestamp(cell: string): Timestamp | undefined {
  const match = CLOCK.exec(cell) ?? COMPACT.exec(cell);
  if (!match) return undefined;
  const [, day, first, second, third, decimals, zoneHours, zoneMinutes = "0", half, year] = match;
  const isShort = third === undefined;
  const hasHours = !isShort || day !== undefined || half !== undefined;
  if ((day === undefined && (year || zoneHours)) || (isShort && hasHours && decimals)) return undefined;
  const zone_min = zoneHours ? 60 * Number(zoneHours) + Number(zoneHours.charAt(0) + zoneMinutes) : 0;
  const leading = half ? (Number(first) % 12) + (/p/i.test(half) ? 12 : 0) : Number(first);
  const pair = 60 * leading + Number(second) - zone_min;
  return {
    date: year ? day + year : day,
    count: isShort ? pair : 60 * pair + Number(third),
    fraction: decimals ? Number(decimals.slice(1)) / 10 ** (decimals.length - 1) : 0,
    isShort,
    last_s: !isShort || decimals ? 1 : hasHours ? 60 : undefined,
  };
}

export function cellTimestamp(cell: string): Timestamp | undefined {
  const stamp = parseTimestamp(cell);
  return stamp?.date === undefined || isDate(stamp.date) ? stamp : undefined;
}

/**
 * Gives the seconds from the first date to each. Where its fields may stand in several orders, the date nearest to the
 * one before counts: the others would be a pause of months.
 */
function dateReader(): (date: string) => number {
  let origins: number[] | undefined;
  let [lastDate, last_s] = ["", 0];
  return (date) => {
    if (date === lastDate) return last_s;
    const readings = readingsOf(date);
    const [nearest] = (origins ?? readings)
      .map((origin, way) => (readings[way] ?? Number.NaN) - origin)
      .filter(Number.isFinite)
      .sort((a, b) => Math.abs(a - last_s) - Math.abs(b - last_s));
    if (nearest === undefined) return Number.NaN;
    [origins, lastDate, last_s] = [origins ?? readings, date, nearest];
    return nearest;
  };
}

/**
 * Gives each cell's seconds since the first one's whole second. A stamp without a date of its own goes on past
 * midnight, or past the hour if it has none. `dateCell` is the row's cell in a column of dates, and may be empty.
 */
export function timestampReader({ short_s }: TimestampStyle): (cell: string, dateCell?: string) => number | undefined {
  const readDate = dateReader();
  const cycle_s = short_s === 1 ? HOUR_S : DAY_S;
  let first: { time_s: number; hasDate: boolean } | undefined;
  let [lastDay_s, lastTime_s, cycles] = [0, 0, 0];
  let wasRunning = false;
  return (cell, dateCell) => {
    const stamp = parseTimestamp(cell);
    if (!stamp) return undefined;
    const date = stamp.date ?? dateCell;
    const hasDate = stamp.date !== undefined;
    const time_s = stamp.count * (stamp.isShort ? (short_s ?? Number.NaN) : 1);
    const day_s = date ? readDate(date) : lastDay_s;
    if (Number.isNaN(time_s + day_s) || hasDate !== (first?.hasDate ?? hasDate)) return undefined;
    const runsOn = first !== undefined && time_s >= lastTime_s && time_s - lastTime_s <= RUNNING_STEP_S;
    first ??= { time_s, hasDate };
    // A column of dates in another zone turns while the times run on. Some loggers repeat the date of their start.
    const turnsApart = !hasDate && wasRunning && runsOn && day_s - lastDay_s === cycle_s;
    wasRunning = runsOn && day_s === lastDay_s;
    if (day_s !== lastDay_s) cycles = turnsApart ? cycles - 1 : 0;
    else if (!hasDate && lastTime_s < cycle_s && lastTime_s - time_s > cycle_s / 2) cycles++;
    lastDay_s = day_s;
    lastTime_s = time_s;
    return day_s + cycles * cycle_s + time_s - first.time_s + stamp.fraction;
  };
}
