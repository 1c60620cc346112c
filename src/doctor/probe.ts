import type { Link } from "../../drivers/link.js";
import { RunningMean } from "../../drivers/record.js";
import { WattomataError } from "../core/errors.js";
import { type Announcement, encodeCommand, messageDecoder } from "../firmware/log/protocol.js";
import { Tokens } from "../firmware/log/tokens.js";
import { chunkEnd } from "../trace/chunk.js";
import type { TraceChunk } from "../trace/types.js";

const TICK_S = 0.1;
const ASK_EVERY_S = 0.5;
/** A board may need to boot, or to finish a dwell. */
const ANSWER_S = 6;
const MOST_BATCHES = 10_000;

/** What the meter saw over a stretch of time. */
class Watch {
  readonly level = new RunningMean();
  /** For each digital channel. */
  readonly edges: number[] = Array(32).fill(0);
  levels?: number;

  add(chunk: TraceChunk): void {
    this.level.add(chunk);
    for (const levels of chunk.digital ?? []) {
      const changed = levels ^ (this.levels ?? levels);
      this.levels = levels;
      if (changed === 0) continue;
      for (const [bit, count] of this.edges.entries()) this.edges[bit] = count + ((changed >>> bit) & 1);
    }
  }
}

/** Listens to a meter and a board at once. With a meter, time is that of its samples. */
export class Probe {
  watch = new Watch();
  private time_s = 0;
  private readonly tokens = new Tokens();
  /** The board's last announcement in answer to our last command. */
  private answer?: Announcement;
  private heardBytes = false;
  private board?: { link: Link; decoder: ReturnType<typeof messageDecoder> };

  constructor(private readonly samples?: AsyncIterator<TraceChunk>) {}

  /** Goes on for `limit_s`, or until `isDone`. */
  async wait(limit_s: number, isDone = (): boolean => false): Promise<void> {
    for (const end_s = this.time_s + limit_s; this.time_s < end_s && !isDone(); ) await this.tick();
  }

  /** What the meter sees from now on, for `length_s`. */
  async observe(length_s: number): Promise<Watch> {
    this.watch = new Watch();
    await this.wait(length_s);
    return this.watch;
  }

  attach(link: Link): void {
    this.board = { link, decoder: messageDecoder(link.name) };
  }

  /** It also makes the board abandon a running batch. */
  async identify(): Promise<Announcement> {
    for (const end_s = this.time_s + ANSWER_S; this.time_s < end_s; ) {
      await this.send();
      await this.wait(ASK_EVERY_S, () => this.answer !== undefined);
      if (this.answer) return this.answer;
    }
    throw new WattomataError(this.heardBytes ? "it sends something, but not the harness's answer" : "it is silent", {
      nextStep:
        'Check board.baud and both serial wires. The board must run benchmark firmware, as "measure" flashes it.',
    });
  }

  /** Runs the first batch that the board holds, for `limit_s` at most, or until `isDone`. */
  async runBatch(limit_s: number, isDone: () => boolean): Promise<void> {
    for (let batch = 1; batch <= MOST_BATCHES; batch++) {
      await this.send(batch);
      await this.wait(ANSWER_S, () => this.answer !== undefined);
      if (this.answer?.kind !== "identity") break;
    }
    if (!this.answer || this.answer.kind === "identity") {
      throw new WattomataError("the board does not start a batch", { nextStep: "Reset it, and try again." });
    }
    await this.wait(limit_s, () => this.answer?.kind === "end" || isDone());
  }

  private async send(batch?: number): Promise<void> {
    this.answer = undefined;
    const token = this.tokens.next();
    await this.board?.link.write(encodeCommand(batch ? { kind: "run", token, batch } : { kind: "identify", token }));
  }

  private async tick(): Promise<void> {
    const next = await this.samples?.next();
    if (next?.done) throw new WattomataError("the test was stopped");
    if (next) this.watch.add(next.value);
    this.time_s = next ? chunkEnd(next.value) : this.time_s + TICK_S;
    const bytes = await this.board?.link.read(next ? 0 : TICK_S);
    if (!bytes || !this.board) return;
    this.heardBytes = true;
    for (const message of this.board.decoder.push(bytes)) {
      if (message.kind !== "step" && message.token === this.tokens.current) this.answer = message;
    }
  }
}
