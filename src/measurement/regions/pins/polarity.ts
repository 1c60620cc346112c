import { at } from "../../../core/arrays.js";
import type { Observer } from "../../../core/observer.js";
import type { Region } from "../../profile/types.js";
import type { LevelRuns } from "./levels.js";
import type { Pin } from "./spec.js";

/** The mean current must differ by this factor to tell a pin's polarity. */
const MIN_CONTRAST = 1.02;

function statisticsOf({ levels, sums, samples }: LevelRuns, { bit }: Pin): { highShare: number; lowOverHigh: number } {
  const [low, high] = [
    { sum: 0, count: 0 },
    { sum: 0, count: 0 },
  ];
  for (let run = 0; run < levels.length; run++) {
    const side = ((levels[run] as number) >>> bit) & 1 ? high : low;
    side.sum += sums[run] as number;
    side.count += samples[run] as number;
  }
  const lowOverHigh = low.sum / low.count / Math.max(0, high.sum / high.count);
  return { highShare: high.count / (high.count + low.count), lowOverHigh };
}

/** Whether the device draws more outside the regions, which are in time order, than within them. */
export function drawsMoreOutside({ times_s, sums, samples }: LevelRuns, regions: readonly Region[]): boolean {
  const [inside, outside] = [
    { sum: 0, count: 0 },
    { sum: 0, count: 0 },
  ];
  for (let run = 0, next = 0; run < sums.length; run++) {
    const time_s = times_s[run] as number;
    while (next < regions.length && at(regions, next).end_s <= time_s) next++;
    const side = next < regions.length && at(regions, next).start_s <= time_s ? inside : outside;
    side.sum += sums[run] as number;
    side.count += samples[run] as number;
  }
  return outside.sum / outside.count > (MIN_CONTRAST * inside.sum) / inside.count;
}

/** A strobe rests at its inactive level. */
export function isStrobeHigh(runs: LevelRuns, pin: Pin): boolean {
  return pin.activeHigh ?? statisticsOf(runs, pin).highShare <= 0.5;
}

/** A pin is active high, unless it is mostly high and the device draws less meanwhile. Any doubt is said. */
export function isActiveHigh(runs: LevelRuns, pin: Pin, name: string, file: string, observer: Observer): boolean {
  if (pin.activeHigh !== undefined) return pin.activeHigh;
  const { highShare, lowOverHigh } = statisticsOf(runs, pin);
  if (!(lowOverHigh > MIN_CONTRAST)) return true;
  const { channel } = pin;
  const activeHigh = highShare <= 0.5;
  observer.warn({
    code: "pin-polarity",
    message: activeHigh
      ? `${name} is taken to run while ${channel} is high, though the device draws more while it is low`
      : `${name} is taken to run while ${channel} is low, since the pin is mostly high and the device draws less then`,
    place: { file },
    nextStep: `Say which is right: --pin ${channel}:high=${name} or --pin ${channel}:low=${name}.`,
    channel,
    activeHigh,
  });
  return activeHigh;
}
