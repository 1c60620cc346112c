import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import type { BoardEvent } from "../../../src/device/firmware/events.js";
import { formatEvents, parseEvents, readEvents } from "../../../src/device/firmware/events-file.js";
import { scratchFile } from "../../support/scratch.js";

const EVENTS: BoardEvent[] = [
  { kind: "pulse", time: { start_s: 12, end_s: 13 } },
  { kind: "call", call: "write", args: [32, '"a, b"'], time: { start_s: 13.05021, end_s: 13.050985 }, returned: -3 },
  { kind: "call", call: "sleep", args: [] },
  { kind: "reset" },
];
const TEXT = `start_s,end_s,call,returned
12.000000000,13.000000000,@pulse,
13.050210000,13.050985000,"write(32, ""a, b"")",-3
,,sleep(),
,,@reset,
`;

it("writes and reads calls, lost times and returned values", () => {
  expect(formatEvents(EVENTS)).toBe(TEXT);
  expect(parseEvents(TEXT, "events.csv")).toEqual(EVENTS);
});

it("reads a file as a German spreadsheet saves it, in other units", async () => {
  const text = "\uFEFFRun 7\r\nCall;Start (ms);END_US\r\n\r\nwrite(32, 1);1,5;2000\r\n'@Busy;3;4000\r\n";
  expect(await readEvents(scratchFile("events.csv", Buffer.from(text, "utf16le")))).toEqual([
    { kind: "call", call: "write", args: [32, 1], time: { start_s: 0.0015, end_s: 0.002 } },
    { kind: "busy", time: { start_s: 0.003, end_s: 0.004 } },
  ]);
});

it.each([
  ["start,end,call\n1,2,a\n", /no column start_s/],
  ["start_s,end_s,name\n1,2,a\n", /no column call/],
  ["start_s,end_s,call\n1,2,a\n1s,2,a\n", /events.csv:3: "1s" in the column start_s is not a number/],
  ["start_s,end_s,call\n2,1,a\n", /events.csv:2: this row ends before it starts/],
  ["start_s,end_s,call\n1,2,@puls\n", /Did you mean "@pulse"/],
  ["start_s,end_s,call\n1,2,a(1\n", /is not a call/],
])("refuses %j", (text, message) => {
  expect(() => parseEvents(text, "events.csv")).toThrow(message);
});

it("reads a damaged file or refuses it in its own words", () => {
  fc.assert(
    fc.property(
      fc.nat(TEXT.length),
      fc.constantFrom("", ",", '"', "x", "\n", "("),
      fc.boolean(),
      (place, character, cut) => {
        try {
          const events = parseEvents(
            TEXT.slice(0, place) + character + (cut ? "" : TEXT.slice(place + 1)),
            "events.csv",
          );
          expect(events.every(({ time }) => !time || time.end_s >= time.start_s)).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(WattomataError);
        }
      },
    ),
    { numRuns: 300 },
  );
});

it("keeps the values of out-parameters", () => {
  const text = "start_s,end_s,call,out:length\n0.100000000,0.200000000,@reset,\n0.300000000,0.400000000,read(),12\n";
  const events = parseEvents(text, "e.csv");
  expect(events[1]).toMatchObject({ outputs: new Map([["length", 12]]) });
  expect(formatEvents(events)).toBe(text);
});

it("takes the unit of the times from a row below the header", () => {
  expect(parseEvents("start;end;call\nms;ms;\n1,5;4;read()\n", "e.csv")[0]?.time).toEqual({
    start_s: 0.0015,
    end_s: 0.004,
  });
  expect(() => parseEvents("start_s,end_s,call\nms,ms,\n1,4,read()\n", "e.csv")).toThrow("has the unit ms below it");
});
