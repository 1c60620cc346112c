// Simulated measurements of laws such as data sheets state. The tests draw on them too.
import { range } from "../../src/core/arrays.js";
import { seededRandom } from "../../src/core/random.js";
import type { Configuration, Value } from "../../src/core/values.js";
import type { Samples } from "../../src/model/dataset/types.js";

export interface Law {
  /** As a person writes it. */
  text: string;
  space: Record<string, Array<Value | undefined>>;
  /** `number` reads a parameter, with 0 for an unset one. */
  value(number: (name: string) => number, configuration: Configuration): number;
  /** The share of the measurements that come out 2 to 6 times too high. */
  glitches?: number;
}

interface Sampling {
  seed: number;
  repeats?: number;
  /** The relative deviation of one measurement. */
  noise?: number;
  /** The share of the configurations that are measured. */
  share?: number;
}

interface Sampled {
  samples: Samples;
  unseen: Array<{ configuration: Configuration; truth: number }>;
}

const steps = (first: number, count: number, step: number): number[] =>
  range(count).map((index) => first + index * step);
const doublings = (first: number, count: number): number[] => range(count).map((index) => first * 2 ** index);
const SENSOR_MODES = new Map<Value | undefined, number>([
  ["eco", 1.5],
  ["normal", 4],
  ["fast", 11],
]);

export const LAWS = {
  transfer: {
    text: "18 + (24 + 8·bytes) / mhz",
    space: { bytes: steps(8, 10, 12), mhz: doublings(1, 5), pin: [3, 7, 12, 21] },
    value: (x) => 18 + (24 + 8 * x("bytes")) / x("mhz"),
  },
  beacon: {
    text: "2.5 + (900 + bytes·(55 + 21·10^(dbm/10))) / interval",
    space: { bytes: steps(0, 7, 5), dbm: [-20, -8, -4, 0, 4, 8], interval: [20, 50, 100, 250, 1000] },
    value: (x) => 2.5 + (900 + x("bytes") * (55 + 21 * 10 ** (x("dbm") / 10))) / x("interval"),
  },
  conversion: {
    text: "6 + (bits + 4)·2^shift·1000 / khz",
    space: { bits: [8, 10, 12, 14], shift: steps(0, 7, 1), khz: [100, 250, 500, 1000], input: [0, 1] },
    value: (x) => 6 + ((x("bits") + 4) * 2 ** x("shift") * 1000) / x("khz"),
  },
  modes: {
    text: "3·volts + rate(mode)·hz·volts²",
    space: {
      mode: ["eco", "normal", "fast"],
      hz: [1, 5, 10, 25, 50, 100],
      volts: [1.7, 2, 2.5, 3, 3.6],
      address: [24, 25, 26],
    },
    value: (x, configuration) =>
      3 * x("volts") + Number(SENSOR_MODES.get(configuration.get("mode"))) * x("hz") * x("volts") ** 2,
  },
  leakage: {
    text: "volts·(0.4 + 0.05·exp(celsius / 18))",
    space: { celsius: steps(-40, 11, 12.5), volts: [1.8, 2.5, 3, 3.6], board: [1, 2, 3] },
    value: (x) => x("volts") * (0.4 + 0.05 * Math.exp(x("celsius") / 18)),
  },
  saturation: {
    text: "12 + 8·bytes / min(mhz, 21)",
    space: { bytes: steps(16, 16, 16), mhz: steps(2, 10, 4) },
    value: (x) => 12 + (8 * x("bytes")) / Math.min(x("mhz"), 21),
  },
  regulator: {
    text: "10 + 2·mhz·volts up to 24 MHz, then 35 + 3.1·mhz·volts",
    space: { mhz: steps(4, 16, 4), volts: [1.8, 2.1, 2.4, 2.7, 3, 3.3] },
    value: (x) => (x("mhz") <= 24 ? 10 + 2 * x("mhz") * x("volts") : 35 + 3.1 * x("mhz") * x("volts")),
  },
  pages: {
    text: "700·ceil(bytes / 256) + 8·bytes / mhz",
    space: { bytes: steps(64, 32, 64), mhz: doublings(4, 4) },
    value: (x) => 700 * Math.ceil(x("bytes") / 256) + (8 * x("bytes")) / x("mhz"),
  },
  dutyCycle: {
    text: "volts·(0.05 + 12·on / (on + off))",
    space: { on: [1, 2, 5, 10, 20, 50], off: [10, 20, 50, 100, 200, 500], volts: [1.8, 2.5, 3.3] },
    value: (x) => x("volts") * (0.05 + (12 * x("on")) / (x("on") + x("off"))),
  },
  lanes: {
    text: "12 + 8·bytes / min(lanes·mhz, 60)",
    space: { bytes: doublings(64, 4), lanes: [1, 2, 4], mhz: steps(4, 12, 4) },
    value: (x) => 12 + (8 * x("bytes")) / Math.min(x("lanes") * x("mhz"), 60),
  },
  optional: {
    text: "10 + gain, and 5 + 3·taps more if taps is set",
    space: { taps: [undefined, 1, 2, 4, 8], gain: steps(1, 8, 1), axis: [undefined, "x", "y"] },
    value: (x, configuration) => 10 + x("gain") + (configuration.has("taps") ? 5 + 3 * x("taps") : 0),
  },
  glitches: {
    text: "60 + 450·pixels / mhz, with 5 % outliers",
    space: { pixels: steps(32, 14, 32), mhz: [2, 6, 12, 30], colour: ["red", "green", "blue"] },
    value: (x) => 60 + (450 * x("pixels")) / x("mhz"),
    glitches: 0.05,
  },
  constant: {
    text: "47, with 6 parameters that do not matter",
    space: { a: steps(1, 5, 1), b: doublings(5, 4), c: ["p", "q", "r"], d: [0, 1], e: [-6, 0, 6], f: ["on", "off"] },
    value: () => 47,
  },
} satisfies Record<string, Law>;

function configurationsOf({ space }: Law): Configuration[] {
  return Object.entries(space).reduce<Configuration[]>(
    (partial, [name, values]) =>
      partial.flatMap((known) =>
        values.map((value) => (value === undefined ? known : new Map([...known, [name, value]]))),
      ),
    [new Map()],
  );
}

export function sampleLaw(law: Law, { seed, repeats = 3, noise = 0.01, share = 0.6 }: Sampling): Sampled {
  const random = seededRandom(seed);
  const all = random.shuffled(configurationsOf(law)).map((configuration) => ({
    configuration,
    truth: law.value((name) => Number(configuration.get(name) ?? 0), configuration),
  }));
  const count = Math.round(share * all.length);
  const measured = range(repeats).flatMap(() => all.slice(0, count));
  const parameters = Object.keys(law.space).sort();
  const glitch = (): number => (random.uniform() < (law.glitches ?? 0) ? 2 + 4 * random.uniform() : 1);
  const samples = {
    parameters,
    rows: measured.map(({ configuration }) => parameters.map((name) => configuration.get(name))),
    values: measured.map(({ truth }) => truth * (1 + noise * random.normal()) * glitch()),
  };
  return { samples, unseen: all.slice(count) };
}
