// How sequences of call sites divide into alternatives, consecutive parts and passes of a loop. These are the cuts of
// the inductive miner (Leemans, Fahland and van der Aalst, "Discovering block-structured process models from event
// logs", 2013), on the graph of which site directly follows which.
import { at, groupBy, range } from "../../core/arrays.js";
import { cached } from "../../core/cached.js";

/** Call sites in the order called. None of these is empty. */
export type SiteSequence = readonly string[];

type Graph = Map<string, Set<string>>;

function followGraph(sequences: readonly SiteSequence[], isUndirected = false): Graph {
  const graph: Graph = new Map();
  for (const sites of sequences) {
    for (const [index, site] of sites.entries()) {
      const own = cached(graph, site, () => new Set<string>());
      const before = sites[index - 1];
      if (before === undefined) continue;
      graph.get(before)?.add(site);
      if (isUndirected) own.add(before);
    }
  }
  return graph;
}

function reachable(graph: Graph, from: string): Set<string> {
  const reached = new Set([from]);
  for (const site of reached) for (const next of graph.get(site) ?? []) reached.add(next);
  return reached;
}

/** The graph's connected components. No sequence has sites of two. */
export function alternativesOf(sequences: readonly SiteSequence[]): Array<Set<string>> {
  const graph = followGraph(sequences, true);
  const components: Array<Set<string>> = [];
  for (const site of graph.keys()) {
    if (!components.some((component) => component.has(site))) components.push(reachable(graph, site));
  }
  return components;
}

/** The graph's strongly connected components, in the order in which every sequence passes them. */
export function consecutivePartsOf(sequences: readonly SiteSequence[]): Array<Set<string>> {
  const graph = followGraph(sequences);
  const sites = [...graph.keys()];
  const reach = new Map(sites.map((site) => [site, reachable(graph, site)]));
  const reachOf = (site: string): Set<string> => reach.get(site) as Set<string>;
  const firstOfCycle = (site: string): string | undefined =>
    sites.find((other) => reachOf(site).has(other) && reachOf(other).has(site));
  return [...groupBy(sites, firstOfCycle).values()]
    .sort((a, b) => reachOf(at(b, 0)).size - reachOf(at(a, 0)).size)
    .map((component) => new Set(component));
}

/** Joins optional parts that exclude or imply each other, since they lie in one branch of the program. */
export function joinDependent(parts: Array<Set<string>>, sequences: readonly SiteSequence[]): Array<Set<string>> {
  const presence = parts.map((part) => sequences.map((sites) => sites.some((site) => part.has(site))));
  const areDependent = (a: boolean[], b: boolean[]): boolean =>
    a.every((has, row) => !(has && b[row])) ||
    a.every((has, row) => !has || b[row]) ||
    b.every((has, row) => !has || a[row]);
  const isOptional = presence.map((rows) => rows.includes(false));
  const groups: Array<Set<string>> = [];
  for (let first = 0; first < parts.length; ) {
    let last = first;
    for (let member = first; member <= last && isOptional[member]; member++) {
      for (let other = member + 1; isOptional[other]; other++) {
        if (other > last && areDependent(at(presence, member), at(presence, other))) last = other;
      }
    }
    groups.push(new Set(parts.slice(first, last + 1).flatMap((part) => [...part])));
    first = last + 1;
  }
  return groups.length > 1 ? groups : parts;
}

/** For each sequence, the positions at which its passes start. */
export type PassStarts = number[][];

export function passStartsWhere(
  sequences: readonly SiteSequence[],
  startsPass: (before: string, site: string) => boolean,
): PassStarts {
  return sequences.map((sites) =>
    range(sites.length).filter((index) => index === 0 || startsPass(at(sites, index - 1), at(sites, index))),
  );
}

/** A pass starts at a site that a sequence starts with: only after one that a sequence ends with, or else always. */
export function loopCutsOf(sequences: readonly SiteSequence[]): PassStarts[] {
  const first = new Set(sequences.map((sites) => at(sites, 0)));
  const last = new Set(sequences.map((sites) => at(sites, sites.length - 1)));
  const strict = passStartsWhere(sequences, (before, site) => last.has(before) && first.has(site));
  const loose = passStartsWhere(sequences, (_, site) => first.has(site));
  const [strictCount, looseCount] = [strict.flat().length, loose.flat().length];
  return strictCount > sequences.length && strictCount < looseCount ? [strict, loose] : [loose];
}
