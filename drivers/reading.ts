import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { DriverContext } from "./driver.js";

const DEFAULT_TIMEOUT_S = 3;
/** Reads are this short so that a request to stop takes effect soon. */
const POLL_S = 0.1;

export interface Source<Data> {
  readonly name: string;
  read(timeout_s: number): Promise<Data | undefined>;
}

/** Turns what a meter sends into samples, however it is split into reads. */
export interface StreamDecoder<Data = Uint8Array> {
  /** If the meter reports a fault it throws, and `finish` gives the samples before that. */
  push(data: Data): TraceChunk[];
  /** The samples that have not been given out yet. */
  finish(): TraceChunk[];
}

export function timeoutOf({ settings }: DriverContext): number {
  return settings.timeout_s ?? DEFAULT_TIMEOUT_S;
}

/**
 * Reads from a meter, and gives up when nothing useful has come for too long.
 * It adds up its own waits, so a host that was busy elsewhere does not time the meter out.
 */
export class Watchdog<Data = Uint8Array> {
  private waited_s = 0;
  private hasReceived = false;
  private readonly limit_s: number;
  private allowed_s: number;

  /** `extra_s` is allowed besides the timeout always, and `startUp_s` until the first `feed`. */
  constructor(
    private readonly source: Source<Data>,
    private readonly context: DriverContext,
    private readonly awaited: string,
    { extra_s = 0, startUp_s = 0 } = {},
  ) {
    this.limit_s = timeoutOf(context) + extra_s;
    this.allowed_s = this.limit_s + startUp_s;
  }

  async read(): Promise<Data | undefined> {
    if (this.waited_s >= this.allowed_s) throw this.expired();
    const started = this.context.now();
    const data = await this.source.read(POLL_S);
    this.waited_s += data ? Math.min(POLL_S, this.context.now() - started) : POLL_S;
    this.hasReceived ||= data !== undefined;
    return data;
  }

  feed(): void {
    this.waited_s = 0;
    this.allowed_s = this.limit_s;
    this.hasReceived = false;
  }

  private expired(): WattomataError {
    const what = this.hasReceived ? `sent data but no ${this.awaited}` : `was silent: no ${this.awaited}`;
    return new WattomataError(`the meter ${what} for ${formatQuantity(this.allowed_s, "s", 2)}`, {
      place: { file: this.source.name },
      nextStep: "Check the cable, the port and the type of meter, and that no other program uses the port.",
    });
  }
}

/** Discards what an earlier stream left behind. Flushing the port is not enough: the meter has a buffer too. */
export async function drain<Data>(source: Source<Data>, context: DriverContext): Promise<void> {
  const watchdog = new Watchdog(source, context, "end of its previous stream");
  while (await watchdog.read());
}

/** Decodes until `isOver`. After a fault it yields what the decoder still holds, and then throws. */
export async function* decodeStream<Data>(
  watchdog: Watchdog<Data>,
  decoder: StreamDecoder<Data>,
  isOver: () => boolean,
): AsyncGenerator<TraceChunk, void> {
  try {
    while (!isOver()) {
      const data = await watchdog.read();
      const chunks = data ? decoder.push(data) : [];
      if (chunks.length > 0) watchdog.feed();
      yield* chunks;
    }
  } catch (error) {
    yield* decoder.finish();
    throw error;
  }
  yield* decoder.finish();
}
