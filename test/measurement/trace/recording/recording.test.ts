import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { WattomataError } from "../../../../src/core/errors.js";
import { openTrace } from "../../../../src/measurement/trace/open.js";
import { createRecording } from "../../../../src/measurement/trace/recording/writer.js";
import type { TraceChunk, TraceHeader } from "../../../../src/measurement/trace/types.js";
import { scratchFolder } from "../../../support/scratch.js";
import { traceOfChunks } from "../../../support/trace.js";
import { chunksOf, read, rounded, samplesOf } from "../support.js";

const header: TraceHeader = {
  source: "meter",
  quantity: "current",
  voltage_V: 3,
  channels: ["D0", "__proto__"],
  simulated: true,
};
const even = (start_s: number, values: number[], period_s = 0.5): TraceChunk => ({
  start_s,
  period_s,
  values: Float64Array.from(values),
});
const fixture = readFileSync(new URL("fixtures/version-1.wtrace", import.meta.url));

async function record(chunks: Iterable<TraceChunk>) {
  const path = join(scratchFolder(), "new", "a.wtrace");
  const writer = await createRecording(path, header);
  for (const chunk of chunks) await writer.append(chunk);
  await writer.close();
  await writer.close();
  return path;
}

it.each([fixture, gzipSync(fixture)])("opens a file of version 1 whole (%#)", async (bytes) => {
  expect(await read(bytes)).toMatchObject({
    trace: { quantity: "current", voltage_V: 3, channels: ["D0", "marker"], simulated: true },
    times: [0, 0.5, 1, 2, 2.25, 3],
    values: [1, 2, 3, 4, 5, 6],
    volts: [3.25, 3.5, 3.75],
    digital: [0, 1, 1, 2, 2, 3],
    clipped: [0, 0, 1, 0, 0, 0],
    summary: { gaps: [{ start_s: 1.5, duration_s: 0.5 }], duration_s: 3.5 },
    codes: [],
  });
});

it("gives back any chunks that were appended", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.record({ count: fc.nat(40), gap: fc.nat(1), uneven: fc.boolean(), clipped: fc.boolean() })),
      async (shapes) => {
        let now = 0;
        const chunks = shapes.map(({ count, gap, uneven, clipped }): TraceChunk => {
          const start_s = now + gap;
          now = start_s + count / 64;
          return {
            ...even(
              start_s,
              range(count).map((index) => index - 7.5),
              1 / 64,
            ),
            edges_s: uneven ? Float64Array.from(range(count + 1), (index) => start_s + index / 64) : undefined,
            digital: Uint32Array.from(range(count), (index) => (index % 5 ? 2 ** 31 + 1 : 0)),
            clipped: clipped ? Uint8Array.from(range(count), (index) => index % 2) : undefined,
          };
        });
        expect(await samplesOf(await openTrace(await record(chunks)))).toEqual(
          await samplesOf(traceOfChunks(header, chunks)),
        );
      },
    ),
    { numRuns: 30 },
  ));

it("stores small chunks in four bytes a sample, without drift, and reads only those of a span", async () => {
  const path = await record(
    range(3000).map((index) => ({
      ...even(index * 100 * 1e-5, range(100).fill(1e-3), 1e-5),
      digital: new Uint32Array(100),
    })),
  );
  expect(statSync(path).size).toBeLessThan(4.01 * 300_000);
  const trace = await openTrace(path);
  const chunks = await chunksOf(trace, { from_s: 1.4, to_s: 1.5 });
  expect(
    rounded(
      chunks.map(({ start_s }) => start_s),
      12,
    ),
  ).toEqual([1.31072]);
});

it("can be read while it is written, up to the last second", async () => {
  const path = join(scratchFolder(), "a.wtrace");
  const writer = await createRecording(path, header);
  for (const second of range(3)) await writer.append(even(second / 2, [second]));
  expect(await read(readFileSync(path))).toMatchObject({ values: [0, 1], codes: ["cut-off"] });
  await writer.close();
});

it("gives only true samples, and never silently fewer, for any cut or changed byte", async () => {
  const whole = await read(fixture);
  for (let index = 0; index < fixture.length; index++) {
    for (const bytes of [fixture.subarray(0, index), fixture.with(index, (fixture[index] as number) ^ 0x10)]) {
      const outcome = await read(bytes).catch((error) => error);
      if (outcome instanceof WattomataError) continue;
      expect(outcome.codes).not.toEqual([]);
      expect(outcome.values).toEqual(outcome.times.map((time: number) => whole.values[whole.times.indexOf(time)]));
    }
  }
});

it("reads on after a damaged chunk", async () => {
  const bytes = readFileSync(await record([even(0, [1, 2]), even(1, [3, 4]), even(2, [5, 6])]));
  bytes.fill(0, bytes.indexOf("WCHK") + 64, bytes.indexOf("WCHK") + 80);
  expect(await read(bytes)).toMatchObject({
    values: [1, 2, 5, 6],
    codes: ["damaged-chunk"],
    summary: { gap_count: 1 },
  });
});

it("refuses a newer version by name", () => expect(read(fixture.with(8, 3))).rejects.toThrow("format version 3"));

it("opens a file of version 2 whole, with its range switches", async () => {
  const trace = await openTrace(fileURLToPath(new URL("fixtures/version-2.wtrace", import.meta.url)));
  const chunks = await chunksOf(trace);
  expect(trace).toMatchObject({ voltage_V: 3, spikeFilter: false });
  expect(chunks.map(({ values, otherValues }) => [[...values], otherValues && [...otherValues]])).toEqual([
    [
      [1, 9, 8, 2, 3],
      [1, 1.5, 1.75, 2, 3],
    ],
    [[4, 5], undefined],
  ]);
});

it("writes version 1 where there are no range switches", async () =>
  expect(readFileSync(await record([even(0, [1])])).readUInt32LE(8)).toBe(1));

it.skipIf(!existsSync("/dev/full"))("names a full disk", () =>
  expect(createRecording("/dev/full", header)).rejects.toThrow("the disk is full"),
);
