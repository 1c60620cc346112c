import { describe, expect, it } from "vitest";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { framesOfSegments } from "../../../src/model/dataset/segments.js";
import { measure, type Setup } from "./rig/bench.js";
import {
  beacon,
  cooling,
  type Device,
  dfaOf,
  dimmer,
  dipper,
  flash,
  lateLoad,
  type Span,
  sender,
  ticker,
} from "./rig/devices.js";

const REGULAR = { dwellJitter: 0, wander_s: 0 };
const SLOW = { rate_Hz: 1000, dwell_s: 0.03, lag_s: 50e-6, calls: 400 };

/** The bars: the worst edge in samples, and the worst error of a name's mean energy and power. */
const CASES: Array<[title: string, Device, Partial<Setup>, edge: number, energy: number, power: number]> = [
  ["calls of several phases", flash, {}, 0.3, 0.005, 0.003],
  ["rectangular calls", flash, { square: true }, 0.3, 0.005, 0.003],
  ["calls that draw less than their neighbours", dipper, {}, 0.3, 0.005, 0.001],
  ["a periodic state", beacon, { dwell_s: 0.011, square: true }, 0.3, 0.005, 0.003],
  ["a periodic state between shaped calls", beacon, { dwell_s: 0.011 }, 1.5, 0.03, 0.003],
  ["no lag and no noise", flash, { lag_s: 0, noiseShare: 0, noise_W: 0 }, 0.3, 0.005, 0.003],
  [
    "rectangles with no lag and no noise",
    flash,
    { lag_s: 0, noiseShare: 0, noise_W: 0, square: true },
    0.3,
    0.005,
    0.001,
  ],
  ["a lag of 50 samples", dipper, { lag_s: 1e-3, dwell_s: 0.03, calls: 80 }, 1, 0.01, 0.001],
  ["uneven sample times", flash, { unevenness: 0.8 }, 0.3, 0.005, 0.005],
  ["quantised energy", dipper, { quantum_J: 30e-9 }, 0.3, 0.005, 0.001],
  ["15 % noise", dipper, { noiseShare: 0.15 }, 0.5, 0.03, 0.003],
  ["a clock that is 3 % fast and wanders by 4 ms", flash, { rateError: 0.03, wander_s: 4e-3 }, 0.5, 0.005, 0.003],
  ["a clock that is 3 % slow", dipper, { rateError: -0.03 }, 0.3, 0.005, 0.001],
  ["a meter that misses most calls' pulses", dipper, SLOW, 0.2, 0.02, 0.001],
  ["equal calls at one pace", ticker, REGULAR, 0.6, 0.001, 0.001],
  ["calls whose load starts late and ends early", lateLoad, {}, 0.5, 0.01, 0.005],
  ["rectangles that start late and end early", lateLoad, { square: true }, 0.5, 0.01, 0.003],
  ["three rectangles", flash, { calls: 3, square: true }, 0.6, 0.01, 0.01],
  ["three calls", flash, { calls: 3 }, 0.7, 0.03, 0.01],
  [
    "a long lead-in, load pulses and log dumps",
    flash,
    { lead_s: 5, loadPulses: true, busyEvery: 7 },
    0.3,
    0.005,
    0.003,
  ],
];

describe.each(["high", "none"] as const)("with the marker %s", (marker) => {
  it.each(CASES)("cuts %s", async (_, device, setup, edge, energy, power) => {
    const result = await measure(device, { ...setup, marker });
    expect([result.found, result.statesFound, result.dropped]).toEqual([1, 1, []]);
    expect(result.edge).toBeLessThan(edge);
    expect(result.energy).toBeLessThan(energy);
    expect(result.power).toBeLessThan(power);
    expect(result.alignment?.anchor).toBe(marker === "high" ? "marker" : setup.loadPulses ? "pulses" : "log");
  });

  it("reports the rate error and the lag", async () => {
    const { alignment, codes } = await measure(flash, {
      marker,
      rateError: 0.02,
      wander_s: 0,
      lag_s: 60e-6,
      square: true,
    });
    expect(alignment?.rateError).toBeCloseTo(0.02, 4);
    expect(alignment?.lag_s).toBeCloseTo(60e-6, 5);
    expect(alignment?.shareUsed).toBeGreaterThan(0.95);
    expect(alignment?.residual_s).toBeLessThan(10e-6);
    expect(codes).toEqual([]);
  });

  it("finds the place of a recording that starts late and ends early, by the states' powers", async () => {
    const gaps: Setup["gaps"] = [
      [0, 0.5],
      [1.4, 9],
    ];
    const result = await measure(dimmer, { ...REGULAR, marker, gaps });
    expect(result.found).toBeCloseTo(0.58, 1);
    expect(result.edge).toBeLessThan(0.6);
    expect(new Set(result.dropped.map(({ reason }) => reason))).toEqual(new Set(["it lies outside the recording"]));
  });
});

it.each(["high", "none"] as const)("cuts thousands of equal calls at one pace, with the marker %s", async (marker) => {
  const result = await measure(ticker, { ...REGULAR, marker, calls: 6000, rate_Hz: 5000 });
  expect(result.found).toBe(1);
  expect(result.edge).toBeLessThan(0.6);
});

it("places calls that never show by the load pulses", async () => {
  const silent = { ...ticker, calls: { tick: { ...ticker.calls.tick, draws: (): Span[] => [[1e-3, 1e-3]] } } };
  const result = await measure(silent, { loadPulses: true, calls: 600, rate_Hz: 10e3, wander_s: 0, square: true });
  expect([result.found, result.alignment?.anchor]).toEqual([1, "pulses"]);
  expect(result.edge).toBeLessThan(0.5);
});

it("does not take the pauses between dips for bursts", async () => {
  const device = { ...dipper, states: { ...dipper.states, UNINITIALIZED: () => 1e-3 } };
  const quiet = { noiseShare: 0, noise_W: 0, rateError: 0 };
  const result = await measure(device, {
    ...quiet,
    seed: 37226,
    rate_Hz: 21015,
    lag_s: 150e-6,
    calls: 40,
    dwell_s: 0.011,
  });
  expect(result.edge).toBeLessThan(0.5);
});

it("places a few calls with shapes among many that never show", async () => {
  const silent = { ...ticker.calls.tick, draws: (): Span[] => [] };
  const tick = { ...silent, draws: (): Span[] => [[2e-3, 9e-3]] };
  const result = await measure({ ...ticker, calls: { tick, a: silent, b: silent, c: silent } });
  expect(result.found).toBe(1);
  expect(result.edge).toBeLessThan(0.6);
});

it("cuts a single call by its marker", async () => {
  const result = await measure(flash, { marker: "high", calls: 1 });
  expect(result.found).toBe(1);
  expect(result.energy).toBeLessThan(0.005);
});

it("warns of a trace whose sign is turned", async () => {
  const turned = (trace) => ({
    ...trace,
    async *chunks(...span) {
      for await (const chunk of trace.chunks(...span)) yield { ...chunk, values: chunk.values.map((value) => -value) };
    },
  });
  const { codes } = await measure(flash, { marker: "high" }, (input) => ({ ...input, trace: turned(input.trace) }));
  expect(codes).toContain("negative-total");
});

it("finds an inverted marker among the channels by itself", async () => {
  const result = await measure(flash, { marker: "low" }, (input) => ({ ...input, marker: undefined }));
  expect(result.alignment).toMatchObject({ anchor: "marker", marker: "D1", inverted: true });
  expect(result.energy).toBeLessThan(0.005);
});

it("measures a delay of the analogue channel against the marker", async () => {
  const result = await measure(flash, { marker: "high", delay_s: 70e-6 });
  expect(result.alignment?.lag_s).toBeCloseTo(85e-6, 5);
  expect(result.energy).toBeLessThan(0.005);
});

it("takes the edges from the marker where the log counts milliseconds", async () => {
  const result = await measure(flash, { marker: "high", tick_s: 1e-3, dwell_s: 0.02 });
  expect(result.edge).toBeLessThan(0.6);
  expect(result.energy).toBeLessThan(0.02);
});

it("keeps the states clean, and warns about the calls, where the log counts milliseconds and there is no marker", async () => {
  const result = await measure(flash, { tick_s: 1e-3, dwell_s: 0.03 });
  expect(result.power).toBeLessThan(0.003);
  expect(result.codes).toContain("call-unresolved");
});

it("warns of short calls between unlike states on a slow meter", async () => {
  const { warnings } = await measure(flash, SLOW);
  expect(warnings.map(({ message }) => message.split(" ")[0]).sort()).toEqual(["close", "open"]);
});

it("gives each call's energy above the states around it", async () => {
  const { segments } = await measure(flash, { marker: "high", noiseShare: 0, noise_W: 0 });
  const open = segments.find(({ name }) => name === "open");
  const stream_W = 9e-3 + Number(open?.parameters.get("n")) * 0.5e-3;
  expect(Number(open?.energyAboveBefore_J) / (240e-6 * (14e-3 - 45e-6))).toBeCloseTo(1, 1);
  expect(Number(open?.energyAboveAfter_J) / (240e-6 * (14e-3 - stream_W))).toBeCloseTo(1, 1);
});

describe("a state that settles", () => {
  it("keeps its transient in its own row, and models charge that to the call", async () => {
    const { segments, codes } = await measure(cooling(0.5e-3), { marker: "high" });
    expect(codes).toEqual([]);
    const [heat, warm] = ["heat", "WARM"].map((name) => segments.find((segment) => segment.name === name));
    expect(Number(warm?.power_W) / 2e-3).toBeCloseTo(1, 2);
    const [call_J, transient_J] = [600e-6 * 20e-3, 2e-3 * 0.5e-3];
    expect(Number(heat?.energy_J) / call_J).toBeCloseTo(1, 1);
    expect(Number(warm?.energy_J) - Number(warm?.settling_J)).toBeCloseTo(2e-3 * Number(warm?.duration_s), 7);
    const frame = framesOfSegments(segments, "segments").find(({ name }) => name === "heat");
    expect(Number(frame?.attributes.get("energy_J")?.[0]) / (call_J + transient_J)).toBeCloseTo(1, 2);
  });

  it("is warned of if it takes too long, with a dwell time that does", async () => {
    const { warnings } = await measure(cooling(5e-3), { marker: "high", calls: 60 });
    expect(warnings).toMatchObject([
      { code: "state-unsettled", message: expect.stringMatching(/^WARM .* 1[78]\.\d % too high/) },
    ]);
    const dwell_s = Number(/(\d+) ms/.exec(warnings[0].nextStep)?.[1]) / 1000;
    const again = await measure(cooling(5e-3), { marker: "high", calls: 60, dwell_s });
    expect(again.codes).toEqual([]);
    expect(Number(again.segments.find(({ name }) => name === "WARM")?.power_W) / 2e-3).toBeCloseTo(1, 2);
  });
});

describe("an interrupt", () => {
  it("has the time in the state before it as its timeout, on the meter's clock", async () => {
    const result = await measure(sender, { marker: "high" });
    const interrupts = result.segments.filter(({ name }) => name === "sent");
    expect(interrupts.length).toBeGreaterThan(20);
    for (const { timeout_s } of interrupts) expect(Math.abs(Number(timeout_s) - 3e-3)).toBeLessThan(10e-6);
    expect(result.energy).toBeLessThan(0.005);
  });

  it("is moved to where it fired if the board notices it late", async () => {
    const result = await measure(sender, { marker: "high", wander_s: 0, missed: 0 }, (input) => ({
      ...input,
      events: input.events.map((event) =>
        event.kind === "call" && event.call === "sent" && event.time
          ? { ...event, time: { start_s: event.time.start_s + 100e-6, end_s: event.time.end_s + 100e-6 } }
          : event,
      ),
    }));
    for (const { timeout_s, energy_J } of result.segments.filter(({ name }) => name === "sent")) {
      expect(Math.abs(Number(timeout_s) - 3e-3)).toBeLessThan(5e-6);
      expect(energy_J).toBeGreaterThan(0);
    }
    expect(result.power).toBeLessThan(0.001);
  });

  it("is warned of as too short only if it calls a function", async () => {
    const sent = { ...sender.calls.sent, draws: (): Span[] => [[4e-6, 5e-3]] };
    const device = { ...sender, calls: { ...sender.calls, sent } };
    const warns = async (extra: string) => {
      const automaton = parseAutomaton(dfaOf(device).replace("is_interrupt: true", `$&${extra}`), "device.dfa");
      const { warnings } = await measure(device, { marker: "high" }, (input) => ({ ...input, automaton }));
      return warnings.some(({ message }) => message.startsWith("sent is too short"));
    };
    expect([await warns(""), await warns(", codegen: {function: onSent}")]).toEqual([false, true]);
  });

  it("keeps its times where the state before it is too short to measure", async () => {
    const hasty = { ...sender, calls: { ...sender.calls, sent: { ...sender.calls.sent, after_s: 30e-6 } } };
    const { segments, dropped } = await measure(hasty, { marker: "high" });
    const sent = segments.find(({ name }) => name === "sent");
    expect(sent?.energy_J).toBeUndefined();
    expect(Math.abs(Number(sent?.timeout_s) - 30e-6)).toBeLessThan(2e-6);
    expect(dropped).toContainEqual(
      expect.objectContaining({ name: "SEND", reason: expect.stringMatching(/too short/) }),
    );
  });
});
