import type { WattomataError } from "../src/core/errors.js";
import { parseNumber } from "../src/core/values.js";
import { OVER_RANGE } from "../src/measurement/trace/over-range.js";
import type { TraceChunk } from "../src/measurement/trace/types.js";
import type { DriverContext } from "./driver.js";
import type { Link } from "./link.js";
import { deviceError } from "./link.js";
import { Watchdog } from "./reading.js";
import { Replies } from "./replies.js";

const MAX_ERRORS = 10;
const CHECK_SUPPORT = "Check that this model or module supports the setting.";
/** Maker, model, serial number and version, at the end of a line that may start with an unread answer. */
const IDENTITY = /[A-Za-z][ -+\--~]{2,},[ -+\--~]+,[ -+\--~]*,[ -+\--~]+$/;

/** Errors that say that a command does not exist on this model: undefined header, missing hardware, not supported. */
const UNSUPPORTED = /^(-113|-241|\+?310)\s*,/;

export const SCPI_PORT = 5025;

/** Marks each reading that is over range, and puts `range_A` in its place, the least that it can have been. */
export function withOverRange(chunk: TraceChunk, range_A: number): TraceChunk {
  const { values } = chunk;
  for (let index = 0; index < values.length; index++) {
    const amperes = values[index] as number;
    if (Math.abs(amperes) < OVER_RANGE) continue;
    values[index] = amperes < 0 ? -range_A : range_A;
    chunk.clipped ??= new Uint8Array(values.length);
    chunk.clipped[index] = 1;
  }
  return chunk;
}

/** A SCPI conversation, with one query in flight at a time. */
export class Scpi {
  private readonly replies = new Replies();
  /** Whether a line feed follows this instrument's blocks, once that is known. */
  private terminatesBlocks?: boolean;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {}

  send(command: string): Promise<void> {
    return this.link.write(Buffer.from(`${command}\n`));
  }

  /** Also synchronises answers with queries, by skipping whatever precedes the identity. */
  async identify(): Promise<string> {
    this.replies.rest();
    const watchdog = await this.ask("*IDN?");
    for (;;) {
      const [identity] = IDENTITY.exec((await this.replies.line(watchdog)).slice(-200)) ?? [];
      if (identity) return identity;
    }
  }

  async text(query: string): Promise<string> {
    const watchdog = await this.ask(query);
    const answer = await this.replies.line(watchdog);
    return answer === "" && this.terminatesBlocks === false ? this.replies.line(watchdog) : answer;
  }

  async number(query: string): Promise<number> {
    const value = parseNumber(await this.text(query));
    if (value === undefined) throw this.malformed(query);
    return value;
  }

  /** A definite-length block of IEEE 488.2. */
  async block(query: string, maxBytes: number): Promise<Uint8Array> {
    const watchdog = await this.ask(query);
    const text = async (count: number): Promise<string> =>
      Buffer.from(await this.replies.bytes(count, watchdog)).toString("latin1");
    const [, digits] = /^#([1-9])$/.exec(await text(2)) ?? [];
    const size = digits ? await text(Number(digits)) : "";
    if (!/^\d+$/.test(size) || Number(size) > maxBytes) throw this.malformed(query);
    const block = await this.replies.bytes(Number(size), watchdog);
    if (!(await this.endBlock(watchdog))) throw this.malformed(query);
    return block;
  }

  /** An indefinite-length block, whose size the caller knows. */
  async blockOfSize(query: string, size: number): Promise<Uint8Array> {
    const answer = Buffer.from(await this.replies.bytes(size + 3, await this.ask(query)));
    if (answer.toString("latin1", 0, 2) !== "#0" || answer.at(-1) !== 0x0a) throw this.malformed(query);
    return answer.subarray(2, -1);
  }

  /** Empties the error queue. */
  async errors(): Promise<string[]> {
    const errors: string[] = [];
    while (errors.length < MAX_ERRORS) {
      const entry = await this.text("SYST:ERR?");
      if (/^[+-]?0\s*,/.test(entry)) break;
      errors.push(entry);
    }
    return errors;
  }

  /** Sends a command, and throws if the instrument queued an error. */
  async command(command: string, nextStep = CHECK_SUPPORT): Promise<void> {
    await this.send(command);
    const errors = await this.errors();
    if (errors.length > 0) throw this.refusal(command, errors, nextStep);
  }

  /** Like `command`, but it gives false if this model has no such command. */
  async commandIfSupported(command: string, nextStep = CHECK_SUPPORT): Promise<boolean> {
    await this.send(command);
    const errors = await this.errors();
    if (errors.every((entry) => UNSUPPORTED.test(entry))) return errors.length === 0;
    throw this.refusal(command, errors, nextStep);
  }

  fault(reason: string, nextStep: string): WattomataError {
    return deviceError(this.link, reason, nextStep);
  }

  malformed(query: string): WattomataError {
    return this.fault(`the answer to "${query}" is malformed`, "Close other programs that talk to the instrument.");
  }

  private refusal(command: string, errors: string[], nextStep: string): WattomataError {
    return this.fault(`the instrument refused "${command}": ${errors.join("; ")}`, nextStep);
  }

  /**
   * The line feed after a block proves that no byte is missing, but some instruments omit it. So if none has come with
   * the first block, a query shows whether one stands before its answer.
   */
  private async endBlock(watchdog: Watchdog): Promise<boolean> {
    if (this.terminatesBlocks || !this.replies.isEmpty) {
      this.terminatesBlocks ??= true;
      return (await this.replies.line(watchdog)) === "";
    }
    if (this.terminatesBlocks === false) return true;
    const probe = await this.ask("*IDN?");
    const first = await this.replies.line(probe);
    this.terminatesBlocks = first === "";
    return IDENTITY.test(first || (await this.replies.line(probe)));
  }

  private async ask(query: string): Promise<Watchdog> {
    await this.send(query);
    return new Watchdog(this.link, this.context, `whole answer to "${query}"`);
  }
}
