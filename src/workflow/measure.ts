import { join } from "node:path";
import type { Automaton } from "../automaton/types.js";
import type { Bench } from "../bench/read.js";
import { UsageError } from "../core/errors.js";
import { type Observer, silent, type Warning } from "../core/observer.js";
import { writeWhole } from "../core/output.js";
import { seededRandom } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { formatDuration, formatPercent } from "../core/units.js";
import { readDataset } from "../dataset/read/inputs.js";
import { type Manifest, MEASUREMENT_FILES } from "../measurement/manifest.js";
import { formatModel } from "../model/file/write.js";
import { fitDataset } from "../model/fit.js";
import type { Model } from "../model/types.js";
import { Focus } from "../plan/focus.js";
import { PLAN_DEFAULTS, planRuns } from "../plan/plan.js";
import type { Plan, PlanOptions } from "../plan/types.js";
import { renderReport } from "../report/render.js";
import { type BenchOptions, BenchRun } from "./bench-run.js";
import { doubtsOf, wishesFor } from "./doubts.js";
import { MeasurementFolder } from "./measurement-folder.js";

export interface MeasureOptions extends BenchOptions {
  plan?: PlanOptions;
  /** Measure in rounds until the 95 % interval of every mean is within this share of it: 0.01 is 1 %. */
  until?: number;
  /** With `until`: the bench time after which no more is measured. Default: an hour. */
  maxTime_s?: number;
}

export interface Measurement {
  model: Model;
  manifest: Manifest;
}

interface Job {
  automaton: Automaton;
  bench: Bench;
  folder: MeasurementFolder;
  options: MeasureOptions;
  observer: Observer;
}

const DEFAULT_MAX_TIME_S = 3600;
/** A round with fewer calls is not worth flashing for. */
const LEAST_CALLS_A_ROUND = 10;

async function fitSoFar({ folder }: Job, observer: Observer): Promise<Model> {
  await folder.joinSegments();
  return fitDataset(await readDataset([folder.path], {}, observer), {}, observer);
}

/** The plan of a later round, or the warning that time ran out first, or nothing once the goal is met. */
async function nextRound(
  job: Job,
  round: number,
  goal: number,
): Promise<Plan | Warning<"precision-not-reached"> | undefined> {
  const { automaton, folder, options, observer } = job;
  const { seed = PLAN_DEFAULTS.seed, shrink } = folder.manifest.plan;
  const random = seededRandom(seed + round);
  const focus = new Focus(automaton, random, shrink);
  const doubts = doubtsOf(await fitSoFar(job, silent), automaton, focus.candidates);
  const worst = doubts.reduce((a, b) => (b.width > a.width ? b : a));
  const standing = Number.isFinite(worst.width)
    ? `the widest interval is ±${formatPercent(worst.width)}, for ${worst.subject}`
    : `${worst.subject} has too few observations for an interval`;
  observer.note(`After round ${round - 1}, ${standing}`);
  if (worst.width <= goal) return undefined;
  const { maxTime_s = DEFAULT_MAX_TIME_S } = options;
  const timeOfACall_s = folder.benchTime_s / sum(folder.manifest.batches.map(({ calls }) => calls));
  const affordable = (maxTime_s - folder.benchTime_s) / timeOfACall_s;
  if (affordable >= LEAST_CALLS_A_ROUND) return focus.plan(wishesFor(doubts, goal, random), affordable);
  return {
    code: "precision-not-reached",
    message: `the ${formatDuration(maxTime_s)} are up before ±${formatPercent(goal)} is reached: ${standing}`,
    nextStep: "Measure into a new folder with a higher --max-time, or with a longer dwell time for a noisy state.",
  };
}

async function measureRounds(job: Job, run: BenchRun, first: Plan): Promise<Warning[]> {
  const { folder, options } = job;
  await run.measure((await folder.storedPlan(1)) ?? first, 1);
  for (let round = 2; ; round++) {
    const next = (await folder.storedPlan(round)) ?? (options.until && (await nextRound(job, round, options.until)));
    if (!next) return [];
    if (!("runs" in next)) return [next];
    await run.measure(next, round);
  }
}

/**
 * Plans, generates, builds, flashes, records, segments and fits, and leaves each stage's files and a report in `path`.
 * Called again with the same arguments, it resumes where an earlier call was stopped.
 */
export async function measure(
  automaton: Automaton,
  bench: Bench,
  path: string,
  options: MeasureOptions = {},
  observer: Observer = silent,
): Promise<Measurement> {
  if (options.until !== undefined && !(options.until > 0)) throw new UsageError("--until must be above 0%");
  if (options.maxTime_s !== undefined && !options.until) {
    throw new UsageError("--max-time limits the rounds of --until", {
      nextStep: "Add --until, or leave --max-time out.",
    });
  }
  const {
    strategy = PLAN_DEFAULTS.strategy,
    seed = PLAN_DEFAULTS.seed,
    repeat = options.until ? 1 : PLAN_DEFAULTS.repeat,
  } = options.plan ?? {};
  const planOptions = { ...options.plan, strategy, seed, repeat };
  const first = planRuns(automaton, planOptions, observer);
  const folder = await MeasurementFolder.open(path, automaton, bench, planOptions);
  const job = { automaton, bench, folder, options, observer };
  const warnings = await BenchRun.use(job, options, observer, (run) => measureRounds(job, run, first));
  for (const warning of warnings) observer.warn(warning);
  await folder.finish();

  const model = await fitSoFar(job, observer);
  model.warnings.push(...warnings);
  const modelFile = join(path, MEASUREMENT_FILES.model);
  await writeWhole(modelFile, formatModel(model, modelFile));
  await writeWhole(join(path, MEASUREMENT_FILES.report), await renderReport(model, {}, observer));
  return { model, manifest: folder.manifest };
}
