import { at, groupBy, range, unique } from "../core/arrays.js";
import { seededRandom } from "../core/random.js";
import { mean, sum } from "../core/statistics.js";
import type { Configuration, Value } from "../core/values.js";
import { rowLookup } from "../dataset/row-lookup.js";
import { extrapolationsOf } from "../model/extrapolation.js";
import { predictAttribute } from "../model/predict.js";
import type { AttributeModel } from "../model/types.js";
import { parametersRead } from "../predict/device/pricing.js";
import { DEVIATIONS_IN_HALF_WIDTH, halfWidth, standardErrorOf } from "../predict/device/scatter.js";

/** What one run knows of one configuration. */
export interface Cell {
  mean: number;
  /** 0 where the mean is predicted. */
  count: number;
  /** The sum of the squared distances from the mean. */
  squares: number;
  /** The standard deviation that the model gives it, for want of repetitions. */
  deviation: number;
}

/** One configuration, in each of the runs. */
export interface Matched {
  configuration: Configuration;
  cells: Cell[];
}

/** More outliers than this share are how the device behaves, such as retries, and are kept. */
const MOST_GLITCHES = 0.02;
const MOST_PREDICTED = 200;

const keyOf = (configuration: Configuration): string => JSON.stringify([...configuration]);

function configurationOf(names: readonly string[], get: (name: string) => Value | undefined): Configuration {
  return new Map(
    names.flatMap((name): Array<[string, Value]> => {
      const value = get(name);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

type Observed = Map<string, Array<{ configuration: Configuration; value: number }>>;

function observedBy(names: readonly string[], { samples, fitted }: AttributeModel): Observed | undefined {
  if (!samples) return undefined;
  const { parameters, rows, values } = samples;
  const outliers = fitted?.outliers ?? [];
  const glitches = new Set(
    outliers.length <= Math.max(1, MOST_GLITCHES * rows.length) ? outliers.map(({ row }) => row) : [],
  );
  const lookupOf = rowLookup(parameters);
  const observations = range(rows.length)
    .filter((row) => !glitches.has(row))
    .map((row) => ({
      configuration: configurationOf(names, lookupOf(at(rows, row)).get),
      value: at(values, row),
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
      return longer.length === 0 ? partial : random.shuffled(longer).slice(0, MOST_PREDICTED);
    },
    [new Map()],
  );
}

function cellOf(attribute: AttributeModel, configuration: Configuration, values: number[]): Cell {
  const centre = mean(values);
  const squares = sum(values.map((value) => (value - centre) ** 2));
  if (values.length > 1) return { mean: centre, count: values.length, squares, deviation: 0 };
  const predicted = predictAttribute(attribute, configuration);
  const deviation = standardErrorOf(attribute) ?? halfWidth(predicted) / DEVIATIONS_IN_HALF_WIDTH;
  return { mean: values[0] ?? predicted.value, count: values.length, squares, deviation };
}

/**
 * The configurations in which all runs are compared, told apart by the parameters that some model reads. They are
 * those that all runs observed. If there are none, the models predict those of the first run, within their ranges.
 */
export function matchConfigurations(runs: readonly AttributeModel[]): Matched[] {
  const names = unique(runs.flatMap((run) => parametersRead(run)));
  const observed = runs.map((run) => observedBy(names, run));
  const tables = observed.filter((table) => table !== undefined);
  const own = tables[0] && Array.from(tables[0].values(), (same) => at(same, 0).configuration);
  const common = own?.filter((configuration) => tables.every((table) => table.has(keyOf(configuration)))) ?? [];
  const isInside = (configuration: Configuration): boolean =>
    runs.every((run) => !run.samples || extrapolationsOf(run, configuration).length === 0);
  const chosen =
    common.length > 0 ? common : (own ?? listedConfigurations(names, runs)).filter(isInside).slice(0, MOST_PREDICTED);
  return chosen
    .map((configuration) => ({
      configuration,
      cells: runs.map((run, index) =>
        cellOf(run, configuration, observed[index]?.get(keyOf(configuration))?.map(({ value }) => value) ?? []),
      ),
    }))
    .filter(({ cells }) => cells.every((cell) => Number.isFinite(cell.mean)));
}
