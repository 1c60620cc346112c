import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import { profileFigures } from "../../../src/prediction/budget/figures.js";
import { traceOfChunks } from "../../support/trace.js";
import { ADVERTISEMENT, type Device, record } from "./device.js";
import { near, profileOf, profileWithRadio, runsOf, SLEEP, square } from "./support.js";

describe("what the recording lacks", () => {
  it("marks events that its ends cut, and keeps them out of the means", async () => {
    const loads = [{ shape: square(0.4, 0.01), every: 1, first: -0.3 }];
    const { activities, long_run } = await profileOf({ seconds: 5.9, rate: 1e3, ...SLEEP, loads });
    expect(activities).toMatchObject([{ count: 7, incomplete: 2 }]);
    near(activities[0].per_event.own_charge_C.mean, 0.004, 1e-3);
    near(long_run.mean_current_A, 0.004005, 1e-3);
  });

  // The longer one lasts as long as a state does.
  it.each([11, 8])("counts a hang after %d runs as one event, and holds budgets against it", async (before) => {
    const hang_s = 12 - (0.2 + before);
    const profile = await profileWithRadio({ seconds: 12, rate: 1e3, ...SLEEP }, [
      ...runsOf(before, 1, 0.02),
      [0.2 + before, 60],
    ]);
    const figure = (label: string) => profileFigures(profile).find((one) => one.label === `radio.${label}`)?.value;
    near(figure("rate"), (before + 1) / 12);
    near(figure("max_duration"), hang_s);
    near(figure("max_charge"), 0.008 * hang_s);
    near(profile.long_run.mean_current_A, 5e-6 + (0.008 * (hang_s + before * 0.02)) / 12);
    near(profile.long_run.low_A, 5e-6);
    expect([profile.states.length, profile.codes]).toEqual([1, ["long-cut-event"]]);
  });

  it("does not take a gap between two runs of a pin for a hang", async () => {
    const device: Device = {
      seconds: 8,
      rate: 1e3,
      ...SLEEP,
      gaps: [[3.28, 5.22]],
      loads: [{ shape: square(0.1, 0.01), every: 1, first: 0.2 }],
    };
    const regions = [[0.2], [1.2], [2.2], [3.2, 5.3], [6.2], [7.2]].map(([start_s, end_s = start_s + 0.1]) => ({
      activity: "radio",
      start_s,
      end_s,
    }));
    const profile = await profileOf(device, { annotations: { regions } });
    near(profile.activities[0].per_event.duration_s.mean, 0.1);
    near(profileFigures(profile).find(({ label }) => label === "radio.max_duration")?.value, 0.16);
    expect(profile.codes).toEqual([]);
  });

  it("says which period it assumes for an activity that it saw twice", async () => {
    const { warnings } = await profileWithRadio({ seconds: 12, rate: 1e3, ...SLEEP }, runsOf(2, 5, 0.02));
    expect(warnings).toMatchObject([{ message: expect.stringContaining("radio to repeat every 6.00 s") }]);
  });

  it("marks an event that is cut within a pause", async () => {
    const { events } = await profileOf({
      seconds: 2,
      rate: 5e4,
      ...SLEEP,
      loads: [{ shape: ADVERTISEMENT, every: 0.3, first: -0.0005 }],
    });
    expect(events.map(({ incomplete }) => Boolean(incomplete))).toEqual([true, ...Array(6).fill(false)]);
  });

  it("bridges a lost sample, and marks an event that a long gap cuts", async () => {
    const gaps: Device["gaps"] = [
      [5.3, 9.1],
      [12.505, 12.9],
      [15.502, 15.5021],
    ];
    const profile = await profileOf({
      seconds: 20,
      rate: 1e4,
      ...SLEEP,
      gaps,
      loads: [{ shape: square(0.02, 0.005), every: 1 }],
    });
    expect(profile.activities).toMatchObject([{ count: 16, incomplete: 1 }]);
    near(profile.duration_s, 15.8049, 1e-6);
    near(profile.activities[0].period_s, 1, 1e-3);
  });

  it("marks an event that the power-off cuts", async () => {
    const loads = [
      { shape: square(0.4, 0.01), every: 1, until: 8 },
      { shape: square(0.1, 0.01), at: [8.5] },
    ];
    const floor = (time: number) => (time < 8.6 ? 1e-3 : 0);
    const { activities, long_run } = await profileOf({ seconds: 12, rate: 1e3, floor, noise: 1e-7, loads });
    expect(activities).toMatchObject([{ count: 9, incomplete: 1 }]);
    near(long_run.mean_current_A, 0.005, 1e-3);
  });

  it("does not take a long gap for the usual time between events", async () => {
    const loads = [{ shape: square(0.02, 0.01), every: 1 }];
    const { trace } = record({ seconds: 220, rate: 500, ...SLEEP, gaps: [[10, 210]], loads });
    const observer = keepingWarnings();
    const { activities } = await profileTrace({ ...trace, rate_Hz: undefined }, {}, observer);
    expect(activities).toMatchObject([{ count: 20, incomplete: 0 }]);
    expect(observer.warnings).toEqual([]);
  });

  it("takes uneven times, and powers with their voltages", async () => {
    const edges_s = Float64Array.from({ length: 5001 }, (_, index) => 0.002 * index + 0.0007 * Math.sin(index));
    const values = edges_s.slice(1).map((_, index) => (index % 500 >= 200 && index % 500 < 250 ? 0.02 : 0.002));
    const header = { source: "uneven", quantity: "power" as const, channels: [] };
    const profile = await profileTrace(
      traceOfChunks(header, [{ start_s: 0, period_s: 0.002, edges_s, values, volts: values.map(() => 2) }]),
    );
    expect(profile.activities).toMatchObject([{ count: 10 }]);
    near(profile.baseline_current_A, 0.001, 1e-6);
    near(profile.activities[0].own_energy_J, 10 * 0.1 * 0.018, 0.01);
  });

  it("places edges to a sample where a long recording is searched in wider bins", async () => {
    const { events } = await profileOf({
      seconds: 45,
      rate: 1e5,
      floor: 5e-6,
      loads: [{ shape: square(0.00131, 0.01), every: 5.00001, first: 1.00003 }],
    });
    expect(events).toHaveLength(9);
    for (const { duration_s } of events) near(duration_s, 0.00131, 0.01);
  });

  it("warns where the meter saturates", async () => {
    const { trace } = record({ seconds: 5, rate: 1e3, ...SLEEP, loads: [{ shape: square(0.1, 0.5), every: 1 }] });
    for await (const { values } of trace.chunks()) values.set(values.map((value) => Math.min(value, 0.32)));
    const observer = keepingWarnings();
    await profileTrace(trace, {}, observer);
    expect(observer.warnings).toMatchObject([{ code: "flat-top", names: ["activity1"] }]);
  });

  it("refuses a few samples, and an unknown voltage", async () => {
    await expect(profileOf({ seconds: 0.01, rate: 1e3, floor: 1 })).rejects.toThrow("10 samples cannot show");
    const { trace } = record({ seconds: 1, rate: 100, floor: 1 });
    await expect(profileTrace({ ...trace, voltage_V: undefined })).rejects.toThrow("--voltage");
  });
});
