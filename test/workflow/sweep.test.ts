import { basename, join, relative } from "node:path";
import { expect, it } from "vitest";
import { keepingWarnings } from "../../src/core/observer.js";
import { profileSweep } from "../../src/workflow/sweep.js";
import { listSweep } from "../../src/workflow/sweep-pattern.js";
import { csvOf, logOf, REGIONS, type Task, tasksOf, zephyrLine } from "../measurement/regions/node.js";
import { scratchFolder } from "../support/scratch.js";

async function list(pattern: string, files: string[]) {
  const folder = scratchFolder(Object.fromEntries(files.map((file) => [file, ""])));
  const { matched, unmatched } = await listSweep(join(folder, pattern));
  return {
    texts: matched.map(({ texts }) => [...texts.values()].join(" ")),
    unmatched: unmatched.map((file) => relative(folder, file)),
  };
}

it("takes parameters from names, and lists the strays of the same ending", async () => {
  const files = ["16B_-4dBm.CSV", "8B_0.5dBm.csv", "8B_0dBm.csv", "old 8B_0dBm.csv", "notes.csv", "8B_0dBm.log"];
  expect(await list("{bytes}B_{dbm}dBm.csv", files)).toEqual({
    texts: ["8 0.5", "8 0", "16 -4"],
    unmatched: ["notes.csv", "old 8B_0dBm.csv"],
  });
});

it("takes them from folders too, with a star for repetitions, and a name twice for equal texts", async () => {
  const files = ["fast/fast (1).csv", "fast/fast (2).csv", "slow/slow (1).csv", "slow/fast (1).csv"];
  expect(await list("{mode}/{mode} (*).csv", files)).toEqual({
    texts: ["fast", "fast", "slow"],
    unmatched: [join("slow", "fast (1).csv")],
  });
});

it("refuses placeholders that touch", () =>
  expect(list("{a}{b}.csv", ["12.csv"])).rejects.toThrow("nothing says where"));

const trace = { voltage_V: 3 };

it("reads each recording with its own log, and goes on past one that is damaged", async () => {
  const files = [20, 40].flatMap((ms) => {
    const tasks = tasksOf({ seed: ms, duration_s: 5, uplink_s: ms / 1000 });
    return [
      [`${ms}ms.csv`, csvOf(tasks)],
      [`logs/${ms}.txt`, logOf(tasks, zephyrLine)],
    ];
  });
  const folder = scratchFolder({ ...Object.fromEntries(files), "30ms.csv": "\0\0\0\x01\x02\x03\x04\x05\x06" });
  const observer = keepingWarnings();
  const regions = { regions: REGIONS, logs: [join(folder, "logs", "{time}.txt")] };
  const { runs, skipped } = await profileSweep([join(folder, "{time}ms.csv")], { trace, regions }, observer);
  const uplinks = runs.map(({ profile, parameters }) => [
    parameters?.get("time"),
    profile.activities.find(({ name }) => name === "uplink")?.per_event.own_charge_C.mean,
  ]);
  expect(uplinks).toEqual([
    [20, expect.closeTo(220e-6, 5)],
    [40, expect.closeTo(440e-6, 5)],
  ]);
  expect(skipped.map(({ file, cause }) => [basename(file), cause])).toEqual([["30ms.csv", "unreadable"]]);
  expect(observer.warnings.map(({ code }) => code)).toContain("recordings-skipped");
});

it("keeps a detected activity's name when it overtakes another, also on several threads", async () => {
  const tasks = (ms: number): Task[] =>
    Array.from({ length: 12 }, (_, slot) => [
      { name: "a", start_s: 0.1 + 0.4 * slot, end_s: 0.15 + 0.4 * slot, current_A: 4e-3 },
      { name: "b", start_s: 0.3 + 0.4 * slot, end_s: 0.3 + ms / 1000 + 0.4 * slot, current_A: 20e-3 },
    ]).flat();
  const folder = scratchFolder({ "4.csv": csvOf(tasks(4), 40_000), "30.csv": csvOf(tasks(30), 40_000) });
  const { runs } = await profileSweep([join(folder, "{ms}.csv")], { trace, workers: 2 });
  const durations = (name: string) =>
    runs.map(({ profile }) =>
      Math.round(1e3 * (profile.events.find(({ activity }) => activity === name)?.duration_s ?? 0)),
    );
  expect([durations("activity1"), durations("activity2")]).toEqual([
    [50, 50],
    [4, 30],
  ]);
});

it("says why if none can be read", async () => {
  const folder = scratchFolder({ "1.csv": csvOf(tasksOf({ duration_s: 1 })), "2.csv": "" });
  await expect(profileSweep([join(folder, "{n}.csv")])).rejects.toThrow(/1\.csv: .*voltage.*none of the other/s);
  await expect(profileSweep([join(folder, "{n}.ppk2")])).rejects.toThrow("no file matches");
});
