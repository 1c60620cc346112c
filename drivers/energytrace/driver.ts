import { WattomataError } from "../../src/core/errors.js";
import { formatCount } from "../../src/core/units.js";
import { EnergyTraceDecoder } from "../../src/measurement/trace/formats/energytrace-rows.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import type { Driver, DriverContext } from "../driver.js";
import { lineSplitter } from "../line-splitter.js";
import type { Link, MeterProgram } from "../link.js";
import { decodeStream, type StreamDecoder, Watchdog } from "../reading.js";

/** TI's library takes seconds to open the probe. */
const START_UP_S = 15;
const UNTIL_SIGNALLED = 0;
const ONE_DAY_S = 86_400;
/** A program that was told its duration gets this long to end by itself. */
const EXIT_WAIT_S = 4;
const MAX_MESSAGES = 6;

class Output implements StreamDecoder {
  readonly log = new EnergyTraceDecoder("first-row");
  hasSamples = false;
  showsUsage = false;
  private readonly split = lineSplitter();

  push(bytes: Uint8Array): TraceChunk[] {
    for (const line of this.split(bytes)) {
      this.showsUsage ||= /usage/i.test(line);
      this.log.line(line);
    }
    return this.listed(this.log.take());
  }

  finish(): TraceChunk[] {
    return this.listed(this.log.take());
  }

  private listed(chunk?: TraceChunk): TraceChunk[] {
    this.hasSamples ||= chunk !== undefined;
    return chunk ? [chunk] : [];
  }
}

/** The program runs once for each stream, which leaves the probe free for flashing in between. */
export class EnergyTraceDriver implements Driver {
  private needsDuration = false;

  constructor(
    private readonly program: MeterProgram,
    private readonly context: DriverContext,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    return { quantity: "power", channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { duration_s } = this.context.settings;
    // It cuts a duration to whole seconds, and its first row is not at 0.
    const seconds = this.needsDuration ? Math.ceil(duration_s ?? ONE_DAY_S) + 1 : UNTIL_SIGNALLED;
    const run = await this.program.run([String(seconds)]);
    const output = new Output();
    try {
      const watchdog = new Watchdog(run, this.context, "samples", { startUp_s: START_UP_S });
      yield* decodeStream(watchdog, output, () => stop.aborted);
      yield* this.tail(run, output, this.needsDuration && duration_s !== undefined ? EXIT_WAIT_S : 0);
    } catch (error) {
      // Ctrl-C reaches the program too, so its end is no fault once we were told to stop.
      if (stop.aborted && output.hasSamples) return;
      if (this.needsDuration || !output.showsUsage) throw withProgramMessages(error, output);
      // The original program, unlike the fork, cannot run until it is signalled.
      this.needsDuration = true;
      yield* this.samples(stop);
    } finally {
      await run.close();
      if (output.hasSamples) this.review(output.log);
    }
  }

  async release(): Promise<void> {}

  /** The program never flushes, so its last rows come only as it exits. */
  private async *tail(run: Link, output: Output, wait_s: number): AsyncGenerator<TraceChunk, void> {
    const deadline = this.context.now() + wait_s;
    for (;;) {
      if (this.context.now() >= deadline) await run.close();
      const bytes = await run.read(EXIT_WAIT_S).catch(() => null);
      if (bytes === null) break;
      if (bytes) yield* output.push(bytes);
    }
    const last = output.log.finish();
    if (last) yield last;
  }

  private review({ errors, corruptLines }: EnergyTraceDecoder): void {
    const { observer } = this.context;
    if (errors.length > 0) {
      const message = `EnergyTrace reported: ${errors.slice(0, MAX_MESSAGES).join("; ")}`;
      observer.warn({ code: "meter-remark", message, nextStep: "Check the probe's cable and jumpers." });
    }
    if (corruptLines > 0) {
      observer.warn({
        code: "damaged-lines",
        message: `${formatCount(corruptLines, "line")} of EnergyTrace's output could not be used`,
        nextStep: "No energy is lost, but the samples around them are longer.",
      });
    }
  }
}

/** A run without data is a failure whatever its exit status, and only its remarks tell why. */
function withProgramMessages(error: unknown, { log, hasSamples }: Output): unknown {
  if (!(error instanceof WattomataError)) return error;
  const remarks = [...(hasSamples ? [] : log.comments), ...log.errors].slice(-MAX_MESSAGES);
  const reason = hasSamples ? error.reason : `EnergyTrace gave no samples: ${error.reason}`;
  return new WattomataError([reason, ...remarks].join("\n    "), error);
}
