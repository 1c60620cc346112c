import { setTimeout as sleep } from "node:timers/promises";
import { WattomataError } from "../src/core/errors.js";
import { chunkEnd } from "../src/measurement/trace/chunk.js";
import type { Meter } from "./meter.js";
import { type LiveReading, RunningMean } from "./record.js";

const LEVEL_EVERY_S = 0.2;
/** Work that is asked to stop keeps the power for this long, since nothing watches the output any more. */
const GRACE_MS = 2000;

export interface PowerOptions {
  duration_s?: number;
  stop?: AbortSignal;
  /** Starts once the load has had power for a moment. The power goes off when it has ended, which `stop` asks of it. */
  work?(stop: AbortSignal): Promise<void>;
  onLevel?(level: LiveReading): void;
}

/** Powers the load without recording. The meter streams all the same, since only that shows an output that trips. */
export async function supplyPower(meter: Meter, { duration_s, stop, work, onLevel }: PowerOptions): Promise<void> {
  if (!meter.setOutput) {
    throw new WattomataError("this meter neither supplies the load nor switches it", {
      nextStep: "Use its own supply.",
    });
  }
  const over = new AbortController();
  const ended = stop ? AbortSignal.any([stop, over.signal]) : over.signal;
  let working: Promise<void> | undefined;
  try {
    const { quantity } = await meter.open();
    let recent = new RunningMean();
    for await (const chunk of meter.stream(ended)) {
      const time_s = chunkEnd(chunk);
      if (duration_s !== undefined && time_s >= duration_s) over.abort();
      recent.add(chunk);
      if (recent.measured_s < LEVEL_EVERY_S || ended.aborted) continue;
      onLevel?.({ time_s, mean: recent.mean, quantity });
      recent = new RunningMean();
      working ??= work?.(ended).finally(() => over.abort());
      working?.catch(() => {});
    }
  } finally {
    over.abort();
    if (working) await Promise.race([working.catch(() => {}), sleep(GRACE_MS, undefined, { ref: false })]);
    await meter.close();
  }
  if (work && !working) throw new WattomataError("the power went off before the command had started");
  await working;
}
