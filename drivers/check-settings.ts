import { WattomataError } from "../src/core/errors.js";
import { METERS } from "./capabilities.js";
import type { MeterSettings } from "./meter.js";

/** A setting that the meter cannot take. `key` is its name in `bench.yaml`. */
export class SettingError extends WattomataError {
  constructor(
    readonly key: string,
    reason: string,
    nextStep: string,
  ) {
    super(reason, { nextStep });
  }
}

export function requiredVoltage({ type, voltage_V }: MeterSettings): number {
  if (voltage_V !== undefined) return voltage_V;
  throw new SettingError(
    "voltage",
    `the ${METERS[type].title} needs the load's supply voltage, which is never guessed`,
    "Give it, as in 3.3V.",
  );
}

/** Refuses what can be known to be wrong without connecting. */
export function checkSettings(settings: MeterSettings): void {
  const { title, voltage_V: range } = METERS[settings.type];
  const voltage = requiredVoltage(settings);
  if (!(voltage >= range[0] && voltage <= range[1])) {
    throw new SettingError(
      "voltage",
      `a voltage of ${voltage} V is outside the range of the ${title}`,
      `Choose ${range[0]} V to ${range[1]} V.`,
    );
  }
  if (settings.maxVoltage_V !== undefined && !(voltage <= settings.maxVoltage_V)) {
    throw new SettingError(
      "voltage",
      `a voltage of ${voltage} V is above the stated maximum of ${settings.maxVoltage_V} V`,
      "Lower the voltage, or raise the maximum if the load survives it.",
    );
  }
}
