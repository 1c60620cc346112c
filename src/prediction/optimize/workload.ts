import { unique } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { keepingWarnings, type Observer, silent } from "../../core/observer.js";
import type { Configuration, Value } from "../../core/values.js";
import { ENERGY } from "../../model/dataset/types.js";
import { cyclesOf, meansOf } from "../predict/cost.js";
import { argumentIndex, spellingsOfArgument, spellingsOfParameter } from "../predict/device/arguments.js";
import { checkPowerKnown, dischargeOf, repeatingPart, steadyPower } from "../predict/life.js";
import { predictScenario, SHAPE_DETAIL } from "../predict/predict.js";
import { type Models, Scenario } from "../predict/scenario.js";
import type { WorkloadOptions, WorkloadPrediction } from "../predict/types.js";
import { checkedUses, unknownTotals } from "../predict/warnings.js";
import { readDomain } from "../workload/domain.js";
import type { Domain, Statement, Workload } from "../workload/types.js";
import { allStatements, expressionsOf } from "../workload/walk.js";
import { axisOf, type SearchAxis } from "./axis.js";
import { solve } from "./solve.js";
import type { EvaluatedSettings, Figure, Goal, OptimizeOptions, Optimum } from "./types.js";

export interface WorkloadOptimum extends Optimum {
  /** Of the best choice, where there is one goal. */
  prediction?: WorkloadPrediction;
}

const MAX_TRIALS = 5000;
/** The search reads means only, which need few components. */
const DETAIL = 4;
const TOTALS = ["energy_J", "duration_s", "mean_power_W"] as const;
const OF_A_CYCLE = [...TOTALS, "longest_s"] as const;
const UNIT_OF_TIME_POWER = new Map([
  [1, "s"],
  [-1, "Hz"],
]);

const figureOf = (name: string): Figure => ({ name, label: name.slice(0, -2), unit: name.slice(-1) });

function figuresOf({ workload, options }: Scenario): Figure[] {
  const cycles = allStatements(workload.statements).flatMap((statement) =>
    statement.kind === "cycle" ? statement.name : [],
  );
  return [
    ...TOTALS,
    ...(repeatingPart(workload.statements) ? ["steady_power_W"] : []),
    ...(options.battery ? ["life_s"] : []),
    ...unique(cycles).flatMap((cycle) => OF_A_CYCLE.map((figure) => `${cycle}.${figure}`)),
  ].map(figureOf);
}

/** The values that the automaton lists for a parameter, or for the arguments that a variable is passed as. */
function listedFor({ system, workload }: Scenario, name: string): Value[] {
  if (!workload.variables.has(name)) {
    const { device, member } = system.parameter(name);
    return unique(spellingsOfParameter(system.automatonOf(device), member.name).values);
  }
  const lists = allStatements(workload.statements).flatMap((statement) => {
    const target = statement.kind === "call" ? system.findCall(statement.name) : undefined;
    if (statement.kind !== "call" || !target) return [];
    return statement.operands.flatMap(({ text }, operand, { length }) => {
      const index = argumentIndex(target.member, length, operand);
      return text === name ? spellingsOfArgument(system.automatonOf(target.device), target.member, index).values : [];
    });
  });
  return unique(lists);
}

function domainOf(scenario: Scenario, name: string, text: string): Domain {
  const timePower = scenario.timePowerOf(name);
  const declared = scenario.workload.variables.get(name)?.domain;
  const domain = text === "" ? (declared ?? { values: listedFor(scenario, name), timePower }) : readDomain(text);
  scenario.checkUnit(name, domain.timePower);
  if (!("values" in domain) || domain.values.length > 0) return domain;
  throw new UsageError(`the automaton lists no values for ${name}`, {
    nextStep: `Write --vary ${name}=${timePower === 1 ? "1s..1min" : "1..10"}.`,
  });
}

function axesOf(scenario: Scenario, vary: ReadonlyMap<string, string> = new Map()): SearchAxis[] {
  const declared = [...scenario.workload.variables].filter(([name, { domain }]) => domain && !scenario.given.has(name));
  const texts = new Map([...declared.map(([name]): [string, string] => [name, ""]), ...vary]);
  if (texts.size > 0) return Array.from(texts, ([name, text]) => axisOf(name, domainOf(scenario, name, text)));
  const [first] = scenario.workload.variables;
  const example = first ? `${first[0]}=${first[1].timePower === 1 ? "1s..1min" : "1..10"}` : "NAME";
  throw new UsageError("the workload leaves nothing to choose", {
    nextStep: `Give a variable a range, as in let rate = 250 in [250, 1000], or add --vary ${example}.`,
  });
}

/** A value that is drawn once gives each path a life of its own, so their mean needs its distribution's shape. */
function detailFor({ workload, options }: Scenario): number {
  const setup = options.battery && repeatingPart(workload.statements)?.setup;
  const isDrawn = (statement: Statement): boolean =>
    statement.kind === "choose" || expressionsOf(statement).some(({ draws }) => draws.length > 0);
  return allStatements(setup ?? []).some(isDrawn) ? SHAPE_DETAIL : DETAIL;
}

function candidateOf(scenario: Scenario, chosen: Configuration): EvaluatedSettings {
  const { workload, options, system } = scenario;
  const stateless = system.devices.filter(({ isStateless }) => isStateless).map(({ name }) => name);
  const run = scenario.runner(detailFor(scenario), chosen);
  const outcome = checkPowerKnown(run(workload.statements), stateless);
  const negative = checkedUses(outcome.usage, system.devices).find(({ estimate }) => estimate.value < 0)?.estimate;
  if (negative)
    throw new WattomataError(`${negative.subject} has a negative ${negative.quantity}`, {
      nextStep: "Keep to the measured range.",
    });
  const means = meansOf(outcome, unknownTotals(system.devices));
  const figures = new Map<string, number | undefined>(Object.entries(means));
  for (const cycle of cyclesOf(outcome.usage, means)) {
    for (const figure of OF_A_CYCLE) figures.set(`${cycle.name}.${figure}`, cycle[figure]);
  }
  const figure = (name: string): number => {
    const isOfTime = /(?:duration|longest)_s$/.test(name);
    const needed = isOfTime ? means.duration_s : name.endsWith("energy_J") ? means.energy_J : means.mean_power_W;
    if (Number.isNaN(needed)) {
      const [missing, known] = Number.isNaN(means.energy_J) ? ["energies", "duration"] : ["durations", "energy"];
      throw new WattomataError(`the model has no ${missing}, so it cannot give ${name}`, {
        nextStep: `Optimize the ${known}, or fit a model of both.`,
      });
    }
    const parts = name === "steady_power_W" && repeatingPart(workload.statements);
    if (parts) return steadyPower(run, parts);
    if (name === "life_s" && options.battery)
      return dischargeOf(run, workload.statements, options.battery).expectedLife;
    // A cycle in a branch that these settings skip costs nothing.
    return figures.get(name) ?? 0;
  };
  return { settings: chosen, figure };
}

/** One period's energy would favour a short period, so a periodic workload is judged by its power. */
function defaultGoal({ workload, options, system }: Scenario): Goal {
  if (options.battery) return { figure: "life_s", maximize: true };
  if (unknownTotals(system.devices).includes(ENERGY)) return { figure: "duration_s" };
  const isPeriodic = allStatements(repeatingPart(workload.statements)?.span ?? []).some(({ kind }) => kind === "every");
  return { figure: isPeriodic ? "steady_power_W" : "energy_J" };
}

/** The values of a workload's variables that cost least. Goals and requirements are expected values. */
export function optimizeWorkload(
  models: Models,
  workload: Workload,
  options: OptimizeOptions & WorkloadOptions = {},
  observer: Observer = silent,
): WorkloadOptimum {
  const scenario = new Scenario(models, workload, options);
  const axes = axesOf(scenario, options.vary);
  let prediction: WorkloadPrediction | undefined;
  const optimum = solve(
    {
      figures: figuresOf(scenario),
      settings: axes.map(({ name }) => ({ name, unit: UNIT_OF_TIME_POWER.get(scenario.timePowerOf(name)) })),
      defaultGoal: () => defaultGoal(scenario),
      axesFor: () => axes,
      candidate: (chosen) => candidateOf(scenario, chosen),
      warningsAt(settings) {
        const kept = keepingWarnings();
        prediction = predictScenario(scenario, settings, kept);
        return kept.warnings;
      },
      maxTrials: MAX_TRIALS,
    },
    options,
    observer,
  );
  return optimum.goals.length === 1 ? { ...optimum, prediction } : optimum;
}
