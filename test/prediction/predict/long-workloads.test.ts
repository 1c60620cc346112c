import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { expectClose, lamp, predict } from "./devices.js";

it("adds up more different statements than it keeps", () => {
  const waits = range(21_000).map((index) => `wait(${index} us)`);
  expectClose(predict(lamp, `init; ${waits.join(";")}`).duration_s, 1 + (20_999 * 21_000) / 2e6, 1e-9);
});

it("shares the arguments of equal calls, and still gives each its own place", () => {
  const [first, second] = parseWorkload("send(1); send(1)").statements;
  expect(first.kind === "call" && first.operands).toBe(second.kind === "call" && second.operands);
  expect(() => predict(lamp, "init; send(1)\nlight\nsend(1)")).toThrow("workload:3:1: send is not allowed");
});

it("tells equal calls apart by what their variables hold", () => {
  const text = "init; repeat 1 { let n = 10; send(n) }; repeat 1 { let n = 20; send(n) }";
  expectClose(predict(lamp, text).energy_J, (5 + 2 + 5) * 1e-3);
  expect(() => predict(lamp, `${text}; let n = 20 s; send(n)`)).toThrow("has a unit");
  expect(() => predict(lamp, `${text}; send(n)`)).toThrow("neither a variable nor a value");
});

it("takes a long setup off the battery once", () => {
  const setup = range(2500).map((index) => `wait(${index} ms)`);
  const battery = { energy_J: 100 };
  const long = predict(lamp, `init; ${setup.join(";")}; every 1 s { send(10) }`, { battery });
  const short = predict(lamp, `init; wait(${(2499 * 2500) / 2} ms); every 1 s { send(10) }`, { battery });
  expectClose(long.battery?.life_s, short.battery?.life_s ?? 0, 1e-9);
});
