import fc from "fast-check";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { predictWorkload } from "../../../src/prediction/predict/predict.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { readWorkload } from "../../../src/prediction/workload/read.js";
import { scratchFile } from "../../support/scratch.js";
import { expectClose, lamp, modelOf, predict } from "../predict/devices.js";

const SAMPLE = `# A lamp that blinks.
let period = 10 s in 1 s .. 1 min
let size = 8 in [8, 16]   // bytes
init
every period for 1 h
{
  chance 10 % { send(size) }
  else { light; wait(20 µs); dark }
}
`;

it("reads the ranges of variables", () => {
  const { variables } = parseWorkload(`${SAMPLE}let n = 1 in 1..3; let x = 0 in 0..0.3 step 0.1`);
  expect([...variables].map(([name, { domain }]) => [name, domain])).toEqual([
    ["period", { from: 1, to: 60, timePower: 1 }],
    ["size", { values: [8, 16], timePower: 0 }],
    ["n", { values: [1, 2, 3], timePower: 0 }],
    ["x", { values: [0, 0.1, 0.2, 0.3], timePower: 0 }],
  ]);
});

it.each([
  ["UTF-16 with CRLF", Buffer.from(`\uFEFF${SAMPLE.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["Windows-1252", Buffer.from(SAMPLE, "latin1")],
])("reads a file in %s", async (_, bytes) => {
  const workload = await readWorkload(scratchFile("a.workload", bytes));
  expect(predictWorkload(lamp, workload).energy_J).toBe(predict(lamp, SAMPLE).energy_J);
});

it("reports a missing file as one", () => expect(readWorkload("day.workload")).rejects.toThrow("no such file"));

it("lets a driver's calls have the names of keywords", async () => {
  const calls = ["set", "wait", "repeat", "__proto__", "a b"].map(
    (name) => `  "${name}": { arguments: [{ name: x, values: [1] }], duration: 1 s, energy: 1 J }`,
  );
  const odd = await modelOf(`state: { UNINITIALIZED: { power: 0 W } }\ntransition:\n${calls.join("\n")}`);
  const text = 'set(1); wait(1); wait(1 s); repeat(1); repeat (2) { __proto__(1) }; "a b"(1)';
  expectClose(predict(odd, text).energy_J, 6);
});

it.each([
  ["", "the workload is empty"],
  ["init\nsend 32", 'workload:2:6: ";" after send is expected, not "32"'],
  ["repeat 3 { init", '"}" is expected, not the end'],
  ["init }", "closes nothing"],
  ["send(1; init", '")" is expected'],
  ["every 10 { }", '"10" is not a time'],
  ["every 5 m { }", '"m" is not a unit of time'],
  ["repeat 1 s { }", "is not a plain number"],
  ["_(1 s + 1)", "times and plain numbers are mixed"],
  ["let size = 1; _(szie * 2)", 'Did you mean "size"?'],
  ["if a == b { }", 'there is no variable "a"'],
  ["let a = 1; repeat 2 { let a = 2 }", "exists already"],
  ["let a = 1 in 1 s .. 2 s", "unlike units"],
  ["every 1 h { every 1 s { } }", "would run only once"],
  ["every 1 s { }; let t = 1 h; every t { }", "beside the earlier one, or after it"],
  ["_(uniform(1))", "uniform takes 2 values"],
  ["_(process.exit(1))", "is not a function"],
  ["repeat 1 {".repeat(51), "nests deeper than 50"],
])("refuses %j", (text, message) => expect(() => parseWorkload(text)).toThrow(message));

it("gives a finite answer or its own error for any damage to a workload", () => {
  const damage = fc.tuple(
    fc.nat(SAMPLE.length),
    fc.nat(12),
    fc.string({ unit: fc.constantFrom(...'{}();,%*-.:0 9e\n"#_é'), maxLength: 3 }),
  );
  fc.assert(
    fc.property(damage, ([at, removed, added]) => {
      try {
        const text = SAMPLE.replace("10 %", "1").slice(0, at) + added + SAMPLE.replace("10 %", "1").slice(at + removed);
        expect(predict(lamp, text).energy_J).toBeGreaterThanOrEqual(0);
      } catch (error) {
        if (!(error instanceof WattomataError)) throw error;
      }
    }),
    { numRuns: 1000 },
  );
});
