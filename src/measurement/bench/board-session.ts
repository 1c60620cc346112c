import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../../drivers/link.js";
import { WattomataError } from "../../core/errors.js";
import { formatDuration } from "../../core/units.js";
import { silenceLimit } from "../../device/firmware/compile.js";
import type { BatchLog } from "../../device/firmware/log/batch-events.js";
import { BatchReader } from "../../device/firmware/log/batch-reader.js";
import { checkFirmware } from "../../device/firmware/log/faults.js";
import type { Batch } from "../../device/firmware/program.js";
import type { Firmware, Rig } from "./board.js";
import { BoardLine } from "./board-line.js";

const POLL_S = 0.3;
/** A board with its own USB port leaves the bus while it is flashed or reset. */
const REAPPEAR_S = 5;
const BOOT_S = 3;

export interface SessionLimits {
  /** The longest that a call may take beyond its data-sheet duration. */
  callTime_s?: number;
  stop: AbortSignal;
}

async function connectWithRetries({ board, now }: Rig, firmware: Firmware, stop: AbortSignal): Promise<Link> {
  const deadline = now() + REAPPEAR_S;
  for (;;) {
    try {
      return await board.connect(firmware);
    } catch (error) {
      if (!(error instanceof WattomataError) || now() > deadline) throw error;
      await sleep(POLL_S * 1000);
      stop.throwIfAborted();
    }
  }
}

/** The host's side of the protocol with a board that runs `firmware`. */
export class BoardSession {
  private readonly line: BoardLine;

  private constructor(
    link: Link,
    private readonly firmware: Firmware,
    private readonly now: () => number,
    private readonly limits: SessionLimits,
  ) {
    const read = (): Promise<Uint8Array | undefined> => link.read(POLL_S).finally(() => limits.stop.throwIfAborted());
    this.line = new BoardLine(link, { now, read });
  }

  /** Connects, stops whatever the board is doing, and checks that it runs the right firmware. */
  static async open(rig: Rig, firmware: Firmware, limits: SessionLimits): Promise<BoardSession> {
    const session = new BoardSession(await connectWithRetries(rig, firmware, limits.stop), firmware, rig.now, limits);
    try {
      await session.identify();
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** Runs one batch to its end. `onProgress` gets the share of its steps that are done. */
  async run(batch: Batch, stop: AbortSignal, onProgress: (share: number) => void): Promise<BatchLog> {
    const reader = new BatchReader(this.firmware.program, batch, await this.line.ask(batch.number));
    const limit_s = silenceLimit(batch, this.limits.callTime_s);
    let lastMessage = this.now();
    while (!reader.isComplete) {
      stop.throwIfAborted();
      for (const message of await this.line.listen()) if (reader.accept(message)) lastMessage = this.now();
      onProgress(reader.stepsDone / batch.steps.length);
      if (this.now() - lastMessage <= limit_s) continue;
      throw new WattomataError(
        `the board was silent for ${formatDuration(limit_s)}, after step ${reader.stepsDone} of batch ${batch.number}`,
        {
          place: { file: this.line.link.name },
          nextStep: "Check that no call hangs, and raise board.call_time if one takes long.",
        },
      );
    }
    return reader.result();
  }

  close(): Promise<void> {
    return this.line.link.close();
  }

  /** The board may have to boot first, or to finish a step. */
  private async identify(): Promise<void> {
    const { program, image } = this.firmware;
    const steps = program.batches.flatMap((batch) => batch.steps);
    const longestStep_s = steps.reduce((longest, step) => Math.max(longest, step.dwell_s + step.expected_s), 0);
    const limit_s = BOOT_S + longestStep_s + 2 * (this.limits.callTime_s ?? 1);
    checkFirmware(program, image, await this.line.identify(limit_s));
  }
}
