// The topics of the vendor's driver (joulescope_driver 2.3.4), which differ between the two models.

export type TopicValue = [topic: string, value: string | number];

export interface JoulescopeModel {
  title: string;
  maxRate_Hz: number;
  /** The digital inputs' streams, in the order of their bits. */
  inputs: readonly string[];
  /** Each current range with its number, from the smallest. */
  ranges: ReadonlyArray<[amperes: number, code: number]>;
  setup(logic_V: number): TopicValue[];
  /** Connects the load, in a fixed range or else with automatic ranging. */
  on(code?: number): TopicValue[];
  off: TopicValue;
}

export const CURRENT = "s/i";
export const VOLTAGE = "s/v";
export const DEFAULT_LOGIC_V = 3.3;

const JS110: JoulescopeModel = {
  title: "JS110",
  maxRate_Hz: 2e6,
  inputs: ["s/gpi/0", "s/gpi/1"],
  ranges: [
    [18e-6, 64],
    [180e-6, 32],
    [1.8e-3, 16],
    [18e-3, 8],
    [0.18, 4],
    [2, 2],
    [10, 1],
  ],
  // The inputs travel in the lowest bits of the current and the voltage.
  setup: (logic_V) => [
    ["s/v/range/select", "15 V"],
    ["s/extio/voltage", Math.round(1000 * logic_V)],
    ["s/i/lsb_src", 2],
    ["s/v/lsb_src", 3],
  ],
  on: (code) => [["s/i/range/select", code ?? "auto"]],
  off: ["s/i/range/select", "off"],
};

const JS220: JoulescopeModel = {
  title: "JS220",
  maxRate_Hz: 1e6,
  inputs: ["s/gpi/0", "s/gpi/1", "s/gpi/2", "s/gpi/3", "s/gpi/7"],
  ranges: [
    [18e-6, 160],
    [180e-6, 144],
    [1.8e-3, 136],
    [18e-3, 132],
    [0.18, 130],
    [10, 129],
  ],
  // Any level but 3.3 V comes from the Vref pin.
  setup: (logic_V) => [
    ["s/v/range/mode", "auto"],
    ["c/gpio/vref", logic_V === DEFAULT_LOGIC_V ? 1 : 0],
  ],
  on: (code) =>
    code === undefined
      ? [["s/i/range/mode", "auto"]]
      : [
          ["s/i/range/select", code],
          ["s/i/range/mode", "manual"],
        ],
  off: ["s/i/range/mode", "off"],
};

export function modelOf(name: string): JoulescopeModel {
  return name === "js110" ? JS110 : JS220;
}
