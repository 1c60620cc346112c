import type { Link } from "../../../../drivers/link.js";
import {
  CODES,
  COUNTER_STEPS,
  MODE,
  OPCODE,
  PERIOD_S,
  type RangeCalibration,
  VOLTS_PER_STEP,
} from "../../../../drivers/ppk2/protocol.js";
import { at } from "../../../core/arrays.js";
import { seededRandom } from "../../../core/random.js";
import type { Load } from "../load.js";
import { isLost, SimulatedDevice, type SimulationOptions } from "./device.js";

export interface Ppk2Options extends SimulationOptions {
  seed?: number;
  /** The first sample after a switch to a higher range reads this many times too high. Default: 1, no spike. */
  switchingSpike?: number;
  /** The first two samples after leaving the lowest range read this current, as at each wake-up of a real load. */
  wakeUpSpike_A?: number;
}

/** A made-up unit, with coefficients of the sizes that real ones have. */
const CALIBRATION: readonly RangeCalibration[] = [
  { R: 1012.4, GS: 1e-19, GI: 1, O: 121.5, S: 5e-8, I: -9e-8, UG: 1 },
  { R: 100.83, GS: 96.2, GI: 0.974, O: 81.3, S: 6e-7, I: -1.2e-6, UG: 1 },
  { R: 10.21, GS: 15.7, GI: 0.966, O: 60.9, S: 5e-6, I: 2.8e-5, UG: 1 },
  { R: 0.957, GS: 2.1, GI: 0.958, O: 54.2, S: 6e-5, I: -3.1e-4, UG: 1 },
  { R: 0.0551, GS: 0.08, GI: 0.961, O: 90.6, S: 3e-3, I: -8.7e-3, UG: 1 },
];
const ARGUMENT_BYTES = new Map<number, number>([
  [OPCODE.output, 1],
  [OPCODE.voltage, 2],
  [OPCODE.mode, 1],
]);

function rangeFor(amperes: number): number {
  if (amperes < 500e-6) return amperes < 50e-6 ? 0 : 1;
  if (amperes < 50e-3) return amperes < 5e-3 ? 2 : 3;
  return 4;
}

/** The calibration formula solved for the code, in the form that stays exact when GS is nearly 0. */
function exactCode({ R, GS, GI, O, S, I }: RangeCalibration, amperes: number, volts: number): number {
  const rest = amperes - S * volts - I;
  const x = (2 * rest) / (GI + Math.sqrt(Math.max(0, GI * GI + 4 * GS * rest)));
  return (x * R * (1 / VOLTS_PER_STEP) + O) / 4;
}

class SimulatedPpk2 extends SimulatedDevice {
  private command: number[] = [];
  private millivolts = 3000;
  private mode: number = MODE.source;
  private powered = false;
  private streaming = false;
  private sample = 0;
  private range = 0;
  private spikesLeft = 0;
  private noise: number;

  constructor(
    private readonly load: Load,
    private readonly options: Ppk2Options,
  ) {
    super();
    this.noise = 1 + seededRandom(options.seed ?? 1).below(2 ** 30);
  }

  protected receive(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.command.push(byte);
      if (this.command.length > (ARGUMENT_BYTES.get(at(this.command, 0)) ?? 0)) this.execute(this.command.splice(0));
    }
  }

  protected produce(): Uint8Array | undefined {
    if (!this.streaming) return undefined;
    const { options } = this;
    const { samplesPerRead = 8192, switchingSpike = 1, wakeUpSpike_A } = options;
    const { amperes, digital } = this.load.next(samplesPerRead, PERIOD_S);
    const words = new DataView(new ArrayBuffer(4 * amperes.length));
    const volts = this.millivolts / 1000;
    let { noise, range, sample } = this;
    let size = 0;
    for (let index = 0; index < amperes.length; index++, sample++) {
      let current = this.powered ? (amperes[index] as number) : 0;
      if (wakeUpSpike_A && range === 0 && sample > 0 && rangeFor(current) > 0) this.spikesLeft = 2;
      if (wakeUpSpike_A && this.spikesLeft-- > 0) current = wakeUpSpike_A;
      const wanted = rangeFor(current);
      if (wanted > range && sample > 0) current *= switchingSpike;
      range = wanted;
      noise ^= noise << 13;
      noise ^= noise >>> 17;
      noise ^= noise << 5;
      // Triangular noise of ±1 step makes the mean of the rounded codes exact, as a real converter's noise does.
      const dither = ((noise & 0xffff) + (noise >>> 16) + 1) / 0x10000 - 0.5;
      const code = Math.floor(exactCode(CALIBRATION[range] as RangeCalibration, current, volts) + dither);
      if (isLost(options, sample)) continue;
      const fields = (range << 14) | ((sample & (COUNTER_STEPS - 1)) << 18) | ((digital[index] as number) << 24);
      words.setInt32(size, Math.max(0, Math.min(CODES - 1, code)) | fields, true);
      size += 4;
    }
    Object.assign(this, { noise, range, sample });
    return new Uint8Array(words.buffer, 0, size);
  }

  private execute([opcode, first = 0, second = 0]: number[]): void {
    const before = this.powered ? this.millivolts : 0;
    if (opcode === OPCODE.start) this.sample = 0;
    if (opcode === OPCODE.start || opcode === OPCODE.stop) this.streaming = opcode === OPCODE.start;
    else if (opcode === OPCODE.output) this.powered = first === 1;
    else if (opcode === OPCODE.voltage) this.millivolts = (first << 8) | second;
    else if (opcode === OPCODE.mode) this.mode = first;
    else if (opcode === OPCODE.metadata) this.reply(this.metadata());
    const after = this.powered ? this.millivolts : 0;
    if (after !== before) this.load.supply?.(after / 1000);
  }

  private metadata(): string {
    const lines = (...names: Array<keyof RangeCalibration>): string[] =>
      names.flatMap((name) => CALIBRATION.map((range, index) => `${name}${index}: ${range[name].toFixed(20)}`));
    const state = [`VDD: ${this.millivolts}`, "HW: 9173", `mode: ${this.mode}`];
    const { switchingSpike = 1, wakeUpSpike_A } = this.options;
    // No real meter sends "Simulated" or "Spikes". They mark the trace, also from behind a serial port.
    const end = [
      "IA: 56",
      "Simulated: 1",
      `Spikes: ${Number(switchingSpike !== 1 || wakeUpSpike_A !== undefined)}`,
      "END\n",
    ];
    return ["Calibrated: 0", ...lines("R", "GS", "GI", "O"), ...state, ...lines("S", "I", "UG"), ...end].join("\n");
  }
}

/** A PPK2 wired to `load`. It picks a range for each sample and quantises it as the real one does. */
export function simulatedPpk2(load: Load, options: Ppk2Options = {}): Link {
  return new SimulatedPpk2(load, options);
}
