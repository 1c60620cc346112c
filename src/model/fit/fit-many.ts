import { availableParallelism } from "node:os";
import { at } from "../../core/arrays.js";
import { UsageError, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { packagePath } from "../../core/package-path.js";
import { sum } from "../../core/statistics.js";
import type { Samples } from "../dataset/types.js";
import type { Fitted } from "../fitted.js";
import { DEFAULT_SEED } from "./options.js";
import { heldOutRows, type Validation } from "./parallel/folds.js";
import {
  type FitJob,
  type FitOutcome,
  type FitSamples,
  type FitTask,
  type HeldOut,
  type Reply,
  runTask,
  validateFold,
} from "./parallel/task.js";

export type { FitJob, HeldOut, Validation };

interface FitManyOptions {
  validation?: Validation;
  /** The most threads; by default one a core. The results do not depend on it. */
  workers?: number;
}

export interface FitResult {
  fitted: Fitted;
  /** Empty without validation, or with nothing to hold out. Monte Carlo gives a row any number of times. */
  heldOut: HeldOut[];
}

/** Below this many rows in all tasks together, starting threads takes longer than the work. */
const ROWS_WORTH_THREADS = 4000;

function tasksOf({ samples, options }: FitJob, validation: Validation | undefined): FitTask[] {
  // An attribute has more fields than these, which need not be copied to a thread.
  const { parameters, rows, values, weights } = samples;
  const job = { samples: { parameters, rows, values, weights }, options };
  const folds = validation ? heldOutRows(samples, validation, options.seed ?? DEFAULT_SEED) : [];
  return [job, ...folds.map((heldOut) => ({ ...job, heldOut }))];
}

function runHere(tasks: FitTask[], observer: Observer): FitOutcome[] {
  const total = tasks.length;
  return tasks.map((task, done) => {
    const outcome = runTask(task, (detail) => observer.progress({ task: "Fitting", done, total, detail }));
    observer.progress({ task: "Fitting", done: done + 1, total });
    return outcome;
  });
}

async function runInThreads(tasks: FitTask[], threads: number, observer: Observer): Promise<FitOutcome[]> {
  const { Tinypool } = await import("tinypool");
  const pool = new Tinypool({
    filename: packagePath("dist", "workers", "fit.js"),
    minThreads: threads,
    maxThreads: threads,
  });
  let done = 0;
  observer.progress({ task: "Fitting", done, total: tasks.length });
  try {
    return await Promise.all(
      tasks.map(async (task) => {
        const reply: Reply = await pool.run(task);
        if ("refusal" in reply) throw new (reply.isUsage ? UsageError : WattomataError)(reply.refusal, reply);
        observer.progress({ task: "Fitting", done: ++done, total: tasks.length });
        return reply.outcome;
      }),
    );
  } finally {
    await pool.destroy();
  }
}

/** Fits each job, and validates it with the whole search inside each fold. */
export async function fitMany(
  jobs: readonly FitJob[],
  { validation, workers = availableParallelism() }: FitManyOptions = {},
  observer: Observer = silent,
): Promise<FitResult[]> {
  const groups = jobs.map((job) => tasksOf(job, validation));
  const tasks = groups.flat();
  const threads = Math.min(workers, tasks.length);
  const isLarge = sum(tasks.map(({ samples }) => samples.rows.length)) >= ROWS_WORTH_THREADS;
  const outcomes = threads > 1 && isLarge ? await runInThreads(tasks, threads, observer) : runHere(tasks, observer);
  return groups.map((group) => {
    const own = outcomes.splice(0, group.length);
    return { fitted: at(own, 0) as Fitted, heldOut: (own.slice(1) as HeldOut[][]).flat() };
  });
}

/** Validates any way to learn, such as fitting the user's own function, in the same folds as `fitMany`. */
export function crossValidate(
  samples: Samples,
  validation: Validation,
  learn: FitSamples,
  seed = DEFAULT_SEED,
): HeldOut[] {
  return heldOutRows(samples, validation, seed).flatMap((heldOut) => validateFold(samples, heldOut, learn));
}
