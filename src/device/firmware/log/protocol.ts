import { at } from "../../../core/arrays.js";
import { checkFormatVersion } from "../../../core/errors.js";
import { encodeLine, type Line, LineDecoder } from "./lines.js";
import { decodeValues, encodeValues } from "./values.js";

/** As in wattomata.c. */
const LOG_VERSION = 1;

/** Without a command for this long after its boot, the board runs all batches by itself. */
export const BOOT_WINDOW_S = 1;

/**
 * What the host sends. The board abandons a running batch for either. The answer repeats `token`, which tells it from
 * the answers to earlier commands: choose a new one each time, from 1 to 65535.
 */
export type HostCommand = { kind: "identify"; token: number } | { kind: "run"; token: number; batch: number };

/**
 * The firmware says what it is: at its `boot`, at a batch's `begin` and `end`, and as its `identity` when it is asked
 * for that or for a batch that it does not hold.
 */
export interface Announcement {
  kind: "boot" | "identity" | "begin" | "end";
  /** The program's `id`. */
  plan: number;
  image: number;
  /** 0 outside `begin` and `end`. */
  batch: number;
  /** That of the host's command, or 0 if there was none. */
  token: number;
  timerRate_Hz: number;
  countsCycles: boolean;
  /** What the stamps of an empty call lie apart. Half of it falls on either side of a call. */
  overheadTicks: number;
}

export interface StepMessage {
  kind: "step";
  plan: number;
  batch: number;
  /** The index in the batch's steps. */
  step: number;
  /** Whole ticks since the boot. */
  startTicks: number;
  /** Whole ticks, with the overhead. */
  lengthTicks: number;
  /** The result, if it is a `return_value`, negative or unexpected: a float, or up to 32 bits and a sign. */
  returned?: number;
  /** The values of the call's `return_value` expressions. */
  outputs?: Array<number | undefined>;
  /** An interrupt's condition held at the first poll, so it is not known when it fired. */
  alreadyFired?: true;
  /** A `timed-out` step spans the wait. The later calls of its run are `skipped`. An `unexpected` result ends the batch. */
  failure?: "timed-out" | "skipped" | "unexpected";
}

export type BoardMessage = Announcement | StepMessage;

const ANNOUNCEMENT_LETTERS = { boot: "P", identity: "I", begin: "B", end: "E" } as const;
const ANNOUNCEMENT_KINDS = new Map<string, Announcement["kind"]>(
  (["boot", "identity", "begin", "end"] as const).map((kind) => [ANNOUNCEMENT_LETTERS[kind], kind]),
);

/** A step's letter says how it went. */
const OUTCOMES = new Map<string, Pick<StepMessage, "alreadyFired" | "failure">>([
  ["S", {}],
  ["A", { alreadyFired: true }],
  ["T", { failure: "timed-out" }],
  ["X", { failure: "skipped" }],
  ["F", { failure: "unexpected" }],
]);
const FAILURE_LETTERS = { "timed-out": "T", skipped: "X", unexpected: "F" };
const STEP_FIELDS = 5;

function stepLetter({ alreadyFired, failure }: StepMessage): string {
  if (failure) return FAILURE_LETTERS[failure];
  return alreadyFired ? "A" : "S";
}

/** The bytes that the harness sends for `message`. */
export function encodeMessage(message: BoardMessage): Uint8Array {
  if (message.kind === "step") {
    const { plan, batch, step, startTicks, lengthTicks, returned, outputs = [] } = message;
    const value = encodeValues([returned, ...outputs]);
    return encodeLine({ letter: stepLetter(message), fields: [plan, batch, step, startTicks, lengthTicks, ...value] });
  }
  const { kind, plan, image, batch, token, timerRate_Hz, countsCycles, overheadTicks } = message;
  const fields = [plan, LOG_VERSION, image, batch, token, timerRate_Hz, Number(countsCycles), overheadTicks];
  return encodeLine({ letter: ANNOUNCEMENT_LETTERS[kind], fields });
}

function readAnnouncement(kind: Announcement["kind"], fields: number[], source: string): Announcement | undefined {
  checkFormatVersion("board's log", fields[1], LOG_VERSION, source);
  const [plan = 0, , image = 0, batch = 0, token = 0, timerRate_Hz = 0, cycles, overheadTicks = 0] = fields;
  if (fields.length !== 8 || timerRate_Hz === 0) return undefined;
  return { kind, plan, image, batch, token, timerRate_Hz, countsCycles: cycles === 1, overheadTicks };
}

function readStep({ letter, fields }: Line): StepMessage | undefined {
  const outcome = OUTCOMES.get(letter);
  if (!outcome || fields.length < STEP_FIELDS || (fields.length - STEP_FIELDS) % 2 !== 0) return undefined;
  const [plan = 0, batch = 0, step = 0, startTicks = 0, lengthTicks = 0] = fields;
  const [returned, ...outputs] = decodeValues(fields.slice(STEP_FIELDS));
  const values = { ...(returned !== undefined && { returned }), ...(outputs.length > 0 && { outputs }) };
  return { kind: "step", plan, batch, step, startTicks, lengthTicks, ...outcome, ...values };
}

/** From the board's bytes to its messages. `source` names the port or the file, should the log be too new to read. */
export function messageDecoder(source: string): LineDecoder<BoardMessage> {
  return new LineDecoder<BoardMessage>((line) => {
    const kind = ANNOUNCEMENT_KINDS.get(line.letter);
    return kind ? readAnnouncement(kind, line.fields, source) : readStep(line);
  });
}

export function encodeCommand(command: HostCommand): Uint8Array {
  return command.kind === "run"
    ? encodeLine({ letter: "r", fields: [command.token, command.batch] })
    : encodeLine({ letter: "i", fields: [command.token] });
}

/** From the host's bytes to its commands, as the harness reads them. */
export function commandDecoder(): LineDecoder<HostCommand> {
  return new LineDecoder<HostCommand>(({ letter, fields }) => {
    if (letter === "i" && fields.length === 1) return { kind: "identify", token: at(fields, 0) };
    if (letter === "r" && fields.length === 2) return { kind: "run", token: at(fields, 0), batch: at(fields, 1) };
    return undefined;
  });
}
