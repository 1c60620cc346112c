import { describe, expect, it } from "vitest";
import type { BoardEvent } from "../../../src/device/firmware/events.js";
import { type SegmentInput, segmentTrace } from "../../../src/measurement/segment/segment.js";
import { measure, type Setup, simulate } from "./rig/bench.js";
import { beacon, type Device, dimmer, dipper, flash, ticker } from "./rig/devices.js";

const REGULAR = { dwellJitter: 0, wander_s: 0 };
const withEvents = (change: (events: readonly BoardEvent[]) => BoardEvent[]) => (input: SegmentInput) => ({
  ...input,
  events: change(input.events),
});
const eventsOf = (rows: Array<{ kind: string; event: number }>, wanted: string) =>
  rows.filter(({ kind }) => kind === wanted).map(({ event }) => event);

it("places the calls whose pulses were missed, among spurious ones", async () => {
  const result = await measure(flash, { marker: "high", missed: 0.3, spurious: 0.3 });
  expect([result.found, result.statesFound, result.alignment?.anchor]).toEqual([1, 1, "marker"]);
  expect(result.alignment?.shareUsed).toBeCloseTo(0.7, 1);
  expect(result.edge).toBeLessThan(0.4);
});

it.each([1, 2, 3])("follows a swinging clock through missed and spurious pulses (seed %i)", async (seed) => {
  const result = await measure(flash, {
    marker: "high",
    missed: 0.25,
    spurious: 0.3,
    wander_s: 8e-3,
    rateError: 0,
    calls: 400,
    seed,
  });
  expect([result.found, result.codes]).toEqual([1, []]);
  expect(result.edge).toBeLessThan(0.5);
});

it("goes on by the power when the marker's wire comes off", async () => {
  const result = await measure(flash, { marker: "high", unplugged_s: 1 });
  expect(result.found).toBe(1);
  expect(result.edge).toBeLessThan(0.4);
  expect(result.codes).toContain("marker-unusable");
});

it("warns of a channel that is not the marker, and names the channels for one that does not exist", async () => {
  const result = await measure(flash, { marker: "high" }, (input) => ({ ...input, marker: "D0" }));
  expect([result.found, result.alignment?.anchor, result.codes]).toEqual([1, "log", ["marker-unusable"]]);
  await expect(measure(flash, { marker: "high", calls: 3 }, (input) => ({ ...input, marker: "d1" }))).rejects.toThrow(
    /no digital channel "d1".*\n.*Did you mean "D1"/,
  );
});

describe.each(["high", "none"] as const)("with the marker %s", (marker) => {
  it("drops what a gap touches, and no more", async () => {
    const gaps: Setup["gaps"] = [
      [0.5, 0.53],
      [1, 1.2],
    ];
    const { truth, dropped, energy } = await measure(flash, { marker, gaps });
    const touched = truth.filter(({ start_s, end_s }) => gaps.some(([from, to]) => end_s > from && start_s < to));
    expect(eventsOf(dropped, "transition")).toEqual(touched.map(({ event }) => event));
    expect(eventsOf(dropped, "state")).toHaveLength(touched.length + gaps.length);
    expect(dropped.every(({ reason }) => reason.includes("samples are missing"))).toBe(true);
    expect(energy).toBeLessThan(0.005);
  });

  it("drops the calls that clip", async () => {
    const { truth, dropped } = await measure(flash, { marker, range_W: 0.03 });
    expect(dropped.map(({ event }) => event)).toEqual(
      truth.filter(({ name }) => name === "program").map(({ event }) => event),
    );
    expect(dropped[0].reason).toMatch(/out of range/);
  });

  it("notices a missing row, and keeps nothing whose parameter it may have changed", async () => {
    const { input, truth } = simulate(flash, { marker });
    const lost = truth.findIndex(
      ({ name, n }, index) =>
        index > 30 && name === "speed" && n !== truth[index - 1].n && truth[index + 1].name !== "speed",
    );
    const rest = truth.toSpliced(lost, 1);
    const { segments, dropped } = await segmentTrace({ ...input, events: input.events.toSpliced(lost, 1) });
    for (const { event, parameters } of segments) expect(parameters.get("n")).toBe(rest[event - 1].n);
    const knownAgain = rest.findIndex(({ name }, index) => index >= lost && name === "speed");
    expect(eventsOf(dropped, "transition")).toHaveLength(knownAgain - lost);
    expect(dropped[0]).toMatchObject({ kind: "state", event: lost, reason: expect.stringMatching(/rows are missing/) });
  });

  it("aligns the runs before and after a restart one by one", async () => {
    const result = await measure(flash, { marker, restartAt: 50 });
    expect([result.found, eventsOf(result.dropped, "state")]).toEqual([1, [49]]);
    expect(result.edge).toBeLessThan(0.4);
    expect(result.codes).toContain("clock-restarted");
  });

  it("follows a clock whose rate swings by 4 % within a second", async () => {
    const swung = (time_s: number) => time_s + 4e-3 * Math.sin(5 * time_s);
    const swing = withEvents((events) =>
      events.map(({ time, ...event }) => ({
        ...event,
        time: time && { start_s: swung(time.start_s), end_s: swung(time.end_s) },
      })),
    );
    const result = await measure(flash, { marker, rateError: 0, rate_Hz: 100e3, square: true }, swing);
    expect([result.found, result.dropped]).toEqual([1, []]);
    expect(result.edge).toBeLessThan(0.5);
  });

  it.each([true, false])("follows a clock that stood still for a while (square: %s)", async (square) => {
    const shift = (event: BoardEvent, by_s: number) => ({
      ...event,
      time: event.time && { start_s: event.time.start_s + by_s, end_s: event.time.end_s + by_s },
    });
    const result = await measure(
      flash,
      { marker, square },
      withEvents((events) => events.map((event, index) => shift(event, index < 90 ? 0 : -0.004))),
    );
    expect(result.found).toBe(1);
    expect(result.edge).toBeLessThan(0.4);
  });

  it.each([0.7e-3, 6.5e-3, 0.064, 0.3].flatMap((lost_s) => [true, false].map((square) => [lost_s, square] as const)))(
    "keeps no wrong segment where the trace has lost %f s unnoticed (square: %s)",
    async (lost_s, square) => {
      const closeUp = (input: SegmentInput): SegmentInput => ({
        ...input,
        trace: {
          ...input.trace,
          async *chunks() {
            for await (const chunk of input.trace.chunks()) {
              yield chunk.start_s > 1 ? { ...chunk, start_s: chunk.start_s - lost_s } : chunk;
            }
          },
        },
      });
      const { segments, truth, codes } = await measure(
        flash,
        { marker, square, calls: 250, gaps: [[1, 1 + lost_s]] },
        closeUp,
      );
      expect(codes).toContain("clock-restarted");
      expect(segments.length / 2).toBeGreaterThan((marker === "high" || square ? 245 : 240) - lost_s / 0.01);
      for (const { kind, event, energy_J, power_W } of segments) {
        const real = truth[event - 1];
        const ratio = kind === "state" ? Number(power_W) / real.state_W : Number(energy_J) / real.energy_J;
        expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
      }
    },
  );

  it.each<[string, Device, Partial<Setup>]>([
    ["varied calls", flash, {}],
    ["one dwell time", flash, REGULAR],
    ["the very same times", dimmer, REGULAR],
    ["a periodic state", beacon, { calls: 60 }],
    ["load pulses that fit", dipper, { loadPulses: true, busyEvery: 9, rate_Hz: 4000 }],
  ])("refuses another run's log: %s", async (_, device, setup) => {
    const { events } = simulate(device, { ...setup, seed: 77, rate_Hz: 10 }).input;
    await expect(
      measure(
        device,
        { ...setup, marker },
        withEvents(() => [...events]),
      ),
    ).rejects.toThrow(/do not match/);
  });

  it("refuses to guess where equal calls fit in several places", async () => {
    const gaps: Setup["gaps"] = [
      [0, 0.5],
      [1.4, 9],
    ];
    await expect(measure(ticker, { ...REGULAR, marker, gaps })).rejects.toThrow(/more than one place/);
  });
});

describe("a call whose times are lost", () => {
  const { truth } = simulate(flash, { rate_Hz: 10 });
  const callNamed = (wanted: string) => truth.findLast(({ name, event }) => name === wanted && event < 100)?.event ?? 0;
  const losing = (row: number) =>
    withEvents((events) => events.map((event, index) => (index + 1 === row ? { ...event, time: undefined } : event)));

  it.each([
    ["without a marker", "none", "program"],
    ["if its pulse is a few samples long", "high", "speed"],
  ] as const)("is dropped with the states on both sides, but keeps its effect, %s", async (_, marker, name) => {
    const row = callNamed(name);
    const { dropped, segments, energy } = await measure(flash, { marker }, losing(row));
    expect([eventsOf(dropped, "transition"), eventsOf(dropped, "state")]).toEqual([[row], [row - 1, row]]);
    for (const { event, parameters } of segments) expect(parameters.get("n")).toBe(truth[event - 1].n);
    expect(energy).toBeLessThan(0.005);
  });

  it("is placed by its marker pulse", async () => {
    const row = callNamed("program");
    const { dropped, segments, edge } = await measure(flash, { marker: "high" }, losing(row));
    const call = segments.find(({ kind, event }) => kind === "transition" && event === row);
    expect(dropped).toEqual([]);
    expect(Number(call?.energy_J) / truth[row - 1].energy_J).toBeCloseTo(1, 2);
    expect(edge).toBeLessThan(0.6);
  });
});

it("says so where too few calls show to tell this run's log from another's", async () => {
  expect((await measure(flash, { calls: 8 })).codes).toContain("match-uncertain");
  expect((await measure(flash, { calls: 8, marker: "high" })).codes).not.toContain("match-uncertain");
  expect((await measure(flash, { calls: 20 })).codes).not.toContain("match-uncertain");
});

it("keeps a long state with a brief gap in it", async () => {
  const { truth } = simulate(dipper, { calls: 12, dwell_s: 0.3, rate_Hz: 10 });
  const gaps = truth.map(({ end_s }): [number, number] => [end_s + 0.1, end_s + 0.1004]);
  const result = await measure(dipper, { marker: "high", calls: 12, dwell_s: 0.3, rate_Hz: 10e3, gaps });
  expect(result.dropped).toEqual([]);
  expect(result.power).toBeLessThan(0.001);
});

it("never takes the short log of another run without a word", async () => {
  const outcomes: string[] = [];
  for (let seed = 1; seed <= 24; seed++) {
    const setup = { calls: 28, rate_Hz: 20e3, loadPulses: true, wander_s: 0, seed };
    const { events } = simulate(flash, { ...setup, seed: 100 + seed, rate_Hz: 10 }).input;
    const outcome = await measure(flash, setup, (input) => ({ ...input, events })).then(
      ({ codes }) => (codes.includes("match-uncertain") ? "warned" : "taken"),
      (error) => (/match/.test(error.message) ? "refused" : error.message),
    );
    outcomes.push(outcome);
  }
  expect(outcomes.filter((outcome) => outcome !== "refused" && outcome !== "warned")).toEqual([]);
  expect(outcomes.filter((outcome) => outcome === "warned").length).toBeLessThan(3);
});

it("takes a log whose times scatter by several samples, if the powers confirm it", async () => {
  const scatter = withEvents((events) =>
    events.map(({ time, ...event }, index) => {
      const off_s = 100e-6 * Math.sin(index * 7);
      return { ...event, time: time && { start_s: time.start_s + off_s, end_s: time.end_s + off_s } };
    }),
  );
  const { found, codes, power } = await measure(flash, {}, scatter);
  expect(found).toBe(1);
  expect(codes).not.toContain("match-uncertain");
  expect(power).toBeLessThan(0.003);
});

it("drops both calls of a repeated row", async () => {
  const { input, truth } = simulate(flash, { marker: "high" });
  const row = truth.findIndex(({ name }) => name === "program");
  const { dropped } = await segmentTrace({ ...input, events: input.events.toSpliced(row, 0, input.events[row]) });
  expect(eventsOf(dropped, "transition")).toEqual([row + 1, row + 2]);
  expect(new Set(dropped.map(({ reason }) => reason))).toEqual(new Set(["its row overlaps another in time"]));
});
