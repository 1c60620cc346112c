import { unzipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { keepingWarnings } from "../../../../src/core/observer.js";
import { formatTrace } from "../../../../src/measurement/trace/export/export.js";
import { TRACE_FORMATS, type TraceFormat } from "../../../../src/measurement/trace/options.js";
import type { Trace } from "../../../../src/measurement/trace/types.js";
import { traceOfChunks } from "../../../support/trace.js";
import { read, rounded } from "../support.js";

async function exported(trace: Trace, format: TraceFormat) {
  const observer = keepingWarnings();
  const pieces: Buffer[] = [];
  for await (const piece of formatTrace(trace, format, undefined, observer)) pieces.push(Buffer.from(piece));
  return { bytes: Buffer.concat(pieces), messages: observer.warnings.map(({ message }) => message) };
}

const even = traceOfChunks({ source: "a", quantity: "current", voltage_V: 3, rate_Hz: 1000, channels: ["D0", "D1"] }, [
  { start_s: 0, period_s: 1e-3, values: Float64Array.of(1234.5e-6, 2e-9, -3e-6), digital: Uint32Array.of(1, 2, 3) },
  { start_s: 0.007, period_s: 1e-3, values: Float64Array.of(0.25, 1), digital: Uint32Array.of(0, 0) },
]);
const uneven = traceOfChunks({ source: "a", quantity: "power", channels: ["=1+1"], simulated: true }, [
  {
    start_s: 1,
    period_s: 0.15,
    edges_s: Float64Array.of(1, 1.25, 1.3),
    values: Float64Array.of(6, 8),
    volts: Float64Array.of(3, 2),
    clipped: Uint8Array.of(0, 1),
  },
]);

it.each(TRACE_FORMATS)("reads back what it wrote as %s", async (format) => {
  const { bytes, messages } = await exported(even, format);
  const { times, values, digital, trace, codes } = await read(bytes);
  expect([rounded(times), rounded(values), digital]).toEqual([
    [0, 0.001, 0.002, 0.007, 0.008],
    [1234.5e-6, 2e-9, -3e-6, 0.25, 1],
    [1, 2, 3, 0, 0],
  ]);
  expect([trace.rate_Hz, messages, codes]).toEqual([1000, [], []]);
});

it("keeps uneven samples, their end, names and the simulated flag in CSV, and says what it loses", async () => {
  const { bytes, messages } = await exported(uneven, "csv");
  expect(bytes.toString()).toBe("# simulated\ntime_s,power_W,voltage_V,'=1+1\n1,6,3,0\n1.25,8,2,0\n1.3,NaN,,\n");
  const { summary, trace } = await read(bytes);
  expect([summary.energy_J, summary.simulated, trace.channels]).toEqual([expect.closeTo(1.9, 12), true, ["=1+1"]]);
  expect(messages).toEqual([expect.stringContaining("over the range")]);
});

describe("a .ppk2 file", () => {
  it("has the app's frames and members", async () => {
    const members = unzipSync((await exported(even, "ppk2")).bytes);
    expect(Buffer.from(members["session.raw"] ?? []).toString("hex", 0, 6)).toBe("00509a445556");
    expect(JSON.parse(Buffer.from(members["metadata.json"] ?? []).toString())).toEqual({
      metadata: { samplesPerSecond: 1000 },
      formatVersion: 2,
    });
  });

  it("has an overview of fewer than 10,000 points that keeps the peak", async () => {
    const values = Float64Array.from(range(50_000), (index) => (index === 777 ? 0.5 : 1e-3));
    const { bytes } = await exported(traceOfChunks(even, [{ start_s: 0, period_s: 1e-3, values }]), "ppk2");
    const { data, numberOfTimesToFold } = JSON.parse(Buffer.from(unzipSync(bytes)["minimap.raw"] ?? []).toString());
    expect([data.length, data.max.length, numberOfTimesToFold, data.max[97]]).toEqual([
      6250,
      6250,
      8,
      { x: 779_500, y: 5e8 },
    ]);
  });

  it("is resampled to a power of ten with the charge kept, and needs a voltage for powers", async () => {
    const { bytes, messages } = await exported(uneven, "ppk2");
    expect((await read(bytes)).values).toEqual([2, 2, 3]);
    expect(messages.join()).toMatch(/resampled to 10.0 Hz.*"=1\+1" is D0/);
    await expect(exported({ ...even, quantity: "power", voltage_V: undefined }, "ppk2")).rejects.toThrow("--voltage");
  });
});
