import * as z from "zod";
import { quantitySetting } from "../src/core/quantity-schema.js";
import { METER_TYPES, METERS, type MeterType } from "./capabilities.js";
import { checkSettings, SettingError } from "./check-settings.js";
import type { MeterSettings } from "./meter.js";

const COMMON_KEYS = ["type", "voltage", "max_voltage", "timeout"];

const keys = z.strictObject({
  type: z.enum(METER_TYPES),
  port: z.string().optional().describe("A serial port, tcp://host:port, usb or usb:SERIAL, or a sensor's folder"),
  voltage: quantitySetting("V", "The load's supply, such as 3.3V"),
  max_voltage: quantitySetting("V", "The most that the load survives. A higher voltage is refused"),
  timeout: quantitySetting("s", "How long the meter may stay silent. Default: 3s"),
  mode: z
    .enum(["source", "ampere"])
    .optional()
    .describe("PPK2, Otii: supply the load (default), or pass a supply through"),
  spike_filter: z.boolean().optional().describe("PPK2: smooth range switches as the vendor's app does. Default: false"),
  rate: quantitySetting("Hz", "Samples a second, such as 10kHz"),
  format: z.enum(["binary", "ascii"]).optional().describe("PowerShield: the stream's format. Default: binary"),
  funcmode: z
    .enum(["optim", "high"])
    .optional()
    .describe("PowerShield: full range (default), or exact timing from 30uA"),
  baud: z.int().positive().optional().describe("Of a line-printing meter. Default: 115200"),
  columns: z
    .array(z.string())
    .optional()
    .describe("Each field of a printed line: NAME=UNIT, NAME=digital or NAME=ignore"),
  current_range: quantitySetting("A", "The largest current to measure. It fixes the range of a meter that has several"),
  current_limit: quantitySetting("A", "The current at which the supply limits or trips"),
  channel: z.int().min(1).max(4).optional().describe("N6705: the module's slot; hwmon: the channel. Default: 1"),
  program: z.string().optional().describe("EnergyTrace, sigrok: the program to run"),
  instrument: z.string().optional().describe("sigrok: its driver and connection; Otii: the unit's name"),
  inputs: z.array(z.string()).optional().describe("sigrok: the channels to read"),
  shunt: quantitySetting("Ω", "sigrok, hwmon: the resistor across which a voltage is measured"),
  logic_voltage: quantitySetting("V", "Joulescope, Otii: the high level of the digital inputs"),
});

function takes(type: MeterType, key: string): boolean {
  return COMMON_KEYS.includes(key) || METERS[type].settings.includes(key);
}

/** A meter's settings as `bench.yaml` holds them under `meter:`. */
export const meterSchema = keys.transform((given, context): MeterSettings => {
  const {
    voltage,
    max_voltage,
    timeout,
    spike_filter,
    rate,
    current_range,
    current_limit,
    shunt,
    logic_voltage,
    ...same
  } = given;
  const settings = {
    ...same,
    voltage_V: voltage,
    maxVoltage_V: max_voltage,
    timeout_s: timeout,
    spikeFilter: spike_filter,
    rate_Hz: rate,
    currentRange_A: current_range,
    currentLimit_A: current_limit,
    shunt_ohm: shunt,
    logicVoltage_V: logic_voltage,
  };
  const refuse = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined && !takes(given.type, key)) refuse(key, `the ${given.type} meter has no such setting`);
  }
  try {
    checkSettings(settings);
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    refuse(error.key, [error.reason, error.nextStep].filter(Boolean).join(". "));
  }
  return settings;
});
