import { WattomataError } from "../src/core/errors.js";
import type { DriverContext } from "./driver.js";
import type { Link } from "./link.js";
import { plainLine } from "./powershield/protocol.js";
import { drain, type Source, Watchdog } from "./reading.js";
import { Replies } from "./replies.js";

export interface ShellDialect {
  title: string;
  lineEnd: string;
  /** Whether an empty line closes each reply. */
  closesReplies: boolean;
  /** What to do about a refusal of this command. */
  nextStep(command: string): string;
}

/** The command shell of ST's meters: each command is answered by `ack` or `err`. */
export class StShell {
  /** The stream, from the bytes on that came together with the last answer. */
  readonly stream: Source<Uint8Array>;
  private readonly replies = new Replies();

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
    private readonly dialect: ShellDialect,
  ) {
    this.stream = {
      name: link.name,
      read: async (timeout_s) => (this.replies.isEmpty ? link.read(timeout_s) : this.replies.rest()),
    };
  }

  /** Ends any run, and drops what it still sends. */
  async stop(): Promise<void> {
    await this.send("stop");
    await drain(this.link, this.context);
    this.replies.rest();
  }

  async command(command: string, acknowledgement?: string): Promise<string> {
    const { refused, text } = await this.ask(command, acknowledgement);
    if (!refused) return text;
    throw new WattomataError(`the ${this.dialect.title} refused "${command}": ${text}`, {
      place: { file: this.link.name },
      nextStep: this.dialect.nextStep(command),
    });
  }

  /** Lines that are neither an acknowledgement of this command nor an error are skipped. */
  async ask(
    command: string,
    acknowledgement = `ack ${command.split(" ")[0]}`,
  ): Promise<{ refused: boolean; text: string }> {
    const watchdog = new Watchdog(this.link, this.context, `answer to "${command}"`);
    await this.send(command);
    for (;;) {
      const line = plainLine(await this.replies.line(watchdog));
      if (line.startsWith("err")) return { refused: true, text: `${line} ${await this.detail(watchdog)}`.trim() };
      if (!line.startsWith(acknowledgement)) continue;
      while (this.dialect.closesReplies && plainLine(await this.replies.line(watchdog)) !== "");
      return { refused: false, text: line };
    }
  }

  private send(command: string): Promise<void> {
    return this.link.write(Buffer.from(command + this.dialect.lineEnd));
  }

  private async detail(watchdog: Watchdog): Promise<string> {
    const pieces = [this.replies.rest()];
    for (let bytes = await watchdog.read(); bytes; bytes = await watchdog.read()) pieces.push(bytes);
    return /Error detail:[ -~]*/.exec(Buffer.concat(pieces).toString("latin1").replaceAll("\0", ""))?.[0] ?? "";
  }
}
