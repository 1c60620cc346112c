import { setTimeout as sleep } from "node:timers/promises";
import type { Link } from "../../drivers/link.js";
import { WattomataError } from "../core/errors.js";
import { formatDuration } from "../core/units.js";
import { silenceLimit } from "../firmware/compile.js";
import type { BatchLog } from "../firmware/log/batch-events.js";
import { BatchReader } from "../firmware/log/batch-reader.js";
import { checkFirmware } from "../firmware/log/faults.js";
import { type BoardMessage, encodeCommand, messageDecoder } from "../firmware/log/protocol.js";
import { Tokens } from "../firmware/log/tokens.js";
import type { Batch } from "../firmware/program.js";
import type { Firmware, Rig } from "./board.js";

const ASK_EVERY_S = 0.3;
/** A board with its own USB port leaves the bus while it is flashed or reset. */
const REAPPEAR_S = 5;
const BOOT_S = 3;

export interface Patience {
  /** The longest that a call may take beyond its data-sheet duration. */
  callTime_s?: number;
  stop: AbortSignal;
}

async function connectOnceThere({ board, now }: Rig, firmware: Firmware, stop: AbortSignal): Promise<Link> {
  const deadline = now() + REAPPEAR_S;
  for (;;) {
    try {
      return await board.connect(firmware);
    } catch (error) {
      if (!(error instanceof WattomataError) || now() > deadline) throw error;
      await sleep(ASK_EVERY_S * 1000);
      stop.throwIfAborted();
    }
  }
}

/** The host's side of the talk with a board that runs `firmware`. */
export class BoardSession {
  private readonly decoder: { push(bytes: Uint8Array): BoardMessage[] };
  private readonly tokens = new Tokens();
  private bytesHeard = 0;

  private constructor(
    private readonly link: Link,
    private readonly firmware: Firmware,
    private readonly now: () => number,
    private readonly patience: Patience,
  ) {
    this.decoder = messageDecoder(link.name);
  }

  /** Connects, stops whatever the board is doing, and checks that it runs the right firmware. */
  static async open(rig: Rig, firmware: Firmware, patience: Patience): Promise<BoardSession> {
    const session = new BoardSession(await connectOnceThere(rig, firmware, patience.stop), firmware, rig.now, patience);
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
    const reader = new BatchReader(this.firmware.program, batch, this.tokens.next());
    await this.link.write(encodeCommand({ kind: "run", token: this.tokens.current, batch: batch.number }));
    const limit_s = silenceLimit(batch, this.patience.callTime_s);
    let lastHeard = this.now();
    while (!reader.isComplete) {
      stop.throwIfAborted();
      for (const message of await this.listen()) if (reader.accept(message)) lastHeard = this.now();
      onProgress(reader.stepsDone / batch.steps.length);
      if (this.now() - lastHeard <= limit_s) continue;
      throw new WattomataError(
        `the board was silent for ${formatDuration(limit_s)}, after step ${reader.stepsDone} of batch ${batch.number}`,
        {
          place: { file: this.link.name },
          nextStep: "Check that no call hangs, and raise board.call_time if one takes long.",
        },
      );
    }
    return reader.result();
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private async listen(): Promise<BoardMessage[]> {
    const bytes = await this.link.read(ASK_EVERY_S);
    this.patience.stop.throwIfAborted();
    this.bytesHeard += bytes?.length ?? 0;
    return bytes ? this.decoder.push(bytes) : [];
  }

  /** Asks until the board answers. Only an answer to the last question shows that no older line is still on its way. */
  private async identify(): Promise<void> {
    const { program, image } = this.firmware;
    const steps = program.batches.flatMap((batch) => batch.steps);
    const longestStep_s = steps.reduce((most, step) => Math.max(most, step.dwell_s + step.expected_s), 0);
    const deadline = this.now() + BOOT_S + longestStep_s + 2 * (this.patience.callTime_s ?? 1);
    // The pause grows, so that a slow line's answer can arrive before the next question.
    for (let pause_s = ASK_EVERY_S; this.now() < deadline; pause_s *= 1.5) {
      await this.link.write(encodeCommand({ kind: "identify", token: this.tokens.next() }));
      for (const until = Math.min(deadline, this.now() + pause_s); this.now() < until; ) {
        const answer = (await this.listen()).find(
          (message) => message.kind === "identity" && message.token === this.tokens.current,
        );
        if (answer) return checkFirmware(program, image, answer);
      }
    }
    throw new WattomataError(
      this.bytesHeard > 0 ? "the board sends something, but does not answer" : "the board is silent",
      {
        place: { file: this.link.name },
        nextStep: "Check board.port and board.baud, both serial wires, and that the firmware was flashed.",
      },
    );
  }
}
