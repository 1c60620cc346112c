import { groupBy, thinned } from "../../../core/arrays.js";
import { median, standardDeviation } from "../../../core/statistics.js";
import type { TimedStep } from "../replay.js";
import { lengthOf } from "./features.js";
import { spacingOf } from "./stretch.js";

/** A host that stamps the lines of a log is late by no more than this, as a standard deviation. */
const MAX_HOST_JITTER_S = 0.05;
/** With more jitter than this share of their spacing, like events cannot be told apart. */
const MAX_JITTER_SHARE = 1 / 12;
const MIN_ALIKE = 3;
/** In standard deviations of the jitter. */
const WITHIN_JITTER = 5;
const MAX_IN_STATISTIC = 2000;

function kindsOf(steps: readonly TimedStep[]): Map<string, TimedStep[]> {
  return groupBy(steps.slice(0, MAX_IN_STATISTIC), ({ label }) => label);
}

/** Stamps that jitter make like calls differ in length, so the steadiest kind of call limits the jitter. */
export function maxJitterOf(steps: readonly TimedStep[]): number {
  const kinds = [...kindsOf(steps).values()].filter(({ length }) => length >= MIN_ALIKE);
  const spacing_s = median(kinds.map(spacingOf)) || spacingOf(steps);
  const limits = kinds
    .filter((alike) => alike.some((step) => lengthOf(step) > 0))
    .map((alike) => standardDeviation(alike.map(lengthOf)));
  return Math.min(MAX_HOST_JITTER_S, MAX_JITTER_SHARE * spacing_s, ...limits);
}

/** The steps with the usual length of their kind, where the jitter explains the difference. Their middles stay. */
export function withUsualLengths(steps: readonly TimedStep[], jitter_s: number): TimedStep[] {
  const kinds = [...groupBy(steps, ({ label }) => label)];
  const usual = new Map(kinds.map(([label, alike]) => [label, median(thinned(alike, MAX_IN_STATISTIC).map(lengthOf))]));
  return steps.map((step) => {
    const excess_s = lengthOf(step) - (usual.get(step.label) as number);
    if (Math.abs(excess_s) > WITHIN_JITTER * jitter_s) return step;
    const { start_s, end_s, epoch } = step.time;
    return { ...step, time: { start_s: start_s + excess_s / 2, end_s: end_s - excess_s / 2, epoch } };
  });
}
