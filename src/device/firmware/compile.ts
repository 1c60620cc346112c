import { createHash } from "node:crypto";
import { groupBy } from "../../core/arrays.js";
import { WattomataError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { formatCount, formatQuantity } from "../../core/units.js";
import type { Automaton } from "../automaton/types.js";
import type { Plan } from "../plan/types.js";
import { type CallSites, callSitesOf } from "./call-sites.js";
import { type Batch, isCall, type Program, type ProgramOptions, type ProgramStep } from "./program.js";
import {
  batchSteps,
  betweenFlushes,
  type FirmwareSchedule,
  lineTime,
  QUIET_S,
  type ScheduledStep,
  scheduleRun,
} from "./schedule.js";
import { StepTable } from "./step-table.js";
import { TARGETS } from "./targets.js";

const PROGRAM_DEFAULTS = { target: "posix", batch_s: 30, pulse_s: 0.25, baudRate: 115_200 } as const;

const MAX_BATCHES = 65_535;

/** The watchdog allows for a board clock that is this slow, and for this much delay on the way to the host. */
const MAX_CLOCK_SLOWDOWN = 1.1;
const DELIVERY_S = 2;

function benchTime(steps: readonly ProgramStep[], baudRate: number): number {
  const own = (step: ProgramStep): number => (step.kind === "flush" ? 0 : step.expected_s);
  return sum(steps.map((step) => own(step) + step.dwell_s + lineTime(baudRate)));
}

/** Fills each group until one more item would take it over a limit. An item that is over by itself stands alone. */
function pack<T>(items: readonly T[], limits: readonly number[], costsOf: (item: T) => number[]): T[][] {
  const groups: T[][] = [];
  let left: number[] = [];
  for (const item of items) {
    const costs = costsOf(item);
    if (!costs.every((cost, index) => cost <= (left[index] ?? -1))) {
      groups.push([]);
      left = [...limits];
    }
    groups.at(-1)?.push(item);
    left = left.map((rest, index) => rest - (costs[index] ?? 0));
  }
  return groups;
}

function cutIntoBatches(
  schedule: FirmwareSchedule,
  plan: Plan,
  table: StepTable,
  batch_s: number,
  size_B: number,
): ProgramStep[][] {
  const runs = plan.runs.map((run) => scheduleRun(schedule, run));
  const costsOf = (run: ScheduledStep[]): number[] => {
    const steps = run.map(({ step }) => step);
    return [benchTime(steps, schedule.baudRate), table.encodeBatch(steps).length];
  };
  // Batches well below an image's size fill the images evenly.
  const groups = pack(runs, [batch_s, size_B / 4], costsOf);
  if (groups.length <= MAX_BATCHES) return groups.map((group) => batchSteps(schedule, group));
  const count = formatCount(groups.length, "batch", "batches");
  throw new WattomataError(`the plan makes ${count}, and the firmware counts up to ${MAX_BATCHES}`, {
    nextStep: "Allow longer batches, or plan fewer calls.",
  });
}

function spreadOverImages(stepLists: ProgramStep[][], table: StepTable, size_B: number): ProgramStep[][][] {
  const sizes = new Map(stepLists.map((steps) => [steps, table.encodeBatch(steps).length]));
  const room_B = size_B - table.sharedSize();
  return pack(stepLists, [room_B], (steps) => {
    const size = sizes.get(steps) ?? 0;
    if (size <= room_B) return [size];
    const [needed, allowed] = [size + table.sharedSize(), size_B].map((bytes) => formatQuantity(bytes, "B"));
    const calls = formatCount(steps.filter(isCall).length, "call");
    throw new WattomataError(`a batch of ${calls} needs ${needed} of flash, and an image may take ${allowed}`, {
      nextStep: "Raise the image size if the chip has room, or plan shorter runs (--shrink, fewer --calls).",
    });
  });
}

/** It covers all that the board does, so that firmware from another plan or an edited automaton is told apart. */
function planId({ codegen }: Automaton, { sites }: CallSites, images: ProgramStep[][][], isStub: boolean): number {
  const hash = createHash("sha256").update(isStub ? "stub" : "");
  // Only keys that are given count, so that the ids in the logs of release 0.2.0 stay valid.
  const given = (...parts: unknown[]): unknown[] => parts.filter((part) => part !== undefined);
  const code = sites.map(({ transition: { function: callee, interrupt, returnValues, template, expect } }) => [
    ...[callee, interrupt, returnValues.length > 0],
    ...given(template, expect, ...returnValues.map(({ expression }) => expression)),
  ]);
  const { instance, prefix, includes, flags, setup, reset, declarations } = codegen;
  hash.update(JSON.stringify([instance, prefix, includes, flags, setup, reset, code, ...given(declarations)]));
  const hashed = (step: ProgramStep): unknown =>
    isCall(step)
      ? [step.call, step.args, step.dwell_s]
      : [step.kind, step.dwell_s, step.kind === "pulse" && step.expected_s];
  for (const image of images) hash.update(JSON.stringify(image.map((steps) => steps.map(hashed))));
  return hash.digest().readUIntBE(0, 3);
}

/** Lays a plan out as the firmware runs it: in images, and those in batches of whole runs. */
export function compileProgram(automaton: Automaton, plan: Plan, options: ProgramOptions = {}): Program {
  const { target = PROGRAM_DEFAULTS.target, baudRate = PROGRAM_DEFAULTS.baudRate } = options;
  const { batch_s = PROGRAM_DEFAULTS.batch_s, pulse_s = PROGRAM_DEFAULTS.pulse_s, dwell_s } = options;
  const { imageSize_B = TARGETS[target].imageSize_B, stubDriver = false } = options;
  const schedule = { automaton, pulse_s, dwell_s, baudRate, logCapacity: TARGETS[target].logCapacity };
  const callSites = callSitesOf(automaton, plan.runs.flat());
  const table = new StepTable(callSites);
  const images = spreadOverImages(cutIntoBatches(schedule, plan, table, batch_s, imageSize_B), table, imageSize_B);
  const batches = images
    .flatMap((stepLists, index) => stepLists.map((steps) => ({ steps, image: index + 1 })))
    .map(({ steps, image }, index): Batch => {
      const duration_s = QUIET_S + benchTime(steps, baudRate);
      return { number: index + 1, image, steps, calls: steps.filter(isCall).length, duration_s };
    });
  const buffered = batches.flatMap(({ steps }) => betweenFlushes(steps));
  return {
    id: planId(automaton, callSites, images, stubDriver),
    automaton,
    target,
    baudRate,
    stubDriver,
    ...(options.defines && { defines: options.defines }),
    logCapacity: buffered.reduce((max, { length }) => Math.max(max, length), 1),
    leadIn_s: QUIET_S,
    images: [...groupBy(batches, ({ image }) => image)].map(([number, own]) => ({ number, batches: own })),
    batches,
    calls: sum(batches.map(({ calls }) => calls)),
    duration_s: sum(batches.map(({ duration_s }) => duration_s)),
  };
}

/**
 * The longest that a healthy board stays silent during `batch`, for a watchdog. It holds if no call or reset takes more
 * than `callTime_s` beyond its data-sheet duration.
 */
export function silenceLimit({ steps }: Batch, callTime_s = 1): number {
  const longest = (step: ProgramStep): number =>
    step.dwell_s +
    step.expected_s +
    (step.kind === "interrupt" ? step.timeLimit_s : 0) +
    (step.kind === "pulse" || step.kind === "flush" ? 0 : callTime_s);
  const silences = betweenFlushes(steps).map((sequence) => sum(sequence.map(longest)));
  return MAX_CLOCK_SLOWDOWN * (QUIET_S + silences.reduce((a, b) => Math.max(a, b), 0)) + DELIVERY_S;
}
