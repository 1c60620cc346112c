import type { Link } from "../../../drivers/link.js";
import { WattomataError } from "../../core/errors.js";
import type { LineDecoder } from "../../device/firmware/log/lines.js";
import {
  type Announcement,
  type BoardMessage,
  encodeCommand,
  messageDecoder,
} from "../../device/firmware/log/protocol.js";
import { Tokens } from "../../device/firmware/log/tokens.js";

const FIRST_PAUSE_S = 0.3;

/** How time passes while the host waits for a board. */
export interface Pace {
  now(): number;
  /** Waits a moment, and gives what has arrived on `link`. */
  read(link: Link): Promise<Uint8Array | undefined>;
}

/** Commands to the harness, and its messages. */
export class BoardLine {
  /** The board's last announcement in answer to the last command. */
  answer?: Announcement;
  private readonly decoder: LineDecoder<BoardMessage>;
  private readonly tokens = new Tokens();
  private hasReceived = false;

  constructor(
    readonly link: Link,
    private readonly pace: Pace,
  ) {
    this.decoder = messageDecoder(link.name);
  }

  /** Asks for a batch, or without one for the board's identity. It gives the token that the answers bear. */
  async ask(batch?: number): Promise<number> {
    const token = this.tokens.next();
    this.answer = undefined;
    await this.link.write(encodeCommand(batch ? { kind: "run", token, batch } : { kind: "identify", token }));
    return token;
  }

  async listen(): Promise<BoardMessage[]> {
    const bytes = await this.pace.read(this.link);
    this.hasReceived ||= Boolean(bytes?.length);
    const messages = bytes ? this.decoder.push(bytes) : [];
    for (const message of messages) {
      if (message.kind !== "step" && message.token === this.tokens.current) this.answer = message;
    }
    return messages;
  }

  async listenFor(limit_s: number, isDone = (): boolean => false): Promise<void> {
    for (const end_s = this.pace.now() + limit_s; this.pace.now() < end_s && !isDone(); ) await this.listen();
  }

  /**
   * Asks until the board answers, which also ends a running batch. Only an answer to the last question shows that no
   * older line is still on its way, so the pause grows until a slow line's answer fits into it.
   */
  async identify(limit_s: number): Promise<Announcement> {
    const deadline = this.pace.now() + limit_s;
    for (let pause_s = FIRST_PAUSE_S; this.pace.now() < deadline; pause_s *= 1.5) {
      await this.ask();
      await this.listenFor(Math.min(pause_s, deadline - this.pace.now()), () => this.answer?.kind === "identity");
      if (this.answer?.kind === "identity") return this.answer;
    }
    throw new WattomataError(
      `the board ${this.hasReceived ? "sends something, but not the harness's answer" : "is silent"}`,
      {
        place: { file: this.link.name },
        nextStep:
          "Check board.port and board.baud, both serial wires (or board.program), and that benchmark firmware has been flashed.",
      },
    );
  }
}
