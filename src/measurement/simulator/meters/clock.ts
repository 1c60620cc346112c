import { setImmediate as nextTurn } from "node:timers/promises";
import type { MeterClock } from "../../../../drivers/link.js";

/** The computer's clock in a simulation. It moves when the simulated device says so, and while a driver sleeps. */
export class SimulatedClock implements MeterClock {
  time_s = 0;

  constructor(private readonly onSleep: (seconds: number) => void = () => {}) {}

  now(): number {
    return this.time_s;
  }

  async sleep(seconds: number): Promise<void> {
    this.onSleep(seconds);
    await nextTurn();
  }
}
