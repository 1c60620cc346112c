import fc from "fast-check";
import { expect, it } from "vitest";
import { encodeLine } from "../../../../src/device/firmware/log/lines.js";
import { commandDecoder, encodeCommand, messageDecoder } from "../../../../src/device/firmware/log/protocol.js";
import { bytesOf, play, programOfRuns } from "../support.js";

const program = programOfRuns(["init status send done"]);
const messages = play(program, program.batches, 7, 2 ** 40);
const bytes = bytesOf(messages);
const decodeAll = (stream: Uint8Array) => messageDecoder("port").push(stream);

it("checks lines with CRC-16/CCITT-FALSE", () => {
  expect(Buffer.from(encodeLine({ letter: "123456789", fields: [] })).toString()).toBe("@123456789*29b1\r\n");
});

it("decodes a stream that is split at any byte", () => {
  for (let cut = 0; cut <= bytes.length; cut++) {
    const decoder = messageDecoder("port");
    expect([...decoder.push(bytes.subarray(0, cut)), ...decoder.push(bytes.subarray(cut))]).toEqual(messages);
  }
});

it("reads back any step", () => {
  const outcome = fc.oneof(
    fc.record(
      { alreadyFired: fc.constant(true), returned: fc.integer({ min: 1 - 2 ** 32, max: 2 ** 32 - 1 }) },
      { requiredKeys: [] },
    ),
    fc.record({ failure: fc.constantFrom("timed-out", "skipped") }),
  );
  fc.assert(
    fc.property(fc.maxSafeNat(), fc.nat(), outcome, (startTicks, step, rest) => {
      const message = { kind: "step", plan: 1, batch: 2, step, startTicks, lengthTicks: step, ...rest };
      expect(decodeAll(bytesOf([message]))).toEqual([message]);
    }),
  );
});

it("loses nothing to noise between the lines", () => {
  const noise = fc.array(fc.uint8Array({ maxLength: 300 }), { minLength: messages.length, maxLength: messages.length });
  fc.assert(
    fc.property(noise, (pieces) => {
      const stream = Buffer.concat(messages.flatMap((message, index) => [pieces[index], bytesOf([message])]));
      expect(decodeAll(stream)).toEqual(messages);
    }),
  );
});

it("drops at most the damaged line, and never gives a changed one", () => {
  const known = new Set(messages.map((message) => bytesOf([message]).toString()));
  const damage = fc.tuple(fc.nat(bytes.length - 1), fc.uint8Array({ maxLength: 2 }));
  fc.assert(
    fc.property(damage, ([place, replacement]) => {
      const found = decodeAll(Buffer.concat([bytes.subarray(0, place), replacement, bytes.subarray(place + 1)]));
      expect(found.filter((message) => !known.has(bytesOf([message]).toString()))).toEqual([]);
      expect(found.length).toBeGreaterThanOrEqual(messages.length - 1);
    }),
    { numRuns: 1000 },
  );
});

it("refuses a newer log by name", () => {
  expect(() => decodeAll(encodeLine({ letter: "P", fields: [1, 2, 1] }))).toThrow(/port: .*format version 2/);
});

it("reads back the host's commands", () => {
  const commands = [
    { kind: "identify", token: 65_535 },
    { kind: "run", token: 1, batch: 300 },
  ];
  expect(commandDecoder().push(Buffer.concat(commands.map(encodeCommand)))).toEqual(commands);
});
