import { PinState } from "avr8js";
import type { Load } from "../../../src/measurement/simulator/load.js";
import { type Atmega328p, CLOCK_HZ } from "../../avr-radio/emulator/atmega328p.js";

/** Made-up currents. They add up. */
export const CURRENTS_A = { sleep: 20e-6, processor: 4e-3, sensor: 1.5e-3, radio: 12e-3 };
/** The board's resonator runs this much faster than the firmware believes. */
export const CLOCK_ERROR = 0.003;

/** The node as a meter's load. Each sample runs the processor for that long. PB0 and PB1 also go to D0 and D1. */
export function nodeLoad(chip: Atmega328p): Load {
  let cycle = 0;
  const isHigh = (pin: number): number => Number(chip.portB.pinState(pin) === PinState.High);
  return {
    next(count: number, period_s: number): ReturnType<Load["next"]> {
      const [amperes, digital] = [new Float64Array(count), new Uint8Array(count)];
      for (let index = 0; index < count; index++) {
        const [sensor, radio, cycles, asleep] = [isHigh(0), isHigh(1), chip.cpu.cycles, chip.cyclesAsleep];
        cycle += period_s * CLOCK_HZ * (1 + CLOCK_ERROR);
        chip.runUntil(cycle);
        const awake = 1 - (chip.cyclesAsleep - asleep) / (chip.cpu.cycles - cycles);
        const { sleep, processor } = CURRENTS_A;
        amperes[index] = sleep + awake * processor + sensor * CURRENTS_A.sensor + radio * CURRENTS_A.radio;
        digital[index] = sensor | (radio << 1);
      }
      return { amperes, digital };
    },
  };
}
