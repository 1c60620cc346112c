import { join } from "node:path";
import { expect } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { parseFormula } from "../../../src/core/formula/parse.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import type { Configuration, Value } from "../../../src/core/values.js";
import { normaliseArguments } from "../../../src/device/automaton/step.js";
import type { Automaton, Transition } from "../../../src/device/automaton/types.js";
import type { ModelNode } from "../../../src/model/nodes.js";
import { predictAttribute } from "../../../src/model/predict.js";
import type { AttributeModel, Model } from "../../../src/model/types.js";
import type { COptions } from "../../../src/output/codegen/c/options.js";
import type { Exporter } from "../../../src/output/exporter.js";
import { unrollWorkload } from "../../../src/prediction/predict/unroll.js";
import { parseWorkload } from "../../../src/prediction/workload/parse.js";
import { lamp, modelOf, radio } from "../../prediction/predict/devices.js";
import { sumSteps } from "../../prediction/predict/sum-steps.js";
import { runProgram } from "../../support/command.js";

const fixed = (value: number): ModelNode => ({ type: "static", value });
const formula = (text: string, ...coefficients: number[]): ModelNode => ({
  type: "analytic",
  value: 7,
  formula: parseFormula(text),
  coefficients,
});
const split = (parameter: string, children: Record<string, ModelNode>): ModelNode => ({
  type: "split",
  value: 3,
  parameter,
  children: new Map(Object.entries(children)),
});
const below = (
  parameter: string,
  condition: "<" | "≤",
  threshold: number,
  left: ModelNode,
  right: ModelNode,
): ModelNode => ({ type: "scalarSplit", value: 5, parameter, condition, threshold, left, right });

const DOMAIN = new Map<string, Value[]>([
  ["n", range(32).map((index) => index + 1)],
  ["dbm", [-12, -6, 0, 4]],
  ["volts", [1.8, 2.2, 2.5, 3.3]],
  ["mode", ["dma", "irq", "poll"]],
  ["last", ["dma", "irq"]],
  ["channel", ["11", "15", "26"]],
]);

const NODES = [
  {
    ...formula("0 + regression_arg(0) + regression_arg(1) * n / volts * 10 ** (dbm / 10)", 2.8e-6, 1.7e-7),
    value: 4e-6,
  },
  formula("regression_arg(0) * n ** 2 * volts ** -1 + n ** 1.5 + dbm ** 2", 3e4),
  formula("log(n) + log2(n) + log10(n) + exp(volts) + sqrt(n - 1)"),
  formula("20 + safe_log(dbm) + safe_inv(dbm) + safe_sqrt(dbm) + abs(dbm) - -volts"),
  formula("min(n, 16) * max(dbm, 1) + floor(n / 3) + ceil(n / 8) + round(volts) + n // 5 + n % 7"),
  formula("bits_set(n) + bits_clear_8(n) + bits_clear_16(n) + (n & 5) + (n | 8) + (n ^ 3) + (n << 2) + (n >> 1) - ~n"),
  formula(
    "1 + (n < 8) + 2 * (n <= 8) + 4 * (n > 20) + 8 * (n >= 20) + 16 * (n == 3) + 32 * (dbm != 0) + 64 * (not dbm)",
  ),
  formula("1 + n * (mode == 'dma') + 100 * ('irq' != mode)"),
  split("mode", { dma: formula("2 * n"), irq: fixed(40), null: fixed(9) }),
  split("n", {
    4: formula("volts * 10"),
    16: fixed(80),
    24: split("mode", { dma: fixed(1), poll: formula("n + volts") }),
  }),
  split("volts", { 1.8: fixed(1), 3.3: fixed(2) }),
  below("volts", "≤", 2.2, below("n", "<", 9, fixed(1), formula("n")), below("dbm", "≤", -2.5, fixed(4), fixed(6))),
  {
    type: "ensemble",
    value: 1,
    aggregate: "sum",
    intercept: 50,
    models: range(300).map((tree) => below("n", "≤", (tree % 31) + 1.5, fixed(-0.1), fixed(tree / 100))),
  },
  { type: "ensemble", value: 1, aggregate: "mean", intercept: 0, models: [fixed(2), formula("n")] },
  formula("1 + (mode == 'dma' or n > 8 or not dbm) + 2 * (dbm < 0 and 8 <= n) + 4 * (mode and dbm)"),
  formula("1 + (mode == last) + 2 * (mode != 3) + 4 * (volts >= 3.3) + 8 * (volts == 1.8) + 16 * (n == volts)"),
  formula("floor(sqrt(n)) + ceil(log2(n)) + floor(log10(n * 10)) + ceil(volts * 10) + ((1 << (n % 5)) & n)"),
  formula("ceil(n / 5000) + ceil(10001 * n / (10000 * n ** 3)) + min(n * volts, 30) + 1e6 + dbm ** 5 + dbm ** 0"),
  formula(`${"min(abs(".repeat(40)}n${" - 1), 20)".repeat(40)} + 1`),
  split("channel", { 11: fixed(1), 15: fixed(20), 26: fixed(3) }),
  formula("5 + n"),
] satisfies ModelNode[];

const attributes = NODES.map(
  (node, index): AttributeModel => ({
    name: `y${index}`,
    node,
    domain: DOMAIN,
    reading: { categorical: ["channel"], unsetAsZero: index === NODES.length - 1 ? ["n"] : [] },
  }),
);

/** A model with every kind of node and every operation. */
export const zoo: Model = { ...lamp, automaton: undefined, subjects: [{ name: "zoo", attributes }] };

/** A model of one formula, in which an infinity may come and go. */
export const modelOfFormula = (text: string): Model => ({
  ...zoo,
  subjects: [{ name: "zoo", attributes: [{ name: "y", node: formula(text), domain: DOMAIN }] }],
});

export const zooValues = (configuration: Configuration) =>
  attributes.map((attribute) => predictAttribute(attribute, configuration, { formulaOnly: true }).value);

/** Random inputs, some with unset parameters, and the formulas' values for each. */
export function zooCases(count: number): Array<{ configuration: Configuration; expected: number[] }> {
  const random = seededRandom(7);
  return range(count).map(() => {
    const configuration = new Map(
      [...DOMAIN].filter(() => random.below(8) > 0).map(([name, values]) => [name, random.pick(values)]),
    );
    return { configuration, expected: zooValues(configuration) };
  });
}

/** Its calls' costs depend on the source state, on a parameter's earlier value, and on a normalised argument. */
const heater = await modelOf(
  `
parameters: [ms]
parameter_normalization: { ms: { formula: param * 4 + 1 } }
state: { UNINITIALIZED: , COLD: { power: 2 µW }, HOT: { power: { function: { raw: 30 + ms, unit: mW } } } }
transition:
  boot: { dst: COLD, set_param: { ms: 0 }, duration: 1 ms, energy: 1 µJ }
  heat: { src: [COLD], dst: HOT, loop: [HOT], arguments: [{ name: code, values: [1, 20], parameter: ms }], duration: 2 ms, energy: 70 µJ }
  cool: { src: [HOT], dst: COLD, loop: [COLD], duration: 1 ms, energy: 1 µJ }`,
  "heater",
);
for (const { name, attributes: costs } of heater.subjects) {
  const energy = costs.find((cost) => cost.name === "energy_J");
  if (energy && name === "heat") energy.node = { ...formula("1e-6 * (70 + abs(ms - ms_before))"), value: 7e-5 };
  if (energy && name === "cool") energy.node = split("source_state", { HOT: fixed(9e-6), COLD: fixed(1e-6) });
}

/** Its driver takes codes, of which one has a name and one is in a table. The rest go through a formula. */
const timer = await modelOf(
  `
parameters: [ms, gain]
parameter_normalization:
  ms: { enum: { "SHORTEST": 0.5, "7": 1000 }, formula: param * 10 }
  gain: { enum: { "1": 2, "2": 16 } }
state: { UNINITIALIZED: , ON: { power: { function: { raw: ms * gain, unit: mW } } } }
transition:
  start:
    src: [UNINITIALIZED]
    dst: ON
    loop: [ON]
    arguments: [{ name: code, values: [2, 3, 7], parameter: ms }, { name: step, values: [1, 2], parameter: gain }]
    guard: step == 2 or ms > 0
    duration: 1 ms
    energy: 1 µJ`,
  "timer",
);

export const DEVICES: Record<string, [Model, workload: string]> = {
  radio: [
    radio,
    `init; repeat 12 { chance 30% { setRate(choice(250, 500, 2000)); setPower(choice(-12, 4)) }
     repeat 3 { write(choice(2, 2, 32)) }; chance 20% { listen; wait(integer(1, 30) * 1 ms); stopListening }
     sleep; wait(integer(1, 40) * 1 min); wake }`,
  ],
  lamp: [
    lamp,
    `init; repeat 12 { setMode(choice(Lamp::SLOW, 8)); send(integer(1, 100)); dim(1); flash
     light; dim(choice(1, 2, 4)); wait(integer(1, 9) * 1 s); dark }; dim(4); flash; wait(1 s)`,
  ],
  timer: [timer, "start(2, 1); repeat 12 { start(choice(2, 3, 7), choice(1, 2)); wait(1 s) }"],
  heater: [heater, "boot; repeat 12 { repeat 3 { heat(choice(1, 1, 20)); wait(5 ms) }; repeat 2 { cool }; wait(1 s) }"],
};

/** A random run of a device, with when each step ends and what it all costs. */
export function runOf(device: string, seed: number) {
  const [model, workload] = DEVICES[device] as [Model, string];
  const automaton = model.automaton as Automaton;
  const steps = unrollWorkload(model, parseWorkload(workload), { seed });
  const priced = sumSteps(model, steps);
  let end_s = 0;
  const timed = steps.map((step, index) => {
    end_s += priced.steps[index]?.duration_s ?? 0;
    if ("wait_s" in step) return { ...step, end_s };
    const transition = automaton.transitions.get(step.call) as Transition;
    const numbers = normaliseArguments(automaton, transition, step.args).map((value, at) =>
      typeof step.args[at] === "number" ? step.args[at] : value,
    );
    return { ...step, end_s, numbers, isInterrupt: transition.interrupt !== undefined };
  });
  return { model, steps: timed, energy_J: priced.energy_J, duration_s: priced.duration_s };
}

export async function exported(exporter: Exporter<COptions>, model: Model, options: COptions = {}) {
  const notes: string[] = [];
  const observer = { ...keepingWarnings(), note: (text: string) => notes.push(text) };
  const [file] = await exporter.export(model, options, observer);
  return { text: String(file?.content), notes, warnings: observer.warnings };
}

export async function output(folder: string, program: string, ...args: string[]): Promise<string> {
  const { status, out, err } = await runProgram(
    program.startsWith(".") ? join(folder, program) : program,
    args,
    folder,
  );
  expect(status, out + err).toBe(0);
  return out;
}

export const numbersIn = (text: string) => text.trim().split(/\s+/).map(Number);

/** Without `level`, its power is only a typical value. */
export const TYPICAL = `
parameters: [level]
state: { UNINITIALIZED: { power: { static: 5 W, function: { raw: level, unit: W } } } }
transition:
  set: { loop: [UNINITIALIZED], arguments: [{ name: to, values: [1, 2], parameter: level }], duration: 0 s, energy: 0 J }
`;

export const ODD_NAMES = `
parameters: [__proto__, int]
state:
  UNINITIALIZED:
  'a"b */ @x \\': { power: { function: { raw: parameter(__proto__), unit: W } } }
  a-b-x: { power: 1 W }
transition:
  __proto__:
    dst: 'a"b */ @x \\'
    arguments: [{ name: now, values: [1, 2], parameter: __proto__ }, { name: class, values: ['"*/'], parameter: int }]
    guard: now < 5
    duration: 1 s
    energy: 1 J
  "=1+1": { dst: a-b-x, duration: 1 s, energy: 1 J }
`;
