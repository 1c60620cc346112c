import { PinState } from "avr8js";
import type { LoadInterval } from "../../../src/measurement/simulator/board.js";
import { Atmega328p, CLOCK_HZ } from "./atmega328p.js";
import { Radio } from "./radio.js";

export const SUPPLY_V = 3.3;

const MARKER_PIN = 0;
const LOAD_PIN = 1;
const LOAD_OHM = 330;
/** The board's resonator runs this much faster than the firmware believes. */
const CLOCK_ERROR = 0.003;
export const TRUE_CLOCK_HZ = CLOCK_HZ * (1 + CLOCK_ERROR);
/** The marker is high this long around an empty call. That is the harness's time, which it takes off what it logs. */
const MARKER_OVERHEAD_S = 21 / TRUE_CLOCK_HZ;

/** What really happened while the driver ran. */
export interface TrueCall {
  /** What the radio was told meanwhile. */
  commands: number[][];
  duration_s: number;
  energy_J: number;
}

interface Level {
  cycle: number;
  power_W: number;
  marker: boolean;
}

/** The microcontroller, and on the measured supply the radio and the resistor for load pulses. */
export class Circuit {
  readonly chip: Atmega328p;
  readonly calls: TrueCall[] = [];
  private readonly radio: Radio;
  /** The level that the meter has reached, and those that the processor has run ahead to. */
  private level: Level = { cycle: 0, power_W: 0, marker: false };
  private readonly ahead: Level[] = [];
  private latest: Level = this.level;
  private call = { duration_s: 0, energy_J: 0 };

  constructor(intelHex: string) {
    this.chip = new Atmega328p(intelHex);
    this.radio = new Radio(this.chip, () => this.recordChange());
    this.recordChange();
  }

  /** The time up to the next change, or `max_s`. */
  advance(max_s: number): LoadInterval {
    const { cycle, power_W, marker } = this.level;
    const limit = cycle + max_s * TRUE_CLOCK_HZ;
    this.chip.runUntil(limit);
    const next = (this.ahead[0]?.cycle ?? limit) < limit ? this.ahead.shift() : undefined;
    this.level = next ?? { cycle: limit, power_W, marker };
    return { duration_s: next ? (next.cycle - cycle) / TRUE_CLOCK_HZ : max_s, power_W, marker };
  }

  private recordChange(): void {
    const { cpu, portB } = this.chip;
    const isHigh = (pin: number): boolean => portB.pinState(pin) === PinState.High;
    const current_A = this.radio.current_A + (isHigh(LOAD_PIN) ? SUPPLY_V / LOAD_OHM : 0);
    const level = { cycle: cpu.cycles, power_W: SUPPLY_V * current_A, marker: isHigh(MARKER_PIN) };
    this.account(this.latest, level);
    this.latest = level;
    this.ahead.push(level);
  }

  private account(before: Level, after: Level): void {
    if (!before.marker) {
      this.radio.commands.length = 0;
      this.call = { duration_s: -MARKER_OVERHEAD_S, energy_J: (-MARKER_OVERHEAD_S / 2) * after.power_W };
      return;
    }
    const duration_s = (after.cycle - before.cycle) / TRUE_CLOCK_HZ;
    this.call.duration_s += duration_s;
    this.call.energy_J += duration_s * before.power_W;
    if (after.marker) return;
    this.call.energy_J -= (MARKER_OVERHEAD_S / 2) * before.power_W;
    this.calls.push({ ...this.call, commands: [...this.radio.commands] });
  }
}
