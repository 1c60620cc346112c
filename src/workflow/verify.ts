import { isDeepStrictEqual } from "node:util";
import { range } from "../core/arrays.js";
import { WattomataError } from "../core/errors.js";
import { type Observer, silent } from "../core/observer.js";
import { formatCount, formatQuantity } from "../core/units.js";
import { dwellAfter } from "../device/automaton/dwell.js";
import { initialPosition, step, transitionNamed } from "../device/automaton/step.js";
import type { Automaton } from "../device/automaton/types.js";
import { DEFAULT_MAX_CALLS } from "../device/plan/limits.js";
import { planRuns } from "../device/plan/plan.js";
import type { PlanOptions, Run } from "../device/plan/types.js";
import type { Bench } from "../measurement/bench/read.js";
import { supplyOf } from "../model/dataset/read/measurement.js";
import { suppliesDiffer } from "../model/dataset/supply.js";
import type { Model } from "../model/types.js";
import { type FlatStep, unrollWorkload } from "../prediction/predict/unroll.js";
import type { Workload } from "../prediction/workload/types.js";
import { agreementOf, type Verification } from "./agreement.js";
import { type BenchOptions, BenchRun } from "./bench-run.js";
import { MeasurementFolder } from "./measurement-folder.js";

export interface VerifyOptions extends BenchOptions {
  /** Default: a random walk. */
  workload?: Workload;
  /** Values of the workload's variables. */
  set?: ReadonlyMap<string, string>;
  /** How often the workload runs, drawn anew each time. Default: 3. */
  repeat?: number;
  seed?: number;
  /** The error that still counts as agreement. Default: 0.02. */
  tolerance?: number;
}

const RANDOM_CALLS = 100;
/** Makes a simulated bench's noise differ from that which the model was fitted to. */
const NOISE_SEED_OFFSET = 1000;

/** Each wait becomes the dwell after its call. A shorter one is lengthened, or the calls could not be told apart. */
function runOf(automaton: Automaton, steps: readonly FlatStep[], { dwell }: Bench): Run {
  let position = initialPosition(automaton);
  return steps.flatMap((call, index) => {
    if ("wait_s" in call) return [];
    position = step(automaton, position, call);
    const next = steps[index + 1];
    const min_s = dwellAfter(automaton, position.state, transitionNamed(automaton, call.call), dwell);
    return { ...call, dwell_s: Math.max(min_s, next && "wait_s" in next ? next.wait_s : 0) };
  });
}

/** One run for each repetition, each drawn anew. */
function workloadRuns(
  model: Model & { automaton: Automaton },
  workload: Workload,
  bench: Bench,
  { set, repeat, seed }: Pick<VerifyOptions, "set"> & { repeat: number; seed: number },
): Run[] {
  const draw = (index: number): Run =>
    runOf(model.automaton, unrollWorkload(model, workload, { set, seed: seed + index }), bench);
  if (repeat * Math.max(1, draw(0).length) > DEFAULT_MAX_CALLS) {
    throw new WattomataError(
      `the workload's repetitions would make more than ${formatCount(DEFAULT_MAX_CALLS, "call")}`,
      {
        nextStep: "Lower --repeat, or shorten its loops.",
      },
    );
  }
  const runs = range(repeat).map(draw);
  if (runs.some((run) => run.length > 0)) return runs;
  throw new WattomataError("the workload makes no call", { nextStep: "Add one." });
}

function warnOfOtherSupply({ supply_V }: Model, bench_V: number | undefined, observer: Observer): void {
  if (supply_V === undefined || bench_V === undefined || !suppliesDiffer(supply_V, bench_V)) return;
  observer.warn({
    code: "different-supplies",
    message: `the model was measured at a supply voltage of ${formatQuantity(supply_V, "V")}, and this bench has ${formatQuantity(bench_V, "V")}`,
    nextStep: "The energies differ for that reason alone. Verify at the model's voltage.",
    supplies_V: [supply_V, bench_V],
  });
}

/** Runs a workload on the bench, with its files in `path`, and compares the model's energy with the measured one. */
export async function verify(
  model: Model,
  bench: Bench,
  path: string,
  options: VerifyOptions = {},
  observer: Observer = silent,
): Promise<Verification> {
  const { workload, set, repeat = 3, seed = 1, tolerance = 0.02 } = options;
  const { automaton } = model;
  if (!automaton)
    throw new WattomataError("the model has no automaton to run", {
      nextStep: "Use a model that measure made, or a .dfa with prices.",
    });
  if (!bench.meter && !options.meter)
    throw new WattomataError("the bench has no meter", { nextStep: 'Add "meter:" to the bench file.' });
  const planOptions: PlanOptions = workload
    ? { repeat, seed }
    : { strategy: "random", length: RANDOM_CALLS, repeat, seed };
  const runs = workload
    ? workloadRuns({ ...model, automaton }, workload, bench, { set, repeat, seed })
    : planRuns(automaton, planOptions, observer).runs;
  return MeasurementFolder.use(path, { automaton, bench, plan: planOptions }, async (folder) => {
    const earlier = await folder.storedPlan(1);
    if (folder.manifest.complete || (earlier && !isDeepStrictEqual(earlier.runs, JSON.parse(JSON.stringify(runs))))) {
      throw new WattomataError("this folder holds a measurement already", {
        place: { file: path },
        nextStep: "Choose another folder with -o.",
      });
    }
    await BenchRun.use(
      { automaton, bench, folder },
      { ...options, seedOffset: NOISE_SEED_OFFSET + seed },
      observer,
      (run) => run.measure({ runs }, 1),
    );
    const segments = await folder.finish();
    const { batches, simulated } = folder.manifest;
    warnOfOtherSupply(model, await supplyOf(path, folder.manifest), observer);
    const alignments = batches.flatMap(({ alignment }) => alignment ?? []);
    return { ...agreementOf(model, { segments, alignments }, tolerance, observer), simulated };
  });
}
