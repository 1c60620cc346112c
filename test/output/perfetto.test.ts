import { expect, it } from "vitest";
import { groupBy } from "../../src/core/arrays.js";
import { sum } from "../../src/core/statistics.js";
import { perfettoTrace } from "../../src/output/perfetto.js";
import { namedProfile, tasksOf, traceOf } from "../measurement/regions/node.js";

const tasks = tasksOf();
const profile = await namedProfile(tasks);
let text = "";
for await (const piece of perfettoTrace(profile, traceOf(tasks), [{ time_s: 1.5, text: 'say "hi"' }])) text += piece;
const events: Array<{ ph: string; tid: number; name: string; ts: number; dur: number; args: { mA: number } }> =
  JSON.parse(text).traceEvents;

it("has a counter whose area is the charge", () => {
  const points = events.filter(({ ph }) => ph === "C");
  const area = sum(
    points.slice(1).map(({ ts }, before) => (ts - (points[before]?.ts ?? 0)) * (points[before]?.args.mA ?? 0)),
  );
  expect(1e-9 * area).toBeCloseTo(profile.charge_C, 8);
});

it("has every event, and slices that nest on each track though the activities overlap", () => {
  const slices = events.filter(({ ph, name }) => ph === "X" && name !== "baseline");
  expect(slices).toHaveLength(tasks.length);
  for (const track of groupBy(slices, ({ tid }) => tid).values()) {
    const crossing = track.filter((a) =>
      track.some((b) => a.ts < b.ts && b.ts < a.ts + a.dur && a.ts + a.dur < b.ts + b.dur - 1e-3),
    );
    expect(crossing).toEqual([]);
  }
  const tracksOf = (name: string) => new Set(slices.filter((slice) => slice.name === name).map(({ tid }) => tid));
  expect([...tracksOf("read")].some((track) => tracksOf("crunch").has(track))).toBe(true);
});

it("has the log's lines", () =>
  expect(events.filter(({ ph }) => ph === "i")).toMatchObject([{ name: 'say "hi"', ts: 1.5e6 }]));
