import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { profileTrace } from "../../../src/measurement/profile/profile.js";
import type { Profile } from "../../../src/measurement/profile/types.js";
import { summaryOf } from "../../../src/output/comparison.js";
import { labelOf } from "../../../src/prediction/compare/comparison.js";
import { compareProfiles } from "../../../src/prediction/compare/profiles.js";
import { type NodeSettings, namedProfile, type Task, tasksOf, traceOf } from "../../measurement/regions/node.js";

function compare(before: Profile, after: Profile, only?: string[]) {
  const observer = keepingWarnings();
  const variants = [before, after].map((profile, index) => ({ name: "ab"[index] as string, runs: [profile] }));
  const { changes } = compareProfiles(variants, { failAbove: 0.1, only }, observer);
  const failing = changes.filter(({ verdict }) => verdict === "regression").map(labelOf);
  return { changes, failing, codes: observer.warnings.map(({ code }) => code) };
}

const named = (settings: NodeSettings) => namedProfile(tasksOf(settings));
const baseline = await named({});

it("passes another run of the same firmware", async () => {
  const { changes } = compare(baseline, await named({ seed: 2 }));
  expect(changes.map(({ verdict }) => verdict)).toEqual(Array(8).fill("same"));
});

it("fails a radio that comes twice as often at the same cost", async () => {
  const { changes, failing } = compare(baseline, await named({ seed: 2, uplinkEvery_s: 0.235 }));
  expect(failing).toEqual(["total.mean_current_A", "uplink.rate_Hz"]);
  const { low = 9, high = 0 } = changes.find((change) => labelOf(change) === "uplink.rate_Hz") ?? {};
  expect([low > 1.6, low < 2, high > 2]).toEqual([true, true, true]);
});

it("fails a sleep current that has doubled, which the mean hides", async () => {
  const leak: Task = { name: "leak", start_s: 0, end_s: 8, current_A: 8e-6 };
  expect(compare(baseline, await namedProfile([leak, ...tasksOf({ seed: 2 })])).failing).toEqual([
    "total.baseline_current_A",
  ]);
});

it("names what is new and what is gone", async () => {
  const without = await namedProfile(tasksOf().filter(({ name }) => name !== "crunch"));
  const { changes, codes } = compare(without, baseline, ["crunch"]);
  // 3 mA for 25 ms in every 300.
  expect(changes).toMatchObject([{ subject: "crunch", verdict: "new", value: expect.closeTo(245e-6, 4) }]);
  expect(codes).toEqual(["not-compared"]);
  expect(compare(baseline, without).changes.at(-1)).toMatchObject({ subject: "crunch", verdict: "gone" });
});

it("matches unnamed activities by likeness, though their order has changed", async () => {
  const tasks = (every: number): Task[] =>
    Array.from({ length: 40 }, (_, slot) => [
      { name: "a", start_s: 0.1 + 0.2 * slot, end_s: 0.15 + 0.2 * slot, current_A: 2e-3 },
      ...(slot % every === 0
        ? [{ name: "b", start_s: 0.2 + 0.2 * slot, end_s: 0.21 + 0.2 * slot, current_A: 30e-3 }]
        : []),
    ]).flat();
  const { changes, failing } = compare(await profileTrace(traceOf(tasks(4))), await profileTrace(traceOf(tasks(2))));
  expect(failing).toEqual(["total.mean_current_A", "activity2.rate_Hz"]);
  expect(changes.find(({ subject }) => subject === "activity2")).toMatchObject({
    matched: "activity1",
    ratio: expect.closeTo(2, 2),
  });
});

it("compares unnamed activities together where two runs group like events differently", async () => {
  const packets = (lengths_ms: number[], current_A = 10e-3) =>
    profileTrace(
      traceOf(
        range(40).map((slot) => {
          const start_s = 0.1 + 0.2 * slot;
          return {
            name: "a",
            start_s,
            end_s: start_s + 1e-3 * (lengths_ms[slot % lengths_ms.length] as number),
            current_A,
          };
        }),
      ),
    );
  // 20 ms on average in each.
  const spread = [9, 10, 12, 14, 17, 20, 23, 27, 32, 36];
  const [one, two] = [await packets(spread), await packets([10, 10, 10, 10, 10, 30, 30, 30, 30, 30])];
  expect([one.activities.length, two.activities.length]).toEqual([1, 2]);
  expect([compare(one, two).failing, compare(two, one).failing]).toEqual([[], []]);
  expect(compare(one, two).changes.map(labelOf).slice(2)).toEqual([
    "activity1.rate_Hz",
    "activity1.event_charge_C",
    "activity2.mean_current_A",
    "activity1+activity2.mean_current_A",
  ]);
  expect(compare(two, one, ["rate_Hz"])).toMatchObject({
    changes: [{ ratio: expect.closeTo(2, 1), verdict: "worse" }],
    codes: ["activities-pooled"],
  });
  const costlier = await packets(spread, 15e-3);
  expect(compare(two, costlier).failing).toContain("activity1+activity2.mean_current_A");
  expect(compare(two, costlier, ["rate_Hz"]).failing).toEqual([expect.stringMatching(/^activity\d\.rate_Hz$/)]);
});

it("compares packets of equal length, and still sees packets that have grown", async () => {
  const packets = (current_A: number, lengths: number[]) =>
    namedProfile(
      Array.from({ length: 24 }, (_, index) => {
        const bytes = lengths[index % lengths.length] as number;
        return {
          name: "uplink",
          start_s: 0.1 + 0.3 * index,
          end_s: 0.1 + 0.3 * index + 1e-3 * bytes,
          current_A,
          bytes,
        };
      }),
    );
  const [mixed, only] = [await packets(10e-3, [10, 20, 100]), ["event_charge_C"]];
  expect(compare(mixed, await packets(11.5e-3, [10, 20, 100]), only).changes).toMatchObject([
    { verdict: "regression", configurations: 3, ratio: expect.closeTo(1.15, 2) },
  ]);
  expect(compare(mixed, await packets(10e-3, [10, ...Array(11).fill(100)]), only).failing).toEqual([
    "uplink.event_charge_C (all arguments)",
  ]);
});

it("warns of different supplies, and then compares the power too", () => {
  const { failing, codes } = compare(baseline, { ...baseline, mean_voltage_V: 3.6 });
  expect(codes).toEqual(["different-supplies"]);
  expect(failing).toEqual(["total.mean_power_W"]);
});

it("compares the states that pins name", async () => {
  const profile = (current_A: number) =>
    profileTrace(traceOf([{ name: "rx", start_s: 1, end_s: 2, current_A }]), {
      annotations: {
        regions: [],
        states: [
          { state: "sleep", start_s: 0, end_s: 1 },
          { state: "rx", start_s: 1, end_s: 2 },
          { state: "sleep", start_s: 2, end_s: 2.2 },
        ],
      },
    });
  expect(compare(await profile(4e-3), await profile(5e-3), ["rx"]).changes).toMatchObject([
    { ratio: expect.closeTo(1.25, 2), verdict: "regression" },
  ]);
});

/** 20 ms of `current_A` at each of the times, in a recording of 8 s. */
const bursts = (name: string, current_A: number, times_s: number[]): Task[] =>
  times_s.map((start_s) => ({ name, start_s, end_s: start_s + 0.02, current_A }));
const profileOf = (...tasks: Task[][]) =>
  namedProfile(
    [{ name: "leak", start_s: 0, end_s: 7.8, current_A: 0 }, ...tasks.flat()].sort((a, b) => a.start_s - b.start_s),
  );
const irregular = bursts("uplink", 20e-3, [0.35, 0.55, 2.15, 2.35, 2.55, 5.15, 5.35, 7.55]);
const regular = (current_A: number) =>
  bursts(
    "read",
    current_A,
    Array.from({ length: 38 }, (_, slot) => 0.1 + 0.2 * slot),
  );

it("fails a new activity that the chance count of another would hide", async () => {
  const before = await profileOf(irregular);
  // 0.2 mA on top of 0.4 mA.
  const { changes, failing } = compare(before, await profileOf(irregular, regular(2e-3)));
  expect(failing).toEqual(["total.mean_current_A (at equal rates)"]);
  expect(changes.find(({ where }) => where)?.ratio).toBeCloseTo(1.49, 1);
  expect(compare(before, await profileOf(irregular.slice(2), regular(0.1e-3))).failing).toEqual([]);
});

it("says beside a passed gate what is new or unclear", async () => {
  const runs = [await profileOf(regular(2e-3)), await profileOf(regular(2e-3), bursts("uplink", 80e-3, [3.15]))];
  const variants = runs.map((profile, index) => ({ name: `v${index}`, runs: [profile] }));
  const summary = (only?: string[]) => summaryOf(compareProfiles(variants, { failAbove: 0.1, only }));
  expect(summary()).toMatch(/rule one out: total.mean_current_A \(ratio 2.0\d\).* New, .* mean current: uplink \(200/);
  expect(summary(["uplink"])).toContain("not tested");
});

/** 12 packets of 20 ms, of which some last so many times as long. */
const withLonger = (factor: number, slots: number[]) =>
  profileOf(
    bursts(
      "uplink",
      20e-3,
      range(12).map((slot) => 0.1 + 0.65 * slot),
    ).map((task, slot) => (slots.includes(slot) ? { ...task, end_s: task.start_s + 0.02 * factor } : task)),
  );

it("fails one event that is far beyond all of the baseline's", async () => {
  const [usual, hung] = [await withLonger(1, []), await withLonger(30, [5])];
  const { changes, failing } = compare(usual, hung);
  expect(failing).toEqual(["total.mean_current_A", "uplink.event_charge_C (largest event)"]);
  expect(compare(usual, hung, ["total"]).failing).toEqual(["total.mean_current_A"]);
  // The largest of 12 exceeds that of 12 others by a factor of √(12 / 13 / 0.025) with a chance of 2.5 %.
  expect(changes.find(({ where }) => where)).toMatchObject({
    ratio: expect.closeTo(30, 0),
    low: expect.closeTo(30 / 6.08, 1),
    high: expect.closeTo(30 * 6.08, -0.5),
  });
  expect(changes.filter(({ low = 0 }) => low < 0)).toEqual([]);
  expect([compare(hung, usual).failing, compare(hung, await withLonger(25, [2])).failing]).toEqual([[], []]);
});

it("asks more of a far event where the baseline has few", async () => {
  const lasting = (last_s: number) =>
    profileOf([
      ...bursts("uplink", 20e-3, [0.5, 2.5]),
      { name: "uplink", start_s: 4.5, end_s: 4.5 + last_s, current_A: 20e-3 },
    ]);
  const usual = await lasting(0.02);
  expect(compare(usual, await lasting(0.6)).failing).toEqual([]);
  expect(compare(usual, await lasting(2)).failing).toContain("uplink.event_charge_C (largest event)");
});

it("calls a few retries inconclusive, since the baseline may lack them by chance", async () => {
  const runs = [await withLonger(1, []), await withLonger(2, [1, 4, 9])];
  const comparison = compareProfiles(
    runs.map((profile, index) => ({ name: `v${index}`, runs: [profile] })),
    { failAbove: 0.1 },
  );
  expect(comparison.regressions).toBe(0);
  expect(summaryOf(comparison)).toMatch(/^Inconclusive.*uplink.event_charge_C \(ratio 1.25\)/);
});

it("counts the runs in which a named activity never came", async () => {
  const [seen, unseen] = [await profileOf(regular(2e-3), irregular), await profileOf(regular(2e-3))];
  const { changes } = compareProfiles([
    { name: "a", runs: [seen, unseen] },
    { name: "b", runs: [seen] },
  ]);
  const { baseline: before = 0, value = 0 } = changes.find((change) => labelOf(change) === "uplink.rate_Hz") ?? {};
  expect(value / before).toBeCloseTo(2, 6);
});

it("shows a costlier boot, which the mean current leaves out", () => {
  const withBoot = (charge_C: number): Profile => ({
    ...baseline,
    states: [...baseline.states, { ...baseline.states[0], name: "boot", kind: "boot", charge_C }],
  });
  const { changes, failing } = compare(withBoot(1e-3), withBoot(5e-3));
  expect(changes.find(({ subject }) => subject === "boot")).toMatchObject({ ratio: 5, verdict: "worse" });
  expect(failing).toEqual([]);
});

it("never calls a mean current that is not known the same", () => {
  const unknown = { ...baseline, long_run: { ...baseline.long_run, mean_current_A: Number.NaN } };
  expect(compare(baseline, unknown).changes[0]?.verdict).toBe("unclear");
});
