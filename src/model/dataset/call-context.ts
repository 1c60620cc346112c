// A call's cost may depend on what its arguments do not show: its run, its place, or whether it comes first.

import { at, groupBy, range, unique } from "../../core/arrays.js";
import { fTestPValue } from "../../core/distributions.js";
import type { Observer } from "../../core/observer.js";
import { mean, sum } from "../../core/statistics.js";
import type { Value } from "../../core/values.js";
import { RUN_ID } from "./call-sites.js";
import type { Frame, FrameColumn } from "./frame.js";

const SIGNIFICANCE_LEVEL = 1e-4;
const SIGNIFICANCE_AMONG_RUNS = 0.01;
/** The root mean square of an effect, as a share of the cost, below which it earns no parameter. */
const MIN_EFFECT = 0.01;
/** A column with more values is a run's number or seed, which any drift would follow. */
const MAX_LEVELS = 32;
const MAX_ADDED = 3;

const squares = (values: readonly number[]): number => sum(values.map((value) => value ** 2));

interface Deviation {
  row: number;
  level: Value | undefined;
  /** From the mean of the rows with the same arguments, as a share of it. */
  share: number;
}

/** One-way analysis of variance. `centres` means were taken out before. Undefined if no degrees of freedom are left. */
function testLevels(deviations: readonly Deviation[], centres: number): { p: number; between: number } | undefined {
  const levels = [...groupBy(deviations, ({ level }) => level).values()].map((same) => same.map(({ share }) => share));
  const between = sum(levels.map((shares) => shares.length * mean(shares) ** 2));
  const within = Math.max(0, squares(deviations.map(({ share }) => share)) - between);
  const [freedom, residualFreedom] = [levels.length - 1, deviations.length - centres - levels.length + 1];
  if (freedom < 1 || residualFreedom < 1) return undefined;
  return { p: fTestPValue(between / freedom / (within / residualFreedom), freedom, residualFreedom), between };
}

/** The calls of one run may all be slow together, so an effect must also show among the runs' means, where runs repeat. */
function holdsAmongRuns(deviations: readonly Deviation[], runs: FrameColumn): boolean {
  const units = groupBy(deviations, ({ row, level }) => `${runs[row] ?? row} ${level}`);
  const means = Array.from(units.values(), (same) => ({ ...at(same, 0), share: mean(same.map(({ share }) => share)) }));
  const centre = mean(means.map(({ share }) => share));
  const centred = means.map((one) => ({ ...one, share: one.share - centre }));
  return (testLevels(centred, 1)?.p ?? 0) < SIGNIFICANCE_AMONG_RUNS;
}

/** Whether `candidate` explains how the values differ among rows with the same arguments, and how much of that. */
function effectOf(
  candidate: FrameColumn,
  values: FrameColumn<number>,
  groups: readonly number[][],
  runs: FrameColumn,
): Array<{ p: number; between: number }> {
  const compared = groups
    .map((rows) => rows.filter((row) => values[row] !== undefined))
    .filter((rows) => rows.some((row) => candidate[row] !== candidate[at(rows, 0)]));
  const deviations = compared.flatMap((rows) => {
    const own = rows.map((row) => values[row] as number);
    const [centre, size] = [mean(own), mean(own.map(Math.abs))];
    return rows.map((row, index) => ({ row, level: candidate[row], share: (at(own, index) - centre) / size || 0 }));
  });
  const test = testLevels(deviations, compared.length);
  const isClear = test && test.p < SIGNIFICANCE_LEVEL && test.between >= deviations.length * MIN_EFFECT ** 2;
  return isClear && holdsAmongRuns(deviations, runs) ? [test] : [];
}

function mostSignificant({ parameters, attributes, places, context = new Map() }: Frame): string | undefined {
  const candidates = [...context].filter(
    ([name, cells]) => name !== RUN_ID && !parameters.has(name) && unique(cells).length <= MAX_LEVELS,
  );
  if (candidates.length === 0) return undefined;
  const columns = [...parameters.values()];
  const groups = [...groupBy(range(places.length), (row) => columns.map((cells) => cells[row]).join()).values()];
  const effects = candidates.flatMap(([name, cells]) =>
    [...attributes.values()]
      .flatMap((values) => effectOf(cells, values, groups, context.get(RUN_ID) ?? []))
      .map((effect) => ({ name, ...effect })),
  );
  return effects.sort((a, b) => a.p - b.p || b.between - a.between)[0]?.name;
}

/** The frame with those columns of its context as parameters that its attributes depend on, by forward selection. */
export function withRelevantContext(plain: Frame, observer: Observer): Frame {
  let frame = plain;
  const added: string[] = [];
  while (added.length < MAX_ADDED) {
    const name = mostSignificant(frame);
    if (name === undefined) break;
    added.push(name);
    frame = { ...frame, parameters: new Map(frame.parameters).set(name, frame.context?.get(name) ?? []) };
  }
  if (added.length > 0)
    observer.note(
      `With the same arguments, ${frame.name} differs by ${added.join(" and ")}, so its model sees that too.`,
    );
  return { ...frame, context: new Map(added.map((name) => [name, frame.parameters.get(name) ?? []])) };
}
