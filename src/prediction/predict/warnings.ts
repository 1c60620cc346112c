import { at, groupBy, unique } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import type { KnownWarning } from "../../core/observer.js";
import { sum } from "../../core/statistics.js";
import { formatDuration, formatNumber, formatPercent } from "../../core/units.js";
import { compareValues } from "../../core/values.js";
import { DURATION, ENERGY, POWER, TIMEOUT } from "../../model/dataset/types.js";
import { describeValues, extrapolationsOf } from "../../model/extrapolation.js";
import { asFitted } from "../../model/predict.js";
import { unmetParameters } from "../../model/unmet.js";
import type { Device } from "./device/device.js";
import type { CostEstimate, Quantity } from "./device/estimate.js";
import { parametersRead } from "./device/estimator.js";
import { extrapolationWarning } from "./device/range.js";
import { estimatesIn, type Usage, type UsageEntry } from "./engine/usage.js";

/** An estimate that the workload uses, under the name that the user knows it by. */
interface Use {
  estimate: CostEstimate;
  entry: UsageEntry;
  device: Device;
  name: string;
}

const QUANTITY_NAMES = { [POWER]: "power", [ENERGY]: "energy", [DURATION]: "duration", [TIMEOUT]: "timeout" };
const NOTABLE_EXCESS = 0.02;
const NOTABLE_OVERRUN = 1e-6;

const namesOf = (uses: readonly Use[]): string => unique(uses.map(({ name }) => name)).join(", ");
const labelOf = ({ name, estimate }: Use): string => `the ${QUANTITY_NAMES[estimate.quantity]} of ${name}`;

function unsetFor({ model, configuration }: CostEstimate): string[] {
  return model ? unique(unmetParameters(model.node, asFitted(model, configuration))) : [];
}

function refuseUndefined(uses: readonly Use[]): void {
  const use = uses.find(({ estimate }) => estimate.undefinedHere);
  if (use) {
    const [unset] = unsetFor(use.estimate);
    throw new WattomataError(
      `${labelOf(use)} has no value ${unset ? `while ${unset} is unset` : "for these arguments"}`,
      {
        nextStep: unset ? `Set it by a call, with "set ${unset} = …" or with --set.` : "Check its formula.",
      },
    );
  }
  const consuming = uses.filter(
    ({ estimate, device }) => !device.isStateless && (estimate.quantity === POWER || estimate.quantity === ENERGY),
  );
  if (consuming.length > 0 && consuming.every(({ estimate }) => !estimate.model)) {
    throw new WattomataError(`the model has no power or energy for anything in this workload (${namesOf(consuming)})`, {
      nextStep: "Measure the device with a meter, or write the data sheet's powers and energies into the .dfa.",
    });
  }
}

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  return [...groupBy(items, keyOf).values()];
}

/** Models of logs may hold only times, or only energies. The other total is then unknown, and not 0. */
export function unknownTotals(devices: readonly Device[]): Quantity[] {
  const lacks = ({ isStateless, model }: Device, quantity: Quantity): boolean =>
    isStateless && model.subjects.every(({ attributes }) => attributes.every(({ name }) => name !== quantity));
  return ([ENERGY, DURATION] as const).filter((quantity) => unique(devices).every((device) => lacks(device, quantity)));
}

function missingCosts(uses: readonly Use[]): KnownWarning[] {
  const unknown = unknownTotals(uses.map(({ device }) => device));
  const isIrrelevant = ({ quantity }: CostEstimate): boolean =>
    unknown.includes(quantity === POWER ? ENERGY : quantity);
  const missing = uses.filter(
    ({ estimate }) => !estimate.model && estimate.leftOut === undefined && !isIrrelevant(estimate),
  );
  return groupsOf(missing, (use) => (use.estimate.quantity === POWER ? labelOf(use) : use.estimate.quantity)).map(
    (same) => {
      const { quantity } = at(same, 0).estimate;
      const time = formatDuration(sum(same.map(({ entry }) => entry.amount)));
      const ofCall = quantity === ENERGY ? "only the state's power counts" : "no time counts";
      const effect = quantity === POWER ? `its ${time} count as 0 W` : ofCall;
      return {
        code: "unpriced",
        quantity,
        subjects: unique(same.map(({ name }) => name)),
        message: `the model has no ${QUANTITY_NAMES[quantity]} for ${namesOf(same)}, so ${effect}`,
        nextStep: "Measure it, or write the data sheet's figure into the .dfa.",
      };
    },
  );
}

function unset(uses: readonly Use[]): KnownWarning[] {
  const pairs = uses.flatMap((use) => unsetFor(use.estimate).map((parameter) => ({ ...use, parameter })));
  return groupsOf(pairs, ({ parameter }) => parameter).map((same) => {
    const { parameter } = at(same, 0);
    return {
      code: "unset-parameter",
      message: `${parameter} is unset or no number, so the model gives only a typical value for ${namesOf(same)}`,
      nextStep: `Set it by a call, with "set ${parameter} = …" or with --set.`,
    };
  });
}

function extrapolations(uses: readonly Use[]): KnownWarning[] {
  const outside = uses.flatMap((use) => {
    const { model, configuration } = use.estimate;
    return model ? extrapolationsOf(model, configuration).map((found) => ({ ...use, ...found })) : [];
  });
  return groupsOf(outside, ({ parameter, measured }) => JSON.stringify([parameter, measured])).map((same) => {
    const { device, parameter, measured } = at(same, 0);
    const rounded = same.map(({ value }) => (typeof value === "number" ? Number(value.toPrecision(6)) : value));
    const value = describeValues(unique(rounded).sort(compareValues));
    return extrapolationWarning(device.model, { parameter, value, measured }, namesOf(same));
  });
}

/** A mean of scattered values needs no warning where all of their range would hardly move the workload's totals. */
function isHarmlessScatter({ estimate, entry }: Use, totals: { energy_J: number; time_s: number }): boolean {
  const { model, halfWidth } = estimate;
  if (!model || parametersRead(model).length > 0) return false;
  const moves = (slope: number, total: number): boolean => Math.abs(slope) * halfWidth > NOTABLE_EXCESS * total;
  return !moves(entry.energy, totals.energy_J) && !moves(entry.time, totals.time_s);
}

function totalsOf(uses: readonly Use[]): { energy_J: number; time_s: number } {
  const total = (...quantities: Quantity[]): number =>
    sum(
      uses.map(({ estimate, entry }) => (quantities.includes(estimate.quantity) ? estimate.value * entry.amount : 0)),
    );
  const inStates_s = sum(uses.map(({ estimate, entry }) => (estimate.quantity === POWER ? entry.amount : 0)));
  const devices = unique(uses.map(({ device }) => device)).length;
  return { energy_J: total(POWER, ENERGY), time_s: (inStates_s + total(DURATION)) / devices };
}

function reliabilityWarnings(use: Use, totals: ReturnType<typeof totalsOf>): KnownWarning[] {
  const { model, value, leftOut, scatter } = use.estimate;
  const excess = scatter?.excess ?? 0;
  const warnings: KnownWarning[] = [];
  const add = (
    code: "negative-price" | "interrupt-cost-left-out" | "poor-model" | "skewed-observations",
    fault: string,
    nextStep: string,
  ): void => {
    warnings.push({ code, message: `${labelOf(use)} ${fault}`, nextStep });
  };
  if (value < 0) add("negative-price", "is negative here", "Keep to the measured range, or check the meter's zero.");
  if (leftOut) {
    add(
      "interrupt-cost-left-out",
      "is left out, as dfatool does with interrupts",
      "Fit the measurement with Wattomata to count it.",
    );
  }
  if (model?.quality?.verdict.grade === "poor" && !isHarmlessScatter(use, totals))
    add("poor-model", "has a poor model", model.quality.verdict.text);
  if (Math.abs(excess) > NOTABLE_EXCESS) {
    const fault = `was ${formatPercent(Math.abs(excess), 1)} ${excess > 0 ? "above" : "below"} its model on average`;
    add(
      "skewed-observations",
      fault,
      "The fit left out outliers. If they are real, such as retries, fit again with --outliers count.",
    );
  }
  return warnings;
}

function overruns(usage: Usage): KnownWarning[] {
  return [...usage].flatMap(([counter, { amount, time }]): KnownWarning[] => {
    const share = amount / time;
    if (counter.kind !== "period" || !(share > NOTABLE_OVERRUN)) return [];
    const { place, period: period_s, catchesUp } = counter;
    const period = formatDuration(period_s);
    const [message, nextStep] = catchesUp
      ? [
          `the task that is due every ${period} is sometimes delayed, by work that takes longer than that`,
          "The energy, mean power and battery life still hold, since it catches up. It matters only if that task has a deadline.",
        ]
      : [
          `the work may overrun its period of ${period}, in up to ${formatNumber(100 * share, 2)} % of the passes`,
          "Later passes then start late, so the totals count fewer passes than the period asks for.",
        ];
    return [{ code: "overrun", message, place, nextStep, period_s, share, catches_up: catchesUp }];
  });
}

/** Warnings with one identity differ at most in figures that depend on how long the workload runs. */
function identityOf(warning: KnownWarning): string {
  if (warning.code === "unpriced") return JSON.stringify([warning.code, warning.quantity, warning.subjects]);
  if (warning.code === "overrun") return JSON.stringify([warning.code, warning.period_s, warning.catches_up]);
  return JSON.stringify(warning);
}

/** The first warning of each identity. */
export function distinctWarnings(warnings: readonly KnownWarning[]): KnownWarning[] {
  return groupsOf(warnings, identityOf).map((same) => at(same, 0));
}

/** The estimates in use. It throws where their sum would mean nothing. */
export function checkedUses(usage: Usage, devices: readonly Device[]): Use[] {
  const uses = estimatesIn(usage).map(
    ([estimate, entry]): Use => ({
      estimate,
      entry,
      device: devices.find(({ name }) => name === estimate.device) as Device,
      name: devices.length > 1 ? `${estimate.device}.${estimate.subject}` : estimate.subject,
    }),
  );
  refuseUndefined(uses);
  return uses;
}

/** What the user should know about the estimates that a workload uses. */
export function checkUsage(usage: Usage, devices: readonly Device[]): KnownWarning[] {
  const uses = checkedUses(usage, devices);
  const totals = totalsOf(uses);
  const all = [
    ...missingCosts(uses),
    ...unset(uses),
    ...extrapolations(uses),
    ...uses.flatMap((use) => reliabilityWarnings(use, totals)),
    ...overruns(usage),
  ];
  return distinctWarnings(all);
}
