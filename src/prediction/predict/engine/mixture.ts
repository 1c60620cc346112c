import { at } from "../../../core/arrays.js";

/** Some of the paths through a piece of a workload, by the moments of their energy and time. */
export interface Component {
  weight: number;
  energy: number;
  time: number;
  energyVariance: number;
  timeVariance: number;
  covariance: number;
  /** The energy's third central moment, which keeps a long tail where components are few. */
  skew: number;
  /** The time of the slowest of those paths. */
  longest: number;
}

/**
 * A joint distribution of energy and time. Every operation here keeps its means and covariances exact; only its shape
 * is coarsened, by `reduce`.
 */
export type Mixture = Component[];

/** Two independent pieces, one after the other. */
export function inSequence(a: Component, b: Component): Component {
  return {
    weight: a.weight * b.weight,
    energy: a.energy + b.energy,
    time: a.time + b.time,
    energyVariance: a.energyVariance + b.energyVariance,
    timeVariance: a.timeVariance + b.timeVariance,
    covariance: a.covariance + b.covariance,
    skew: a.skew + b.skew,
    longest: a.longest + b.longest,
  };
}

/** A piece that takes `time` on average, with that variance, during all of which `power` is drawn. */
export function atPower(power: number, time: number, timeVariance = 0): Component {
  return {
    weight: 1,
    energy: power * time,
    time,
    energyVariance: power ** 2 * timeVariance,
    timeVariance,
    covariance: power * timeVariance,
    skew: 0,
    longest: time,
  };
}

/** The piece made to take exactly `time`, where the difference is spent at `power`. */
export function stretched(piece: Component, time: number, power: number): Component {
  const { energyVariance, timeVariance, covariance, skew } = piece;
  const variance = Math.max(0, energyVariance - 2 * power * covariance + power ** 2 * timeVariance);
  return {
    weight: piece.weight,
    energy: piece.energy + power * (time - piece.time),
    time,
    energyVariance: variance,
    timeVariance: 0,
    covariance: 0,
    // The shape is taken to stay as it is.
    skew: energyVariance > 0 ? skew * (variance / energyVariance) ** 1.5 : 0,
    longest: time,
  };
}

export function weightOf(mixture: Mixture): number {
  let weight = 0;
  for (const component of mixture) weight += component.weight;
  return weight;
}

/** One component with the weight, means and covariances of the whole. */
export function merged(mixture: Mixture): Component {
  const first = at(mixture, 0);
  if (mixture.length === 1) return first;
  const weight = weightOf(mixture);
  let [energy, time, longest] = [first.energy, first.time, first.longest];
  // Summing the distances from one member keeps a value exact where all have the same.
  for (const part of mixture) {
    energy += (part.weight / weight) * (part.energy - first.energy);
    time += (part.weight / weight) * (part.time - first.time);
    if (part.longest > longest) longest = part.longest;
  }
  const whole = { weight, energy, time, energyVariance: 0, timeVariance: 0, covariance: 0, skew: 0, longest };
  for (const part of mixture) {
    const share = part.weight / weight;
    const more = part.energy - energy;
    const longer = part.time - time;
    whole.energyVariance += share * (part.energyVariance + more * more);
    whole.timeVariance += share * (part.timeVariance + longer * longer);
    whole.covariance += share * (part.covariance + more * longer);
    whole.skew += share * (part.skew + more * (3 * part.energyVariance + more * more));
  }
  return whole;
}

export function weighted(part: Component, factor: number): Component {
  const { weight, energy, time, energyVariance, timeVariance, covariance, skew, longest } = part;
  return { weight: weight * factor, energy, time, energyVariance, timeVariance, covariance, skew, longest };
}

interface Cluster {
  members: Mixture;
  centre: Component;
  /** The quantity in which the members lie furthest apart, and how far. */
  axis: "energy" | "time";
  scatter: number;
}

function clusterOf(members: Mixture, whole: Component): Cluster {
  const centre = merged(members);
  let [energy, time] = [0, 0];
  for (const member of members) {
    energy += member.weight * (member.energy - centre.energy) ** 2;
    time += member.weight * (member.time - centre.time) ** 2;
  }
  energy /= whole.energyVariance || 1;
  time /= whole.timeVariance || 1;
  return { members, centre, axis: energy >= time ? "energy" : "time", scatter: Math.max(energy, time) };
}

/** Below this share of the whole's variance, members differ by rounding only. */
const NO_SCATTER = 1e-20;

/**
 * At most `maxComponents`. The cluster with the largest scatter is cut at its mean until there are enough (after
 * Wan, Wong and Prusinkiewicz, 1988), so that a rare and costly event stays a component of its own.
 */
export function reduce(mixture: Mixture, maxComponents: number): Mixture {
  if (mixture.length <= maxComponents) return mixture;
  const whole = merged(mixture);
  if (maxComponents === 1) return [whole];
  const clusters = [clusterOf(mixture, whole)];
  while (clusters.length < maxComponents) {
    const widest = clusters.reduce((a, b) => (b.scatter > a.scatter ? b : a));
    if (widest.scatter <= NO_SCATTER * whole.weight) break;
    const { members, centre, axis } = widest;
    const [low, high]: [Mixture, Mixture] = [[], []];
    for (const member of members) (member[axis] < centre[axis] ? low : high).push(member);
    if (low.length === 0 || high.length === 0) widest.scatter = 0;
    else clusters.splice(clusters.indexOf(widest), 1, clusterOf(low, whole), clusterOf(high, whole));
  }
  return clusters.map(({ centre }) => centre);
}
