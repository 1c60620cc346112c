import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { seededRandom } from "../../../../src/core/random.js";
import { lines, read } from "../support.js";

const tableOf = (times: Array<string | number>, unit = "s") =>
  `time_${unit},current_A\n${lines(times.length, (row) => `${times[row]},2`)}`;

function runningSum(count: number, step: (row: number) => number) {
  const sums = [0];
  while (sums.length < count) sums.push((sums.at(-1) as number) + step(sums.length));
  return sums;
}

describe("a fixed rate", () => {
  it("is recognised in times that were summed up", async () => {
    expect((await read(tableOf(runningSum(60_000, () => 1e-4)))).summary.rate_Hz).toBe(10_000);
  });

  it("is the same in two rows without a last line end", async () => {
    expect((await read(tableOf([0, 1]).trimEnd())).summary.charge_C).toBe(4);
  });

  it.each<[string, number, (time: number) => string | number]>([
    ["a period without an end", 3700, (time) => time.toFixed(7)],
    ["two digits a period", 48_828.125, (time) => time.toFixed(5)],
    ["a period just above the last digit", 976.5625, (time) => time.toFixed(3)],
    ["five rows a printed time", 5000, (time) => time.toFixed(3)],
    ["times that were cut and not rounded", 3000, (time) => Math.floor(time * 1e4 + 1e-9) / 1e4],
    ["four significant digits", 2000, (time) => time.toPrecision(4)],
    ["32-bit floats", 10_000, (time) => Math.fround(time)],
    ["seconds since 1970", 4000, (time) => (1.7e9 + time).toFixed(6)],
  ])("is recognised exactly through %s", async (_, rate, print) => {
    const { summary } = await read(tableOf(range(50_000).map((row) => print(row / rate))));
    expect([summary.rate_Hz, summary.gap_count, summary.start_s]).toEqual([rate, 0, 0]);
  });

  it("puts every sample within the printed digit of its true time, and finds each gap", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 10, max: 25_000 }),
        fc.integer({ min: 5, max: 9 }),
        fc.uniqueArray(fc.integer({ min: 1, max: 29 }), { maxLength: 5 }),
        fc.integer({ min: 1, max: 60 }),
        async (rate, decimals, holes, lost) => {
          const rows = range(3000).filter((row) => !holes.some((hole) => row >= 100 * hole && row < 100 * hole + lost));
          const { times, summary } = await read(tableOf(rows.map((row) => (row / rate).toFixed(decimals))));
          expect(summary.gap_count).toBe(holes.length);
          expect(Math.max(...times.map((time, index) => Math.abs(time - (rows[index] as number) / rate)))).toBeLessThan(
            2 * 10 ** -decimals,
          );
        },
      ),
      { numRuns: 40 },
    ));

  it("does not take single lost samples for a slower rate", async () => {
    const { summary } = await read(
      tableOf(
        range(5000).filter((row) => ![700, 1900, 2500, 3800, 4300].includes(row)),
        "ms",
      ),
    );
    expect([summary.rate_Hz, summary.gap_count]).toEqual([1000, 5]);
    expect(summary.charge_C).toBeCloseTo(2 * 4.995, 12);
  });

  it("keeps the time of a run that begins off the grid", async () => {
    expect((await read(tableOf([0, 1, 2, 3, 10.25, 11.25, 12.25]))).summary.gaps).toEqual([
      { start_s: 4, duration_s: 6.25 },
    ]);
  });

  it("goes on past the wrap of a board's 32-bit clock, and past midnight", async () => {
    const wrapped = await read(
      tableOf(
        range(6).map((row) => (2 ** 32 - 2500 + 1000 * row) % 2 ** 32),
        "us",
      ),
    );
    expect([wrapped.summary.rate_Hz, wrapped.summary.gap_count]).toEqual([1000, 0]);
    expect((await read(tableOf(["23:59:59.0", "23:59:59.5", "00:00:00.0"]))).times).toEqual([0, 0.5, 1]);
  });
});

describe("a host's stamps", () => {
  const stamped = (step: (row: number, uniform: number) => number, decimals: number, count = 5000) => {
    const random = seededRandom(3);
    return runningSum(count, (row) => step(row, random.uniform())).map((time) => time.toFixed(decimals));
  };

  it.each<[string, string[]]>([
    [
      "slight jitter and stalls",
      stamped((row, uniform) => (row % 130 === 0 ? 0.022 : 0.0014 + 1e-5 * uniform), 6, 90_000),
    ],
    ["whole milliseconds", stamped((_, uniform) => 0.001 + 0.002 * uniform ** 4, 3)],
    ["bunches", stamped((_, uniform) => (uniform < 0.1 ? 0.16 * uniform : 0), 4)],
    ["a slower rate near the end", stamped((row) => (row < 4900 ? 0.001 : 0.01), 3)],
    ["a few rows by hand", ["0", "1", "2", "3", "5", "8"]],
    ["round numbers, whose zeros are no sign of rounding", ["0", "30", "90"]],
    ["three rows by hand", ["0", "2", "5"]],
  ])("hold until the next row, with %s", async (_, stamps) => {
    const { summary, times } = await read(tableOf(stamps));
    expect([summary.rate_Hz, summary.gap_count]).toEqual([undefined, 0]);
    expect(times.every((time, row) => time === Number(stamps[row]))).toBe(true);
    expect(summary.charge_C).toBeCloseTo(2 * (Number(stamps.at(-1)) - Number(stamps[0])), 8);
  });

  it("give way to the board's own clock beside them", async () => {
    const rows = lines(500, (row) => `${(Math.floor(row / 50) * 0.05 + row * 1e-6).toFixed(6)},${row},2`);
    expect((await read(`host_time_s,board_time_ms,current_A\n${rows}`)).summary.rate_Hz).toBe(1000);
  });

  it("warn when they are so coarse that many rows last no time", async () => {
    const { warnings } = await read(tableOf(stamped((_, uniform) => 0.5 * uniform, 0)));
    expect(warnings).toMatchObject([
      { code: "repeated-times", message: expect.stringMatching(/^7[45] % of the rows/) },
    ]);
  });

  it.each([
    ["31.01.2025 23:59:30", "01.02.2025 00:00:00", "01.02.2025 00:01:00"],
    ["03/04/2025 23:59:30", "04/04/2025 00:00:00", "04/04/2025 00:01:00"],
    ["3/4/25 11:59:30 PM", "3/5/25 12:00:00 AM", "3/5/25 12:01:00 AM"],
    ["11:59:30 AM", "12:00:00 PM", "12:01:00 PM"],
    ["23:59:30:250", "00:00:00:250", "00:01:00:250"],
  ])("may be spelled like %s", async (...stamps) => {
    expect((await read(tableOf(stamps))).times).toEqual([0, 30, 90]);
  });

  it("warn of a pause that would pass as one long sample", async () => {
    const { warnings } = await read(tableOf(stamped((row, uniform) => (row === 900 ? 5 : 0.002 * uniform), 6)));
    expect(warnings).toMatchObject([{ code: "long-hold", message: expect.stringContaining("holds for 5.00 s, 50 %") }]);
  });
});
