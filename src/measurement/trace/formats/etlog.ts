import type { ByteSource } from "../../../core/byte-source.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import { cached } from "../cache.js";
import { lineBlocks, reportCorruptLines, reportCutLine } from "../lines.js";
import type { Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { EnergyTraceDecoder, isEnergyTraceRow } from "./energytrace-rows.js";

const OWN_COMMENT = /^#.*(?:MSP430_\w+|Timestamp\[us\] Current\[nA\] Voltage\[mV\] Energy\[nJ\])/;
const SUPPLY_RANGES = [
  [1.2, 3.7],
  [1200, 3700],
] as const;
const MIN_BARE_ROWS = 8;

/** The `energytrace` program's comments tell its log. Without them, four numbers a row must look like nothing else. */
export function isEtlog(headLines: readonly string[]): boolean {
  const data = headLines.filter((line) => line.trim() !== "" && !line.startsWith("#"));
  if (headLines.some((line) => OWN_COMMENT.test(line))) return true;
  const column = (fromEnd: number): number[] => data.map((line) => Number(line.trim().split(/\s+/).at(-fromEnd)));
  const rises = (values: number[]): boolean => values.every((value, row) => value >= (values[row - 1] ?? value));
  const isSupply = SUPPLY_RANGES.some(([low, high]) => column(2).every((volts) => volts > low && volts < high));
  const tabled = data.length >= MIN_BARE_ROWS && data.every((line) => isEnergyTraceRow(line) && !line.includes("\t"));
  return tabled && isSupply && rises(column(4)) && rises(column(1));
}

/** A kill cuts the last line anywhere. Its energy is whole if it is as long and as large as the one before. */
function isWhole(last: string, previous: string): boolean {
  const [energy = "", before = ""] = [last, previous].map((line) => line.trim().split(/\s+/).at(-1));
  return (
    last.startsWith("#") ||
    (isEnergyTraceRow(last) && energy.length >= before.length && Number(energy) >= Number(before))
  );
}

function noData(file: string, { errors, comments }: EnergyTraceDecoder): WattomataError {
  const failures = [...errors, ...comments.filter((comment) => /(?:returns |=)-1\s*$/.test(comment))];
  return new WattomataError(
    `the EnergyTrace log has no samples${failures.length > 0 ? `; it says: ${failures.join(" ")}` : ""}`,
    {
      place: { file },
      nextStep: "Check that the probe and the target are connected, and record again.",
    },
  );
}

async function* readChunks(source: ByteSource, warn: Warn): AsyncGenerator<TraceChunk> {
  const file = source.name;
  const decoder = new EnergyTraceDecoder();
  let [line, firstCorrupt, samples] = [0, 0, 0];
  let previous = "";
  const feed = (text: string): void => {
    line++;
    atPlace({ file, line }, () => decoder.line(text));
    if (decoder.corruptLines > 0) firstCorrupt ||= line;
  };
  const counted = (chunk: TraceChunk | undefined): TraceChunk[] => {
    samples += chunk?.values.length ?? 0;
    return chunk ? [chunk] : [];
  };
  for await (const { bytes, unterminated } of lineBlocks(source)) {
    const text = bytes.toString("latin1", 0, bytes.length - 1);
    const lines = text.split("\n");
    if (unterminated && !isWhole(text, previous)) reportCutLine(file, warn);
    else lines.forEach(feed);
    previous = lines.at(-1) ?? "";
    yield* counted(decoder.take());
  }
  yield* counted(atPlace({ file, line }, () => decoder.finish()));
  if (samples === 0) throw noData(file, decoder);
  reportCorruptLines(file, decoder.corruptLines, firstCorrupt, samples, warn);
  if (decoder.errors.length === 0) return;
  const message = `EnergyTrace reported: ${decoder.errors[0]}`;
  warn({
    code: "meter-error",
    message,
    place: { file },
    nextStep: "Check the probe's connection, and record again if the figures look wrong.",
  });
}

export function openEtlog(source: ByteSource, warn: Warn): Trace {
  return { source: source.name, quantity: "power", channels: [], chunks: cached(() => readChunks(source, warn)) };
}
