import { at, groupBy } from "../../core/arrays.js";
import type { Observer } from "../../core/observer.js";
import { mean, sum } from "../../core/statistics.js";
import { formatPercent } from "../../core/units.js";
import { warn } from "../warnings.js";
import type { Ledger } from "./account.js";
import { configurationKey } from "./levels.js";
import { BINS, type Profiles } from "./profiles.js";
import type { Stay } from "./stays.js";

/** A call's energy is in doubt if its place alone moves it by more than this share. */
const MOST_DOUBT = 0.1;
/** However many calls there are, their edges may share an error of this share of a sample and the lag. */
const EDGE_BIAS = 0.05;
const LEAST_REPEATS = 12;
const MOST_JUDGED = 4000;
/** Values vary if they differ by this many times their noise, and by this share. */
const ABOVE_NOISE = 8;
const ABOVE_SHARE = 0.05;
/** The log explains them if like ones differ by less than this share of what any two do. */
const EXPLAINED = 0.6;

/** Warns of calls between unlike states whose energy is small beside what a slip of their edges would move. */
export function warnOfUnresolved({ events, levels, blur_s }: Ledger, hasMarker: boolean, observer: Observer): void {
  const calls = events.flatMap(({ step, before, after, spread_s, cause }) => {
    const [earlier, later] = [levels.get(before), levels.get(after)];
    if (step.kind !== "call" || step.isBare || cause) return [];
    if (earlier?.power_W === undefined || later?.power_W === undefined) return [];
    const doubt_J = Math.abs(later.power_W - earlier.power_W) * Math.hypot(spread_s, EDGE_BIAS * blur_s);
    return [{ name: step.name, doubt_J, energy_J: later.opening_J - earlier.closing_J }];
  });
  for (const [name, group] of groupBy(calls, (call) => call.name)) {
    const doubt = sum(group.map(({ doubt_J }) => doubt_J)) / Math.abs(sum(group.map(({ energy_J }) => energy_J)));
    if (!(doubt > MOST_DOUBT)) continue;
    const share = doubt < 1 ? `about ${formatPercent(doubt, 0)}` : "more than itself";
    const message = `${name} is too short for this meter: its energy may be off by ${share}, which the states around it make up for`;
    warn(
      observer,
      "call-unresolved",
      message,
      `Use a faster meter or less capacitance${hasMarker ? "" : ", or wire the marker"}.`,
    );
  }
}

interface Observation {
  key: string;
  value: number;
  noise: number;
}

/** Whether values that the log calls alike are closer than any two. Undefined if the values cannot tell. */
function isExplained(observations: readonly Observation[]): boolean | undefined {
  const steps = (list: readonly Observation[]): number[] =>
    list.slice(1).map(({ value }, index) => Math.abs(value - at(list, index).value));
  const groups = [...groupBy(observations, ({ key }) => key).values()];
  const alike = groups.flatMap(steps);
  if (groups.length < 2 || alike.length < LEAST_REPEATS) return undefined;
  const apart = mean(steps(observations));
  const [noise, size] = [
    mean(observations.map(({ noise }) => noise)),
    mean(observations.map(({ value }) => Math.abs(value))),
  ];
  return apart > ABOVE_NOISE * noise && apart > ABOVE_SHARE * size ? mean(alike) < EXPLAINED * apart : undefined;
}

/** Where the times fit anyway, only the powers show that a log is another run's: they vary, and not as the log says. */
export function contradictsLog(
  { events: all, levels, blur_s }: Ledger,
  stays: readonly Stay[],
  profiles: Profiles,
): boolean {
  const events = all.slice(0, MOST_JUDGED);

  const indices = new Map(stays.slice(0, 2 * MOST_JUDGED + 1).map((stay, index) => [stay, index]));
  const [states, calls]: [Observation[], Observation[]] = [[], []];
  for (const { step, before, after, start_s, end_s, cause } of events) {
    const [earlier, later, index] = [levels.get(before), levels.get(after), indices.get(after) ?? 0];
    const noise_W =
      Math.abs(profiles.power(index, BINS / 2, (3 * BINS) / 4) - profiles.power(index, (3 * BINS) / 4, BINS)) / 2;
    if (step.kind !== "call" || step.doubtful || cause || Number.isNaN(noise_W)) continue;
    if (earlier?.power_W === undefined || later?.power_W === undefined) continue;
    const key = configurationKey(step);
    const noise_J = noise_W * Math.sqrt((after.to_s - after.from_s) * (end_s - start_s + 4 * blur_s));
    states.push({ key, value: later.power_W, noise: noise_W });
    calls.push({ key: key + step.label, value: later.opening_J - earlier.closing_J, noise: noise_J });
  }
  const verdicts = [isExplained(states), isExplained(calls)];
  return verdicts.includes(false) && !verdicts.includes(true);
}
