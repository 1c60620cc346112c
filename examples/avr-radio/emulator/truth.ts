import { groupBy } from "../../../src/core/arrays.js";
import { mean } from "../../../src/core/statistics.js";
import type { BaseUnit } from "../../../src/core/units.js";
import { findAttribute, predictAttribute } from "../../../src/model/predict.js";
import type { Model } from "../../../src/model/types.js";
import { CLOCK_HZ } from "./atmega328p.js";
import { SUPPLY_V, TRUE_CLOCK_HZ, type TrueCall } from "./circuit.js";
import { airTime, currentIn, OPCODES } from "./radio.js";

type Settings = Record<string, number>;

/** One figure, by the model and in truth. Both are means over the parameters that `at` leaves open. */
export interface Comparison {
  figure: string;
  at: Settings;
  unit: BaseUnit;
  predicted: number;
  truth: number;
}

const LEVELS = [0, 1, 2, 3];
const LENGTHS = [4, 12, 20, 32];
const RETRIES = [0, 1, 2];
const GRID = LEVELS.flatMap((level) =>
  LENGTHS.flatMap((length) => RETRIES.map((retries) => ({ level, length, retries }))),
);
type Point = (typeof GRID)[number];

/** The automaton's calls, by the commands that the driver sends for them. */
const CALLS = new Map([
  [`${OPCODES.start},${OPCODES.setLevel}`, "init"],
  [`${OPCODES.start}`, "wake"],
  [`${OPCODES.sleep}`, "sleep"],
  [`${OPCODES.setLevel}`, "set_level"],
  [`${OPCODES.send}`, "send"],
  [`${OPCODES.readStatus}`, "retries"],
]);

function predictor(model: Model, subject: string, attribute: string): (point: Point) => number {
  const found = findAttribute(model, subject, attribute);
  if (!found) throw new Error(`the model has no ${attribute} of ${subject}`);
  return (point) => predictAttribute(found, new Map(Object.entries(point))).value;
}

function compare(figure: string, at: Settings, unit: BaseUnit, ...laws: Array<(point: Point) => number>): Comparison {
  const points = GRID.filter((point) => Object.entries(point).every(([name, value]) => (at[name] ?? value) === value));
  const [predicted = Number.NaN, truth = Number.NaN] = laws.map((law) => mean(points.map(law)));
  return { figure, at, unit, predicted, truth };
}

/** The truth is the radio's laws. */
function compareStates(model: Model): Comparison[] {
  const power = (state: string): ((point: Point) => number) => predictor(model, state, "power_W");
  const [timeout, sentEnergy] = [predictor(model, "sent", "timeout_s"), predictor(model, "sent", "energy_J")];
  const txPower = ({ level }: Point): number => SUPPLY_V * currentIn("TX", level);
  // The emulated radio counts the board's cycles.
  const txTime = ({ length, retries }: Point): number => (airTime(length, retries) * CLOCK_HZ) / TRUE_CLOCK_HZ;
  // The firmware sees the interrupt a few microseconds late, so the state and the interrupt are judged together.
  const packet = (point: Point): number => power("TX")(point) * timeout(point) + sentEnergy(point);
  return [
    compare("SLEEP power", {}, "W", power("SLEEP"), () => SUPPLY_V * currentIn("SLEEP", 0)),
    ...["STANDBY", "SENT"].map((state) =>
      compare(`${state} power`, {}, "W", power(state), () => SUPPLY_V * currentIn("STANDBY", 0)),
    ),
    ...LEVELS.map((level) => compare("TX power", { level }, "W", power("TX"), txPower)),
    ...LENGTHS.flatMap((length) =>
      RETRIES.map((retries) => compare("sent timeout", { length, retries }, "s", timeout, txTime)),
    ),
    ...LENGTHS.map((length) =>
      compare("TX and sent energy", { length }, "J", packet, (point) => txPower(point) * txTime(point)),
    ),
  ];
}

/** The truth is what the emulator saw while the driver ran. */
function compareCalls(model: Model, calls: readonly TrueCall[]): Comparison[] {
  const byCommands = groupBy(calls, ({ commands }) => String(commands.map(([opcode]) => opcode)));
  return [...CALLS].flatMap(([commands, name]) =>
    (name === "send" ? LENGTHS.map((length): Settings => ({ length })) : [{}]).flatMap((at) => {
      const made = (byCommands.get(commands) ?? []).filter(
        ({ commands: [first = []] }) => at.length === undefined || first.length === 1 + at.length,
      );
      return [
        compare(`${name} duration`, at, "s", predictor(model, name, "duration_s"), () =>
          mean(made.map((call) => call.duration_s)),
        ),
        compare(`${name} energy`, at, "J", predictor(model, name, "energy_J"), () =>
          mean(made.map((call) => call.energy_J)),
        ),
      ];
    }),
  );
}

export function compareWithTruth(model: Model, calls: readonly TrueCall[]): Comparison[] {
  return [...compareStates(model), ...compareCalls(model, calls)];
}
