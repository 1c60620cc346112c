export const METER_TYPES = [
  "ppk2",
  "powershield",
  "lines",
  "currentranger",
  "monsoon-hvpm",
  "monsoon-lvpm",
  "n6705",
  "energytrace",
  "joulescope",
  "otii",
  "stlink-v3pwr",
  "truevolt",
  "dmm6500",
  "sigrok",
  "hwmon",
  "rapl",
] as const;
export type MeterType = (typeof METER_TYPES)[number];

export interface Capabilities {
  title: string;
  /** `scpi` is USBTMC or a socket, `server` the vendor's program over TCP, and `package` the vendor's npm package. */
  transport: "serial" | "usb" | "scpi" | "server" | "package" | "program" | "files";
  /** The digital inputs' names, in the order of their bits. A line-printing meter has those that its `columns` name. */
  channels: readonly string[];
  /** Samples a second with the default settings, where the meter fixes that. */
  rate_Hz?: number;
  /** The lowest and the highest `rate`. */
  rates_Hz?: readonly [low: number, high: number];
  /** Whether a rate must be 1, 2 or 5 times a power of ten. */
  hasRateSteps?: boolean;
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
  /** Those of them that have no default. */
  required?: readonly ("current_range" | "instrument")[];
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

const multimeter = {
  transport: "scpi",
  channels: [],
  supplies: false,
  voltage_V: [0, 300],
  settings: ["port", "rate", "current_range"],
  required: ["current_range"],
  example: { voltage: "3.3V", current_range: "100mA" },
} as const;

const linuxSensor = {
  transport: "files",
  channels: [],
  rates_Hz: [0.1, 1000],
  supplies: false,
  voltage_V: [0, 85],
  voltageOptional: true,
  usbIds: [],
  example: {},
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
    transport: "scpi",
    channels: [],
    rate_Hz: 1 / 102.4e-6,
    // The instrument goes down to one record a minute, which is of no use for finding calls.
    rates_Hz: [1, 9770],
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
  joulescope: {
    title: "Joulescope",
    transport: "package",
    channels: ["IN0", "IN1", "IN2", "IN3", "TRIGGER"],
    rate_Hz: 100_000,
    rates_Hz: [10, 2e6],
    hasRateSteps: true,
    supplies: false,
    hasSwitch: true,
    voltage_V: [0, 15],
    voltageOptional: true,
    usbIds: ["16d0:0e88", "16d0:10ba"],
    settings: ["port", "rate", "current_range", "logic_voltage"],
    example: { rate: "100kHz" },
  },
  otii: {
    title: "Otii",
    transport: "server",
    channels: ["GPI1", "GPI2"],
    rates_Hz: [1, 250_000],
    supplies: true,
    hasUart: true,
    voltage_V: [0.5, 25],
    currentLimit_A: 5,
    usbIds: ["0fce:d1e6"],
    settings: ["port", "instrument", "mode", "rate", "current_limit", "logic_voltage"],
    example: { voltage: "3.3V", current_limit: "500mA" },
  },
  "stlink-v3pwr": {
    title: "STLINK-V3PWR",
    transport: "serial",
    channels: [],
    rate_Hz: 100_000,
    rates_Hz: [100, 100_000],
    hasRateSteps: true,
    supplies: true,
    voltage_V: [1.6, 3.6],
    usbIds: ["0483:3757"],
    settings: ["port", "rate"],
    example: { voltage: "3.3V" },
  },
  truevolt: {
    ...multimeter,
    title: "Keysight Truevolt",
    rates_Hz: [1, 50_000],
    usbIds: ["2a8d:0101", "2a8d:0201", "2a8d:1301", "2a8d:1401", "0957:1a07"],
  },
  dmm6500: {
    ...multimeter,
    title: "Keithley DMM6500",
    rate_Hz: 10_000,
    rates_Hz: [1000, 1e6],
    usbIds: ["05e6:6500", "05e6:7510"],
  },
  sigrok: {
    title: "sigrok device",
    transport: "program",
    channels: [],
    supplies: false,
    voltage_V: [0, 1000],
    voltageOptional: true,
    usbIds: [],
    settings: ["instrument", "inputs", "shunt", "rate", "program"],
    required: ["instrument"],
    example: { instrument: "uni-t-ut61e-ser:conn=/dev/ttyUSB0", voltage: "3.3V" },
  },
  hwmon: { ...linuxSensor, title: "hwmon sensor", settings: ["port", "channel", "rate", "shunt"] },
  rapl: { ...linuxSensor, title: "RAPL counter", settings: ["port", "rate"] },
};
