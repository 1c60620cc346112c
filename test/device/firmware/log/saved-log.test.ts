import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../../src/core/errors.js";
import { bytesOf, decode, expectWholePlan, play, programOfRuns, RETURNED } from "../support.js";

const program = programOfRuns(["init level:7 status", "init send done"], { batch_s: 0.01 });
const messages = play(program, program.batches);
const log = bytesOf(messages).toString();
const { events } = decode(program, log);
const codesOf = (text: string) => decode(program, text).warnings.map(({ code }) => code);

it("opens a log of version 1", () => {
  const stored = readFileSync(new URL("../fixtures/board-v1.log", import.meta.url));
  expect(expectWholePlan(program, stored)[4].returned).toBe(RETURNED);
});

it.each([
  ["a terminal's time stamps", log.replaceAll("@", "[12:00:01.250] @")],
  ["other line ends", log.replaceAll("\r\n", "\r")],
  ["a boot loader's noise", Buffer.concat([Buffer.from([0, 0xff, 0, 0x40, 0x14]), Buffer.from(log)])],
  ["UTF-16", Buffer.from(`\uFEFF${log}`, "utf16le")],
  ["no first line", log.slice(10)],
])("reads a log with %s", (_, text) => expect(decode(program, text)).toEqual({ events, warnings: [] }));

it("takes the longest pass of a board that started over", () => {
  const twice = bytesOf([...messages.slice(0, 4), ...messages]).toString();
  expect(decode(program, twice).events).toEqual(events);
  expect(codesOf(twice)).toEqual(["log-restarts"]);
});

it("ends where the log ends, and says so", () => {
  const cut = bytesOf(messages.slice(0, 5)).toString();
  expect(decode(program, cut).events).toEqual(events.slice(0, 4));
  expect(codesOf(cut)).toEqual(["log-incomplete"]);
});

it("keeps the steps whose lines were lost at the end of an earlier batch", () => {
  const gap = bytesOf(messages.filter(({ batch, step }) => !(batch === 1 && step >= 4))).toString();
  expect(decode(program, gap).events).toHaveLength(events.length);
  expect(codesOf(gap)).toEqual(["lost-log-lines"]);
});

it("refuses another plan's log, and a file that is no log", () => {
  expect(() => decode(programOfRuns(["init"]), log)).toThrow(/board\.log: this log is of the plan [0-9a-f]{6}, not of/);
  expect(() => decode(program, "hello\n")).toThrow(/holds no step of a benchmark/);
});

it("gives only true times from a log with any stretch cut out and bytes changed", () => {
  const known = new Set(events.map((event) => JSON.stringify(event)));
  const changes = fc.array(fc.tuple(fc.nat(log.length), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(log.length), fc.nat(log.length), changes, (from, length, changed) => {
      const bytes = Buffer.from(log.slice(0, from) + log.slice(from + length));
      for (const [place, byte] of changed) bytes[place] = byte;
      try {
        const timed = decode(program, bytes).events.filter(({ time }) => time);
        expect(timed.filter((event) => !known.has(JSON.stringify(event)))).toEqual([]);
      } catch (error) {
        if (!(error instanceof WattomataError)) throw error;
      }
    }),
  );
});
