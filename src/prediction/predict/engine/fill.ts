import { WattomataError } from "../../../core/errors.js";
import { formatDuration } from "../../../core/units.js";
import { ROUNDING } from "./bind.js";
import { type Component, type Mixture, stretched } from "./mixture.js";
import { type Outcome, totalOf } from "./outcome.js";
import { addUsage, fixTime, type Usage } from "./usage.js";

/** How many passes of `pass` seconds come closest to `time`. */
function passesIn(time: number, pass: number, mayCutFirst: boolean): number {
  const passes = Math.max(1, Math.round(time / pass));
  const fits = mayCutFirst ? time > 0 : pass <= time * (1 + ROUNDING);
  if (pass > 0 && fits && Number.isSafeInteger(passes)) return passes;
  throw new WattomataError(`one pass takes ${formatDuration(pass)}, which cannot fill ${formatDuration(time)}`, {
    nextStep: pass > time ? "Give it time for one pass at least." : "Add a wait to it.",
  });
}

/** A share of a long hyperperiod holds that share of its independent events, and so of its variance. */
function shortened(part: Component, power: number, share: number): Component {
  if (share === 1) return part;
  const mean = power * part.time;
  const energy = mean + (part.energy - mean) * Math.sqrt(share);
  return { ...part, energy, energyVariance: share * part.energyVariance, skew: share * part.skew };
}

/**
 * Passes that fill `time` exactly, the last one in part. Where passes take random times, their number is what varies:
 * time that they leave over goes at their mean power (the central limit theorem for renewal-reward processes).
 */
export function filledWithPasses(repeat: (count: number) => Outcome, time: number, mayCutFirst: boolean): Outcome {
  const guess = passesIn(time, totalOf(repeat(1)).time, mayCutFirst);
  const tried = repeat(guess);
  // The first pass may take another time than those after it.
  const count = passesIn(time, totalOf(tried).time / guess, mayCutFirst);
  const passes = count === guess ? tried : repeat(count);
  const total = totalOf(passes);
  const power = total.energy / total.time;
  const usage: Usage = new Map();
  addUsage(usage, passes.usage, time / total.time);
  fixTime(usage, power, 1);
  const share = mayCutFirst ? Math.min(1, time / total.time) : 1;
  const fill = (mixture: Mixture): Mixture =>
    mixture.map((part) => shortened(stretched(part, time, power), power, share));
  return { ends: new Map(Array.from(passes.ends, ([end, mixture]) => [end, fill(mixture)])), usage };
}
