import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import { METERS } from "./capabilities.js";
import { parseColumns } from "./lines/columns.js";
import type { MeterSettings } from "./meter.js";
import { MAX_PERIOD_S, MIN_PERIOD_S } from "./n6705/protocol.js";
import { RATES_HZ } from "./powershield/protocol.js";

/** A setting that the meter cannot take. `key` is its name in `bench.yaml`. */
export class SettingError extends WattomataError {
  constructor(
    readonly key: string,
    reason: string,
    nextStep?: string,
  ) {
    super(reason, { nextStep });
  }
}

export function requiredVoltage({ type, voltage_V }: MeterSettings): number {
  if (voltage_V !== undefined) return voltage_V;
  const reason = `the ${METERS[type].title} needs the load's supply voltage, which is never guessed`;
  throw new SettingError("voltage", reason, "Give it, as in 3.3V.");
}

/** A protection level right at the set voltage would trip on ripple. */
const MIN_PROTECTION_MARGIN = 1.02;

/** The voltage above which the output is shut down, if the user has stated a maximum. */
export function protectionVoltage({ voltage_V = 0, maxVoltage_V }: MeterSettings): number | undefined {
  return maxVoltage_V && Math.max(maxVoltage_V, Number((MIN_PROTECTION_MARGIN * voltage_V).toFixed(3)));
}

/** The digital channels that a meter with these settings has. */
export function channelsOf({ type, columns }: MeterSettings): string[] {
  return columns ? parseColumns(columns).channels : [...METERS[type].channels];
}

function checkVoltage(settings: MeterSettings): void {
  const { title, voltage_V: range, voltageOptional } = METERS[settings.type];
  const [low, high] = range;
  const fixed = low === high ? low : undefined;
  const voltage = voltageOptional ? (settings.voltage_V ?? fixed) : requiredVoltage(settings);
  if (voltage === undefined) return;
  if (!(voltage >= low && voltage <= high)) {
    const nextStep = fixed ? `Its supply is fixed at ${fixed} V.` : `Choose ${low} V to ${high} V.`;
    throw new SettingError("voltage", `a voltage of ${voltage} V is outside the range of the ${title}`, nextStep);
  }
  if (settings.maxVoltage_V !== undefined && !(voltage <= settings.maxVoltage_V)) {
    throw new SettingError(
      settings.voltage_V === undefined ? "max_voltage" : "voltage",
      `a voltage of ${voltage} V is above the stated maximum of ${settings.maxVoltage_V} V`,
      "Lower the voltage, or raise the maximum if the load survives it.",
    );
  }
}

function checkRate({ type, rate_Hz, format = "binary" }: MeterSettings): void {
  if (rate_Hz === undefined) return;
  const reason = `the ${METERS[type].title} cannot be set to ${formatQuantity(rate_Hz, "Hz")}`;
  if (type === "powershield" && !RATES_HZ[format].includes(rate_Hz)) {
    const rates = RATES_HZ[format].map((rate) => `${rate / 1000}kHz`).join(", ");
    throw new SettingError("rate", `${reason} in the ${format} format`, `Choose from: ${rates}.`);
  }
  if (type === "n6705" && (rate_Hz > 1.001 / MIN_PERIOD_S || rate_Hz < 1 / MAX_PERIOD_S)) {
    throw new SettingError("rate", reason, "Choose 1Hz to 9.765kHz.");
  }
}

function checkColumns({ columns }: MeterSettings): void {
  try {
    if (columns) parseColumns(columns);
  } catch (error) {
    throw error instanceof WattomataError ? new SettingError("columns", error.reason, error.nextStep) : error;
  }
}

/** Refuses what can be known to be wrong without connecting. */
export function checkSettings(settings: MeterSettings): void {
  const { title, transport, currentLimit_A = Number.POSITIVE_INFINITY } = METERS[settings.type];
  checkVoltage(settings);
  checkRate(settings);
  checkColumns(settings);
  if ((settings.currentLimit_A ?? 0) > currentLimit_A) {
    throw new SettingError("current_limit", `the ${title} cannot limit so high`, `Choose up to ${currentLimit_A} A.`);
  }
  const { port = "usb" } = settings;
  const isScpiSocket = settings.type === "n6705" && /^tcp:/i.test(port);
  if (transport === "usb" && !/^usb(:|$)/.test(port) && !isScpiSocket) {
    const ports = `usb or usb:SERIAL${settings.type === "n6705" ? ", or tcp://HOST" : ""}`;
    throw new SettingError("port", `the ${title} cannot be reached on "${port}"`, `Write ${ports}.`);
  }
}
