import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { textWarnings } from "../../../src/prediction/workload/text-warnings.js";

const codesOf = (text: string) => textWarnings(`let size = 40; let t = 1 s\n${text}`, "w").map(({ code }) => code);

it.each([
  "let n = 45 // 8",
  "let n = size//8; repeat n { send(1) }",
  "let n = (size + 7) // max(8, size) # packets",
  "let n = t // 10 ms",
  "set level = 100 // size",
  "repeat size // 8\n{ send(1) }",
  "send(size // 2\n)",
])("warns of a division in %j", (text) => expect(codesOf(text)).toEqual(["comment-after-value"]));

it.each([
  "let n = 45 // bytes",
  "let n = 45 // 8 works too",
  "let n = 45 // size of a packet",
  "let n = 128 // 50%",
  "let n = 250 // 500, 1000",
  "let ticks = 10000 // 10 s",
  "let n = 45; // 8",
  "let n = 45 # 8",
  "send(16) // 2",
  "repeat 2 { // 2\n}",
  "// let n = 45 // 8",
])("takes %j for a comment", (text) => expect(codesOf(text)).toEqual([]));

it("gives each warning its line", () => {
  expect(textWarnings("init\nwait(20 Ms)\nlet n = 9 // 2\nsend(1,000)", "w")).toMatchObject([
    { code: "split-number", place: { line: 4 } },
    { code: "implausible-value", place: { line: 2 } },
    { code: "comment-after-value", place: { line: 3, column: 11 } },
  ]);
});

it("gives warnings or our own error for any text", () => {
  const piece = fc.constantFrom(
    "let ",
    "n",
    "=",
    "3",
    " ",
    "//",
    "/*",
    "*/",
    "(",
    ")",
    "Ms",
    "\n",
    '"',
    "..",
    "#",
    "{",
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
      try {
        expect(textWarnings(pieces.join(""), "w").length).toBeLessThan(4);
      } catch (error) {
        expect(error).toBeInstanceOf(WattomataError);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});

it.each([
  ["repeat 1.000 { send }", ["split-number"]],
  ["repeat 20.000 times { send }", ["split-number"]],
  ["let n = 5.000", ["split-number"]],
  ["wait(1.000 s); chance 1.000% { send }; set volts = 3.300; send(1.0005)", []],
])("takes a point for a thousands separator only in a bare count: %s", (text, codes) =>
  expect(textWarnings(text, "w").map(({ code }) => code)).toEqual(codes),
);
