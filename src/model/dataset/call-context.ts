// A call's cost may depend on what its arguments do not show: a parameter of its run, or the place that it is made from.
import { at, groupBy, range, unique } from "../../core/arrays.js";
import { fTestPValue } from "../../core/distributions.js";
import type { Observer } from "../../core/observer.js";
import { mean, sum } from "../../core/statistics.js";
import type { Frame, FrameColumn } from "./frame.js";

const SIGNIFICANCE_LEVEL = 1e-4;
/** The root mean square of an effect, as a share of the cost, below which it earns no parameter. */
const MIN_EFFECT = 0.01;
/** A column with more values is a run's number or seed, which any drift would follow. */
const MAX_LEVELS = 32;
const MAX_ADDED = 3;

const squares = (values: readonly number[]): number => sum(values.map((value) => value ** 2));

/** Analysis of variance: whether `candidate` explains how the values differ among rows with the same arguments. */
function pValueOf(candidate: FrameColumn, values: FrameColumn<number>, groups: readonly number[][]): number {
  const compared = groups
    .map((rows) => rows.filter((row) => values[row] !== undefined))
    .filter((rows) => rows.some((row) => candidate[row] !== candidate[at(rows, 0)]));
  const deviations = compared.flatMap((rows) => {
    const own = rows.map((row) => values[row] as number);
    const [centre, size] = [mean(own), mean(own.map(Math.abs))];
    return rows.map((row, index) => ({ level: candidate[row], share: (at(own, index) - centre) / size || 0 }));
  });
  const levels = [...groupBy(deviations, ({ level }) => level).values()].map((same) => same.map(({ share }) => share));
  const between = sum(levels.map((shares) => shares.length * mean(shares) ** 2));
  const within = Math.max(0, squares(deviations.map(({ share }) => share)) - between);
  const [freedom, residualFreedom] = [levels.length - 1, deviations.length - compared.length - levels.length + 1];
  if (freedom < 1 || residualFreedom < 1 || between < deviations.length * MIN_EFFECT ** 2) return 1;
  return fTestPValue(between / freedom / (within / residualFreedom), freedom, residualFreedom);
}

function mostSignificant({ parameters, attributes, places, context = new Map() }: Frame): string | undefined {
  const candidates = [...context].filter(
    ([name, cells]) => !parameters.has(name) && unique(cells).length <= MAX_LEVELS,
  );
  if (candidates.length === 0) return undefined;
  const columns = [...parameters.values()];
  const groups = [...groupBy(range(places.length), (row) => columns.map((cells) => cells[row]).join()).values()];
  const [best] = candidates
    .map(([name, cells]) => ({
      name,
      p: Math.min(...Array.from(attributes.values(), (values) => pValueOf(cells, values, groups))),
    }))
    .sort((a, b) => a.p - b.p);
  return best && best.p < SIGNIFICANCE_LEVEL ? best.name : undefined;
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
