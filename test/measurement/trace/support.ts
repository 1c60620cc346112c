import fc from "fast-check";
import { expect } from "vitest";
import { memorySource } from "../../../src/core/byte-source.js";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings, silent } from "../../../src/core/observer.js";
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

/** The same for a file or a folder, with the notes on what else was read. */
export async function readPath(path: string, options: TraceOptions = {}) {
  const notes: string[] = [];
  const observer = keepingWarnings({ ...silent, note: (text) => notes.push(text) });
  const trace = await openTrace(path, options, observer);
  const [samples, summary] = [await samplesOf(trace), await summariseTrace(trace)];
  return { trace, ...samples, summary, notes, codes: observer.warnings.map(({ code }) => code) };
}

export const float32 = (...values: number[]) => Buffer.from(Float32Array.from(values).buffer);

/** Seeded cuts and changed bytes must give finite samples, or an error of ours. */
export function survivesDamage(whole: string | Uint8Array, options: TraceOptions = {}, numRuns = 150) {
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 });
  return fc.assert(
    fc.asyncProperty(changes, fc.option(fc.nat(whole.length), { freq: 2 }), async (changed, cut) => {
      const bytes = Buffer.from(whole);
      for (const [index, byte] of changed) bytes[index] = byte;
      const outcome = await read(bytes.subarray(0, cut ?? undefined), options).catch((error) => error);
      if (outcome instanceof WattomataError) return;
      if (outcome instanceof Error) throw outcome;
      expect([...outcome.values, ...outcome.volts, ...outcome.times].every(Number.isFinite)).toBe(true);
    }),
    { numRuns },
  );
}
