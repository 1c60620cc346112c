import { at, unique } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";
import type { KnownWarning } from "../../core/observer.js";
import { type Observer, silent } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { suppliesDiffer } from "../../model/dataset/supply.js";
import type { Statement, Variables, Workload } from "../workload/types.js";
import type { Battery } from "./battery.js";
import { selfDischargeWarnings } from "./battery.js";
import { costOf, cyclesOf } from "./cost.js";
import type { Device } from "./device/device.js";
import { type Outcome, systemStatesAfter } from "./engine/outcome.js";
import { estimatesIn, type Usage } from "./engine/usage.js";
import { type Discharge, dischargeOf, repeatingPart } from "./life.js";
import { percentilesBy } from "./percentiles.js";
import { type Models, Scenario, type ScenarioRun } from "./scenario.js";
import type { BatteryLife, Cost, Percentiles, Share, WorkloadOptions, WorkloadPrediction } from "./types.js";
import { checkUsage, distinctWarnings, unknownTotals } from "./warnings.js";

export const SHAPE_DETAIL = 32;
const NOTABLE_DRIFT = 0.05;

function openCycle(run: ScenarioRun, statements: readonly Statement[]): KnownWarning[] {
  const parts = repeatingPart(statements);
  if (!parts) return [];
  const statesAfter = (part: readonly Statement[]): string[] =>
    unique(
      systemStatesAfter(run(part)).map(({ deviceStates }) => deviceStates.map(({ state }) => state).join(" and ")),
    );
  const count = parts.setup.length + parts.span.length;
  const from = statesAfter(parts.setup);
  const to = statesAfter(count < statements.length ? statements.slice(0, count) : statements);
  if (to.every((state) => from.includes(state))) return [];
  return [
    {
      code: "open-cycle",
      message: `the cycle starts in ${from.join(" or ")} and ends in ${to.join(" or ")}`,
      place: at(parts.span, 0).place,
      nextStep: "The totals count its first pass, and later ones may differ. End it in the state in which it starts.",
    },
  ];
}

function afterCycle(statements: readonly Statement[]): KnownWarning[] {
  const parts = repeatingPart(statements);
  const next = parts && statements[parts.setup.length + parts.span.length];
  if (!next) return [];
  return [
    {
      code: "after-cycle",
      message: "the battery's life leaves out all from here on, since the cycle before it repeats to the end",
      place: next.place,
      nextStep: "If this repeats too, put it into the cycle.",
    },
  ];
}

/** A parameter's first value is lost without a trace where a call such as init sets it. */
function unusedSettings(scenario: Scenario, chosen: Variables, usage: Usage): KnownWarning[] {
  const { system, workload, given } = scenario;
  const values = new Map([...given, ...chosen].filter(([name]) => !workload.variables.has(name)));
  const { deviceStates } = scenario.start(values);
  return [...values.keys()].flatMap((name): KnownWarning[] => {
    const { device, member } = system.parameter(name);
    const first = at(deviceStates, device);
    const read = estimatesIn(usage).flatMap(([estimate]) =>
      estimate.device === first.power.device ? (estimate.configuration.get(member.name) ?? []) : [],
    );
    const isUsed = read.length === 0 || read.some((value) => value === first.parameters.get(member.name));
    const message = `the workload sets ${name} anew before its first value counts`;
    const nextStep = `Declare it as let ${member.name} = …, and pass that to the call that sets it.`;
    return isUsed ? [] : [{ code: "unused-setting", message, nextStep }];
  });
}

/** One power stands for a whole life, which fails where an event rarer than the life changes it for good. */
function unsteadyCycle({ drift }: Discharge, { energy_J, uncertainty }: Cost): KnownWarning[] {
  if (uncertainty.random_J < NOTABLE_DRIFT * energy_J || Math.abs(drift()) < NOTABLE_DRIFT) return [];
  return [
    {
      code: "unsteady-cycle",
      message: "a rare event changes the cycle's power for good, so the battery's life and its percentiles are rough",
      nextStep: "Predict the life with and without that event.",
    },
  ];
}

/** How the power changes if each device draws its measured current at `voltage_V`. Undefined if it was measured there. */
function powerFactorAt(
  voltage_V: number | undefined,
  breakdown: readonly Share[],
  devices: readonly Device[],
): number | undefined {
  const ratios = new Map(
    devices.flatMap(({ name, model: { supply_V } }) =>
      voltage_V && supply_V && suppliesDiffer(voltage_V, supply_V) ? [[name, voltage_V / supply_V] as const] : [],
    ),
  );
  if (ratios.size === 0) return undefined;
  const scaled = sum(breakdown.map(({ device, energy_J }) => energy_J * (ratios.get(device) ?? 1)));
  return scaled / sum(breakdown.map(({ energy_J }) => energy_J));
}

function batteryLife(
  scenario: Scenario,
  run: ScenarioRun,
  battery: Battery,
  costIn: (outcome: Outcome) => Cost,
): [BatteryLife, KnownWarning[]] {
  const { statements } = scenario.workload;
  const discharge = dischargeOf(run, statements, battery);
  const { outcome, repeats, expectedLife, life } = discharge;
  const warnings = [
    ...checkUsage(outcome.usage, scenario.system.devices),
    ...afterCycle(statements),
    ...unsteadyCycle(discharge, costIn(outcome)),
  ];
  const { mean_power_W, percentiles, breakdown } = costIn(outcome);
  const voltageFactor = powerFactorAt(battery.voltage_V, breakdown, scenario.system.devices);
  const opposite = (share: number): number =>
    percentiles.mean_power_W[String(Math.round(1000 * (1 - share)) / 10) as keyof Percentiles];
  warnings.push(...selfDischargeWarnings(battery, expectedLife));
  const result: BatteryLife = {
    life_s: expectedLife,
    percentiles: { life_s: percentilesBy((share) => life(opposite(share) / mean_power_W)) },
    mean_power_W,
    mean_current_A: battery.voltage_V && mean_power_W / battery.voltage_V,
    at_same_current_s: voltageFactor && life(voltageFactor),
    repeats,
  };
  return [result, warnings];
}

export function predictScenario(scenario: Scenario, chosen: Variables, observer: Observer): WorkloadPrediction {
  const { system, workload, options } = scenario;
  const run = scenario.runner(SHAPE_DETAIL, chosen);
  const outcome = run(workload.statements);
  const warnings = [
    ...checkUsage(outcome.usage, system.devices),
    ...scenario.runWarnings.values(),
    ...openCycle(run, workload.statements),
    ...unusedSettings(scenario, chosen, outcome.usage),
  ];
  const costs = new Map<Outcome, Cost>();
  const costIn = (of: Outcome): Cost =>
    cached(costs, of, () => costOf(of, unknownTotals(system.devices), scenario.runScatters));
  const cost = costIn(outcome);
  const [battery, later = []] = options.battery ? batteryLife(scenario, run, options.battery, costIn) : [];
  // Later passes may use estimates that the first does not.
  for (const warning of distinctWarnings([...warnings, ...later])) observer.warn(warning);
  return { ...cost, cycles: cyclesOf(outcome.usage, cost), battery };
}

/** What a workload costs on one device, or on several that share it. */
export function predictWorkload(
  models: Models,
  workload: Workload,
  options: WorkloadOptions = {},
  observer: Observer = silent,
): WorkloadPrediction {
  return predictScenario(new Scenario(models, workload, options), new Map(), observer);
}
