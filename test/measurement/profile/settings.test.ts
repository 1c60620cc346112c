import { describe, expect, it } from "vitest";
import { ADVERTISEMENT, type Device } from "./device.js";
import { profileOf, SLEEP, square } from "./support.js";

describe("the user's settings", () => {
  const device: Device = { seconds: 3, rate: 5e4, ...SLEEP, loads: [{ shape: ADVERTISEMENT, every: 1 }] };

  it("cut by a threshold, a gap and a least duration", async () => {
    expect((await profileOf(device, { threshold_A: 0.005, gap_s: 0 })).events).toHaveLength(12);
    expect((await profileOf(device, { threshold_A: 0.005, gap_s: 0, minDuration_s: 2e-4 })).events).toHaveLength(9);
    expect((await profileOf(device, { gap_s: 2 })).events).toHaveLength(1);
  });

  it("make an event of what would be a state, if it exceeds the threshold", async () => {
    const loads = [{ shape: square(5, 0.01), at: [6] }];
    const { states, events } = await profileOf({ seconds: 10, rate: 1e3, ...SLEEP, loads }, { threshold_A: 1e-3 });
    expect(states).toHaveLength(1);
    expect(events).toMatchObject([{ own_charge_C: expect.closeTo(0.04, 5), incomplete: true }]);
  });

  it("name activities and states, and warn of a name that fits nothing", async () => {
    const names = new Map([
      ["baseline", "sleep"],
      ["activity7", "x"],
    ]);
    const profile = await profileOf(device, {
      names,
      known: [{ name: "advertise", charge_C: 8e-6, duration_s: 3e-3 }],
    });
    expect([profile.activities[0].name, profile.states[0].name, profile.events[0].state]).toEqual([
      "advertise",
      "sleep",
      "sleep",
    ]);
    expect(profile.codes).toEqual(["name-unused"]);
  });
});
