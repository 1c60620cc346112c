import { at, groupBy } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { checkFormatVersion, WattomataError } from "../../../core/errors.js";
import { capturedLogVersion } from "./captured.js";
import { logLines } from "./lines.js";
import type { RegionPattern } from "./pattern.js";
import { isRecord } from "./records.js";
import { type LogStamp, stampsOf } from "./stamps.js";

/** The first or the second stamp of the lines, with its form. */
export interface StampColumn extends Pick<LogStamp, "kind" | "format"> {
  index: number;
}

/** What a log's first lines of interest show. */
export interface LogLayout {
  /** It was captured beside the meter, so its first stamp is on the trace's clock. */
  captured: boolean;
  /** The stamp nearest to the text, which is the board's where there are two. */
  own?: StampColumn;
  /** When the lines arrived, where they have a time of their own besides. */
  arrival?: StampColumn;
}

const SAMPLED_LINES = 400;
const MIN_STAMPED_SHARE = 0.8;

/** A stamp that most lines have, and that mostly rises. A reading that lines begin with does not. */
function columnOf(lines: readonly LogStamp[][], index: number): StampColumn | undefined {
  const present = lines.flatMap((stamps) => stamps[index] ?? []);
  const [usual = []] = [...groupBy(present, ({ format }) => format).values()].sort((a, b) => b.length - a.length);
  if (usual.length === 0 || usual.length < MIN_STAMPED_SHARE * lines.length) return undefined;
  const steps = usual.slice(1).map(({ value }, before) => value - at(usual, before).value);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  const { kind, format } = at(usual, 0);
  return rises > falls || (index === 0 && falls <= 1) ? { index, kind, format } : undefined;
}

function noStamps(file: string, line: number): WattomataError {
  return new WattomataError("the lines that begin and end the regions have no time stamps", {
    place: { file, line },
    nextStep: 'Turn on the time stamps of the logger or the terminal. They stand first, as in "[12.345678] text".',
  });
}

/** After a terminal's stamp, a bare whole number may as well count messages. It is a stamp if `hasUnit` says so. */
export async function layoutOfLog(
  source: ByteSource,
  patterns: readonly RegionPattern[],
  hasUnit: boolean,
): Promise<LogLayout> {
  const [marked, others]: [LogStamp[][], LogStamp[][]] = [[], []];
  let [number, firstMarked, captured] = [0, 0, false];
  for await (const lines of logLines(source)) {
    const version = number === 0 ? capturedLogVersion(at(lines, 0)) : undefined;
    if (version !== undefined) checkFormatVersion("log", version, 1, source.name);
    captured ||= version !== undefined;
    for (const line of lines) {
      number++;
      const isMarked = !isRecord(line) && patterns.some(({ begin, end }) => begin(line) ?? end(line));
      if (isMarked) firstMarked ||= number;
      const sample = isMarked ? marked : others;
      if (sample.length < SAMPLED_LINES) sample.push(stampsOf(line));
    }
    if (marked.length >= SAMPLED_LINES || patterns.length === 0) break;
  }
  const sample = marked.length > 0 ? marked : others.filter(({ length }) => length > 0);
  const first = columnOf(sample, 0);
  if (marked.length > 0 && !first) throw noStamps(source.name, firstMarked);
  const second = first && marked.length > 0 ? columnOf(sample, 1) : undefined;
  return second && (second.format !== "count" || hasUnit)
    ? { captured, own: second, arrival: first }
    : { captured, own: first };
}
