import fc from "fast-check";
import { expect, it } from "vitest";
import { MonsoonDecoder } from "../../../drivers/monsoon/decoder.js";
import { HVPM, LVPM, lvpmScales } from "../../../drivers/monsoon/protocol.js";
import { WattomataError } from "../../../src/core/errors.js";
import { gapsOf, rounded, valuesOf } from "../support/session.js";
import { hex } from "../support/wire.js";

const DEFAULT_SCALES = { fine: { reference_A: 0.0365, zeroOffset: 15 }, coarse: { reference_A: 6.4, zeroOffset: 15 } };
const word = (value: number) => (value & 0xffff).toString(16).padStart(4, "0");
const sample = (coarse: number, fine: number, end = "0000", voltage = 0x3390) =>
  `${(word(coarse) + word(fine)).repeat(3)}${word(voltage)}9C40${end}`;

/** A decoder that has had five zeros and five references, and a function that sends it one packet. */
function calibrated(model = HVPM, scales = DEFAULT_SCALES, zero = [1000, 1200], reference = [27_015, 41_215]) {
  const decoder = new MonsoonDecoder(model, scales);
  let sequence = 11;
  const send = (samples: string[], { dropped = 258, flags = 0x20, skip = 0 } = {}) => {
    sequence += skip;
    const header = Uint8Array.of(dropped & 255, dropped >> 8, (sequence++ & 15) | flags, samples.length);
    return decoder.push([Buffer.concat([header, hex(samples.join(""))])]);
  };
  for (let round = 0; round < 5; round++) {
    send([sample(...zero, "0010")]);
    send([sample(...reference, "0030")]);
  }
  return { decoder, send };
}

const STEADY = [sample(1020, 11_215), sample(1020, 11_215), sample(1020, 11_215)];

it.each([
  [1020, 1215, 0],
  [1020, 1216, 0.0009125],
  [1020, 1200, -0.0136875],
  [1020, 11_215, 9.125],
  [1250, 63_999, 57.2904],
  [1250, 64_000, 57.846153846],
  [5080, 65_535, 1000.615384615],
])("converts the HVPM's words %i and %i as the vendor's code does", (coarse, fine, milliamperes) => {
  expect(1000 * valuesOf(calibrated().send([sample(coarse, fine)]))[0]).toBeCloseTo(milliamperes, 8);
});

it("converts the LVPM's signed words", () => {
  const { send } = calibrated(LVPM, lvpmScales(0, 0), [-20, -100], [15_497, 17_873]);
  const [chunk] = send(
    [
      [30, 4900],
      [480, 30_000],
      [-20, -200],
    ].map(([coarse, fine]) => sample(coarse, fine, "0000", 26_400)),
  );
  expect([rounded(chunk.values), rounded(chunk.volts)]).toEqual([
    [0.01, 0.1, -0.0002],
    [3.3, 3.3, 3.3],
  ]);
});

it("reads a whole packet, with its mixed byte orders", () => {
  const packet = hex(`02 01 25 03
    03FC 2BCF 03FC 2BCF 03FC 2BCF 3390 9C40 00 00
    13D8 FFFF 13D8 FFFF 13D8 FFFF 3390 9C40 00 00
    03F7 04B0 03F7 04B0 03F7 04B0 3390 9C40 00 00`);
  const [chunk] = calibrated().decoder.push([packet]);
  expect([chunk.start_s, rounded(chunk.values), chunk.volts[0]]).toEqual([
    0,
    [9.125e-3, 1.00061538, -1.36875e-5],
    expect.closeTo(3.3, 9),
  ]);
});

it("takes the type from the last byte, and leaves a slot for a sample that is no measurement", () => {
  const chunks = calibrated().send([sample(1020, 1215, "1000"), sample(1020, 1215, "0020"), sample(1020, 1215)]);
  expect([valuesOf(chunks), gapsOf(chunks)]).toEqual([[0, 0], [[1, 1]]]);
});

it("follows a drifting zero over five samples, and skips a zero word", () => {
  const { send } = calibrated();
  send([sample(1000, 1250, "0010"), sample(0, 0, "0010")]);
  expect(valuesOf(send([sample(1020, 1225)]))).toEqual([0]);
});

it("ignores a dropped count of 65535 after the start, and counts across its wrap", () => {
  const { send } = calibrated();
  const early = [258, 65_535, 258, 260].flatMap((dropped) => send(STEADY, { dropped }));
  expect(gapsOf(early)).toEqual([[9, 2]]);
  const late = [65_530, 4].flatMap((dropped) => send(STEADY, { dropped }));
  expect(gapsOf(late).map(([, length]) => length)).toEqual([10]);
});

it("leaves a gap for packets that are missing from the sequence", () => {
  const { send } = calibrated();
  expect(gapsOf([...send(STEADY), ...send(STEADY, { skip: 2 })])).toEqual([[3, 6]]);
});

it.each([
  [0x30, "over-current"],
  [0x00, "output is off"],
])("does not take the flags %i for a sleeping load", (flags, message) => {
  expect(() => calibrated().send(STEADY, { flags })).toThrow(message);
});

it("reports a reference that equals the zero", () => {
  expect(() => calibrated(HVPM, DEFAULT_SCALES, [1000, 1200], [1015, 1215])).toThrow("self-calibration failed");
});

it("gives finite values or a clear error for any packet", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 22, maxLength: 22 }), fc.nat(23), (bytes, end) => {
      const { decoder } = calibrated();
      try {
        expect(valuesOf(decoder.push([bytes.subarray(0, end), bytes.fill(1, 3, 4)])).every(Number.isFinite)).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(WattomataError);
      }
    }),
  );
});
