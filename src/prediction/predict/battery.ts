import { WattomataError } from "../../core/errors.js";
import { parseQuantity, parseUnit } from "../../core/units.js";
import { parseNumber } from "../../core/values.js";

export interface Battery {
  /** What the device can draw from it. */
  energy_J: number;
  voltage_V?: number;
  /** The rate at which the remaining charge leaks away, per second. */
  selfDischarge_Hz?: number;
}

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

/** The time in which `power` and the leak empty it: the solution of dE/dt = −power − rate · E. */
export function lifeAt({ energy_J, selfDischarge_Hz: rate = 0 }: Battery, power: number): number {
  return rate > 0 ? Math.log1p((rate * energy_J) / power) / rate : energy_J / power;
}
