import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { parseTable } from "../../../src/core/table.js";
import {
  formatSegments,
  isSegmentsTable,
  readSegments,
  segmentsOfTable,
} from "../../../src/measurement/segment/segments-file.js";
import type { Segment } from "../../../src/measurement/segment/types.js";

const parse = (text: string) => segmentsOfTable(parseTable(text, "segments.csv"));
const common = { event: 3, start_s: 1.5, duration_s: 0.002, energy_J: 4e-6, power_W: 0.002 };
const parameters = new Map<string, number | string>([
  ["rate", 250],
  ["name", "=1+1"],
  ["__proto__", 'a"b'],
  ["arg1:x", 1],
]);
const SEGMENTS: Segment[] = [
  {
    kind: "transition",
    name: "write",
    ...common,
    sourceState: "IDLE",
    parameters,
    arguments: new Map([
      ["b", 1],
      ["a", 2],
    ]),
    cycles: 9,
  },
  {
    kind: "transition",
    name: "read",
    ...common,
    sourceState: "IDLE",
    parameters,
    arguments: new Map([
      ["a", 3],
      ["b", 4],
    ]),
    timeout_s: 1,
  },
  { kind: "state", name: "IDLE", ...common, parameters: new Map(), arguments: new Map(), phase: 2 },
];

it("reads back what it writes, with awkward names and the arguments' order", () => {
  const read = parse(formatSegments(SEGMENTS));
  expect(read).toEqual(SEGMENTS);
  expect(read.map((segment) => [...segment.arguments.keys()])).toEqual([["b", "a"], ["a", "b"], []]);
  expect(formatSegments(SEGMENTS)).toContain("'=1+1");
});

it("opens a table of version 1", async () => {
  const [call, state] = await readSegments("test/measurement/segment/fixtures/segments-1.csv");
  expect(call).toMatchObject({
    name: "speed",
    energy_J: 4.9e-7,
    energyAboveBefore_J: 4.8e-7,
    arguments: new Map([["n", 2]]),
  });
  expect(state).toMatchObject({ kind: "state", power_W: 4.5e-5, parameters: new Map([["n", 2]]) });
});

it("tells segments from other tables, and names a damaged line", () => {
  expect(isSegmentsTable(parseTable("name,energy_J\na,1\n", "t.csv"))).toBe(false);
  expect(() => parse(formatSegments(SEGMENTS).replace("1.5", "1.5s"))).toThrow(
    /segments.csv:2: "1.5s" in the column start_s/,
  );
});

it("reads a damaged table or refuses it in its own words", () => {
  const text = formatSegments(SEGMENTS);
  fc.assert(
    fc.property(
      fc.nat(text.length),
      fc.constantFrom("", ",", '"', "x", "\n"),
      fc.boolean(),
      (place, character, cut) => {
        try {
          const segments = parse(text.slice(0, place) + character + (cut ? "" : text.slice(place + 1)));
          expect(segments.every(({ start_s, duration_s }) => Number.isFinite(start_s + duration_s))).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(WattomataError);
        }
      },
    ),
  );
});
