import { expect, it } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { plateausOf } from "../../../src/measurement/segment/phases/change-points.js";
import { segmentTrace } from "../../../src/measurement/segment/segment.js";
import { simulate } from "./rig/bench.js";
import { type Device, flash, type Span, ticker } from "./rig/devices.js";

it("finds a short plateau between two like ones, and none in noise", () => {
  const random = seededRandom(3);
  const noisy = (levels: number[]) => levels.map((level) => level + 0.05 * random.normal());
  const steps = [...Array(60).fill(1), ...Array(6).fill(2), ...Array(70).fill(1)];
  expect(plateausOf(noisy(steps)).map(({ from }) => from)).toEqual([0, 60, 66]);
  expect(plateausOf(noisy(Array(150).fill(1)))).toHaveLength(1);
});

it.each([15e-6, 80e-6])(
  "cuts a call into its phases through a lag of %f s, and leaves plain ones whole",
  async (lag_s) => {
    const { input } = simulate(flash, { marker: "high", rate_Hz: 100e3, calls: 60, lag_s, square: true });
    const { segments } = await segmentTrace({ ...input, substates: true });
    const phases = segments.filter(({ phase }) => phase !== undefined);
    expect(new Set(phases.map(({ name }) => name))).toEqual(new Set(["program"]));
    expect(phases.length).toBeGreaterThan(
      2.5 * segments.filter(({ name, phase }) => name === "program" && !phase).length,
    );
    for (const { phase = 0, duration_s, power_W, parameters } of phases) {
      const [seconds, watts] = flash.calls.program.draws(Number(parameters.get("n")))[phase - 1];
      expect(Math.abs(duration_s - seconds)).toBeLessThan(10e-6);
      expect(Math.abs(Number(power_W) / watts - 1)).toBeLessThan(0.04);
    }
  },
);

it("makes a state's transient its first phase", async () => {
  const warming: Device = {
    states: {
      UNINITIALIZED: () => 1e-3,
      ON: (_, seconds) => [
        [0.003, 5e-3],
        [seconds - 0.003, 2e-3],
      ],
    },
    calls: { on: { from: ["UNINITIALIZED", "ON"], to: "ON", draws: () => [[200e-6, 9e-3]] } },
  };
  const { segments } = await segmentTrace({
    ...simulate(warming, { marker: "high", calls: 20, square: true }).input,
    substates: true,
  });
  expect(segments.slice(0, 4)).toMatchObject([
    { name: "on", energy_J: expect.closeTo(1.8e-6, 7), settling_J: expect.closeTo(9e-6, 7) },
    { name: "ON", power_W: expect.closeTo(2e-3, 5) },
    { name: "ON", phase: 1, energy_J: expect.closeTo(15e-6, 7) },
    { name: "ON", phase: 2, power_W: expect.closeTo(2e-3, 5) },
  ]);
});

it("cuts a state into its phases", async () => {
  const pulsing = (_: number, seconds: number): Span[] => [
    [0.006, 2e-3],
    [0.002, 5e-3],
    [seconds - 0.008, 2e-3],
  ];
  const device: Device = { ...ticker, states: { ...ticker.states, READY: pulsing } };
  const { input } = simulate(device, { marker: "high", calls: 20, square: true });
  const { segments } = await segmentTrace({ ...input, substates: true });
  const [whole, ...phases] = segments.filter(({ kind, event }) => kind === "state" && event === 1);
  expect(phases.map(({ power_W }) => power_W)).toEqual([2e-3, 5e-3, 2e-3].map((watts) => expect.closeTo(watts, 4)));
  expect(phases[1].duration_s).toBeCloseTo(0.002, 4);
  expect(phases.reduce((total, { energy_J = 0 }) => total + energy_J, 0) / Number(whole.energy_J)).toBeCloseTo(1, 9);
});

it("finds a phase in which the meter reads exactly nothing", async () => {
  const draws = (): Span[] => [
    [400e-6, 9e-3],
    [600e-6, 0],
    [500e-6, 4e-3],
  ];
  const pausing: Device = { ...ticker, calls: { tick: { ...ticker.calls.tick, draws } } };
  const { input } = simulate(pausing, {
    marker: "high",
    calls: 20,
    lag_s: 0,
    noise_W: 0,
    square: true,
    quantum_J: 1e-10,
  });
  const { segments } = await segmentTrace({ ...input, substates: true });
  expect(segments.slice(1, 4).map(({ power_W }) => power_W)).toEqual(
    draws().map(([, watts]) => expect.closeTo(watts, 3)),
  );
});
