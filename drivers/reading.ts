import { WattomataError } from "../src/core/errors.js";
import { formatQuantity } from "../src/core/units.js";
import type { TraceChunk } from "../src/trace/types.js";
import type { DriverContext } from "./driver.js";
import type { Link } from "./link.js";

const DEFAULT_TIMEOUT_S = 3;
/** Reads are this short so that a request to stop is heard soon. */
export const POLL_S = 0.1;

/** Turns a meter's bytes into samples, however they are split into reads. */
export interface StreamDecoder {
  push(bytes: Uint8Array): TraceChunk[];
  /** The samples that were held back for checking. */
  finish(): TraceChunk[];
}

/**
 * Reads from a link, and gives up when nothing useful has come for too long.
 * It adds up its own waits, so a host that was busy elsewhere does not blame the meter.
 */
export class Watchdog {
  private waited_s = 0;
  private heard = false;
  private readonly limit_s: number;

  constructor(
    private readonly link: Pick<Link, "name" | "read">,
    private readonly context: DriverContext,
    private readonly awaited: string,
    extra_s = 0,
  ) {
    this.limit_s = (context.settings.timeout_s ?? DEFAULT_TIMEOUT_S) + extra_s;
  }

  async read(wait_s = POLL_S): Promise<Uint8Array | undefined> {
    if (this.waited_s >= this.limit_s) throw this.expired();
    const started = this.context.now();
    const bytes = await this.link.read(wait_s);
    this.waited_s += bytes ? Math.min(wait_s, this.context.now() - started) : wait_s;
    this.heard ||= bytes !== undefined;
    return bytes;
  }

  feed(): void {
    this.waited_s = 0;
    this.heard = false;
  }

  private expired(): WattomataError {
    const what = this.heard ? `sent data but no ${this.awaited}` : `was silent: no ${this.awaited}`;
    return new WattomataError(`the meter ${what} for ${formatQuantity(this.limit_s, "s", 2)}`, {
      place: { file: this.link.name },
      nextStep: "Check the cable, the port and the type of meter, and that no other program uses the port.",
    });
  }
}

/** Discards what an earlier stream left behind. Flushing the port is not enough: the meter has a buffer too. */
export async function drain(link: Link, context: DriverContext): Promise<void> {
  const watchdog = new Watchdog(link, context, "end of its stream");
  while (await watchdog.read());
}

/** Decodes until `isOver`. After a fault it yields what the decoder still holds, and then throws. */
export async function* decodeStream(
  watchdog: Watchdog,
  decoder: StreamDecoder,
  isOver: () => boolean,
): AsyncGenerator<TraceChunk, void> {
  try {
    while (!isOver()) {
      const bytes = await watchdog.read();
      const chunks = bytes ? decoder.push(bytes) : [];
      if (chunks.length > 0) watchdog.feed();
      yield* chunks;
    }
  } catch (error) {
    yield* decoder.finish();
    throw error;
  }
  yield* decoder.finish();
}
