import { groupBy, unique } from "../core/arrays.js";
import { type KnownWarning, type Observer, type Progress, silent, type Warning } from "../core/observer.js";
import { seededRandom } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { formatDuration, formatPercent } from "../core/units.js";
import type { Automaton } from "../device/automaton/types.js";
import { PLAN_DEFAULTS } from "../device/plan/plan.js";
import { TargetedPlanner } from "../device/plan/targeted.js";
import type { Plan } from "../device/plan/types.js";
import { readDataset } from "../model/dataset/read/inputs.js";
import { fitDataset } from "../model/fit/fit-dataset.js";
import type { Model } from "../model/types.js";
import type { BenchRun } from "./bench-run.js";
import type { MeasurementFolder } from "./measurement-folder.js";
import { allocateSamples, isUnresolved, type MeanUncertainty, uncertaintiesOf } from "./precision.js";

export interface RoundOptions {
  /** Measure in rounds until the 95 % interval of every mean is within this share of it: 0.01 is 1 %. */
  until?: number;
  /** With `until`: the bench time after which no more is measured. Default: an hour. */
  maxTime_s?: number;
}

interface Job {
  automaton: Automaton;
  folder: MeasurementFolder;
  options: RoundOptions;
  observer: Observer;
  stop?: AbortSignal;
}

const DEFAULT_MAX_TIME_S = 3600;
/** A round with fewer calls is not worth flashing for. */
const MIN_CALLS_PER_ROUND = 10;

/** Fits what has been measured so far. A long fit checks for an abort whenever it reports its progress. */
export async function fitFolder(folder: MeasurementFolder, observer: Observer, stop?: AbortSignal): Promise<Model> {
  const abortable: Observer = {
    warn: (warning) => observer.warn(warning),
    note: (text) => observer.note(text),
    progress(progress: Progress): void {
      stop?.throwIfAborted();
      observer.progress(progress);
    },
  };
  return fitDataset(await readDataset([folder.path], {}, abortable), {}, abortable);
}

function describeWidest(uncertainties: readonly MeanUncertainty[]): string {
  const { width, subject } = uncertainties.reduce((a, b) => (b.width > a.width ? b : a));
  return Number.isFinite(width)
    ? `the widest interval is ±${formatPercent(width)}, for ${subject}`
    : `${subject} has too few observations for an interval`;
}

function resolutionWarnings(unresolved: readonly MeanUncertainty[], target: number): KnownWarning[] {
  if (unresolved.length === 0) return [];
  const names = unique(
    unresolved.map(({ subject, attribute }) => `the ${attribute.replace(/_[a-zA-Z]$/, "")} of ${subject}`),
  );
  return [
    {
      code: "precision-not-reached",
      message: `this meter cannot resolve ${names.join(", ")} to ±${formatPercent(target)}, so no more time is spent there`,
      nextStep: "Use a faster or finer meter, or measure a short call together with its neighbour, as one call.",
    },
  ];
}

/** The plan of a later round, or else where the target has not been met. */
async function nextRound(job: Job, round: number, target: number): Promise<Plan | KnownWarning[]> {
  const { automaton, folder, options, observer, stop } = job;
  const { maxTime_s = DEFAULT_MAX_TIME_S } = options;
  const { batches, plan } = folder.manifest;
  const random = seededRandom((plan.seed ?? PLAN_DEFAULTS.seed) + round);
  const planner = new TargetedPlanner(automaton, random, plan.shrink);
  const timePerCall_s = folder.benchTime_s / sum(batches.map(({ calls }) => calls));
  const remainingCalls = (maxTime_s - folder.benchTime_s) / timePerCall_s;
  const warnings = batches.flatMap((batch) => batch.warnings);
  const uncertainties = uncertaintiesOf(await fitFolder(folder, silent, stop), automaton, planner.candidates);
  const byResolution = groupBy(uncertainties, (uncertainty) =>
    isUnresolved(uncertainty, target, remainingCalls, warnings),
  );
  const [unresolved = [], resolvable = []] = [byResolution.get(true), byResolution.get(false)];
  if (resolvable.length > 0) observer.note(`After round ${round - 1}, ${describeWidest(resolvable)}`);
  if (resolvable.every(({ width }) => width <= target)) return resolutionWarnings(unresolved, target);
  if (remainingCalls >= MIN_CALLS_PER_ROUND)
    return planner.plan(allocateSamples(resolvable, target, random), remainingCalls);
  const timeLimitWarning: KnownWarning = {
    code: "precision-not-reached",
    message: `the ${formatDuration(maxTime_s)} are up before ±${formatPercent(target)} is reached: ${describeWidest(resolvable)}`,
    nextStep: "Measure into a new folder with a higher --max-time, or with a longer dwell time for a noisy state.",
  };
  return [timeLimitWarning, ...resolutionWarnings(unresolved, target)];
}

/** Measures the first plan, and with `until` as many more as it takes. It gives what fell short of that target. */
export async function measureRounds(job: Job, run: BenchRun, first: Plan): Promise<Warning[]> {
  const { folder } = job;
  const { until } = job.options;
  await run.measure((await folder.storedPlan(1)) ?? first, 1);
  for (let round = 2; ; round++) {
    const next = (await folder.storedPlan(round)) ?? (until ? await nextRound(job, round, until) : []);
    if (Array.isArray(next)) return next;
    await run.measure(next, round);
  }
}
