import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../core/errors.js";
import { type Observer, repeatWarning, silent } from "../core/observer.js";
import { writeWhole } from "../core/output.js";
import type { Automaton } from "../device/automaton/types.js";
import { PLAN_DEFAULTS, planRuns } from "../device/plan/plan.js";
import type { PlanOptions } from "../device/plan/types.js";
import type { Bench } from "../measurement/bench/read.js";
import { type Manifest, MEASUREMENT_FILES } from "../measurement/folder/manifest.js";
import { formatModel } from "../model/file/write.js";
import type { Model } from "../model/types.js";
import { renderReport } from "../output/report/render.js";
import { type BenchOptions, BenchRun } from "./bench-run.js";
import { MeasurementFolder } from "./measurement-folder.js";
import { fitFolder, measureRounds, type RoundOptions } from "./rounds.js";

export interface MeasureOptions extends BenchOptions, RoundOptions {
  plan?: PlanOptions;
}

export interface Measurement {
  model: Model;
  manifest: Manifest;
}

/** A request to stop that came while this thread was busy is delivered only in a turn of the event loop. */
async function checkForAbort(stop?: AbortSignal): Promise<void> {
  await sleep(1);
  stop?.throwIfAborted();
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
  return MeasurementFolder.use(path, { automaton, bench, plan: planOptions }, async (folder) => {
    const { meter, wrapMeter, signal: stop } = options;
    const warnings = await BenchRun.use(
      { automaton, bench, folder },
      { meter, wrapMeter, signal: stop },
      observer,
      (run) => measureRounds({ automaton, folder, options, observer, stop }, run, first),
    );
    for (const warning of warnings) repeatWarning(observer, warning);
    await folder.finish();
    const model = await fitFolder(folder, observer, stop);
    model.warnings.push(...warnings);
    await checkForAbort(stop);
    const modelFile = join(path, MEASUREMENT_FILES.model);
    await writeWhole(modelFile, formatModel(model, modelFile));
    const report = await renderReport(model, {}, observer);
    await checkForAbort(stop);
    await writeWhole(join(path, MEASUREMENT_FILES.report), report);
    return { model, manifest: folder.manifest };
  });
}
