import { formatProblem, messageOf } from "../../core/errors.js";
import type { KnownWarning, Observer, Progress } from "../../core/observer.js";
import type { TimedLine } from "../../measurement/profile/types.js";
import type { TraceChunk } from "../../measurement/trace/types.js";
import type { Battery } from "../../prediction/predict/battery.js";
import type { ActivityFinder } from "./activities.js";
import type { LiveControls } from "./live.js";
import type { LinesReply, ViewerStatus } from "./protocol.js";
import type { TraceStore } from "./store/store.js";

const MAX_WARNINGS = 50;
/** Of a live log. Its file has all lines. */
const MAX_LIVE_LINES = 100_000;
/** The meter waits while a reply is put together. */
const MAX_LINES_IN_REPLY = 5000;

/** All that a viewer's page shows. Whoever reads or records fills it, and never waits for the page. */
export class ViewerSession {
  store?: TraceStore;
  second?: TraceStore;
  growing = true;
  lines: TimedLine[] = [];
  finder?: ActivityFinder;
  live?: LiveControls;
  battery?: Battery;
  /** Passes everything on, and shows warnings and progress in the page too. */
  readonly observer: Observer;
  /** Settles once the page is worth opening: with the first samples, or when `setReady` is called. */
  readonly ready: Promise<void>;
  setReady = (): void => {};
  private droppedLines = 0;
  private progress?: Progress;
  private failure?: string;
  private readonly warnings = new Set<string>();

  constructor(inner: Observer) {
    this.ready = new Promise((resolve) => {
      this.setReady = resolve;
    });
    this.observer = {
      note: (text) => inner.note(text),
      warn: (warning: KnownWarning): void => {
        if (this.warnings.size < MAX_WARNINGS) this.warnings.add(formatProblem(warning.message, warning));
        inner.warn(warning);
      },
      progress: (progress: Progress): void => {
        this.progress = progress.done < progress.total ? progress : undefined;
        inner.progress(progress);
      },
    };
  }

  /** Adds samples to the main recording. */
  add(chunk: TraceChunk): void | Promise<void> {
    const stored = this.store?.add(chunk);
    this.live?.watch(chunk);
    if (this.store?.samples) this.setReady();
    return stored;
  }

  addLine(line: TimedLine): void {
    if (this.lines.push(line) > MAX_LIVE_LINES) this.droppedLines += this.lines.splice(0, MAX_LIVE_LINES / 10).length;
  }

  /** Some lines from the one with that number on, or from the oldest that is kept. */
  linesFrom(number: number): LinesReply {
    const index = Math.max(0, number - this.droppedLines);
    return { first: this.droppedLines + index, lines: this.lines.slice(index, index + MAX_LINES_IN_REPLY) };
  }

  /** No more samples will come. */
  finish(error?: unknown): void {
    this.growing = false;
    this.progress = undefined;
    if (error !== undefined) this.failure = messageOf(error);
  }

  status(): ViewerStatus {
    const { store, second, growing, progress, failure, battery } = this;
    return {
      ...{ growing, progress, failure, battery, warnings: [...this.warnings] },
      lines: { first: this.droppedLines, end: this.droppedLines + this.lines.length },
      trace: store?.samples ? store.status() : undefined,
      second: second?.samples ? second.status() : undefined,
      live: this.live?.status(growing),
      activities: this.finder?.status(),
    };
  }

  async close(): Promise<void> {
    this.finder?.stop();
    await Promise.all([this.store?.close(), this.second?.close()]);
  }
}
