import type { Batch, Program } from "../program.js";
import { type BatchLog, batchEvents } from "./batch-events.js";
import { BoardFault, checkFirmware } from "./faults.js";
import type { Announcement, BoardMessage, StepMessage } from "./protocol.js";

/** Follows the board's answer to one `run` command. */
export class BatchReader {
  /** How many of the batch's steps the board has reported. */
  stepsDone = 0;
  isComplete = false;
  private begin?: Announcement;
  private readonly lines: Array<StepMessage | undefined> = [];

  constructor(
    private readonly program: Program,
    private readonly batch: Batch,
    private readonly token: number,
  ) {}

  /**
   * Whether `message` belongs to this batch, and so should feed a watchdog; what is left of earlier commands does not.
   * It throws a `BoardFault` once the batch cannot succeed.
   */
  accept(message: BoardMessage): boolean {
    if (this.isComplete) return false;
    checkFirmware(this.program, this.batch.image, message);
    if (message.kind === "boot") throw new BoardFault("board-reset", `the board reset during ${this.name}`);
    if (this.begin) this.follow(message);
    else if (message.kind !== "step" && message.token === this.token) {
      if (message.kind === "end") throw new BoardFault("batch-broken", `the first line of ${this.name} was lost`);
      if (message.kind === "begin" && message.batch === this.batch.number) this.begin = message;
    }
    return this.begin !== undefined;
  }

  /** The events, once `isComplete`, or a `CallFailure`. Before that, the steps that are still to come count as lost lines. */
  result(): BatchLog {
    if (!this.begin) throw new BoardFault("batch-broken", `the board did not begin ${this.name}`);
    return batchEvents(this.program.automaton, this.batch, this.lines, this.begin);
  }

  private get name(): string {
    return `batch ${this.batch.number}`;
  }

  private follow(message: BoardMessage): void {
    const { number, steps } = this.batch;
    if (message.kind === "end" && message.token === this.token) this.isComplete = true;
    else if (message.kind === "step" && message.batch === number && message.step >= this.stepsDone) {
      if (message.step >= steps.length) return;
      this.lines[message.step] = message;
      this.stepsDone = message.step + 1;
      this.isComplete = this.stepsDone === steps.length || message.failure === "unexpected";
    } else if (message.kind === "step" || message.token === 0) {
      // Only a board that has booted again starts over by itself.
      throw new BoardFault("board-reset", `the board started over during ${this.name}`);
    } else throw new BoardFault("batch-broken", `the board abandoned ${this.name} for another command`);
  }
}
