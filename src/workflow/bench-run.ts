import { createHash } from "node:crypto";
import { join } from "node:path";
import { createMeter } from "../../drivers/create.js";
import type { Meter } from "../../drivers/meter.js";
import { FileError, WattomataError } from "../core/errors.js";
import { keepingWarnings, type Observer, repeatWarning, silent, type Warning } from "../core/observer.js";
import { sum } from "../core/statistics.js";
import { formatCount, formatDuration } from "../core/units.js";
import type { Automaton } from "../device/automaton/types.js";
import { compileProgram } from "../device/firmware/compile.js";
import { BoardFault, CallFailure } from "../device/firmware/log/faults.js";
import type { Batch, Program } from "../device/firmware/program.js";
import { generateProject, writeProject } from "../device/firmware/project.js";
import type { Plan } from "../device/plan/types.js";
import type { Firmware, Rig } from "../measurement/bench/board.js";
import { BoardSession } from "../measurement/bench/board-session.js";
import { markerFault } from "../measurement/bench/marker.js";
import { type Bench, programOptionsOf } from "../measurement/bench/read.js";
import { RecordingFault } from "../measurement/bench/recorder.js";
import { wiredBoard } from "../measurement/bench/wired-board.js";
import type { RecordedBatch } from "../measurement/folder/manifest.js";
import { simulatedRig } from "../measurement/simulator/rig.js";
import { type BatchJob, measureBatch } from "./measure-batch.js";
import { type MeasurementFolder, roundFolder } from "./measurement-folder.js";

export interface BenchOptions {
  /** A meter of the caller's own, in place of the bench file's. */
  meter?: Meter;
  /** Wraps whichever meter is used, so that its samples can be watched. */
  wrapMeter?(meter: Meter): Meter;
  /** Stops the run. What has been measured stays, and the meter's output is switched off. */
  signal?: AbortSignal;
}

const DEFAULT_RETRIES = 2;
/** A fault of the bench shows in every batch. The manifest keeps each warning, and the first few are shown. */
const MAX_SHOWN_OF_A_KIND = 3;

function isWorthRetrying(error: unknown): error is WattomataError {
  const isStale = error instanceof BoardFault && error.code === "stale-firmware";
  const isLasting = [RecordingFault, CallFailure, FileError].some((kind) => error instanceof kind);
  return error instanceof WattomataError && !isLasting && !isStale;
}

/** After a loss of unknown length, the trace may be cut in the wrong places. */
function shiftsTime({ code }: Warning): boolean {
  return code === "slow-stream" || code === "uncertain-time";
}

/** A bench while it is in use: it measures plans into a folder, batch by batch. */
export class BenchRun {
  private recorder: BatchJob["recorder"];
  private session?: BoardSession;
  private readonly shown = new Map<string, number>();

  private constructor(
    private readonly automaton: Automaton,
    private readonly bench: Bench,
    private readonly folder: MeasurementFolder,
    private readonly rig: Rig,
    private readonly stop: AbortSignal,
    private readonly observer: Observer,
    /** What the meter has warned of since the last batch. Nobody may be watching, so the manifest keeps it too. */
    private readonly meterWarnings: Warning[],
  ) {}

  /** Gives `work` a run, and leaves the meter safe however that ends. `seedOffset` varies a simulation's noise. */
  static async use<T>(
    { automaton, bench, folder }: { automaton: Automaton; bench: Bench; folder: MeasurementFolder },
    {
      meter: ownMeter,
      wrapMeter = (meter: Meter): Meter => meter,
      signal = new AbortController().signal,
      seedOffset = 0,
    }: BenchOptions & { seedOffset?: number },
    observer: Observer,
    work: (run: BenchRun) => Promise<T>,
  ): Promise<T> {
    const ofMeter = keepingWarnings(observer);
    const { board, meter } = bench.board
      ? { board: wiredBoard(bench.board, bench.folder), meter: bench.meter && createMeter(bench.meter, ofMeter) }
      : await simulatedRig(automaton, bench, ofMeter, seedOffset + folder.manifest.batches.length);
    const used = ownMeter ?? meter;
    const rig = { board, meter: used && wrapMeter(used), now: () => performance.now() / 1000 };
    const run = new BenchRun(automaton, bench, folder, rig, signal, observer, ofMeter.warnings);
    try {
      return await work(run);
    } finally {
      await rig.meter?.close();
      await run.disconnect();
    }
  }

  /** Measures those batches of a round's plan that the folder does not hold yet. */
  async measure(plan: Plan, round: number): Promise<void> {
    const program = compileProgram(this.automaton, plan, programOptionsOf(this.bench));
    const subfolderOf = ({ number }: Batch): string => `${roundFolder(round)}/batch-${number}`;
    const missing = program.batches.filter((batch) => this.folder.batchesIn(subfolderOf(batch)).length === 0);
    if (missing.length === 0) return;
    await this.folder.storePlan(round, plan);
    const progress = this.announce(program, missing);
    await this.openMeter();
    for (const { number: image } of program.images) {
      const batches = missing.filter((batch) => batch.image === image);
      if (batches.length === 0) continue;
      const firmware = { program, image, folder: join(this.folder.path, roundFolder(round), `firmware-${image}`) };
      const firmwareHash = await this.load(firmware);
      for (const batch of batches) {
        const recorded = await this.attempt(firmware, batch, subfolderOf(batch), (share) => progress(batch, share));
        const warnings = [...this.meterWarnings.splice(0), ...recorded.warnings];
        this.folder.manifest.batches.push({ ...recorded, warnings, firmwareHash });
        await this.folder.save();
        for (const warning of recorded.warnings)
          this.show({ ...warning, message: `batch ${batch.number}: ${warning.message}` });
      }
    }
  }

  /** Says what is ahead, and returns the function that reports how far a batch has come. */
  private announce(program: Program, missing: readonly Batch[]): (batch: Batch, share: number) => void {
    const total = sum(missing.map(({ duration_s }) => duration_s));
    const calls = formatCount(sum(missing.map((batch) => batch.calls)), "call");
    const verb = missing.length < program.batches.length ? "Resuming:" : "Measuring";
    const time = `${formatDuration(total)} of ${this.bench.simulation ? "simulated " : ""}bench time`;
    this.observer.note(`${verb} ${calls} in ${formatCount(missing.length, "batch", "batches")}, about ${time}`);
    let started: number | undefined;
    return (batch, share) => {
      started ??= this.rig.now();
      const done =
        sum(missing.slice(0, missing.indexOf(batch)).map(({ duration_s }) => duration_s)) + share * batch.duration_s;
      const pace = done > 0 ? (this.rig.now() - started) / done : 1;
      const detail = `batch ${batch.number} of ${program.batches.length}, ${formatDuration(Math.ceil(pace * (total - done)))} left`;
      this.observer.progress({ task: "Measuring", done, total, detail });
    };
  }

  /** It comes before the board is flashed, since the meter may be what powers the board. */
  private async openMeter(): Promise<void> {
    const { meter } = this.rig;
    this.stop.throwIfAborted();
    if (!meter || this.recorder) return;
    const header = await meter.open();
    // A caller's own meter names its inputs only now.
    const fault = markerFault(this.bench.marker, header.channels);
    if (fault) throw fault;
    if (header.simulated) this.folder.manifest.simulated = true;
    this.recorder = { meter, header };
  }

  /** Generates, builds and flashes an image, and returns the hash of its sources. */
  private async load(firmware: Firmware): Promise<string> {
    const { program, image, folder } = firmware;
    const { board } = this.bench;
    const observer = { ...silent, warn: (warning: Warning) => board && this.show(warning) };
    const files = generateProject(program, { image }, observer);
    await writeProject(folder, files);
    await this.disconnect();
    if (board) this.observer.note(`Building and loading ${folder}`);
    await this.rig.board.load(firmware, this.stop);
    return createHash("sha256")
      .update(JSON.stringify([...files]))
      .digest("hex");
  }

  private async attempt(
    firmware: Firmware,
    batch: Batch,
    subfolder: string,
    onProgress: BatchJob["onProgress"],
  ): Promise<Omit<RecordedBatch, "firmwareHash">> {
    const { automaton, bench, rig, stop, recorder, meterWarnings } = this;
    const maxAttempts = 1 + (bench.retries ?? DEFAULT_RETRIES);
    const job = {
      automaton,
      batch,
      recorder,
      marker: bench.marker,
      root: this.folder.path,
      subfolder,
      stop,
      onProgress,
    };
    const earlier = meterWarnings.length;
    for (let attempts = 1; ; attempts++) {
      try {
        meterWarnings.splice(earlier);
        if (attempts > 1) await rig.board.reset(firmware, stop);
        this.session ??= await BoardSession.open(rig, firmware, { callTime_s: bench.board?.call_time, stop });
        const recorded = await measureBatch({ ...job, session: this.session });
        // Once is enough: a bench that always loses samples should not take three times as long.
        const mayRepeat = attempts === 1 && maxAttempts > 1;
        if (mayRepeat && meterWarnings.slice(earlier).some(shiftsTime))
          throw new WattomataError("the meter lost an unknown number of samples");
        return { ...recorded, attempts };
      } catch (error) {
        stop.throwIfAborted();
        await this.disconnect();
        if (!isWorthRetrying(error) || attempts >= maxAttempts) throw error;
        this.observer.note(`Batch ${batch.number} failed, and is tried again: ${error.reason}`);
      }
    }
  }

  private async disconnect(): Promise<void> {
    await this.session?.close();
    this.session = undefined;
  }

  private show(warning: Warning): void {
    const count = (this.shown.get(warning.code) ?? 0) + 1;
    this.shown.set(warning.code, count);
    if (count <= MAX_SHOWN_OF_A_KIND) repeatWarning(this.observer, warning);
  }
}
