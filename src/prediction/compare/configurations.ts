import { at, groupBy, range, unique } from "../../core/arrays.js";
import { seededRandom } from "../../core/random.js";
import { mean, sum } from "../../core/statistics.js";
import type { Configuration, Value } from "../../core/values.js";
import { rowLookup } from "../../model/dataset/row-lookup.js";
import { extrapolationsOf } from "../../model/extrapolation.js";
import { predictAttribute } from "../../model/predict.js";
import type { AttributeModel } from "../../model/types.js";
import { parametersRead } from "../predict/device/estimator.js";
import { DEVIATIONS_IN_HALF_WIDTH, halfWidth, standardErrorOf } from "../predict/device/scatter.js";

/** What one run knows of one configuration. */
export interface ConfigurationMean {
  mean: number;
  /** 0 where the mean is predicted. */
  count: number;
  /** The sum of the squared distances from the mean. */
  sumOfSquares: number;
  /** Without repetitions: the standard deviation according to the model, or to the paired differences. */
  deviation: number;
  /** Of a deviation from pairs. */
  degreesOfFreedom?: number;
}

/** One configuration, in each of the runs. */
export interface MatchedConfiguration {
  configuration: Configuration;
  means: ConfigurationMean[];
}

/** Where a model leaves its outliers out, as for logs and tables, more than this share are still how the device behaves. */
const MAX_EXCLUDED_SHARE = 0.02;
const MAX_PREDICTED = 200;
/** Taking the lesser of two estimates of one variance would understate it, unless it is this much less. */
const MAX_PAIRED_VARIANCE_RATIO = 0.25;

const keyOf = (configuration: Configuration): string => JSON.stringify([...configuration]);

function configurationOf(names: readonly string[], get: (name: string) => Value | undefined): Configuration {
  return new Map(
    names.flatMap((name): Array<[string, Value]> => {
      const value = get(name);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

interface Observation {
  configuration: Configuration;
  value: number;
  weight: number;
}

function observedBy(
  names: readonly string[],
  { samples, fitted }: AttributeModel,
  withOutliers: boolean,
): Map<string, Observation[]> | undefined {
  if (!samples) return undefined;
  const { parameters, rows, values, weights } = samples;
  const outliers = fitted?.outliers.map(({ row }) => row) ?? [];
  const isRare = outliers.length <= Math.max(1, MAX_EXCLUDED_SHARE * rows.length);
  const excluded = new Set(!withOutliers || (fitted?.outlierTotal?.counted === false && isRare) ? outliers : []);
  const lookupOf = rowLookup(parameters);
  const observations = range(rows.length)
    .filter((row) => !excluded.has(row))
    .map((row) => ({
      configuration: configurationOf(names, lookupOf(at(rows, row)).get),
      value: at(values, row),
      weight: weights?.[row] ?? 1,
    }));
  return groupBy(observations, ({ configuration }) => keyOf(configuration));
}

/** Where no run has observations: all combinations of the known values, or a seeded choice of them. */
function listedConfigurations(names: readonly string[], runs: readonly AttributeModel[]): Configuration[] {
  const random = seededRandom(1);
  const valuesOf = (name: string): readonly Value[] =>
    runs.find(({ domain }) => domain.has(name))?.domain.get(name) ?? [];
  return names.reduce<Configuration[]>(
    (partial, name) => {
      const longer = partial.flatMap((known) => valuesOf(name).map((value) => new Map(known).set(name, value)));
      return longer.length === 0 ? partial : random.shuffled(longer).slice(0, MAX_PREDICTED);
    },
    [new Map()],
  );
}

/** A state's stays count by their length. Their squares are scaled so that the weighted mean's variance comes out. */
function meanIn(attribute: AttributeModel, configuration: Configuration, observed: Observation[]): ConfigurationMean {
  const values = observed.map(({ value }) => value);
  const meanWeight = mean(observed.map(({ weight }) => weight));
  const centre = mean(observed.map(({ value, weight }) => value * weight)) / meanWeight;
  const sumOfSquares = sum(observed.map(({ value, weight }) => (((value - centre) * weight) / meanWeight) ** 2));
  if (values.length > 1) return { mean: centre, count: values.length, sumOfSquares, deviation: 0 };
  const predicted = predictAttribute(attribute, configuration);
  const deviation = standardErrorOf(attribute) ?? halfWidth(predicted) / DEVIATIONS_IN_HALF_WIDTH;
  return { mean: values[0] ?? predicted.value, count: values.length, sumOfSquares, deviation };
}

export function scaleOf({ means }: MatchedConfiguration): number {
  return mean(means.map((entry) => Math.abs(entry.mean))) || 1;
}

/**
 * Runs that observe the same configurations once each, such as builds, are matched by all of their parameters, so that
 * what their models miss does not pass for noise. Others are matched by those that some model reads.
 */
function namesToMatch(runs: readonly AttributeModel[]): string[] {
  const all = unique(runs.flatMap(({ samples }) => samples?.parameters ?? []));
  const tables = runs.map((run) => observedBy(all, run, true) ?? new Map<string, unknown[]>());
  const common = [...at(tables, 0).keys()].filter((key) => tables.every((table) => table.has(key)));
  const isOnceEach = tables.every((table) => [...table.values()].every((same) => same.length === 1));
  const isPaired = isOnceEach && tables.some(({ size }) => common.length > size / 2);
  return isPaired ? all : unique(runs.flatMap((run) => parametersRead(run)));
}

/** Single observations that go up and down together in all runs are no noisier than their ratios (a paired t-test). */
function withPairedNoise(matched: MatchedConfiguration[]): MatchedConfiguration[] {
  if (matched.length < 2 || matched.some(({ means }) => means.some(({ count }) => count !== 1))) return matched;
  const relative = (of: (entry: ConfigurationMean) => number): number[][] =>
    matched.map((one) => one.means.map((entry) => of(entry) / scaleOf(one)));
  const centred = relative((entry) => entry.mean).map((row) => row.map((value) => value - mean(row)));
  const offsets = at(centred, 0).map((_, run) => mean(centred.map((row) => at(row, run))));
  const freedom = (matched.length - 1) * (offsets.length - 1);
  const variance = sum(centred.flatMap((row) => row.map((value, run) => (value - at(offsets, run)) ** 2))) / freedom;
  const modelled = mean(relative((entry) => entry.deviation).flatMap((row) => row.map((share) => share ** 2)));
  if (variance > MAX_PAIRED_VARIANCE_RATIO * modelled) return matched;
  return matched.map((one) => {
    const noise = { deviation: Math.sqrt(variance) * scaleOf(one), degreesOfFreedom: freedom / offsets.length };
    return { ...one, means: one.means.map((entry) => ({ ...entry, ...noise })) };
  });
}

/**
 * The configurations in which all runs are compared. They are those that all runs observed. If there are none, the
 * models predict those of the first run, within their ranges.
 */
export function matchConfigurations(runs: readonly AttributeModel[], withOutliers: boolean): MatchedConfiguration[] {
  const names = namesToMatch(runs);
  const observed = runs.map((run) => observedBy(names, run, withOutliers));
  const tables = observed.filter((table) => table !== undefined);
  const own = tables[0] && Array.from(tables[0].values(), (same) => at(same, 0).configuration);
  const common = own?.filter((configuration) => tables.every((table) => table.has(keyOf(configuration)))) ?? [];
  const isInside = (configuration: Configuration): boolean =>
    runs.every((run) => !run.samples || extrapolationsOf(run, configuration).length === 0);
  const chosen =
    common.length > 0 ? common : (own ?? listedConfigurations(names, runs)).filter(isInside).slice(0, MAX_PREDICTED);
  const matched = chosen
    .map((configuration) => ({
      configuration,
      means: runs.map((run, index) => meanIn(run, configuration, observed[index]?.get(keyOf(configuration)) ?? [])),
    }))
    .filter(({ means }) => means.every((entry) => Number.isFinite(entry.mean)));
  return withPairedNoise(matched);
}
