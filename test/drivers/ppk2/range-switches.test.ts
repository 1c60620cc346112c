import { join } from "node:path";
import { expect, it } from "vitest";
import { recordTrace } from "../../../drivers/record.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { openTrace } from "../../../src/measurement/trace/open.js";
import { compareSpikeFilter, withSpikeFilter } from "../../../src/measurement/trace/range-switches.js";
import { summariseTrace } from "../../../src/measurement/trace/summary.js";
import { scratchFolder } from "../../support/scratch.js";
import { traceOfChunks } from "../../support/trace.js";
import { loadOf } from "../support/load.js";
import { meterOn } from "../support/session.js";

const CALL = { name: "call", from_s: 0.01, to_s: 0.0102 };
const STATE = { name: "state", from_s: 0.1, to_s: 0.9 };

/** A call of 60 µs at 12 mA and a long state at 10 mA, each of which starts with two readings of 288 mA. */
async function recorded(spike_filter: boolean, withCall = true) {
  const current = (n: number) => (withCall && n >= 1000 && n < 1006 ? 12e-3 : n >= 10_000 && n < 90_000 ? 10e-3 : 1e-6);
  const device = simulatedPpk2(loadOf(current), { wakeUpSpike_A: 0.288, samplesPerRead: 1003 });
  const { meter, observer } = meterOn({ type: "ppk2", voltage: "3V", spike_filter }, device);
  const file = join(scratchFolder(), "a.wtrace");
  await recordTrace(meter, file, { duration_s: 1 });
  return { trace: await openTrace(file), warnings: observer.warnings };
}

it.each([false, true])("gives both charges of a short call beside a long state (filter: %s)", async (filter) => {
  const { trace, warnings } = await recorded(filter);
  const observer = keepingWarnings();
  const effects = await compareSpikeFilter(trace, [STATE, CALL], observer);
  // By hand: the filter gives 0, 0, 2.16, 3.93, 5.38, 12, then 5.39, 4.42 and 3.63 mA after the call.
  const figures = { count: 1, unfiltered_C: expect.closeTo(6.24e-6, 7), filtered_C: expect.closeTo(0.369e-6, 8) };
  expect(effects).toEqual([{ name: "call", ...figures }]);
  expect(observer.warnings).toMatchObject([{ code: "range-switches", effects }]);
  expect(warnings).toMatchObject([
    { code: "range-switches", effects: [{ name: "the burst at 0.0100 s", ...figures }] },
  ]);
});

it("does not warn of a long state's switches", async () => expect((await recorded(false, false)).warnings).toEqual([]));

it("makes the choice afterwards, also for a part of the recording", async () => {
  const [raw, filtered] = [(await recorded(false)).trace, (await recorded(true)).trace];
  const charge = async (trace, filter) =>
    (
      await summariseTrace(
        withSpikeFilter(trace, filter, () => {}),
        CALL,
      )
    ).charge_C;
  expect(await charge(raw, true)).toBe(await charge(filtered, true));
  expect(await charge(filtered, false)).toBe(await charge(raw, false));
  expect((await charge(raw, false)) / (await charge(raw, true))).toBeCloseTo(16.9, 0);
});

it("averages spans of one name, with parts of samples, gaps and overlaps", async () => {
  const chunk = (start_s, values, other?) => ({
    start_s,
    period_s: 1,
    values: Float64Array.from(values),
    otherValues: other && Float64Array.from(other),
  });
  const header = { source: "t", quantity: "current", channels: [], spikeFilter: false };
  const trace = traceOfChunks(header, [chunk(0, [1, 8], [1, 2]), chunk(4, [3, 3])]);
  const spans = [
    { name: "a", from_s: 1.5, to_s: 9 },
    { name: "a", from_s: -1, to_s: 3 },
    { name: "b", from_s: 2, to_s: 5 },
  ];
  expect(await compareSpikeFilter(trace, spans)).toEqual([{ name: "a", count: 2, unfiltered_C: 9.5, filtered_C: 5 }]);
});

it("says that a trace without range switches cannot be filtered", () => {
  const { warn, warnings } = keepingWarnings();
  withSpikeFilter(traceOfChunks({ source: "t", quantity: "current", channels: [] }, []), true, warn);
  expect(warnings).toMatchObject([{ code: "option-unused" }]);
});

it.each([
  [false, 0.01, 0.01006],
  [true, 0.01002, 0.01009],
])(
  "gives the same two charges for a span that is cut to what the samples show (filter: %s)",
  async (filter, from_s, to_s) => {
    expect(await compareSpikeFilter((await recorded(filter)).trace, [{ name: "call", from_s, to_s }])).toMatchObject([
      { unfiltered_C: expect.closeTo(6.24e-6, 7), filtered_C: expect.closeTo(0.369e-6, 8) },
    ]);
  },
);
