export const METER_TYPES = [
  "ppk2",
  "powershield",
  "lines",
  "currentranger",
  "monsoon-hvpm",
  "monsoon-lvpm",
  "n6705",
  "energytrace",
] as const;
export type MeterType = (typeof METER_TYPES)[number];

export interface Capabilities {
  title: string;
  transport: "serial" | "usb" | "program";
  /** The digital inputs' names, in the order of their bits. A line-printing meter has those that its `columns` name. */
  channels: readonly string[];
  /** Samples a second with the default settings, where the meter fixes that. */
  rate_Hz?: number;
  /** Whether it powers the load, and switches it off at the end. */
  supplies: boolean;
  /** Whether it can cut the load off from another supply, and does so at the end. */
  hasSwitch?: boolean;
  hasUart?: boolean;
  /** The lowest and the highest supply voltage. */
  voltage_V: readonly [low: number, high: number];
  /** Whether it works without a `voltage`, because it only reports one. */
  voltageOptional?: boolean;
  /** The highest `current_limit`. */
  currentLimit_A?: number;
  /** `vendor:product` of the USB devices that may be this meter. */
  usbIds: readonly string[];
  /** The settings that it takes besides `type`, `voltage`, `max_voltage` and `timeout`. */
  settings: readonly string[];
  /** Settings that work, besides `type`, as `bench.yaml` spells them. */
  example: Readonly<Record<string, string | readonly string[]>>;
}

const monsoon = {
  transport: "usb",
  channels: [],
  rate_Hz: 5000,
  supplies: true,
  usbIds: ["2ab9:0001"],
  settings: ["port", "current_limit"],
  example: { voltage: "3.3V", current_limit: "1A" },
} as const;

/** What each meter can do, known without connecting. */
export const METERS: Readonly<Record<MeterType, Capabilities>> = {
  ppk2: {
    title: "Nordic PPK2",
    transport: "serial",
    channels: ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"],
    rate_Hz: 100_000,
    supplies: true,
    voltage_V: [0.8, 5],
    usbIds: ["1915:c00a"],
    settings: ["port", "mode", "spike_filter"],
    example: { voltage: "3.3V" },
  },
  powershield: {
    title: "ST PowerShield",
    transport: "serial",
    channels: [],
    rate_Hz: 100_000,
    supplies: true,
    voltage_V: [1.8, 3.3],
    usbIds: ["0483:5740"],
    settings: ["port", "rate", "format", "funcmode"],
    example: { voltage: "3.3V" },
  },
  lines: {
    title: "line-printing meter",
    transport: "serial",
    channels: [],
    supplies: false,
    voltage_V: [0, 85],
    voltageOptional: true,
    usbIds: [],
    settings: ["port", "baud", "columns", "rate", "current_range"],
    example: { port: "/dev/ttyUSB1", voltage: "3.3V", columns: ["time=us", "current=mA"] },
  },
  currentranger: {
    title: "CurrentRanger",
    transport: "serial",
    channels: [],
    supplies: false,
    voltage_V: [0, 85],
    usbIds: [],
    settings: ["port", "baud", "rate"],
    example: { port: "/dev/ttyACM1", voltage: "3.3V" },
  },
  "monsoon-hvpm": { ...monsoon, title: "Monsoon HVPM", voltage_V: [0.8, 13.5], currentLimit_A: 15 },
  "monsoon-lvpm": { ...monsoon, title: "Monsoon LVPM", voltage_V: [2.01, 4.55], currentLimit_A: 8 },
  n6705: {
    title: "Keysight N6705",
    transport: "usb",
    channels: [],
    rate_Hz: 1 / 102.4e-6,
    supplies: true,
    voltage_V: [0.1, 20],
    usbIds: ["0957:0f07", "2a8d:0f02"],
    settings: ["port", "channel", "rate", "current_range", "current_limit"],
    example: { voltage: "3.3V", current_range: "100mA" },
  },
  energytrace: {
    title: "TI EnergyTrace",
    transport: "program",
    channels: [],
    supplies: false,
    voltage_V: [3.3, 3.3],
    voltageOptional: true,
    usbIds: [],
    settings: ["program"],
    example: { program: "energytrace" },
  },
};
