import { expect, it } from "vitest";
import { formatCall, parseCall } from "../../../src/device/automaton/call-text.js";
import { dwellAfter } from "../../../src/device/automaton/dwell.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { initialPosition, returnedParameters, step, transitionNamed } from "../../../src/device/automaton/step.js";

const radio = parseAutomaton(
  `
parameters: [rate, delay, retries]
initial_param_values: [null, 1, null]
parameter_normalization:
  rate: { enum: { SLOW: 250, FAST: 2000 } }
  delay: { formula: 250 * param + 250 }
codegen: { dwell: 5 ms }
state: { IDLE: , RX: { dwell: 1 s } }
transition:
  init: { dst: IDLE, set_param: { rate: SLOW } }
  setRate: { loop: [IDLE], set_param: { rate: SLOW }, arguments: [{ name: r, values: [FAST], parameter: rate }] }
  send: { loop: [IDLE], guard: rate == FAST or length <= 8, arguments: [{ name: length, values: [8, 32] }] }
  status: { loop: [IDLE], return_value: [{ parameter: retries, formula: param & 0x0f, apply_from: send }] }
  listen: { src: [IDLE], dst: RX }
`,
  "radio.dfa",
);
const walk = (...calls: string[]) =>
  calls.map(parseCall).reduce((from, call) => step(radio, from, call), initialPosition(radio));

it("normalises what calls set, and lets arguments override set_param", () => {
  expect(Object.fromEntries(walk("init").parameters)).toEqual({ rate: 250, delay: 500 });
  expect(walk("init", "setRate(FAST)").parameters.get("rate")).toBe(2000);
});

it("lets a guard read arguments, parameters and enum members", () => {
  expect(walk("init", "send(8)", "setRate(FAST)", "send(32)", "listen()").state).toBe("RX");
  expect(() => walk("init", "send(32)")).toThrow(/guard of send/);
});

it("says why a call is forbidden", () => {
  expect(() => walk("listen")).toThrow(/not allowed in the state UNINITIALIZED\n {2}It is allowed in IDLE/);
  expect(() => walk("init", "sned(8)")).toThrow(/Did you mean "send"/);
  expect(() => walk("init", "send")).toThrow(/takes 1 argument, not 0/);
});

it("turns a return value into a parameter", () => {
  expect(returnedParameters(radio, transitionNamed(radio, "status"), 0x53)).toEqual([
    { parameter: "retries", value: 3, applyFrom: "send" },
  ]);
});

it("takes the most specific dwell time", () => {
  expect([dwellAfter(radio, "RX"), dwellAfter(radio, "IDLE")]).toEqual([1, 0.005]);
});

it("keeps C expressions whole in a call's text", () => {
  const call = { call: "lpm4.5", args: ['(char *)"a,\\")"', -3.5, "f(1, 2)", "','"] };
  expect(parseCall(formatCall(call))).toEqual(call);
});
