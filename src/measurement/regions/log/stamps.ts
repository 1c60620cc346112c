// The time stamps at the start of a log's line. A terminal's stamp may stand in front of the board's.

export interface LogStamp {
  /** `count` is a whole number without a unit, such as Arduino's `millis()`. */
  kind: "clock" | "seconds" | "milliseconds" | "microseconds" | "count";
  /** Tells the stamp from a number that another line begins with. */
  format: string;
  /** In seconds, but for a count. A clock's date is left out. */
  value: number;
  /** Where the line goes on. */
  end: number;
}

/** Prompts of Zephyr's shell, RTT's channels, and the level as ESP-IDF and others put it. */
const PREFIX = String.raw`\s{0,9}(?:\w{1,9}:~\$ |\d\d> ){0,3}(?:[EWIDV] (?=\()|\[[A-Z]{1,7} {0,2}\] ?|<[a-z]{3,7}> |(?:DEBUG|INFO|WARN|WARNING|ERROR):? {1,4})?`;
const NUMERIC_DATE = String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4},?[T _]`;
const NAMED_DATE = String.raw`(?:\p{L}{3} )?\p{L}{3} {1,2}\d\d? (?:\d{4} )?`;
/** Zephyr parts milliseconds from microseconds with a comma, and some terminals the fraction with a colon. */
const CLOCK = String.raw`(?:${NUMERIC_DATE}|${NAMED_DATE})?(?:(\d{1,5}):)?(\d\d?):(\d\d)(?:[.,:](\d{1,9})(?:,(\d{3}))?)?(?: ?([AP]M))?(?:Z| ?[+-]\d\d:?\d\d)?(?: \d{4}(?=\]))?`;
const NUMBER = String.raw`(?:t(?:ime|s)?[=:] ?)?(-?\d{1,19})(?:[.,](\d{1,9}))?(?: ?(s|ms|us|µs)\b)?(?: \d+\.\d+(?=\]))?`;
const STAMP = new RegExp(
  String.raw`${PREFIX}([[(<]?) {0,12}(?:${CLOCK}|${NUMBER})(?: ?[\])>]:?| -?>| ?[:|;,]| -(?= )|(?=\s))`,
  "uy",
);

const UNITS: Record<string, [kind: LogStamp["kind"], perSecond: number]> = {
  s: ["seconds", 1],
  ms: ["milliseconds", 1e3],
  us: ["microseconds", 1e6],
  µs: ["microseconds", 1e6],
};

function stampAt(line: string, start: number): LogStamp | undefined {
  STAMP.lastIndex = start;
  const match = STAMP.exec(line);
  if (!match) return undefined;
  const [, bracket, hours, minutes, seconds, fraction = "", micro = "", half, whole, decimals, symbol] = match;
  const end = STAMP.lastIndex;
  if (seconds !== undefined) {
    const hour = half ? (Number(hours ?? 0) % 12) + (half === "PM" ? 12 : 0) : Number(hours ?? 0);
    const value = 3600 * hour + 60 * Number(minutes) + Number(`${seconds}.${fraction}${micro}`);
    return { kind: "clock", format: `${bracket}clock`, value, end };
  }
  // ESP-IDF counts milliseconds, as in "I (1234) wifi:".
  const implied = decimals !== undefined ? "s" : bracket === "(" ? "ms" : "";
  const [kind, perSecond] = UNITS[symbol ?? implied] ?? ["count", 1];
  return { kind, format: `${bracket}${kind}`, value: Number(`${whole}.${decimals ?? 0}`) / perSecond, end };
}

/** None, one or two stamps, in the order in which they stand. */
export function stampsOf(line: string, wantsSecond = true): LogStamp[] {
  const first = stampAt(line, 0);
  const second = first && wantsSecond ? stampAt(line, first.end) : undefined;
  return first ? (second ? [first, second] : [first]) : [];
}
