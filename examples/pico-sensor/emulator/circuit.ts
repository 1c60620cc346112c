import { GPIOPinState } from "rp2040js";
import type { LoadInterval } from "../../../src/measurement/simulator/board.js";
import { Pico } from "./pico.js";
import { Sensor } from "./sensor.js";

const SUPPLY_V = 3.3;
const MARKER_PIN = 2;
const LOAD_PIN = 3;
const LOAD_OHM = 330;

/** What really happened while the marker pin was high. */
export interface TrueSensorCall {
  oversampling: number;
  duration_s: number;
  energy_J: number;
}

interface Level {
  from_ns: number;
  power_W: number;
  marker: boolean;
}

/** The Pico, and on the measured supply the sensor and the resistor for load pulses. Its time is the emulator's. */
export class Circuit {
  readonly pico: Pico;
  readonly calls: TrueSensorCall[] = [];
  private readonly sensor: Sensor;
  /** From the level that the meter has reached to the last one that the processor has made. */
  private readonly levels: Level[] = [{ from_ns: 0, power_W: 0, marker: false }];
  private meter_ns = 0;
  private call = { duration_s: 0, energy_J: 0 };

  constructor(image: Uint8Array) {
    this.pico = new Pico(image);
    this.sensor = new Sensor(this.pico, () => this.recordChange());
    for (const pin of [MARKER_PIN, LOAD_PIN]) this.pico.chip.gpio[pin]?.addListener(() => this.recordChange());
    this.recordChange();
  }

  /** The time up to the next change, or `max_s`. */
  advance(max_s: number): LoadInterval {
    const limit_ns = this.meter_ns + max_s * 1e9;
    this.pico.runUntil(limit_ns);
    const [{ power_W, marker }, next] = this.levels as [Level, Level?];
    const changes = next !== undefined && next.from_ns < limit_ns;
    const duration_s = changes ? (next.from_ns - this.meter_ns) / 1e9 : max_s;
    this.meter_ns = changes ? next.from_ns : limit_ns;
    if (changes) this.levels.shift();
    return { duration_s, power_W, marker };
  }

  private recordChange(): void {
    const isHigh = (pin: number): boolean => this.pico.chip.gpio[pin]?.value === GPIOPinState.High;
    const current_A = this.sensor.current_A + (isHigh(LOAD_PIN) ? SUPPLY_V / LOAD_OHM : 0);
    const level = { from_ns: this.pico.now_ns, power_W: SUPPLY_V * current_A, marker: isHigh(MARKER_PIN) };
    const before = this.levels.at(-1) as Level;
    this.levels.push(level);
    if (!before.marker) return;
    const duration_s = (level.from_ns - before.from_ns) / 1e9;
    this.call.duration_s += duration_s;
    this.call.energy_J += duration_s * before.power_W;
    if (level.marker) return;
    this.calls.push({ ...this.call, oversampling: this.sensor.oversampling });
    this.call = { duration_s: 0, energy_J: 0 };
  }
}
