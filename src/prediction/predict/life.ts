import { at } from "../../core/arrays.js";
import { oncePerObject } from "../../core/cached.js";
import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { formatPercent } from "../../core/units.js";
import { constant } from "../workload/expression.js";
import type { Statement } from "../workload/types.js";
import { type Battery, lifeAt } from "./battery.js";
import { breakdownOf } from "./cost.js";
import { type Outcome, totalOf } from "./engine/outcome.js";
import type { ScenarioRun } from "./scenario.js";
import type { BatteryLife } from "./types.js";

/** What a battery has to feed. */
export interface Discharge {
  /** The workload, with its repeating part run for about the battery's life. */
  outcome: Outcome;
  repeats: BatteryLife["repeats"];
  /** The share by which the mean power over the life lies above that over its first half. */
  drift(): number;
  expectedLife: number;
  /** The life, where the power that goes on is `factor` times as large. */
  life(factor: number): number;
}

interface Parts {
  setup: Statement[];
  span: Statement[];
}

/** The setup and then passes of the repeating part, with their mean power and the mean time of one. */
interface Passes {
  count: number;
  outcome: Outcome;
  power: number;
  pass: number;
}

const SEVERAL_PASSES = 16;
/** A count of passes is near enough where the life that it gives moves it by less than this share. */
const TOLERANCE = 1e-4;
const MAX_ROUNDS = 12;
/** It keeps a step of the search within bounds where a few passes take nearly all of the energy. */
const MIN_SLOPE = 0.25;
const MANY_PASSES = 2 ** 20;
/** Beyond this share of the time in a state of unknown power, a battery's life or a best choice would be a guess. */
const MAX_TIME_WITHOUT_POWER = 0.05;

/** The top-level cycles and periods with all between them, and what comes before. The lists are reused, and so are their runs. */
export const repeatingPart = oncePerObject((statements: readonly Statement[]): Parts | undefined => {
  const repeats = ({ kind }: Statement): boolean => kind === "cycle" || kind === "every";
  const [first, last] = [statements.findIndex(repeats), statements.findLastIndex(repeats)];
  return first < 0 ? undefined : { setup: statements.slice(0, first), span: statements.slice(first, last + 1) };
});

function checkPower(power: number): number {
  if (power > 0 && Number.isFinite(power)) return power;
  throw new WattomataError("the part of the workload that goes on takes no time or no energy", {
    nextStep: "A battery's life needs both. Add a wait, and check the model's powers and energies.",
  });
}

/** It throws if much of the time is spent at an unknown power. The devices in `except` have no states to give one. */
export function checkPowerKnown(outcome: Outcome, except: readonly string[] = []): Outcome {
  const { time } = totalOf(outcome);
  const gap = breakdownOf(outcome.usage).find(
    ({ device, kind, priced, duration_s }) =>
      !except.includes(device) && kind === "state" && !priced && duration_s > MAX_TIME_WITHOUT_POWER * time,
  );
  if (!gap) return outcome;
  throw new WattomataError(
    `${gap.device} spends ${formatPercent(gap.duration_s / time, 0)} of the time in ${gap.name}, which has no power, so the answer would be a guess`,
    { nextStep: "Bring the device into a state whose power is known, or give this state a power." },
  );
}

function checkLife(life: number): number {
  if (Number.isFinite(life)) return life;
  throw new WattomataError("the battery's life is too long to give", {
    nextStep: "Check the units of the battery and of the model's powers.",
  });
}

function steadyDischarge(outcome: Outcome, battery: Battery): Discharge {
  const { energy, time } = totalOf(checkPowerKnown(outcome));
  const power = checkPower(energy / time);
  return {
    outcome,
    repeats: "workload",
    drift: () => 0,
    expectedLife: checkLife(lifeAt(battery, power)),
    life: (factor) => lifeAt(battery, factor * power),
  };
}

function repeated(run: ScenarioRun, { setup, span }: Parts, count: number): Passes {
  const before = totalOf(run(setup));
  const outcome = run([...setup, { kind: "repeat", place: at(span, 0).place, count: constant(count), body: span }]);
  const { energy, time } = totalOf(outcome);
  return {
    count,
    outcome,
    power: checkPower((energy - before.energy) / (time - before.time)),
    pass: (time - before.time) / count,
  };
}

/** As many passes as empty the battery. Later ones may cost more or less than the first, so the count is sought. */
function untilEmpty(run: ScenarioRun, parts: Parts, battery: Battery): Passes {
  const neededAt = ({ power, pass }: Passes): number => checkLife(lifeAt(battery, power)) / pass;
  const gapAt = (passes: Passes): number => Math.log(neededAt(passes) / passes.count);
  let passes = repeated(run, parts, SEVERAL_PASSES);
  // The secant method, on logarithms.
  for (let round = 0, slope = 1; round < MAX_ROUNDS; round++) {
    const count = Math.ceil(Math.min(passes.count * Math.exp(gapAt(passes) / slope), Number.MAX_SAFE_INTEGER));
    if (Math.abs(count / passes.count - 1) < TOLERANCE) break;
    const next = repeated(run, parts, count);
    slope = Math.max(MIN_SLOPE, (gapAt(passes) - gapAt(next)) / Math.log(count / passes.count));
    passes = next;
  }
  return passes;
}

/** A value that is drawn once gives each path a life of its own, and their mean is not the life at the mean power. */
function meanOverPowers(outcome: Outcome, life: Discharge["life"]): number {
  const whole = totalOf(outcome);
  const paths = [...outcome.ends.values()].flat();
  const mean = sum(paths.map(({ weight, energy, time }) => weight * life(energy / time / (whole.energy / whole.time))));
  // A path that takes no time or no energy has no life.
  return Number.isFinite(mean) ? mean : life(1);
}

/** The mean power of the repeating part, in the long run. */
export function steadyPower(run: ScenarioRun, parts: Parts): number {
  return repeated(run, parts, MANY_PASSES).power;
}

/** The setup runs once, and the repeating part until the battery is empty. Without one, the mean power goes on. */
export function dischargeOf(run: ScenarioRun, statements: readonly Statement[], battery: Battery): Discharge {
  const parts = repeatingPart(statements);
  if (!parts) return steadyDischarge(run(statements), battery);
  const before = totalOf(run(parts.setup));
  if (before.energy >= battery.energy_J) return steadyDischarge(run(parts.setup), battery);
  const leak = Math.exp(-(battery.selfDischarge_Hz ?? 0) * before.time);
  const left = { ...battery, energy_J: (battery.energy_J - before.energy) * leak };
  const { outcome, power, count } = untilEmpty(run, parts, left);
  const life = (factor: number): number => before.time + lifeAt(left, factor * power);
  return {
    outcome: checkPowerKnown(outcome),
    expectedLife: meanOverPowers(outcome, life),
    repeats: "cycle",
    drift: () => power / repeated(run, parts, Math.ceil(count / 2)).power - 1,
    life,
  };
}
