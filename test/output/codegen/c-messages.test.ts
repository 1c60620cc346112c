import { expect, it } from "vitest";
import { silent } from "../../../src/core/observer.js";
import type { Model } from "../../../src/model/types.js";
import { cExporter } from "../../../src/output/codegen/c/header.js";
import { lamp, modelOf, radio } from "../../prediction/predict/devices.js";
import { exported, TYPICAL } from "./support.js";

it("reports its rounding error and when its counters overflow", async () => {
  const { notes, text } = await exported(cExporter, radio, {
    arithmetic: "fixed",
    accounting: "counters",
    tick_s: 1e-3,
  });
  expect(notes[0]).toMatch(/^Rounding error: up to about \de-[6-9] of a value/);
  expect(notes[1]).toBe(
    "Timestamps count 1 ms in 32 bits and overflow after 49.7 days: report or advance at least that often.",
  );
  expect(notes[3]).toMatch(/^The total overflows after 6\.\d+ years at the highest power, 4\d\.\d mW/);
  expect(text.match(/#include.*/g)).toEqual(["#include <stdint.h>"]);
});

it("warns of a number that it cannot tell from a name", async () => {
  const clashing = await modelOf(
    `${TYPICAL}parameter_normalization: { level: { enum: { LOW: 2 }, formula: param * 3 } }`,
  );
  expect((await exported(cExporter, clashing)).warnings.map(({ message }) => message)).toEqual([
    "the exported code cannot tell level = 2 from the name that stands for 2",
  ]);
});

it("warns of a number that it cannot tell from the constant of a numeric key", async () => {
  const clashing = await modelOf(`${TYPICAL}parameter_normalization: { level: { enum: { "1": 2, "2": 16 } } }`);
  expect((await exported(cExporter, clashing)).warnings.map(({ message }) => message)).toEqual([
    "the exported code cannot tell level = 2 from the constant for 1",
  ]);
});

it("asks for a range that it needs, and refuses a formula that rounding would spoil", async () => {
  const steep = await modelOf(
    "parameters: [x]\nstate: { UNINITIALIZED: { power: { function: { raw: exp(x) } } } }\ntransition: { a: {} }",
  );
  const over = (text?: string) =>
    exported(cExporter, steep, { arithmetic: "fixed", ranges: new Map(text ? [["x", text]] : []) });
  await expect(over()).rejects.toThrow("--range x=FROM..TO");
  expect((await over("0..5")).warnings.map(({ code }) => code)).toEqual(["unmodelled"]);
  expect((await over("0..15")).warnings.map(({ code }) => code)).toEqual(["unmodelled", "rounding"]);
  await expect(over("0..30")).rejects.toThrow("rounding moves UNINITIALIZED.power_W");
});

it("refuses more pairs of a call and a state than the code can number", () => {
  const { automaton } = lamp;
  const [call] = automaton?.transitions.values() ?? [];
  const edges = new Map(Array.from({ length: 65_536 }, (_, index) => [`S${index}`, "OFF"]));
  const model = {
    ...lamp,
    automaton: { ...automaton, transitions: new Map([[call.name, { ...call, edges }]]) },
  } as Model;
  expect(() => cExporter.export(model, {}, silent)).toThrow("65536 pairs");
});
