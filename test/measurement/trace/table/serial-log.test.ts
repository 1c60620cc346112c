import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../../../src/core/errors.js";
import { columns, lines, read, rounded } from "../support.js";

const ROWS = 12;
/** A reading every 250 ms, across midnight. */
const stamp = (row: number) => new Date(86_399_000 + 250 * row).toISOString().slice(11, 23);
const milliamps = (row: number) => (10.5 + row).toFixed(2);
const block = (row: number, front = `${stamp(row)} -> `) =>
  ["Bus Voltage:  3.30 V", "Shunt Voltage: 1.23 mV", "Load Voltage: 3.31 V", `Current:  ${milliamps(row)} mA`, ""]
    .map((line) => front + line)
    .join("\r\n");
const blocks = `${stamp(0)} -> Shunt: 0.1 Ohm\r\n${lines(ROWS, (row) => block(row))}`;
const expected = {
  times: Array.from({ length: ROWS }, (_, row) => row / 4),
  values: Array.from({ length: ROWS }, (_, row) => Number(`${milliamps(row)}e-3`)),
};

describe("a terminal's log", () => {
  const stamped = (front: (row: number) => string, separator = ",") =>
    `${front(0)}INA219 ready\n${front(0)}current_mA${separator}bus_V\n${lines(ROWS, (row) => `${front(row)}${milliamps(row)}${separator}3.30`)}`;

  it.each([
    ["Arduino's stamps", stamped((row) => `${stamp(row)} -> `)],
    ["PlatformIO's stamps and tabs", stamped((row) => `${stamp(row)} > `, "\t")],
    ["stamps in brackets and blanks", stamped((row) => `[${stamp(row)}] `, " ")],
    ["blocks of labelled lines", blocks],
    ["a block that is cut at the start", `${stamp(-1)} -> Current: 99.00 mA\n\n${lines(ROWS, (row) => block(row))}`],
    ["labels on one line", lines(ROWS, (row) => `${stamp(row)} Voltage: 3.30V | Current: ${milliamps(row)}mA`)],
    ["the plotter's labels", lines(ROWS, (row) => `millis:${250 * row},I[mA]:${milliamps(row)},bus_V:3.30`)],
    ["equals signs", lines(ROWS, (row) => `t=${250 * row} ms V=3.30 V I=${milliamps(row)} mA`)],
    ["JSON", lines(ROWS, (row) => `{"id":"esp32","t_s":${row / 4},"i_mA":${milliamps(row)},"u_V":3.3}`)],
  ])("is read with %s", async (_, log) => {
    const { times, values, volts, codes } = await read(log);
    expect({ times, values: rounded(values) }).toEqual(expected);
    expect([new Set(volts), codes]).toEqual([new Set([3.3]), []]);
  });

  it("takes the board's clock before the terminal's, and skips a repeated header", async () => {
    const row = (index: number) =>
      `${stamp(index - (index % 3))} -> ${index === 6 ? "ms,mA\n10:00:00 -> " : ""}${5000 + 100 * index},2`;
    const { summary, codes } = await read(`${stamp(0)} -> ms,mA\n${lines(ROWS, row)}`);
    expect([summary.start_s, summary.rate_Hz, summary.samples, codes]).toEqual([5, 10, ROWS, []]);
  });

  it("takes a labelled level for a digital channel", async () => {
    const log = lines(ROWS, (row) => `Current: ${milliamps(row)}mA State: ${row % 2 ? "HIGH" : "LOW"}`);
    expect((await read(log, { rate_Hz: 4 })).summary.digital.get("State")).toMatchObject({ rising: 6, falling: 5 });
  });

  it("is read as a table where only a header gives the unit", async () => {
    const log = `label current_mA\n${lines(ROWS, (row) => `I: ${milliamps(row)}`)}`;
    expect(rounded((await read(log, { rate_Hz: 4 })).values)).toEqual(expected.values);
  });

  it("counts positions as the separator splits the line", async () => {
    const log = (separator: string) => lines(ROWS, (row) => `${stamp(row)} -> 3.30${separator}${milliamps(row)}`);
    expect(rounded((await read(log(","), columns({ 2: "mA" }))).values)).toEqual(expected.values);
    expect(rounded((await read(log(" "), columns({ 4: "mA" }))).values)).toEqual(expected.values);
    await expect(read(log(" "), columns({ 2: "mA" }))).rejects.toThrow('holds no numbers, but text such as "->"');
  });

  it.each([
    ["", "", columns({ 2: "mA" })],
    ["", "2025-01-31 ", columns({ 3: "mA" })],
    ["stamp current_mA bus_V\n", "", {}],
  ])("counts a stamp in brackets among cells that blanks separate (%j, %j)", async (header, date, options) => {
    const log = header + lines(ROWS, (row) => `[${date}${stamp(row)}] ${milliamps(row)} 3.30`);
    expect(rounded((await read(log, { ...options, rate_Hz: 4 })).values)).toEqual(expected.values);
  });

  it("does not shift a header that was added by hand, and names the stamp too", async () => {
    const log = `time,current_mA,bus_V\n${lines(ROWS, (row) => `${stamp(row)} -> ${milliamps(row)},3.30`)}`;
    await expect(read(log)).rejects.toThrow(WattomataError);
  });

  it("needs a rate without stamps, and keeps the place of a damaged reading", async () => {
    const log = lines(ROWS, (row) => block(row, "")).replace("12.50 mA", "12.x0 mA");
    await expect(read(log)).rejects.toThrow("--rate");
    const { times, warnings } = await read(log, { rate_Hz: 4 });
    expect(times).toEqual(expected.times.toSpliced(2, 1));
    expect(warnings).toMatchObject([{ code: "corrupt-lines", place: { line: 11 } }]);
  });

  it("keeps the place of a damaged line that holds a whole reading", async () => {
    const log = lines(ROWS, (row) => `Current: ${row === 2 ? "1,2x5" : milliamps(row)} mA`);
    expect(await read(log, { rate_Hz: 4 })).toMatchObject({
      times: expected.times.toSpliced(2, 1),
      codes: ["corrupt-lines"],
    });
  });

  it("is not seen in a short table under labelled titles", async () => {
    const titles = lines(2, () => "Range: 3 A\nOffset: 0 A\nGain: 1");
    expect((await read(`${titles}t_s,i_A\n0,1\n1,2\n2,3\n3,4\n`)).values).toEqual([1, 2, 3, 4]);
  });

  it("does not take two meters on one line for one", async () => {
    const log = lines(ROWS, (row) => `${stamp(row)} -> Current: 1.00 mA, Current: 2.00 mA`);
    await expect(read(log)).rejects.toThrow(WattomataError);
  });

  it("gives no wrong value wherever it is cut off", async () => {
    for (let length = blocks.length - 200; length < blocks.length; length += 3) {
      const { values } = await read(blocks.slice(0, length));
      expect(rounded(values)).toEqual(expected.values.slice(0, Math.max(ROWS - 2, values.length)));
    }
  });

  it("gives a trace or an error of ours for any changed bytes", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(blocks.length), fc.nat(255)), { maxLength: 8 }), async (changes) => {
        const bytes = Buffer.from(blocks);
        for (const [index, byte] of changes) bytes[index] = byte;
        const outcome = await read(bytes).catch((error) => error);
        if (!(outcome instanceof WattomataError)) expect(outcome.values.every(Number.isFinite)).toBe(true);
      }),
      { numRuns: 150 },
    ));
});
