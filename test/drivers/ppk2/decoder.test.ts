import fc from "fast-check";
import { expect, it } from "vitest";
import { Ppk2Decoder } from "../../../drivers/ppk2/decoder.js";
import { readingOf } from "../../../drivers/ppk2/protocol.js";
import { seededRandom } from "../../../src/core/random.js";
import { gapsOf, valuesOf } from "../support/session.js";
import { hex } from "../support/wire.js";
import { tableOf, words } from "./unit.js";

const TABLE = tableOf();
const STEADY = 1000 | (1 << 14);

function decode(bytes: Uint8Array, size = bytes.length, spikeFilter = false) {
  const decoder = new Ppk2Decoder(TABLE, spikeFilter);
  const chunks = [];
  for (let offset = 0; offset < bytes.length; offset += size) {
    chunks.push(...decoder.push(bytes.subarray(offset, offset + size)), ...decoder.push(new Uint8Array(0)));
  }
  return [...chunks, ...decoder.finish()];
}

const without = (bytes: Buffer, from: number, count: number) =>
  Buffer.concat([bytes.subarray(0, from), bytes.subarray(from + count)]);

const SWITCHING = hex("E843F000 E843F400 E883F800 E883FC00 E8830000 E8830400 F4010900 F4010D00 F4011100 F4011500");

it.each([1, 2, 3, 5, 40])("filters range switches as the vendor's app does, in reads of %i bytes", (size) => {
  expect(valuesOf(decode(SWITCHING, size, true)).map((value) => Number(value.toPrecision(10)))).toEqual([
    4.321467013e-4, 4.321467013e-4, 1.146706622e-3, 1.732645757e-3, 2.213115848e-3, 4.401924038e-3, 1.302524511e-3,
    1.302524511e-3, 2.321896405e-2, 3.665765169e-1,
  ]);
});

it("leaves range switches alone without the filter", () => {
  expect(valuesOf(decode(SWITCHING)).map((value) => value.toPrecision(3))).toEqual([
    ...Array(2).fill("0.000432"),
    ...Array(4).fill("0.00440"),
    ...Array(4).fill("0.367"),
  ]);
});

it.each([1, 10, 63])("makes a gap of exactly %i lost samples", (count) => {
  const chunks = decode(
    without(
      words(300, () => STEADY),
      400,
      4 * count,
    ),
  );
  expect([gapsOf(chunks), valuesOf(chunks).length]).toEqual([[[100, count]], 300 - count]);
});

it("drops a word with a stray counter, and keeps the time", () => {
  const bytes = words(100, () => STEADY);
  bytes.writeInt32LE(STEADY | (40 << 18), 4 * 22);
  const chunks = decode(bytes);
  expect([gapsOf(chunks), chunks.at(-1).start_s + chunks.at(-1).values.length * 1e-5]).toEqual([
    [[18, 6]],
    expect.closeTo(1e-3, 9),
  ]);
});

it("counts a long stretch of garbage in full", () => {
  expect(gapsOf(decode(words(600, () => STEADY).fill(0xff, 400, 1200), 50))).toEqual([[96, 205]]);
});

it("marks currents above 1 A", () => {
  const [chunk] = decode(words(20, (sample) => (4 << 14) | (sample === 3 ? 16_383 : 500)));
  expect(chunk.clipped.indexOf(1)).toBe(3);
  expect(chunk.clipped.lastIndexOf(1)).toBe(3);
});

it("realigns after any loss of bytes without one wrong value or time", () => {
  const numbers = [
    fc.nat(),
    fc.integer({ min: 60, max: 500 }),
    fc.integer({ min: 1, max: 240 }),
    fc.integer({ min: 1, max: 90 }),
  ];
  fc.assert(
    fc.property(...numbers, (seed, from, count, size) => {
      const random = seededRandom(seed);
      const [range, slope] = [random.below(5), 1 + random.below(40)];
      const bytes = words(250, (sample) => (300 + slope * sample) | (range << 14) | ((sample >> 1) << 24));
      const chunks = decode(without(bytes, from, count), size);
      // At a slope of 4, two offsets count up for ever, and neither may be believed.
      if (slope !== 4) expect(valuesOf(chunks).length).toBeGreaterThanOrEqual(250 - count / 4 - 8);
      for (const { start_s, values, digital } of chunks) {
        const truth = Array.from(values, (_, index) => bytes.readInt32LE(4 * (Math.round(start_s * 1e5) + index)));
        expect([[...values], [...digital]]).toEqual([
          truth.map((word) => TABLE[readingOf(word)]),
          truth.map((word) => word >>> 24),
        ]);
      }
    }),
    { numRuns: 500 },
  );
});

it("finds no samples in random bytes", () => {
  const random = seededRandom(1);
  expect(
    decode(
      Uint8Array.from({ length: 200_000 }, () => random.below(256)),
      997,
    ),
  ).toEqual([]);
});

it("keeps every whole word of a stream that is cut off", () => {
  const bytes = words(40, () => STEADY);
  for (let end = 32; end <= bytes.length; end++)
    expect(valuesOf(decode(bytes.subarray(0, end), 7))).toHaveLength(end >> 2);
});

it("gives no mixed sample when whole words' worth of a noisy stream is lost in mid-word", () => {
  const random = seededRandom(5);
  for (let trial = 0; trial < 1500; trial++) {
    const bytes = words(120, () => (STEADY + random.below(5)) | (Number(random.below(10) === 0) << 24));
    const chunks = decode(without(bytes, 161 + random.below(3), 4 * (1 + random.below(60))));
    const wrong = chunks.flatMap(({ start_s, values, digital }) =>
      Array.from(values).filter((value, index) => {
        const word = bytes.readInt32LE(4 * (Math.round(start_s * 1e5) + index));
        return value !== TABLE[readingOf(word)] || digital[index] !== word >>> 24;
      }),
    );
    expect(wrong).toEqual([]);
  }
});
