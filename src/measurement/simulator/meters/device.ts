import { setImmediate as nextTurn } from "node:timers/promises";
import type { Link } from "../../../../drivers/link.js";
import { disconnected } from "../../../../drivers/transports/inbox.js";

export interface SimulationOptions {
  /** How far one read advances the load. */
  samplesPerRead?: number;
  /** Samples that the meter takes but never delivers, counted from each start. */
  lose?: { from: number; count: number };
}

export function isLost({ lose }: SimulationOptions, sample: number): boolean {
  return lose !== undefined && sample >= lose.from && sample < lose.from + lose.count;
}

/** A meter's end of a link. Time is simulated: a read never waits, and takes the next samples from the load. */
export abstract class SimulatedDevice implements Link {
  readonly name = "a simulated link";
  readonly simulated = true;
  private replies: Uint8Array[] = [];
  private closed = false;

  protected abstract receive(bytes: Uint8Array): void;
  /** The next stretch of the stream, if one is running. */
  protected abstract produce(): Uint8Array | undefined;

  async write(bytes: Uint8Array): Promise<void> {
    if (this.closed) throw disconnected(this.name, "the link is closed");
    this.receive(bytes);
  }

  async read(): Promise<Uint8Array | undefined> {
    // Signals and timers need a turn of the event loop.
    await nextTurn();
    if (this.closed) throw disconnected(this.name, "the link is closed");
    return this.replies.shift() ?? this.produce();
  }

  async close(): Promise<void> {
    this.closed = true;
  }

  protected reply(content: string | Uint8Array): void {
    this.replies.push(typeof content === "string" ? Buffer.from(content, "latin1") : content);
  }
}

/** A device that takes a command a line. */
export abstract class SimulatedShell extends SimulatedDevice {
  private typed = "";

  protected abstract execute(line: string): void;

  protected receive(bytes: Uint8Array): void {
    const lines = (this.typed + Buffer.from(bytes).toString("latin1")).split("\n");
    this.typed = lines.pop() ?? "";
    for (const line of lines) this.execute(line.trim());
  }
}
