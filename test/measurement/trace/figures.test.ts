import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { cached } from "../../../src/measurement/trace/cache.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import type { Trace } from "../../../src/measurement/trace/types.js";
import { slideWindow, type Window, type WindowOptions } from "../../../src/measurement/trace/window.js";
import { traceOfChunks } from "../../support/trace.js";

const trace = traceOfChunks({ source: "a", quantity: "current", voltage_V: 2, rate_Hz: 10, channels: ["D0"] }, [
  { start_s: 0, period_s: 0.1, values: Float64Array.of(1, 2, 3), digital: Uint32Array.of(1, 0, 0) },
  {
    start_s: 0.3,
    period_s: 0.1,
    values: Float64Array.of(4, 5),
    digital: Uint32Array.of(1, 1),
    clipped: Uint8Array.of(0, 1),
  },
  { start_s: 0.8, period_s: 0.1, values: Float64Array.of(6, 7), digital: Uint32Array.of(1, 0) },
]);
const near = (value: number) => expect.closeTo(value, 9);

async function windowsOf(of: Trace, options: WindowOptions) {
  const windows: Window[] = [];
  for await (const window of slideWindow(of, options)) windows.push(window);
  return windows;
}

describe("a summary", () => {
  it("leaves gaps out of means and totals, and counts edges across chunks", async () => {
    const summary = await summariseTrace(trace);
    expect(summary).toMatchObject({
      samples: 7,
      duration_s: 1,
      mean_current_A: near(4),
      energy_J: near(5.6),
      max_power_W: 14,
      clipped_samples: 1,
    });
    expect(summary.gaps).toEqual([{ start_s: 0.5, duration_s: near(0.3) }]);
    expect(summary.digital.get("D0")).toEqual({ rising: 1, falling: 2, high_s: near(0.4) });
  });

  it("counts the parts of samples within a span", async () => {
    expect(await summariseTrace(trace, { from_s: 0.15, to_s: 0.32 })).toMatchObject({
      samples: 3,
      duration_s: near(0.17),
      charge_C: near(0.48),
    });
    expect(await summariseTrace(trace, { from_s: 0.1, to_s: 0.3 })).toMatchObject({
      samples: 2,
      min_current_A: 2,
      max_current_A: 3,
    });
    await expect(summariseTrace(trace, { from_s: 0.6, to_s: 0.7 })).rejects.toThrow(
      "The trace runs from 0 s to 1.00000 s",
    );
  });
});

describe("a sliding window", () => {
  it("gives each whole window, and says how much of it is a gap", async () => {
    const windows = await windowsOf(trace, { width_s: 0.2, step_s: 0.2 });
    expect(windows.map(({ charge_C, max_current_A, gap_s }) => [charge_C, max_current_A, gap_s])).toEqual([
      [near(0.3), 2, 0],
      [near(0.7), 4, 0],
      [near(0.5), 5, near(0.1)],
      [undefined, undefined, 0.2],
      [near(1.3), 7, 0],
    ]);
  });

  it("agrees with the summary of the same span, for any width and step", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 100 }), fc.integer({ min: 1, max: 60 }), async (width, step) => {
        const windows = await windowsOf(trace, { width_s: width / 100, step_s: step / 100 });
        expect(windows).toHaveLength(Math.floor((100 - width) / step) + 1);
        for (const { start_s, end_s, energy_J, min_power_W, max_power_W } of windows) {
          const summary = await summariseTrace(trace, { from_s: start_s, to_s: end_s }).catch(() => undefined);
          expect([energy_J ?? 0, min_power_W, max_power_W]).toEqual([
            near(summary?.energy_J ?? 0),
            summary?.min_power_W,
            summary?.max_power_W,
          ]);
        }
      }),
    ));

  it("warns of samples over the range", async () => {
    const observer = keepingWarnings();
    const chunk = { start_s: 0, period_s: 1, values: Float64Array.of(1, 1), clipped: Uint8Array.of(0, 1) };
    for await (const window of slideWindow(traceOfChunks(trace, [chunk]), { width_s: 1, step_s: 1 }, observer))
      expect(window.charge_C).toBe(1);
    expect(observer.warnings).toMatchObject([{ code: "clipped" }]);
  });

  it("refuses a window longer than the trace, and steps without end", async () => {
    await expect(windowsOf(trace, { width_s: 2, step_s: 1 })).rejects.toThrow("shorter --width");
    await expect(windowsOf(trace, { width_s: 1e-9, step_s: 1e-10 })).rejects.toThrow("too many windows");
  });
});

it.each([
  [24, 1],
  [23, 2],
])("with a cache of %i bytes, parses %i times for two readings", async (bytes, expected) => {
  let parsed = 0;
  const pieces = cached(async function* () {
    parsed++;
    yield* range(3).map((value) => ({ values: Float64Array.of(value) }));
  }, bytes);
  const seen: unknown[] = [];
  for (const _ of range(2)) for await (const { values } of pieces()) seen.push(values[0]);
  expect([seen, parsed]).toEqual([[0, 1, 2, 0, 1, 2], expected]);
});
