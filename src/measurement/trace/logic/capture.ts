import { WattomataError } from "../../../core/errors.js";

export interface LogicChannel {
  /** The level before the first edge. */
  initial: 0 | 1;
  /** Each edge turns the level round. */
  edges_s: number[];
}

/** What a logic analyser saw, on its own clock. */
export interface LogicCapture {
  source: string;
  start_s: number;
  end_s: number;
  channels: Map<string, LogicChannel>;
}

const MAX_EDGES = 20e6;

/** Gathers edges from levels that are given in time order. */
export class EdgeCollector {
  private readonly channels: Array<LogicChannel | undefined> = [];
  private levels: number | undefined;
  private count = 0;

  constructor(private readonly file: string) {}

  set(index: number, level: 0 | 1, time_s: number): void {
    this.channels[index] ??= { initial: level, edges_s: [] };
    const { initial, edges_s } = this.channels[index];
    if (((initial + edges_s.length) & 1) === level) return;
    edges_s.push(time_s);
    if (++this.count <= MAX_EDGES) return;
    throw new WattomataError("there are more than the limit of 20 million edges", {
      place: { file: this.file },
      nextStep: "Export only the marker's channel.",
    });
  }

  /** Bit n of `levels` is channel n. */
  setAll(levels: number, time_s: number): void {
    const changed = this.levels === undefined ? -1 : levels ^ this.levels;
    this.levels = levels;
    for (let bit = 0; bit < 32 && changed >>> bit !== 0; bit++) {
      if ((changed >>> bit) & 1) this.set(bit, (levels >>> bit) & 1 ? 1 : 0, time_s);
    }
  }

  /** `names` pairs each channel's name with its index. */
  capture(names: Iterable<readonly [string, number]>, start_s: number, end_s: number): LogicCapture {
    const channels = new Map<string, LogicChannel>();
    for (const [name, index] of names) {
      const channel = this.channels[index];
      if (channel) channels.set(name, channel);
    }
    if (channels.size > 0) return { source: this.file, start_s, end_s, channels };
    throw new WattomataError("the capture holds no levels of a digital channel", {
      place: { file: this.file },
      nextStep: "Export the digital channels, as CSV, VCD or a sigrok session.",
    });
  }
}
