import { WattomataError } from "../../core/errors.js";
import { type ImplausibleValue, implausibleValue } from "../../core/implausible.js";
import type { KnownWarning } from "../../core/observer.js";
import { formatDuration, formatQuantity, parseQuantity, parseUnit } from "../../core/units.js";
import { parseNumber } from "../../core/values.js";

export interface Battery {
  /** What the device can draw from it. */
  energy_J: number;
  voltage_V?: number;
  /** The rate at which the remaining charge leaks away, per second. */
  selfDischarge_Hz?: number;
}

/** From a sensor's storage capacitor to a solar station's lead-acid battery. */
const [MIN_ENERGY_J, MAX_ENERGY_J, MAX_CHARGE_C] = [1e-5, 5000 * 3600, 200 * 3600];
const [MIN_VOLTAGE_V, MAX_VOLTAGE_V] = [0.5, 100];
/** The time in which self-discharge alone takes half: days for a supercapacitor, centuries for a lithium cell. */
const [MIN_HALF_LIFE_S, MAX_HALF_LIFE_S] = [86_400, 2000 * 365.25 * 86_400];

/** `220mAh@3V` or `0.66Wh`. */
export function parseBattery(text: string): Battery {
  const [size = "", voltage, other] = text.split("@");
  const nextStep = "Write it like 220mAh@3V or 0.66Wh.";
  const isEnergy = /(?:Wh|J)\s*$/.test(size);
  if (other !== undefined || (!isEnergy && voltage === undefined)) {
    throw new WattomataError(`"${text}" is not a charge at a voltage, or an energy`, { nextStep });
  }
  const voltage_V = voltage === undefined ? undefined : parseQuantity(voltage, "V");
  const energy_J = isEnergy ? parseQuantity(size, "J") : parseQuantity(size, "C") * (voltage_V ?? 0);
  if (!Number.isFinite(energy_J)) throw new WattomataError(`"${text}" is too large`, { nextStep });
  if (energy_J > 0 && (voltage_V ?? 1) > 0) return { energy_J, voltage_V };
  throw new WattomataError("the capacity and the voltage must be above 0", { nextStep });
}

/** `1%/year` or `3%/month`: the share of its charge that a battery loses in that time, as a rate. */
export function parseSelfDischarge(text: string): number {
  const [, digits = "", symbol = ""] = /^(.*)%\s*\/(.*)$/.exec(text) ?? [];
  const share = (parseNumber(digits) ?? Number.NaN) / 100;
  const unit = parseUnit(symbol);
  if (share >= 0 && share < 1 && unit?.base === "s") return -Math.log1p(-share) / unit.scale;
  throw new WattomataError(`"${text}" is not a loss in a span of time`, { nextStep: "Write it like 1%/year." });
}

/** The values of a battery that suggest a wrong unit. */
export function batteryWarnings({ energy_J, voltage_V, selfDischarge_Hz }: Battery): ImplausibleValue[] {
  const warnings: ImplausibleValue[] = [];
  const add = (value: string, nextStep: string): void => {
    warnings.push(implausibleValue(`${value} is implausible for a battery`, nextStep));
  };
  const isWrongVoltage = voltage_V !== undefined && (voltage_V < MIN_VOLTAGE_V || voltage_V > MAX_VOLTAGE_V);
  if (isWrongVoltage) add(`a voltage of ${formatQuantity(voltage_V, "V")}`, "Check its unit, as in @3.3V or @3300mV.");
  const isTooLarge = voltage_V ? energy_J / voltage_V > MAX_CHARGE_C : energy_J > MAX_ENERGY_J;
  if (isTooLarge || (energy_J < MIN_ENERGY_J && !isWrongVoltage)) {
    const capacity = `${formatQuantity(energy_J / (voltage_V ?? 1) / 3600, voltage_V ? "A" : "W")}h`;
    add(`a capacity of ${capacity}`, "Check its unit: a coin cell has 220mAh, or 660mWh. M means mega, and m milli.");
  }
  const halfLife_s = selfDischarge_Hz && Math.LN2 / selfDischarge_Hz;
  if (halfLife_s && (halfLife_s < MIN_HALF_LIFE_S || halfLife_s > MAX_HALF_LIFE_S)) {
    const loss = `a self-discharge of half the charge in ${formatDuration(halfLife_s)}`;
    add(loss, "Check the percentage and the time, as in 1%/year or 3%/month.");
  }
  return warnings;
}

/** The time in which `power` and the leak empty it: the solution of dE/dt = −power − rate · E. */
export function lifeAt({ energy_J, selfDischarge_Hz: rate = 0 }: Battery, power: number): number {
  return rate > 0 ? Math.log1p((rate * energy_J) / power) / rate : energy_J / power;
}

const TWO_YEARS_S = 2 * 365.25 * 86_400;

export function selfDischargeWarnings({ selfDischarge_Hz }: Battery, life_s: number): KnownWarning[] {
  if (selfDischarge_Hz !== undefined || life_s <= TWO_YEARS_S) return [];
  return [
    {
      code: "no-self-discharge",
      message: "over so long a life self-discharge counts, and none was given",
      nextStep: "Take it from the battery's data sheet, as in --self-discharge 1%/year.",
    },
  ];
}
