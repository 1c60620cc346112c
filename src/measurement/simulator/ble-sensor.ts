// A made-up sensor node on Bluetooth LE, with the currents and times that such chips' data sheets give.
import { at } from "../../core/arrays.js";
import { type Random, seededRandom } from "../../core/random.js";
import type { Load } from "./load.js";

/** What an activity adds to the sleep current, for a time. */
type Phase = readonly [duration_s: number, amperes: number];

interface Task {
  phases: readonly Phase[];
  /** From power-on to the first run, and from one run to the next. */
  first_s: number;
  period_s: number;
  /** Each start is delayed by up to this. */
  jitter_s: number;
  /** The logic input that is high meanwhile. */
  pin?: number;
}

const SLEEP_A = 2.4e-6;
const SLEEP_NOISE_A = 0.25e-6;
const RELATIVE_NOISE = 0.015;
/** The decoupling capacitors round each edge. */
const TIME_CONSTANT_S = 14e-6;

const CHANNEL: Phase[] = [
  [0.13e-3, 3.4e-3],
  [0.37e-3, 8.6e-3],
  [0.11e-3, 2.9e-3],
  [0.12e-3, 6.4e-3],
  [0.16e-3, 1.4e-3],
];
const BOOT: Phase[] = [
  [0.3e-3, 24e-3],
  [42e-3, 3.3e-3],
  [160e-3, 0.42e-3],
  [9e-3, 3.6e-3],
];
const ADVERTISE: Phase[] = [
  [0.06e-3, 5.2e-3],
  [0.1e-3, 2.7e-3],
  [0.42e-3, 0.55e-3],
  ...CHANNEL,
  ...CHANNEL,
  ...CHANNEL,
  [0.22e-3, 2.8e-3],
];
const MEASURE: Phase[] = [
  [0.4e-3, 3.1e-3],
  [11e-3, 0.71e-3],
  [0.9e-3, 1.6e-3],
  [0.7e-3, 3.2e-3],
];
const WRITE_FLASH: Phase[] = [
  [0.5e-3, 3.1e-3],
  [21e-3, 5.4e-3],
  [3.2e-3, 11.5e-3],
  [0.4e-3, 3.1e-3],
];

const TASKS: readonly Task[] = [
  { phases: BOOT, first_s: 0, period_s: Number.POSITIVE_INFINITY, jitter_s: 0 },
  { phases: ADVERTISE, first_s: 0.45, period_s: 0.5, jitter_s: 10e-3, pin: 0 },
  { phases: MEASURE, first_s: 1.2, period_s: 2, jitter_s: 0, pin: 1 },
  { phases: WRITE_FLASH, first_s: 5.35, period_s: 10, jitter_s: 0 },
];

class BleSensor implements Load {
  private time_s = 0;
  private amperes = 0;
  private powered = false;
  private due_s: number[] = [];

  constructor(private readonly random: Random) {}

  supply(volts: number): void {
    if (volts > 0 && !this.powered) this.due_s = TASKS.map(({ first_s }) => this.time_s + first_s);
    this.powered = volts > 0;
  }

  next(count: number, period_s: number): ReturnType<Load["next"]> {
    const amperes = new Float64Array(count);
    const digital = new Uint8Array(count);
    for (const task of this.powered ? TASKS.keys() : []) this.run(task, amperes, digital, period_s);
    const gain = 1 - Math.exp(-period_s / TIME_CONSTANT_S);
    for (let index = 0; this.powered && index < count; index++) {
      this.amperes += gain * ((amperes[index] as number) - this.amperes);
      if (this.amperes < 1e-12) this.amperes = 0;
      amperes[index] = SLEEP_A + this.amperes + (SLEEP_NOISE_A + RELATIVE_NOISE * this.amperes) * this.random.normal();
    }
    this.time_s += count * period_s;
    return { amperes, digital };
  }

  /** Adds those of a task's runs that fall into the next samples. */
  private run(task: number, amperes: Float64Array, digital: Uint8Array, period_s: number): void {
    const { phases, pin, jitter_s, period_s: every_s } = at(TASKS, task);
    const sampleAt = (time_s: number): number => Math.round((time_s - this.time_s) / period_s);
    for (let time_s = at(this.due_s, task); sampleAt(time_s) < amperes.length; time_s = at(this.due_s, task)) {
      for (const [duration_s, added] of phases) {
        const end = Math.min(amperes.length, sampleAt(time_s + duration_s));
        for (let index = Math.max(0, sampleAt(time_s)); index < end; index++) {
          amperes[index] = at(amperes, index) + added;
          if (pin !== undefined) digital[index] = at(digital, index) | (1 << pin);
        }
        time_s += duration_s;
      }
      if (sampleAt(time_s) > amperes.length) return;
      this.due_s[task] = at(this.due_s, task) + every_s + jitter_s * this.random.uniform();
    }
  }
}

/** It boots at each power-on, then advertises (D0), reads a sensor (D1), writes to flash, and sleeps in between. */
export function bleSensor(seed = 1): Load {
  return new BleSensor(seededRandom(seed));
}
