import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import { extent } from "../../../src/core/statistics.js";
import { pack, unpack } from "../../../src/output/page/pack.js";
import { type Bins, FLAG, fromSteps, indexAt, reduceBins, toSteps } from "../../../src/output/timeline/bins.js";
import { buildTimeline } from "../../../src/output/timeline/build.js";
import { binsWithin } from "../../../src/output/timeline/samples.js";
import { labelOf, restoreTimeline, storeTimeline } from "../../../src/output/timeline/timeline.js";
import { traceOfChunks } from "../../support/trace.js";

const HEADER = {
  source: "test",
  quantity: "current",
  voltage_V: 2,
  rate_Hz: 1000,
  channels: ["other", "pin"],
} as const;
const SMALL = { overview: 50, samples: 120, outlines: 40 };

function recording(values: number[], { start_s = 0, size = 97, segments = [], lost = -1, ...rest } = {}) {
  const chunks = [];
  for (let first = 0; first < values.length; first += size) {
    const part = Float64Array.from(values.slice(first, first + size));
    const digital = Uint32Array.from(part, (value) => (value > 5 ? 3 : 1));
    if (first / size !== lost) chunks.push({ start_s: start_s + first / 1000, period_s: 1e-3, values: part, digital });
  }
  return { name: "run", trace: traceOfChunks(HEADER, chunks), marker: "pin", segments, dropped: [], ...rest };
}

const call = (name: string, start_s: number, event = 1) =>
  ({
    kind: "transition",
    name,
    event,
    start_s,
    duration_s: 0.01,
    parameters: new Map(),
    arguments: new Map(),
  }) as const;
const flat = (count: number) => Array(count).fill(1);
const areaOf = ({ mean, edges_s }: Bins) =>
  mean.reduce((area, value, bin) => area + (value || 0) * (edges_s[bin + 1] - edges_s[bin]), 0);
const flagsAt = (bins: Bins, time_s: number) => bins.flags[indexAt(bins.edges_s, time_s)];

describe("the timeline", () => {
  it("keeps a one-sample spike and dip, in their place, at every zoom of the stored page", async () => {
    const share = fc.double({ min: 0, max: 1, noNaN: true });
    const property = fc.asyncProperty(
      fc.nat(4998),
      share,
      share,
      fc.integer({ min: 1, max: 900 }),
      async (spike, before, after, columns) => {
        const values = flat(5000)
          .with(spike, 8)
          .with(spike + 1, -2);
        const { timeline } = await buildTimeline([recording(values, { segments: [call("a", 4.9)] })], silent, SMALL);
        const { bins } = restoreTimeline(unpack(pack(storeTimeline(timeline))));
        const time_s = (spike + 0.5) / 1000;
        const shown = reduceBins(
          bins,
          { from_s: time_s * before, to_s: time_s + 0.001 + (5 - time_s) * after },
          columns,
        );
        expect(shown.high[indexAt(shown.edges_s, time_s)]).toBe(16);
        expect(extent(shown.low)[0]).toBe(-4);
        expect(shown.everHigh[indexAt(shown.edges_s, time_s)]).toBe(1);
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  it("keeps the energy however the samples are chunked", async () => {
    const values = Array.from({ length: 3000 }, (_, index) => index % 7);
    for (const size of [1, 13, 3000]) {
      const { timeline } = await buildTimeline([recording(values, { size })], silent, SMALL);
      expect(areaOf(timeline.bins)).toBeCloseTo((2 * values.reduce((a, b) => a + b)) / 1000, 4);
    }
  });

  it("weighs uneven samples by how long they hold, and stays in amperes without a voltage", async () => {
    const chunk = {
      start_s: 0,
      period_s: 1,
      edges_s: Float64Array.of(0, 0.1, 0.1, 3),
      values: Float64Array.of(10, 99, 1),
    };
    const trace = traceOfChunks({ source: "log", quantity: "current", channels: [] }, [chunk]);
    const { timeline } = await buildTimeline([{ name: "log", trace, segments: [], dropped: [] }], silent);
    const whole = reduceBins(timeline.bins, { from_s: 0, to_s: 3 }, 1);
    expect([timeline.unit, whole.high[0]]).toEqual(["A", 99]);
    expect(whole.mean[0]).toBeCloseTo(3.9 / 3, 6);
  });

  it("gives its samples to a rare call before a repetition, and stays within its budget", async () => {
    const segments = [
      ...Array.from({ length: 15 }, (_, index) => call("common", 0.2 + index * 0.3)),
      call("rare", 4.85),
    ];
    const { timeline } = await buildTimeline([recording(flat(5000), { segments })], silent, SMALL);
    const detailed = [...timeline.spans.detailed.keys()].filter((span) => timeline.spans.detailed[span]);
    expect(detailed.map((span) => labelOf(timeline, span).name)).toEqual(["common", "rare"]);
    expect(flagsAt(timeline.bins, 4.855) & FLAG.merged).toBe(0);
    expect(timeline.bins.mean.length).toBeLessThanOrEqual(SMALL.overview + SMALL.samples + SMALL.outlines);
  });

  it("leaves a gap empty, and flags one that is shorter than a bin", async () => {
    const segments = [call("a", 4.9)];
    const long = await buildTimeline([recording(flat(5000), { size: 1000, lost: 2, segments })], silent, SMALL);
    const gap = indexAt(long.timeline.bins.edges_s, 2.5);
    expect([...long.timeline.bins.edges_s.slice(gap, gap + 2), long.timeline.bins.mean[gap]]).toEqual([
      2,
      3,
      Number.NaN,
    ]);
    const short = await buildTimeline([recording(flat(5000), { size: 2, lost: 1025, segments })], silent, SMALL);
    expect(flagsAt(short.timeline.bins, 2.051) & FLAG.gap).toBeTruthy();
  });

  it("lays batches end to end, each from its own clock", async () => {
    const events = [
      { kind: "pulse", time: { start_s: 50, end_s: 50.2 } },
      { kind: "call", call: "b", args: [], time: { start_s: 50.4, end_s: 50.41 } },
    ];
    const second = recording(flat(1000), {
      start_s: 700,
      segments: [call("b", 700.5, 2)],
      events,
      dropped: [{ ...call("c", 700.8), reason: "clipped" }],
    });
    const { timeline } = await buildTimeline([recording(flat(2000), { start_s: 30 }), second], silent);
    const spans = [...timeline.spans.start_s].map((start_s, span) => [
      labelOf(timeline, span).name,
      Number(start_s.toFixed(6)),
    ]);
    expect(spans).toEqual([
      ["pulse", 2.1],
      ["b", 2.5],
      ["c", 2.8],
    ]);
    expect(timeline.parts[1].to_s).toBeCloseTo(3, 9);
  });

  it("goes back to the traces for every sample, across the border of two batches", async () => {
    const ramp = (from: number) => Array.from({ length: 2000 }, (_, index) => from + index);
    const live = await buildTimeline([recording(ramp(0)), recording(ramp(2000), { start_s: 9 })], silent, SMALL);
    const bins = await binsWithin(live, { from_s: 1.998, to_s: 2.002 }, 100);
    const valueAt = (time_s: number) => bins.mean[indexAt(bins.edges_s, time_s)] / 2;
    expect([1.9985, 1.9995, 2.0005, 2.0015].map(valueAt)).toEqual([1998, 1999, 2000, 2001]);
    expect(bins.flags.some((flags) => flags & FLAG.merged)).toBe(false);
  });
});

describe("the page's data", () => {
  it("holds times to a millionth of each step, however long the run", () => {
    const steps = fc.array(fc.double({ min: 1e-6, max: 1000, noNaN: true }), { maxLength: 200 });
    fc.assert(
      fc.property(steps, (lengths) => {
        let time = 0;
        const times = Float64Array.from(lengths, (length) => (time += length));
        for (const [index, restored] of fromSteps(toSteps(times)).entries()) {
          expect(Math.abs(restored - times[index])).toBeLessThanOrEqual(1e-9 + 1e-6 * lengths[index]);
        }
      }),
    );
  });

  it("survives packing with Maps, any name, and numbers that JSON lacks", () => {
    fc.assert(
      fc.property(fc.string({ unit: "binary" }), fc.float64Array(), fc.uint32Array(), (name, floats, counts) => {
        const data = {
          names: new Map([
            [name, Number.NaN],
            ["__proto__", -Infinity],
            ["$", 1],
          ]),
          floats,
          counts,
          levels: [1, undefined],
        };
        expect(unpack(pack(data))).toStrictEqual(data);
      }),
    );
  });
});
