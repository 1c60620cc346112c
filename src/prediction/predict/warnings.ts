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
import type { Price, Quantity } from "./device/price.js";
import { extrapolationWarning } from "./device/range.js";
import { type Ledger, type LedgerEntry, pricesIn } from "./engine/ledger.js";

/** A price in use, under the name that the user knows it by. */
interface Use {
  price: Price;
  entry: LedgerEntry;
  device: Device;
  name: string;
}

const WORDS = { [POWER]: "power", [ENERGY]: "energy", [DURATION]: "duration", [TIMEOUT]: "timeout" };
const NOTABLE_EXCESS = 0.02;
const NOTABLE_OVERRUN = 1e-6;

const namesOf = (uses: readonly Use[]): string => unique(uses.map(({ name }) => name)).join(", ");
const labelOf = ({ name, price }: Use): string => `the ${WORDS[price.quantity]} of ${name}`;

function unsetFor({ model, configuration }: Price): string[] {
  return model ? unique(unmetParameters(model.node, asFitted(model, configuration))) : [];
}

function refuseUndefined(uses: readonly Use[]): void {
  const use = uses.find(({ price }) => price.undefinedHere);
  if (use) {
    const [unset] = unsetFor(use.price);
    throw new WattomataError(
      `${labelOf(use)} has no value ${unset ? `while ${unset} is unset` : "for these arguments"}`,
      {
        nextStep: unset ? `Set it by a call, with "set ${unset} = …" or with --set.` : "Check its formula.",
      },
    );
  }
  const paying = uses.filter(
    ({ price, device }) => !device.isStateless && (price.quantity === POWER || price.quantity === ENERGY),
  );
  if (paying.length > 0 && paying.every(({ price }) => !price.model)) {
    throw new WattomataError(`the model has no power or energy for anything in this workload (${namesOf(paying)})`, {
      nextStep: "Measure the device with a meter, or give the automaton prices from the data sheet.",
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

function unpriced(uses: readonly Use[]): KnownWarning[] {
  const unknown = unknownTotals(uses.map(({ device }) => device));
  const isMoot = ({ quantity }: Price): boolean => unknown.includes(quantity === POWER ? ENERGY : quantity);
  const missing = uses.filter(({ price }) => !price.model && price.leftOut === undefined && !isMoot(price));
  return groupsOf(missing, (use) => (use.price.quantity === POWER ? labelOf(use) : use.price.quantity)).map((same) => {
    const { quantity } = at(same, 0).price;
    const time = formatDuration(sum(same.map(({ entry }) => entry.amount)));
    const ofCall = quantity === ENERGY ? "only the state's power counts" : "no time counts";
    const effect = quantity === POWER ? `its ${time} count as free` : ofCall;
    return {
      code: "unpriced",
      message: `the model has no ${WORDS[quantity]} for ${namesOf(same)}, so ${effect}`,
      nextStep: "Measure it, or give it a price in the automaton.",
    };
  });
}

function unset(uses: readonly Use[]): KnownWarning[] {
  const pairs = uses.flatMap((use) => unsetFor(use.price).map((parameter) => ({ ...use, parameter })));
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
    const { model, configuration } = use.price;
    return model ? extrapolationsOf(model, configuration).map((found) => ({ ...use, ...found })) : [];
  });
  return groupsOf(outside, ({ parameter, measured }) => JSON.stringify([parameter, measured])).map((same) => {
    const { device, parameter, measured } = at(same, 0);
    const rounded = same.map(({ value }) => (typeof value === "number" ? Number(value.toPrecision(6)) : value));
    const value = describeValues(unique(rounded).sort(compareValues));
    return extrapolationWarning(device.model, { parameter, value, measured }, namesOf(same));
  });
}

function doubts(use: Use): KnownWarning[] {
  const { model, value, leftOut, scatter } = use.price;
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
  if (model?.quality?.verdict.grade === "poor") add("poor-model", "has a poor model", model.quality.verdict.text);
  if (Math.abs(excess) > NOTABLE_EXCESS) {
    const fault = `was ${formatPercent(Math.abs(excess), 1)} ${excess > 0 ? "above" : "below"} its model on average`;
    add(
      "skewed-observations",
      fault,
      "The fit left out outliers. If they are real, such as retries, the totals miss them.",
    );
  }
  return warnings;
}

function overruns(ledger: Ledger): KnownWarning[] {
  return [...ledger].flatMap(([account, { amount, time }]): KnownWarning[] => {
    if (account.kind !== "period" || !(amount / time > NOTABLE_OVERRUN)) return [];
    const message = `the work may overrun its period of ${formatDuration(account.period)}, in up to ${formatNumber((100 * amount) / time, 2)} % of the passes`;
    return [{ code: "overrun", message, place: account.place, nextStep: "The next pass then starts late." }];
  });
}

/** The prices in use. It throws where their sum would mean nothing. */
export function checkedUses(ledger: Ledger, devices: readonly Device[]): Use[] {
  const uses = pricesIn(ledger).map(
    ([price, entry]): Use => ({
      price,
      entry,
      device: devices.find(({ name }) => name === price.device) as Device,
      name: devices.length > 1 ? `${price.device}.${price.subject}` : price.subject,
    }),
  );
  refuseUndefined(uses);
  return uses;
}

/** What the user should know about the prices in a ledger. */
export function checkLedger(ledger: Ledger, devices: readonly Device[]): KnownWarning[] {
  const uses = checkedUses(ledger, devices);
  const all = [
    ...unpriced(uses),
    ...unset(uses),
    ...extrapolations(uses),
    ...uses.flatMap(doubts),
    ...overruns(ledger),
  ];
  return [...new Map(all.map((warning) => [warning.message, warning])).values()];
}
