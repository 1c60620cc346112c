import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../../../drivers/link.js";
import type { Load } from "../load.js";
import { simulatedPpk2 } from "./ppk2.js";

const SAMPLES_PER_READ = 2500;
/** After a longer pause, as when the computer was suspended, the lost time is not made up. */
const MAX_BACKLOG_MS = 5000;

/** A simulated PPK2 whose samples come no sooner than a real one's. */
export function realTimePpk2(load: Load): Link {
  let due_ms = Number.NEGATIVE_INFINITY;
  const timed: Load = {
    supply: (volts) => load.supply?.(volts),
    next(count: number, period_s: number): ReturnType<Load["next"]> {
      if (performance.now() - due_ms > MAX_BACKLOG_MS) due_ms = performance.now();
      due_ms += 1000 * count * period_s;
      return load.next(count, period_s);
    },
  };
  const link = simulatedPpk2(timed, { samplesPerRead: SAMPLES_PER_READ });
  return {
    name: link.name,
    simulated: true,
    write: (bytes) => link.write(bytes),
    close: () => link.close(),
    async read(timeout_s: number): Promise<Uint8Array | undefined> {
      const bytes = await link.read(timeout_s);
      if (due_ms > performance.now()) await sleep(due_ms - performance.now());
      return bytes;
    },
  };
}

/** A resistor across the meter's output. */
export function resistorLoad(resistance_ohm: number): Load {
  let amperes = 0;
  return {
    next: (count) => ({ amperes: new Float64Array(count).fill(amperes), digital: new Uint8Array(count) }),
    supply(volts: number): void {
      amperes = volts / resistance_ohm;
    },
  };
}
