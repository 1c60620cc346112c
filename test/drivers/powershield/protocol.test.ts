import fc from "fast-check";
import { expect, it } from "vitest";
import { PowerShieldDecoder } from "../../../drivers/powershield/decoder.js";
import { binaryDecoder, decodeAsciiLine } from "../../../drivers/powershield/protocol.js";
import { gapsOf, valuesOf } from "../support/session.js";
import { hex } from "../support/wire.js";

function recorder() {
  const events: unknown[] = [];
  const sink = {
    sample: (amperes: number) => events.push(amperes),
    timestamp: (time_ms: number) => events.push(`${time_ms} ms`),
    damage: () => events.push("damage"),
    end: (cause: string) => events.push(cause),
  };
  return { events, sink };
}

function binaryEvents(bytes: Buffer, size = bytes.length) {
  const { events, sink } = recorder();
  const decode = binaryDecoder(sink);
  for (let offset = 0; offset < bytes.length; offset += size) decode(bytes.subarray(offset, offset + size));
  return events;
}

const stamp = (time_ms: number) => `F0F3 ${time_ms.toString(16).padStart(8, "0")} 00 FFFF`;

it.each([
  ["6409-07\r", [6.409e-4]],
  ["\x001958-09", [1.958e-6]],
  ["0023-10", [2.3e-9]],
  ["33930-08", [3.393e-4]],
  ["TimeStamp: 281s 000ms, buff 00%", ["281000 ms"]],
  ["Timestamp:>002s 500ms, buff 03%", ["2500 ms"]],
  ["event 3 ris", []],
  ["pwr on", []],
  ["", []],
  ["409-07", ["damage"]],
  ["error: voltage drop", ["error: voltage drop"]],
  ["pwr off", ["the load's power was switched off"]],
])("reads the ASCII line %j", (line, expected) => {
  const { events, sink } = recorder();
  decodeAsciiLine(line, sink);
  expect(events).toEqual(expected);
});

it("reads awkward binary bytes alike however they are split", () => {
  const bytes = hex(
    `${stamp(0)} 52A0 60F0 F0F3 0000FFFF 05 FFFF 6FFF F0F7 0CE4 FFFF 3145 F0F8 000A FFFF 8A7C F0F4FFFF`,
  );
  for (let size = 1; size <= bytes.length; size++) {
    expect(binaryEvents(bytes, size)).toEqual([
      ...["0 ms", 6.40869140625e-4, 1.430511474609375e-5, "65535 ms", 2.440810203552246e-4, 7.9345703125e-2],
      ...[6.249174475669861e-7, expect.stringContaining("ended the run")],
    ]);
  }
});

it("reads text frames and frames of odd length", () => {
  const text = (tag: string, content: string) => `F0${tag} ${Buffer.from(`${content}\r\n`).toString("hex")} FFFF`;
  const bytes = hex(`${stamp(2 ** 31 + 7)} F0F901FFFF 52A0 ${text("F2", "fine")} 52A0 ${text("F1", "voltage drop")}`);
  expect(binaryEvents(bytes, 1)).toEqual(["7 ms", 6.40869140625e-4, 6.40869140625e-4, "voltage drop"]);
});

it("never takes the summary after a run for samples", () => {
  const decoder = new PowerShieldDecoder("ascii", 1000);
  const run = `${"6409-07\r\n".repeat(1000)}TimeStamp: 001s 000ms\r\nend\r\nsummary beg\r\n0001-09\r\n`;
  expect(() => decoder.push(Buffer.from(run))).toThrow("ended the run");
  expect(valuesOf(decoder.finish())).toEqual(Array(1000).fill(6.409e-4));
});

it("counts on when the ASCII clock wraps after 999 s", () => {
  const blocks = ["998", "999", "000", "002", "003"].map((time) => `TimeStamp: ${time}s 000ms\r\n`);
  const chunks = new PowerShieldDecoder("ascii", 1000).push(Buffer.from(blocks.join("6409-07\r\n".repeat(1000))));
  expect(chunks.map(({ start_s }) => start_s)).toEqual([0, 1, 4]);
});

it("drops only the blocks that lost bytes, and keeps the time of the others", () => {
  // Each block has its own value, and every sample ends in a byte that could open a frame.
  const bytes = hex(
    [0, 1, 2, 3, 4, 5].map((block) => stamp(10 * block) + `5${block}F0`.repeat(1000)).join("") + stamp(60),
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 2018, max: 6100 }),
      fc.integer({ min: 1, max: 2500 }),
      fc.integer({ min: 1, max: 3000 }),
      (from, count, size) => {
        const damaged = Buffer.concat([bytes.subarray(0, from), bytes.subarray(from + count)]);
        const decoder = new PowerShieldDecoder("binary", 100_000);
        const chunks = [];
        for (let offset = 0; offset < damaged.length; offset += size)
          chunks.push(...decoder.push(damaged.subarray(offset, offset + size)));
        expect(gapsOf(chunks)).toHaveLength(1);
        expect(chunks.length).toBeGreaterThanOrEqual(3);
        for (const { start_s, values } of chunks) {
          expect(new Set(values)).toEqual(new Set([(256 * Math.round(100 * start_s) + 0xf0) / 16 ** 5]));
        }
      },
    ),
    { numRuns: 300 },
  );
});

it("ends on any bytes", () => {
  const byte = fc.constantFrom(0xf0, 0xf0, 0xf1, 0xf3, 0xf9, 0xff, 0xff, 0x52, 0);
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 200, size: "max" }), (bytes) => {
      const stream = Buffer.concat([hex(stamp(0)), Buffer.from(bytes)]);
      expect(binaryEvents(stream, 1)).toEqual(binaryEvents(stream));
    }),
    { numRuns: 500 },
  );
});
