import { memorySource } from "../../../src/core/byte-source.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { sampleStart } from "../../../src/measurement/trace/chunk.js";
import { openTrace } from "../../../src/measurement/trace/open.js";
import type { TraceOptions } from "../../../src/measurement/trace/options.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import type { TimeSpan, Trace, TraceChunk } from "../../../src/measurement/trace/types.js";

export const sourceOf = (content: string | Uint8Array) =>
  memorySource("sample", typeof content === "string" ? Buffer.from(content) : content);

export async function chunksOf(trace: Trace, span?: TimeSpan) {
  const chunks: TraceChunk[] = [];
  for await (const chunk of trace.chunks(span)) chunks.push(chunk);
  return chunks;
}

export async function samplesOf(trace: Trace) {
  const chunks = await chunksOf(trace);
  const all = (part: (chunk: TraceChunk) => ArrayLike<number> | undefined) =>
    chunks.flatMap((chunk) => Array.from(part(chunk) ?? []));
  return {
    times: all((chunk) => chunk.values.map((_, index) => sampleStart(chunk, index))),
    values: all(({ values }) => values),
    volts: all(({ volts }) => volts),
    digital: all(({ digital }) => digital),
    clipped: all(({ clipped, values }) => clipped ?? values.map(() => 0)),
  };
}

/** Everything that a file gives: its header, its samples, its summary and its warnings. */
export async function read(content: string | Uint8Array, options: TraceOptions = {}) {
  const observer = keepingWarnings();
  const trace = await openTrace(sourceOf(content), options, observer);
  const [samples, summary] = [await samplesOf(trace), await summariseTrace(trace)];
  return { trace, ...samples, summary, warnings: observer.warnings, codes: observer.warnings.map(({ code }) => code) };
}

export const columns = (units: Record<string, string>) => ({ columns: new Map(Object.entries(units)) });
export const lines = (count: number, line: (row: number) => string) =>
  Array.from({ length: count }, (_, row) => `${line(row)}\n`).join("");
/** To the digits that a float32 keeps. */
export const rounded = (values: number[], digits = 6) => values.map((value) => Number(value.toPrecision(digits)));
