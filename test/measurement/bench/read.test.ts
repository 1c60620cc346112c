import { describe, expect, it } from "vitest";
import * as z from "zod";
import { packagePath } from "../../../src/core/package-path.js";
import { fillIn, parseCommandLine } from "../../../src/measurement/bench/command-line.js";
import { parseBench } from "../../../src/measurement/bench/read.js";
import { benchSchema } from "../../../src/measurement/bench/schema.js";

const BENCH = `board:
  target: avr
  port: COM4
  flash: [erase, 'program "my board" {firmware}/benchmark.hex']
meter: { type: ppk2, voltage: 3.3V, max_voltage: 3.6 V }
marker: D0
dwell: 50 ms
`;

it("reads quantities and commands", () => {
  expect(parseBench(BENCH, "bench.yaml")).toMatchObject({
    board: { flash: [["erase"], ["program", "my board", "{firmware}/benchmark.hex"]] },
    meter: { voltage_V: 3.3 },
    dwell: 0.05,
  });
});

it.each([
  ["max_voltage", "max_volts", /bench\.yaml:5:37: unknown key "max_volts"\n {2}Did you mean "max_voltage"/],
  ["3.3V", "5V", /:5:31: .*above the stated maximum/],
  ["50 ms", "50", /:7:8: dwell: "50" has no unit/],
  ["avr", "arv", /:2:11: .*\n {2}Did you mean "avr"/],
  ["  port: COM4\n", "", /board\.port is missing/],
  ["erase", "erase && go", /without a shell/],
  ["{firmware}", "{firmwear}", /Did you mean "firmware"/],
  ["marker", "simulation:\nmarker", /not both/],
  ["D0", "D8", /:6:9: the meter has no digital input "D8"/],
  ["ppk2", "powershield", /:6:9: .*no digital input "D0".*\n {2}Remove "marker:"/],
  ["marker", "version: 2\nmarker", /format version 2/],
])("refuses %j as %j", (good, bad, message) =>
  expect(() => parseBench(BENCH.replace(good, bad), "bench.yaml")).toThrow(message),
);

it("takes a marker that a line-printing meter's columns name", () => {
  const bench = BENCH.replace("ppk2", "lines, port: COM5, columns: [i=mA, pin=digital]").replace("D0", "pin");
  expect(parseBench(bench, "bench.yaml").marker).toBe("pin");
});

describe("commands", () => {
  it("keep a path with blanks, quotes or braces as one word", () => {
    const places = { firmware: 'C:\\my "a" {port} $&', bench: "b", port: "p" };
    expect(fillIn(parseCommandLine("make -C {firmware} X='1 2'"), places)).toEqual([
      "make",
      "-C",
      places.firmware,
      "X=1 2",
    ]);
  });

  it("need their quotes closed", () => expect(() => parseCommandLine('say "hi')).toThrow(/not closed/));
});

it("ships the JSON Schema that the reader applies", async () => {
  const text = `${JSON.stringify(z.toJSONSchema(benchSchema, { io: "input", target: "draft-7" }), null, 2)}\n`;
  await expect(text).toMatchFileSnapshot(packagePath("docs", "schemas", "bench.schema.json"));
});
