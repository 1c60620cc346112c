export const METER_TYPES = ["ppk2"] as const;
export type MeterType = (typeof METER_TYPES)[number];

export interface Capabilities {
  title: string;
  /** The digital inputs' names, in the order of their bits. */
  channels: readonly string[];
  /** Samples a second with the default settings, where the meter fixes that. */
  rate_Hz?: number;
  /** Whether it can power the load. */
  supplies: boolean;
  /** The lowest and the highest supply voltage. */
  voltage_V: readonly [low: number, high: number];
  /** Whether samples carry their voltage. */
  measuresVoltage: boolean;
  /** The settings that it takes besides `type`, `voltage`, `max_voltage` and `timeout`. */
  settings: readonly string[];
}

/** What each meter can do, known without connecting. */
export const METERS: Readonly<Record<MeterType, Capabilities>> = {
  ppk2: {
    title: "Nordic PPK2",
    channels: ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"],
    rate_Hz: 100_000,
    supplies: true,
    voltage_V: [0.8, 5],
    measuresVoltage: false,
    settings: ["port", "mode", "spike_filter"],
  },
};
