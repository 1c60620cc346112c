import { WattomataError } from "../../core/errors.js";
import { formatDuration } from "../../core/units.js";
import { ROUNDING } from "./bind.js";
import { type Account, book, bookAll, fixTime, type Ledger } from "./ledger.js";
import { type Mixture, stretched } from "./mixture.js";
import { type Outcome, totalOf } from "./outcome.js";
import type { Situation, System } from "./system.js";

/** The work of one period, and then a wait until its end. After work that overruns, the next period starts late. */
export function filledToPeriod(system: System, work: Outcome, account: Account & { kind: "period" }): Outcome {
  const { period } = account;
  const limit = period * (1 + ROUNDING);
  checkFits(totalOf(work).time, account);
  const waits: Ledger = new Map();
  const ends = new Map<Situation, Mixture>();
  let [onTime, onTimePower, late] = [0, 0, 0];
  for (const [end, mixture] of work.ends) {
    const filled = mixture.map((part) => {
      if (part.longest > limit && part.time + 2 * Math.sqrt(part.timeVariance) > limit) late += part.weight;
      if (part.time > limit) return part;
      const power = system.idle(end, part.weight * Math.max(0, period - part.time), waits);
      onTime += part.weight;
      onTimePower += part.weight * power;
      return stretched(part, period, power);
    });
    ends.set(end, filled);
  }
  const ledger: Ledger = new Map();
  bookAll(ledger, work.ledger);
  fixTime(ledger, onTimePower / onTime, onTime);
  bookAll(ledger, waits);
  book(ledger, account, { amount: late, energy: 0, time: 1 });
  return { ends, ledger };
}

function checkFits(time: number, { period, place }: Omit<Account & { kind: "period" }, "kind">): void {
  if (time <= period * (1 + ROUNDING)) return;
  throw new WattomataError(`this takes ${formatDuration(time)}, and its period is ${formatDuration(period)}`, {
    place,
    nextStep: "Lengthen the period, or shorten the work.",
  });
}

/** How many passes of `pass` seconds come closest to `time`. */
function passesIn(time: number, pass: number): number {
  const passes = Math.round(time / pass);
  if (pass > 0 && pass <= time * (1 + ROUNDING) && Number.isSafeInteger(passes)) return passes;
  throw new WattomataError(`one pass takes ${formatDuration(pass)}, which cannot fill ${formatDuration(time)}`, {
    nextStep: pass > time ? "Give it time for one pass at least." : "Add a wait to it.",
  });
}

/**
 * Passes that fill `time` exactly, the last one in part. Where passes take random times, their number is what varies:
 * time that they leave over goes at their mean power (the central limit theorem for renewal-reward processes).
 */
export function filledWithPasses(repeat: (count: number) => Outcome, time: number): Outcome {
  const guess = passesIn(time, totalOf(repeat(1)).time);
  const tried = repeat(guess);
  // The first pass may take another time than those after it.
  const count = passesIn(time, totalOf(tried).time / guess);
  const passes = count === guess ? tried : repeat(count);
  const total = totalOf(passes);
  const power = total.energy / total.time;
  const ledger: Ledger = new Map();
  bookAll(ledger, passes.ledger, time / total.time);
  fixTime(ledger, power, 1);
  const fill = (mixture: Mixture): Mixture => mixture.map((part) => stretched(part, time, power));
  return { ends: new Map(Array.from(passes.ends, ([end, mixture]) => [end, fill(mixture)])), ledger };
}
