import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseColumns } from "../../../drivers/lines/columns.js";
import { LinesDecoder } from "../../../drivers/lines/decoder.js";
import { checksum, columnParser, labelParser, parseRangerLine } from "../../../drivers/lines/protocol.js";
import { CountedTiming, StampedTiming } from "../../../drivers/lines/timing.js";
import { sampleStart } from "../../../src/measurement/trace/chunk.js";
import { rounded } from "../support/session.js";

const readings = (parse, text: string) => text.split("\n").map(parse).filter(Boolean);
const columns = (specs: string) => parseColumns(specs.split(" "));

/** Each sample as its start and end in ms, and its value in mA. */
function decode(specs: string, text: string | Buffer, rate_Hz?: number) {
  const { time } = columns(specs);
  const timing = time ? new StampedTiming(time.unit, rate_Hz) : new CountedTiming(rate_Hz);
  const decoder = new LinesDecoder(columnParser(columns(specs)), timing, false);
  return decoder
    .push(Buffer.concat([Buffer.from("34\n"), Buffer.from(text)]))
    .flatMap((chunk) =>
      Array.from(chunk.values, (value, index) =>
        rounded([sampleStart(chunk, index), sampleStart(chunk, index + 1), value].map((si) => 1000 * si)),
      ),
    );
}

describe("the libraries' examples", () => {
  const near = { value: expect.closeTo(0.0123, 9), volts: 3.3, clipped: false };

  it.each([
    "Bus Voltage:   3.30 V\nShunt Voltage: 1.23 mV\nLoad Voltage:  3.31 V\nCurrent:       12.30 mA\nPower:         40.00 mW\n",
    "Current: 12.30 mA\nBus Voltage: 3.30 V\nShunt Voltage: 1.23 mV\nEnergy: 1.00 J\nTemperature: 21.00 *C\n",
    "Shunt Voltage [mV]: 1.23\nBus Voltage [V]: 3.30\nCurrent[mA]: 12.30\nBus Power [mW]: 40.59\nValues OK - no overflow\n",
  ])("reads labelled lines, with and without empty lines between", (block) => {
    expect(readings(labelParser(), `Hello!\n${block}\n${block}${block}`)).toEqual([near, near, near]);
  });

  it("marks an overflow, and takes no label without a unit", () => {
    expect(
      readings(
        labelParser(),
        "Current[mA]: 800\nOverflow! Choose higher current range\n\nCurrent: 5\n\nCurrent: ovf mA\n",
      ),
    ).toEqual([{ value: 0.8, clipped: true }, "damaged", "damaged"]);
  });

  it("reads columns under a repeating header", () => {
    const parse = columnParser(columns("BUS=V SHUNT=ignore CURRENT=mA POWER=mW"));
    expect(readings(parse, "BUS\tSHUNT\tCURRENT\tPOWER\n3.300\t1.230\t-12.500\t40.590\n\nBUS\tSHUNT")).toEqual([
      { value: -0.0125, volts: 3.3 },
    ]);
  });

  it("reads the CurrentRanger's exponents, marks its overload, and takes no bare number", () => {
    expect(readings(parseRangerLine, "-0.81e-3\n123.45e-6\n3200.10e-9\n123.45\nAUTOOFF_SMART")).toEqual([
      { value: -0.81e-3, clipped: false },
      { value: 123.45e-6, clipped: false },
      { value: 3200.1e-9, clipped: true },
      "damaged",
    ]);
  });
});

describe("time", () => {
  it("comes from the count, in which a damaged reading keeps its place", () => {
    expect(decode("i=mA", "1\r\nnan\r\nbanner\r\n3\r\n4,4\r\novf\r\n6\r\n7", 1000)).toEqual([
      [0, 1, 1],
      [2, 3, 3],
      [5, 6, 6],
    ]);
  });

  it("follows the board's clock across its wrap", () => {
    expect(decode("t=us i=mA", "4294966296,1\n0,2\n1500;3\n2500 4\n")).toEqual([
      [0, 1, 1],
      [1, 2.5, 2],
      [2.5, 3.5, 3],
    ]);
  });

  it("averages readings with one time", () => {
    expect(decode("t=ms i=mA", "5,1\n5,2\n5,6\n6,4\n7,0\n")).toEqual([
      [0, 1, 3],
      [1, 2, 4],
    ]);
  });

  it("shows a single lost line as a gap once the rate is stated", () => {
    const text = "0,1\n1,2\n2,3\n4,5\n5,6\n";
    expect([decode("t=ms i=mA", text)[2], decode("t=ms i=mA", text, 1000)[2]]).toEqual([
      [2, 4, 3],
      [2, 3, 3],
    ]);
  });

  it.each(["13", "1031030"])("drops a line whose time became %s", (time) => {
    expect(decode("t=ms i=mA", `100,1\n101,2\n102,3\n${time},4\n104,5\n105,6\n`)).toEqual([
      [0, 1, 1],
      [1, 2, 2],
      [2, 3, 3],
      [4, 5, 5],
    ]);
  });

  it("ends when the board restarts", () => {
    expect(() => decode("t=ms i=mA", "900,1\n901,1\n902,1\nHello!\n3,1\n4,1\n5,1\n")).toThrow("has restarted");
  });
});

it("gives no wrong value from checked lines, whichever byte changes", () => {
  const line = (index: number) =>
    `${100 + index},${index + 1}.50*${checksum(`${100 + index},${index + 1}.50`).toString(16)}\r\n`;
  const clean = Buffer.from(Array.from({ length: 20 }, (_, index) => line(index)).join(""));
  fc.assert(
    fc.property(fc.integer({ min: 50, max: clean.length - 1 }), fc.nat(255), (offset, byte) => {
      const samples = decode("t=ms i=mA", Buffer.from(clean).fill(byte, offset, offset + 1), 1000);
      expect(samples.length).toBeGreaterThanOrEqual(17);
      for (const [start, end, value] of samples) expect([end, value]).toEqual([start + 1, start + 1.5]);
    }),
    { numRuns: 500 },
  );
});

it.each([
  ["t=ms", "no column is a current"],
  ["a=mA b=uA", "two columns are in A"],
  ["i", "does not say what it holds"],
  ["i=mA e=J", "is not a time, a current"],
  ["i=furlong", "is not a unit"],
])("refuses the columns %s", (specs, message) => {
  expect(() => columns(specs)).toThrow(message);
});
