import { expect, it } from "vitest";
import { CLOCK_TOLERANCE, LagMonitor } from "../../drivers/lag-monitor.js";
import { keepingWarnings } from "../../src/core/observer.js";
import { seededRandom } from "../../src/core/random.js";

/** Two minutes of reads, each up to 30 ms late. `fate` gives the samples' time so far, or nothing while none is read. */
function warningsOf(fate: (time_s: number) => number | undefined) {
  const [observer, random] = [keepingWarnings(), seededRandom(3)];
  let [now_s, sampled_s] = [0, 0];
  const context = { settings: { type: "ppk2" as const }, observer, now: () => now_s, sleep: async () => {} };
  const lag = new LagMonitor(context, CLOCK_TOLERANCE);
  for (; now_s < 120; now_s += 0.01) {
    const reached_s = fate(now_s);
    if (reached_s === undefined) continue;
    sampled_s = reached_s - 0.03 * random.uniform();
    lag.note(sampled_s);
  }
  lag.review(sampled_s);
  return observer.warnings.map(({ message }) => message);
}

it.each<[string, (time_s: number) => number | undefined]>([
  ["a meter whose clock is slow", (time) => time * 0.999],
  ["a meter whose clock is fast", (time) => time * 1.001],
  ["a slow start", (time) => time - Math.max(0, 0.2 * (1 - time))],
  ["a host that stalls for 3 s", (time) => (time > 40 && time < 43 ? undefined : time)],
  ["a backlog that takes 20 s to clear", (time) => time - Math.max(0, 2 - Math.abs(time - 50) / 5)],
  ["a stall just before the end", (time) => (time > 119.7 ? time - 0.3 : time)],
])("says nothing of %s", (_, fate) => expect(warningsOf(fate)).toEqual([]));

it.each([1, 1.0001])("tells where 32 ms were lost, on a clock with the rate %d", (rate) => {
  const [message] = warningsOf((time) => time * rate - (time > 70.2 ? 0.032 : 0));
  expect(message).toMatch(/^from about (69\.[5-9]|70\.\d) s on, the samples fell (2[5-9]|3[0-5]) ms behind/);
});

it("adds up many small losses", () => {
  expect(warningsOf((time) => time * 0.99)).toEqual([expect.stringMatching(/from about \d\.\d s on.* 1\.2 s behind/)]);
});
