import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import { type Capabilities, METERS } from "./capabilities.js";
import { parseColumns } from "./lines/columns.js";
import type { MeterSettings } from "./meter.js";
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

const MAX_LOGIC_V = 5;
/** A highest rate may be written rounded up. */
const RATE_ROUNDING = 1.001;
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
  if (settings.type === "stlink-v3pwr" && Math.round(1000 * voltage) % 100 !== 0) {
    throw new SettingError("voltage", `the ${title} sets its voltage in steps of 0.1 V`, "Choose one of those.");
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
  const { title, rates_Hz: [low, high] = [0, Number.POSITIVE_INFINITY], hasRateSteps } = METERS[type];
  const reason = `the ${title} cannot be set to ${formatQuantity(rate_Hz, "Hz")}`;
  if (type === "powershield" && !RATES_HZ[format].includes(rate_Hz)) {
    const rates = RATES_HZ[format].map((rate) => `${rate / 1000}kHz`).join(", ");
    throw new SettingError("rate", `${reason} in the ${format} format`, `Choose from: ${rates}.`);
  }
  if (rate_Hz >= low && rate_Hz <= high * RATE_ROUNDING && (!hasRateSteps || /^[125]0*$/.test(String(rate_Hz)))) return;
  const steps = hasRateSteps ? ", and 1, 2 or 5 times a power of ten" : "";
  throw new SettingError(
    "rate",
    reason,
    `Choose ${formatQuantity(low, "Hz")} to ${formatQuantity(high, "Hz")}${steps}.`,
  );
}

function checkRequired({ type, currentRange_A, instrument }: MeterSettings): void {
  const { title, required = [] } = METERS[type];
  if (required.includes("current_range") && currentRange_A === undefined) {
    const reason = `the ${title} needs a fixed range, since it takes no readings while it changes one`;
    throw new SettingError("current_range", reason, "Give the load's peak current, as in 100mA.");
  }
  if (required.includes("instrument") && !instrument) {
    const nextStep = 'Give what you would pass to "sigrok-cli --driver", as in scpi-dmm:conn=tcp-raw/HOST/5025.';
    throw new SettingError("instrument", "no sigrok driver is named", nextStep);
  }
}

/** The ports that each transport takes, where it does not take any path. */
const PORTS: Partial<Record<Capabilities["transport"], [pattern: RegExp, spelling: string]>> = {
  usb: [/^usb(:|$)/, "usb or usb:SERIAL"],
  package: [/^usb(:|$)/, "usb or usb:SERIAL"],
  scpi: [/^(usb(:|$)|tcp:)/i, "usb or usb:SERIAL, or tcp://HOST"],
  server: [/^tcp:/i, "tcp://HOST:PORT, the address of the vendor's server"],
};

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
  const { logicVoltage_V = 0, maxVoltage_V = Number.POSITIVE_INFINITY } = settings;
  if (logicVoltage_V > Math.min(MAX_LOGIC_V, maxVoltage_V)) {
    throw new SettingError("logic_voltage", `it is above ${Math.min(MAX_LOGIC_V, maxVoltage_V)} V`, "Lower it.");
  }
  checkRate(settings);
  checkColumns(settings);
  if ((settings.currentLimit_A ?? 0) > currentLimit_A) {
    throw new SettingError("current_limit", `the ${title} cannot limit so high`, `Choose up to ${currentLimit_A} A.`);
  }
  checkRequired(settings);
  const [pattern, spelling] = PORTS[transport] ?? [];
  if (settings.port !== undefined && pattern && !pattern.test(settings.port)) {
    throw new SettingError("port", `the ${title} cannot be reached on "${settings.port}"`, `Write ${spelling}.`);
  }
}
