import { WattomataError } from "../src/core/errors.js";
import { parseNumber } from "../src/core/values.js";
import type { DriverContext } from "./driver.js";
import type { Link } from "./link.js";
import { Watchdog } from "./reading.js";
import { Replies } from "./replies.js";

const MAX_ERRORS = 10;
/** Maker, model, serial number and version, at the end of a line that may start with an unread answer. */
const IDENTITY = /[A-Za-z][ -+\--~]{2,},[ -+\--~]+,[ -+\--~]*,[ -+\--~]+$/;

/** A SCPI conversation, with one query in flight at a time. */
export class Scpi {
  private readonly replies = new Replies();

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {}

  send(command: string): Promise<void> {
    return this.link.write(Buffer.from(`${command}\n`));
  }

  /** Also brings answers and queries into step, by skipping whatever precedes the identity. */
  async identify(): Promise<string> {
    this.replies.rest();
    const watchdog = await this.ask("*IDN?");
    for (;;) {
      const [identity] = IDENTITY.exec((await this.replies.line(watchdog)).slice(-200)) ?? [];
      if (identity) return identity;
    }
  }

  async number(query: string): Promise<number> {
    const answer = await this.replies.line(await this.ask(query));
    const value = parseNumber(answer);
    if (value === undefined) throw this.malformed(query);
    return value;
  }

  /** A block of IEEE 488.2, read by its count. The line feed after it proves that no byte is missing. */
  async block(query: string, maxBytes: number): Promise<Uint8Array> {
    const watchdog = await this.ask(query);
    const text = async (count: number): Promise<string> =>
      Buffer.from(await this.replies.bytes(count, watchdog)).toString("latin1");
    const [, digits] = /^#([1-9])$/.exec(await text(2)) ?? [];
    const size = digits ? await text(Number(digits)) : "";
    if (!/^\d+$/.test(size) || Number(size) > maxBytes) throw this.malformed(query);
    const block = await this.replies.bytes(Number(size), watchdog);
    if ((await this.replies.line(watchdog)) !== "") throw this.malformed(query);
    return block;
  }

  /** Empties the error queue. */
  async errors(): Promise<string[]> {
    const errors: string[] = [];
    while (errors.length < MAX_ERRORS) {
      const entry = await this.replies.line(await this.ask("SYST:ERR?"));
      if (/^[+-]?0\s*,/.test(entry)) break;
      errors.push(entry);
    }
    return errors;
  }

  /** Sends a command, and throws if the instrument queued an error. */
  async command(command: string, nextStep = "Check that the module in this slot supports the setting."): Promise<void> {
    await this.send(command);
    const errors = await this.errors();
    if (errors.length > 0) throw this.fault(`the instrument refused "${command}": ${errors.join("; ")}`, nextStep);
  }

  fault(reason: string, nextStep: string): WattomataError {
    return new WattomataError(reason, { place: { file: this.link.name }, nextStep });
  }

  malformed(query: string): WattomataError {
    return this.fault(`the answer to "${query}" is malformed`, "Close other programs that talk to the instrument.");
  }

  private async ask(query: string): Promise<Watchdog> {
    await this.send(query);
    return new Watchdog(this.link, this.context, `whole answer to "${query}"`);
  }
}
