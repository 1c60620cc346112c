import { parseTrigger, triggerFinder } from "../../../drivers/capture/trigger.js";
import type { Meter } from "../../../drivers/meter.js";
import { WattomataError } from "../../core/errors.js";
import type { TraceChunk, TraceHeader } from "../../measurement/trace/types.js";
import type { LiveStatus, TriggerStatus } from "./protocol.js";

export interface LiveOptions {
  /** The recording that is being written. */
  file?: string;
  /** Given if the page may switch its output. */
  meter?: Meter;
  /** Given if the page may end the recording. */
  stop?(): void;
  startsOnTrigger?: boolean;
}

/** What the page can do while a meter streams. */
export class LiveControls {
  private output = true;
  private latest?: TraceChunk;
  private trigger?: TriggerStatus & { find(chunk: TraceChunk): number[]; holdOff_s: number };

  constructor(private readonly options: LiveOptions) {}

  watch(chunk: TraceChunk): void {
    const { trigger } = this;
    if (chunk.values.length > 0) this.latest = chunk;
    if (!trigger) return;
    for (const time_s of trigger.find(chunk)) {
      const last_s = trigger.latest_s.at(-1);
      if (last_s !== undefined && time_s < last_s + trigger.holdOff_s) continue;
      trigger.count++;
      trigger.first_s ??= time_s;
      trigger.latest_s = last_s === undefined ? [time_s] : [last_s, time_s];
    }
  }

  /** An empty condition disarms it. After it fires, it ignores edges for `holdOff_s`. */
  arm(condition: string, holdOff_s: number, header: TraceHeader): void {
    const { latest } = this;
    if (!latest) throw new WattomataError("no samples have come yet");
    const trigger = condition ? parseTrigger(condition) : undefined;
    if (trigger?.kind === "log") throw new WattomataError("the page triggers on a level or on a digital channel");
    const find = trigger && triggerFinder(trigger, header);
    // A level that needs an unknown voltage fails on its first sample, and must not do so within the recording.
    if (trigger) triggerFinder(trigger, header)(latest);
    this.trigger = find && { find, holdOff_s, count: 0, latest_s: [] };
  }

  async setOutput(on: boolean): Promise<void> {
    const { meter } = this.options;
    if (!meter?.setOutput) throw new WattomataError("this meter's output cannot be switched from here");
    await meter.setOutput(on);
    this.output = on;
  }

  stop(): void {
    if (!this.options.stop) throw new WattomataError("this run cannot be stopped from here");
    this.options.stop();
  }

  status(streaming: boolean): LiveStatus {
    const {
      trigger,
      output,
      options: { file, meter, stop, startsOnTrigger },
    } = this;
    return {
      file,
      startsOnTrigger,
      output: streaming && meter?.setOutput ? output : undefined,
      canStop: streaming && stop !== undefined,
      trigger: trigger && { count: trigger.count, first_s: trigger.first_s, latest_s: trigger.latest_s },
    };
  }
}
