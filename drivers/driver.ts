import type { Observer } from "../src/core/observer.js";
import type { TraceChunk, TraceHeader } from "../src/measurement/trace/types.js";
import type { MeterClock } from "./link.js";
import type { MeterSettings, UartLine } from "./meter.js";

export interface DriverContext extends MeterClock {
  settings: MeterSettings;
  observer: Observer;
}

/** What differs from meter to meter once it is connected. `DrivenMeter` keeps the calls in order. */
export interface Driver {
  /** Identifies the meter, applies the settings and powers the load. */
  prepare(): Promise<Omit<TraceHeader, "source">>;
  /** Starts sampling, and stops it again however it ends. */
  samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void>;
  /** Switches the output off. It also runs after a failed `prepare`. */
  release(): Promise<void>;
  /** Switches the load's power. Unless `switchesWhileStreaming`, no stream runs meanwhile. */
  setOutput?(on: boolean): Promise<void>;
  readonly switchesWhileStreaming?: boolean;
  takeUartLines?(): UartLine[];
  /** Why a loss may be longer than its gap, for a meter that cannot tell exactly. */
  readonly gapUncertainty?: string;
  /** Whether the gap in front of `chunk` is part of how the meter works, and no loss to warn of. */
  isPlannedGap?(chunk: TraceChunk): boolean;
}
