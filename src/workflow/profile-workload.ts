// A sweep's workload. It has the shape of one recording, and its figures are fitted over the parameters of all.
import { at, thinnedWithEnds, unique } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { formatQuantity } from "../core/units.js";
import type { Value } from "../core/values.js";
import * as write from "../core/workload-text.js";
import type { HelperCalls, ProfiledRun } from "../measurement/profile/segments.js";
import { parameterVariables, workloadText } from "../measurement/profile/workload.js";
import type { WorkloadFigure } from "../measurement/profile/workload-call.js";
import { fitSamples } from "../model/fit/fit.js";
import { parametersIn } from "../model/tree.js";
import type { Model } from "../model/types.js";
import { predictWorkload } from "../prediction/predict/predict.js";
import { readWorkload } from "../prediction/workload/read.js";
import { formulaOfTree } from "./profile-formula.js";

/** Smaller differences between the recordings earn no term in a formula. */
const TOLERANCE = 0.002;
/** The workload may miss a recording's long-run power by this share, besides what chance explains. */
const MAX_MISS = 0.02;
const MAX_CHECKED = 100;

function figuresOf(run: ProfiledRun, calls: HelperCalls): Map<string, WorkloadFigure> {
  const figures = new Map<string, WorkloadFigure>();
  workloadText(run, calls, (figure) => void figures.set(figure.key, figure));
  return figures;
}

/** It rules out those values of one parameter at which something never occurs. At unmeasured ones it is taken to occur. */
function conditionFor(
  runs: readonly ProfiledRun[],
  variables: ReadonlyMap<string, string>,
  occursIn: (index: number) => boolean,
): string | undefined {
  for (const [name, variable] of variables) {
    const valuesWhere = (occurs: boolean): Value[] =>
      unique(
        runs.flatMap(({ parameters }, index) => (occursIn(index) === occurs ? (parameters?.get(name) ?? []) : [])),
      );
    const [present, absent] = [valuesWhere(true), valuesWhere(false)];
    if (absent.length > 0 && !absent.some((value) => present.includes(value)))
      return absent.map((value) => `${variable} != ${write.valueText(value)}`).join(" and ");
  }
  return undefined;
}

function fittedWorkload(runs: readonly ProfiledRun[], shape: ProfiledRun, calls: HelperCalls): string {
  const variables = parameterVariables(shape);
  const names = [...variables.keys()].sort();
  const figures = runs.map((run) => figuresOf(run, calls));
  return workloadText(shape, calls, ({ key, ifAbsent, isCondition }) => {
    if (isCondition) return conditionFor(runs, variables, (index) => at(figures, index).has(key));
    const observed = runs.flatMap(({ parameters }, index) => {
      const { value = ifAbsent, error = 0 } = at(figures, index).get(key) ?? {};
      const row = names.map((name) => parameters?.get(name));
      // Two observations whose mean has the figure's standard error tell the learner what is noise.
      return value === undefined || row.includes(undefined)
        ? []
        : [value - error, value + error].map((one) => ({ row, value: one }));
    });
    const values = observed.map(({ value }) => value);
    if (names.length === 0 || unique(values).length < 2) return undefined;
    const samples = {
      parameters: names.map((name) => variables.get(name) as string),
      rows: observed.map(({ row }) => row),
      values,
    };
    const { node } = fitSamples(samples, { model: "rmt", tolerance: TOLERANCE, keepOutliers: true });
    return parametersIn(node).length > 0 ? write.expression(formulaOfTree(node)).code : undefined;
  });
}

/** Whatever the formulas leave unexplained shows where the workload, at a recording's parameters, misses its power. */
async function checkWorkload(
  text: string,
  model: Model,
  runs: readonly ProfiledRun[],
  shape: ProfiledRun,
  observer: Observer,
): Promise<void> {
  const workload = await readWorkload(text);
  const powerAt = ({ parameters }: ProfiledRun): number => {
    const set = [...parameterVariables(shape)].flatMap(([name, variable]): Array<[string, string]> => {
      const value = parameters?.get(name);
      return value === undefined ? [] : [[variable, write.valueText(value)]];
    });
    try {
      return at(predictWorkload(model, workload, { set: new Map(set) }).cycles, 0).mean_power_W ?? Number.NaN;
    } catch (error) {
      if (error instanceof WattomataError) return Number.NaN;
      throw error;
    }
  };
  const chanceIn = ({ profile: { long_run } }: ProfiledRun): number =>
    long_run.standard_error_A / long_run.mean_current_A || 0;
  const missed = thinnedWithEnds([...runs], MAX_CHECKED)
    .map((run) => {
      const [{ source, long_run }, power_W] = [run.profile, powerAt(run)];
      const miss = Math.abs(power_W - long_run.mean_power_W);
      const allowed = (MAX_MISS + 3 * Math.hypot(chanceIn(run), chanceIn(shape))) * Math.abs(long_run.mean_power_W);
      return { source, power_W, recorded_W: long_run.mean_power_W, miss, allowed };
    })
    .filter(({ miss, allowed }) => !(miss <= allowed));
  if (missed.length === 0) return;
  const { source, power_W, recorded_W } = missed.reduce((a, b) => (b.miss > a.miss ? b : a));
  const given = Number.isNaN(power_W) ? "cannot run" : `gives ${formatQuantity(power_W, "W")}`;
  observer.warn({
    code: "workload-differs",
    message: `the recordings differ in a way that no parameter explains, and the workload misses ${missed.length} of them: for ${source} it ${given}, where the long-run mean is ${formatQuantity(recorded_W, "W")}`,
    nextStep:
      "Put what differs into the paths as a {parameter}, correct workload.txt (-o), or profile each recording alone.",
    files: missed.map((one) => one.source),
  });
}

/** Its shape and its first settings are those of the first recording that has the most activities and states. */
export async function sweepWorkload(
  runs: readonly ProfiledRun[],
  calls: HelperCalls,
  model: Model,
  observer: Observer,
): Promise<string> {
  const partsOf = ({ profile }: ProfiledRun): number => profile.activities.length + profile.states.length;
  const shape = runs.reduce((a, b) => (partsOf(b) > partsOf(a) ? b : a));
  const text = fittedWorkload(runs, shape, calls);
  await checkWorkload(text, model, runs, shape, observer);
  return text;
}
