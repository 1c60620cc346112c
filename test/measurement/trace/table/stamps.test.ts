import { describe, expect, it } from "vitest";
import { seededRandom } from "../../../../src/core/random.js";
import { columns, lines, read } from "../support.js";

const tableOf = (header: string, stamps: Array<string | number>) =>
  `${header},current_A\n${lines(stamps.length, (row) => `${stamps[row]},2`)}`;
const timesOf = async (header: string, stamps: Array<string | number>, options = {}) =>
  (await read(tableOf(header, stamps), options)).times;

describe("dates and times of day", () => {
  it.each([
    ["2025/1/31 23:59:30", "2025/2/1 0:0:0", "2025/2/1 0:1:0"],
    ["25-01-31 23:59:30", "25-02-01 00:00:00", "25-02-01 00:01:00"],
    ["2025-01-31_23-59-30", "2025-02-01_00-00-00", "2025-02-01_00-01-00"],
    ["2025-03-30T01:59:30+01:00", "2025-03-30T03:00:00+02:00", "2025-03-30T03:01:00+02:00"],
    ["2025-01-31T23:59:30Z", "2025-01-31T20:30:00-03:30", "20250201T053100+0530"],
    ["Jan 31 2025 23:59:30", "Feb 01 2025 00:00:00", "Feb 01 2025 00:01:00"],
    ["Fri Jan 31 23:59:30 2025", "Sat Feb  1 00:00:00 2025", "Sat Feb  1 00:01:00 2025"],
    ["31-Dec-2025 23:59:30", "01-Jan-2026 00:00:00", "01-Jan-2026 00:01:00"],
    ["59:30.0", "00:00.0", "01:00.0"],
    ["59:30.0", "1:00:00.0", "61:00.0"],
  ])("may be spelled like %s, %s", async (...stamps) => expect(await timesOf("time", stamps)).toEqual([0, 30, 90]));

  it("asks whether 12:34 is minutes or hours, unless the file or the user says", async () => {
    const stamps = ["23:58", "23:59", "24:01"];
    await expect(timesOf("time", stamps)).rejects.toThrow("--column time=s for mm:ss, or --column time=min for hh:mm");
    expect(await timesOf("time", stamps, columns({ time: "s" }))).toEqual([0, 1, 3]);
    expect(await timesOf("time", stamps, columns({ time: "min" }))).toEqual([0, 60, 180]);
    expect(await timesOf("Time (mm:ss)", stamps)).toEqual([0, 1, 3]);
    expect(await timesOf("Time (hh:mm)", ["23:58", "23:59", "00:01"])).toEqual([0, 60, 180]);
    expect(await timesOf("time", ["1/31/2025 23:58", "1/31/2025 23:59", "2/1/2025 0:01"])).toEqual([0, 60, 180]);
  });

  it("takes a stamp that has lost its seconds or its date for a corrupt line", async () => {
    const dated = ["2025-01-31 10:00:00", "2025-01-31 10:00", "10:00:02", "2025-01-31 10:00:03"];
    const { times, warnings } = await read(tableOf("time", dated));
    expect([times, warnings[0]?.message]).toEqual([[0, 3], expect.stringContaining("2 corrupt lines")]);
  });

  it.each([
    ["days apart", ["31.01.2025,22:00:00", "01.02.2025,11:00:00", "04.02.2025,12:00:00"], [0, 13, 86]],
    ["at one time each day", ["2025-01-31,09:00:00", "2025-02-01,09:00:00", "2025-02-02,09:00:00"], [0, 24, 48]],
    ["as eight digits", ["20250131,22:00:00", "20250201,11:00:00", "20250204,12:00:00"], [0, 13, 86]],
    ["that stays as it was at the start", ["2025-01-31,22:00:00", "2025-01-31,01:00:00"], [0, 3]],
    ["that is filled once a day", ["2025-01-31,22:00:00", ",23:00:00", "2025-02-02,23:00:00"], [0, 1, 49]],
  ])("go with a column of dates %s", async (_, stamps, hours) =>
    expect(await timesOf("Date,Time", stamps)).toEqual(hours.map((hour) => 3600 * hour)),
  );

  it.each([
    ["dates in another zone", "Date,Time", ["2025-01-31,00:59:58", "2025-01-31,00:59:59", "2025-02-01,01:00:00"]],
    ["a version", "firmware,time", ["1.2.10,10:00:00", "1.2.10,10:00:01", "1.2.11,10:00:02"]],
    ["seconds of the day", "time_of_day,time_ms", ["52205,0", "52206,1000", "52207,2000"]],
    ["rounded days", "Time (days),Elapsed (s)", ["0.00000,0", "0.00001,1", "0.00002,2"]],
    ["minutes, under a stated interval", "Sample interval: 1 s\nLogged", Array(3).fill("31.01.2025 14:30")],
    ["a zone after two blanks", "time", [0, 1, 2].map((second) => `2025-01-31 10:00:0${second}  UTC`)],
  ])("are not misled by %s", async (_, header, stamps) => expect(await timesOf(header, stamps)).toEqual([0, 1, 2]));

  it("are preferred to a counter of whole seconds beside them", async () => {
    const stamps = [".100,7", ".350,7", ".700,7", ".900,7"].map((rest) => `10:00:00${rest}`);
    expect(await timesOf("time,uptime_s", stamps)).toEqual([0, 0.25, 0.6, 0.8].map((time) => expect.closeTo(time, 9)));
  });

  it("leave no gaps where a loop of a little over a second skips one", async () => {
    const random = seededRandom(5);
    let time = 0;
    const stamps = Array.from({ length: 3000 }, (_, row) => {
      time += 1 + (row < 1500 ? 0.02 : 0.06) * random.uniform();
      return new Date(1000 * time).toISOString().slice(11, 19);
    });
    const { summary } = await read(tableOf("time", stamps));
    expect([summary.gap_count, summary.charge_C]).toEqual([0, 2 * (Math.floor(time) - 1)]);
  });
});

describe("times since 1970 without a unit", () => {
  const counts = (perSecond: bigint, step_ms = 250n) =>
    [0n, 1n, 3n].map((row) => String(((1_738_367_880_000n + row * step_ms) * perSecond) / 1000n));

  it.each([
    ["ms", 10n ** 3n],
    ["us", 10n ** 6n],
    ["ns", 10n ** 9n],
  ])("are read as %s by their size, and it says so", async (unit, perSecond) => {
    const { times, warnings } = await read(tableOf("timestamp", counts(perSecond)));
    expect(times).toEqual([0, 0.25, 0.75].map((time) => expect.closeTo(time, 5)));
    expect(warnings).toMatchObject([{ message: expect.stringMatching(`as ${unit} since 1970.*2025-01-31`) }]);
  });

  it("need no word where decimals or the header leave no doubt", async () => {
    const decimals = await read(tableOf("time", [1738367880, 1738367880.25, 1738367880.75]));
    const named = await read(tableOf("unix", counts(1n, 600_000n)));
    expect([decimals.times, named.times, decimals.codes, named.codes]).toEqual([
      [0, 0.25, 0.75],
      [0, 600, 1800],
      [],
      [],
    ]);
  });

  it("are not seen in a board's microseconds, nor in a column of another name", async () => {
    await expect(timesOf("time", [1738367880, 1738368880, 1738369880])).rejects.toThrow("--column time=UNIT");
    await expect(timesOf("serial", counts(1000n))).rejects.toThrow("no column has a unit of time");
  });

  it("warn where they are called seconds and are not", async () => {
    const { warnings } = await read(tableOf("time", counts(1000n)), columns({ time: "s" }));
    expect(warnings).toMatchObject([{ code: "mislabelled-time", nextStep: expect.stringContaining("time=ms") }]);
  });
});
