import { readdirSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { extent, sum } from "../../../src/core/statistics.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import { pixelColumns } from "../../../src/output/page/browser/trace/columns.js";
import { suitableScale } from "../../../src/output/page/browser/trace/value-axis.js";
import { FLAG, indexAt, joinBins } from "../../../src/output/timeline/bins.js";
import { alignTraces } from "../../../src/output/viewer/store/align.js";
import { binsOf } from "../../../src/output/viewer/store/bins.js";
import { FIELD, STATISTIC } from "../../../src/output/viewer/store/block-index.js";
import { figuresWithin } from "../../../src/output/viewer/store/figures.js";
import { histogramWithin } from "../../../src/output/viewer/store/histogram.js";
import { seekableSamples } from "../../../src/output/viewer/store/samples.js";
import { SpooledSamples } from "../../../src/output/viewer/store/spool.js";
import { TraceStore } from "../../../src/output/viewer/store/store.js";
import { scratchFolder } from "../../support/scratch.js";
import { traceOfChunks } from "../../support/trace.js";

const HEADER = { source: "test", quantity: "current", voltage_V: 2, channels: ["a", "b"] } as const;
const SEEDED = { seed: 18, numRuns: 60 };

async function storeOf(header, chunks, limits?, source = seekableSamples(traceOfChunks(header, chunks))) {
  const store = new TraceStore("test", header, source, limits);
  for (const chunk of chunks) await store.add(chunk);
  return store;
}

/** Samples of 1 ms, in chunks of 1,000. `lost` says which chunks are missing. */
function evenChunks(count: number, valueAt: (index: number) => number, lost = (_: number) => false) {
  return Array.from({ length: count / 1000 }, (_, chunk) => {
    const values = Float64Array.from({ length: 1000 }, (_, index) => valueAt(1000 * chunk + index));
    return {
      start_s: chunk,
      period_s: 1e-3,
      values,
      digital: Uint32Array.from(values, (value) => (value > 5 ? 3 : 1)),
    };
  }).filter((_, chunk) => !lost(chunk));
}

/** Chunks of any length, with gaps between some. */
function raggedChunks(seed: number, uneven: boolean, withVolts: boolean) {
  const random = seededRandom(seed);
  let time_s = 100 * random.normal();
  return Array.from({ length: 30 }, () => {
    const length = 1 + random.below(60);
    const start_s = time_s + (random.below(4) === 0 ? 0.01 + random.uniform() : 0);
    time_s = start_s;
    const edges_s = Float64Array.from({ length: length + 1 }, (_, index) => {
      time_s = uneven && index > 0 ? time_s + 2e-3 * random.uniform() : start_s + index * 1e-3;
      return time_s;
    });
    const values = Float64Array.from({ length }, () => random.normal() + 3);
    const volts = withVolts ? values.map(() => 2 + random.uniform()) : undefined;
    return {
      start_s,
      period_s: uneven ? (time_s - start_s) / length : 1e-3,
      values,
      volts,
      ...(uneven && { edges_s }),
    };
  });
}

describe("a selection's figures", () => {
  it("equal those of trace info, for any span, quantity, voltage, timing and gaps", async () => {
    const share = fc.double({ min: 0, max: 0.45, noNaN: true });
    const kinds = fc.tuple(
      fc.constantFrom("current", "power"),
      fc.constantFrom("none", "constant", "measured"),
      fc.boolean(),
    );
    const property = fc.asyncProperty(
      fc.nat(),
      kinds,
      share,
      share,
      async (seed, [quantity, voltage, uneven], head, tail) => {
        const header = { ...HEADER, quantity, voltage_V: voltage === "constant" ? 3 : undefined };
        const chunks = raggedChunks(seed, uneven, voltage === "measured");
        const store = await storeOf(header, chunks, { maxBlocks: 24, blockSize: 4 });
        const { from_s, to_s } = store.extent;
        const span = { from_s: from_s + head * (to_s - from_s), to_s: to_s - tail * (to_s - from_s) };
        const wanted = await summariseTrace(traceOfChunks(header, chunks), span).catch(() => ({}));
        const { duration_s, gap_s, clipped, ...found } = await figuresWithin(store, span);
        expect(store.index.count).toBeLessThan(24);
        expect(Object.keys(found).length).toBe("samples" in wanted ? 9 : 0);
        if ("samples" in wanted) {
          expect(duration_s).toBeCloseTo(wanted.duration_s, 9);
          expect(gap_s).toBeCloseTo(wanted.gap_duration_s, 9);
        }
        for (const [name, value] of Object.entries(found))
          expect(value, name).toEqual(wanted[name] === undefined ? undefined : expect.closeTo(wanted[name], 9));
      },
    );
    await fc.assert(property, SEEDED);
  });

  it.each([0, 0.3])("hold at every step of a compaction, with a gap after %d of the chunks", async (gapShare) => {
    const [store, random] = [await storeOf(HEADER, [], { maxBlocks: 600, blockSize: 2 }), seededRandom(3)];
    let [time_s, charge_C, steps] = [0, 0, 0];
    for (let chunk = 0; chunk < 4000; chunk++) {
      await store.add({ start_s: time_s, period_s: 1, values: Float64Array.of(chunk, chunk) });
      time_s += random.uniform() < gapShare ? 500 : 2;
      charge_C += 2 * chunk;
      steps += Number(store.index.compaction !== undefined);
      const found = await figuresWithin(store, { from_s: 0, to_s: store.extent.to_s });
      // The last block is read from the samples, of which this store keeps none.
      const last = store.index.get(store.index.count - 1, FIELD.A + STATISTIC.integral);
      if ((found.charge_C ?? 0) + last !== charge_C || store.index.count > 630) expect.fail(`at chunk ${chunk}`);
    }
    expect(steps).toBeGreaterThan(10);
  });

  it("tell of gaps and clipping", async () => {
    const chunks = evenChunks(
      4000,
      () => 1,
      (chunk) => chunk === 1,
    );
    chunks[2].clipped = new Uint8Array(1000).with(500, 1);
    const store = await storeOf(HEADER, chunks);
    expect(await figuresWithin(store, { from_s: 0.5, to_s: 3.2 })).toMatchObject({
      charge_C: expect.closeTo(1.7),
      gap_s: expect.closeTo(1),
      clipped: false,
    });
    expect(await figuresWithin(store, { from_s: 2, to_s: 9 })).toMatchObject({
      duration_s: 2,
      gap_s: 0,
      clipped: true,
    });
  });

  it("give the shares of time and energy at each level, also where a load repeats with the blocks", async () => {
    const store = await storeOf(
      HEADER,
      evenChunks(64_000, (index) => (index % 16 < 4 ? 10 : 1)),
      { maxBlocks: 5000, blockSize: 16 },
    );
    const range = { unit: "W", low: 2, high: 20, logarithmic: true };
    const [all, some] = await Promise.all(
      [64_000, 16_000].map((maxSamples) => histogramWithin(store, store.extent, { ...range, maxSamples })),
    );
    expect([all.timeShares[0], all.timeShares[47], all.integralShares[47], all.randomSamples]).toEqual([
      expect.closeTo(0.75, 9),
      expect.closeTo(0.25, 9),
      expect.closeTo(10 / 13, 9),
      undefined,
    ]);
    expect([some.timeShares[47], some.randomSamples]).toEqual([expect.closeTo(0.25, 1.3), 2000]);
  });
});

describe("the picture", () => {
  it("keeps a one-sample spike, dip and pulse within two pixels of their place, at every zoom", async () => {
    const spike = 61_234;
    const valueAt = (index) => (index === spike ? 8 : index === spike + 1 ? -2 : 1);
    const store = await storeOf(HEADER, evenChunks(100_000, valueAt), { maxBlocks: 4000, blockSize: 4 });
    const decades = fc.double({ min: -2.5, max: 1.5, noNaN: true });
    const property = fc.asyncProperty(
      decades,
      decades,
      fc.integer({ min: 200, max: 600 }),
      async (before, after, width) => {
        const view = { from_s: spike / 1000 - 10 ** before, to_s: spike / 1000 + 10 ** after };
        const pixel_s = (view.to_s - view.from_s) / width;
        const columns = pixelColumns(await binsOf(store, view, pixel_s, "W"), view, width);
        const x = Math.floor(((spike + 0.5) / 1000 - view.from_s) / pixel_s);
        const near = (values) => values.slice(Math.max(0, x - 2), x + 3);
        expect([extent(near(columns.high))[1], extent(columns.low)[0], extent(near(columns.everHigh))[1]]).toEqual([
          16, -4, 3,
        ]);
      },
    );
    await fc.assert(property, SEEDED);
  });

  it.each([[{ maxBlocks: 3000, blockSize: 2 }], [undefined]])(
    "leaves a gap empty, also at a side of the view (%j)",
    async (limits) => {
      const store = await storeOf(
        HEADER,
        evenChunks(
          20_000,
          () => 1,
          (chunk) => chunk === 7 || chunk === 8,
        ),
        limits,
      );
      for (const [from_s, to_s] of [
        [0, 20],
        [7.5, 20],
        [0, 8.5],
        [7.2, 8.7],
      ]) {
        const { edges_s, mean, flags } = await binsOf(store, { from_s, to_s }, 0.05, "A");
        const gap = indexAt(edges_s, 8);
        expect([edges_s[gap], edges_s[gap + 1], mean[gap], flags[gap]]).toEqual([
          expect.closeTo(Math.max(from_s, 7), 9),
          expect.closeTo(Math.min(to_s, 9), 9),
          Number.NaN,
          FLAG.gap,
        ]);
      }
    },
  );

  it("has a logarithmic axis that reaches the sleep current, though each pixel also holds an event", async () => {
    const chunks = evenChunks(200_000, (index) => (index % 2000 === 0 ? 1 : 1e-6));
    const store = await storeOf(HEADER, chunks);
    const bins = await binsOf(store, store.extent, 4, "A");
    expect(suitableScale(bins, store.status().lowLevel.A)).toEqual({
      logarithmic: true,
      floor: expect.closeTo(0.25e-6, 12),
    });
  });

  it("is the same when it is put together as the samples come", async () => {
    const chunks = evenChunks(6000, (index) => index % 17);
    const store = await storeOf(HEADER, chunks.slice(0, 3), undefined, new SpooledSamples(HEADER));
    const earlier = await binsOf(store, { from_s: 0, to_s: 9 }, 0.07, "A");
    for (const chunk of chunks.slice(3)) await store.add(chunk);
    const later = await binsOf(store, { from_s: earlier.edges_s.at(-2), to_s: 9 }, 0.07, "A");
    expect(joinBins(earlier, later, 0)).toEqual(await binsOf(store, { from_s: 0, to_s: 9 }, 0.07, "A"));
  });
});

describe("a file that is read at any position", () => {
  it("is read once for a span and for the zooms into it", async () => {
    const chunks = evenChunks(300_000, (index) => index);
    const trace = traceOfChunks({ ...HEADER, rate_Hz: 1000 }, chunks);
    const reads = vi.spyOn(trace, "chunks");
    const store = await storeOf(HEADER, chunks, { maxBlocks: 100, blockSize: 50_000 }, seekableSamples(trace));
    await binsOf(store, { from_s: 10, to_s: 200 }, 1, "A");
    const { min_current_A, max_current_A } = await figuresWithin(store, { from_s: 20, to_s: 30 });
    expect([min_current_A, max_current_A, reads.mock.calls.length]).toEqual([20_000, 29_999, 1]);
    expect((await figuresWithin(store, { from_s: 190, to_s: 210 })).max_current_A).toBe(209_999);
  });
});

describe("samples that outgrow memory", () => {
  it.each([0.5, 0.1])("all come back once and unrounded, from a file that has no name (steps of %d)", async (step) => {
    const folder = scratchFolder();
    vi.stubEnv("TMPDIR", folder);
    const source = new SpooledSamples(HEADER, 50_000);
    const store = await storeOf(HEADER, [], undefined, source);
    const chunks = evenChunks(12_000, (index) => step * index);
    for (const [number, chunk] of chunks.entries()) {
      await store.add(chunk);
      const found = [];
      for await (const { values, digital } of store.snapshot().chunks()) found.push([sum(values), sum(digital)]);
      expect(found).toEqual(chunks.slice(0, number + 1).map(({ values, digital }) => [sum(values), sum(digital)]));
    }
    expect((await figuresWithin(store, { from_s: 1.001, to_s: 1.004 })).max_current_A).toBe(step * 1003);
    expect([source.bytes <= 50_000, readdirSync(folder)]).toEqual([true, []]);
    await store.close();
    vi.unstubAllEnvs();
  });
});

describe("a second recording", () => {
  it("is aligned on the event in view, though its events drift and are larger", async () => {
    const pulses = (starts, height) =>
      evenChunks(12_000, (index) => (starts.some((start) => index >= start && index < start + 20) ? height : 0.1));
    const first = await storeOf(HEADER, pulses([1000, 4000, 7000, 10_000], 5));
    const second = await storeOf(HEADER, pulses([1700, 4710, 7725, 10_730], 9));
    expect(await alignTraces(first, second, { from_s: 6.98, to_s: 7.04 }, "A")).toBeCloseTo(-0.725, 3);
  });
});
