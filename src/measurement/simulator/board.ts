import type { Link } from "../../../drivers/link.js";
import { Inbox } from "../../../drivers/transports/inbox.js";
import { seededRandom } from "../../core/random.js";
import { outputNames, transitionNamed } from "../../device/automaton/step.js";
import {
  type Announcement,
  commandDecoder,
  encodeMessage,
  type HostCommand,
  type StepMessage,
} from "../../device/firmware/log/protocol.js";
import { type Batch, isCall, type ProgramStep } from "../../device/firmware/program.js";
import type { Firmware } from "../bench/board.js";
import type { SimulatedPeripheral } from "./peripheral.js";
import { type LoadInterval, shapedCall } from "./shapes.js";

export type { LoadInterval };

export interface BoardClock {
  /** How much faster it runs: 0.01 is 1 %. */
  rateError: number;
  wander_s: number;
}

const TIMER_RATE_HZ = 16e6;
const OVERHEAD_TICKS = 24;
const WANDER_PERIOD_S = 17;
const PULSE_W = 20e-3;
const UART_W = 3e-3;
const RESET_S = 200e-6;

type Outcome = Pick<StepMessage, "returned" | "outputs" | "failure">;

/** Does what the C harness does, to the byte, in simulated time. Time passes as its intervals are taken. */
export class SimulatedBoard {
  private firmware?: Firmware;
  private toHost = new Inbox();
  private hasSent = false;
  private activity: Iterator<LoadInterval> = [].values();
  private now_s = 0;
  private readonly variation = seededRandom(1);
  /** What is left of the interval in progress. */
  private current?: LoadInterval;

  constructor(
    private readonly device: SimulatedPeripheral,
    private readonly clock: BoardClock,
  ) {}

  /** Flashes and boots. */
  start(firmware: Firmware): void {
    this.firmware = firmware;
    this.begin([].values());
    this.announce("boot");
  }

  /** The next interval of what the board and the device draw, no longer than `max_s`. */
  advance(max_s: number): LoadInterval {
    const whole: LoadInterval = this.current ?? this.activity.next().value ?? this.rest(Number.POSITIVE_INFINITY);
    const duration_s = Math.min(whole.duration_s, max_s);
    this.current = duration_s < whole.duration_s ? { ...whole, duration_s: whole.duration_s - duration_s } : undefined;
    this.now_s += duration_s;
    return { ...whole, duration_s };
  }

  /** The board's serial line. With no meter to make time pass, reading from the line does. */
  connect(advancesTime: boolean): Link {
    const commands = commandDecoder();
    this.toHost = new Inbox();
    return {
      name: "the simulated board",
      write: async (bytes) => {
        for (const command of commands.push(bytes)) this.handleCommand(command);
      },
      read: async (timeout_s) => {
        while (advancesTime && !this.hasSent && this.current?.duration_s !== Number.POSITIVE_INFINITY) this.advance(1);
        this.hasSent = false;
        if (advancesTime) await new Promise(setImmediate);
        return this.toHost.read(timeout_s);
      },
      close: async () => {},
    };
  }

  private begin(activity: Iterator<LoadInterval>): void {
    this.activity = activity;
    this.current = undefined;
  }

  private handleCommand(command: HostCommand): void {
    const { program, image } = this.firmware as Firmware;
    const batch = program.batches.find(
      (held) => command.kind === "run" && held.number === command.batch && held.image === image,
    );
    this.begin(batch ? this.play(batch, command.token) : [].values());
    if (!batch) this.announce("identity", command.token);
  }

  private *play(batch: Batch, token: number): Generator<LoadInterval> {
    const { program } = this.firmware as Firmware;
    const held: StepMessage[] = [];
    let skipping = false;
    this.announce("begin", token, batch.number);
    yield this.rest(program.leadIn_s);
    for (const [index, step] of batch.steps.entries()) {
      if (step.kind === "reset") skipping = false;
      let outcome: Outcome = skipping && isCall(step) ? { failure: "skipped" } : {};
      let started = this.ticks();
      if (step.kind === "interrupt" && !skipping) {
        const timeout_s = this.device.timeoutOf(step);
        skipping = timeout_s > step.timeLimit_s;
        yield { duration_s: Math.min(timeout_s, step.timeLimit_s), power_W: this.device.power_W };
        if (skipping) outcome = { failure: "timed-out" };
        else started = this.ticks();
      }
      if (!outcome.failure) outcome = yield* this.take(step, held);
      const overhead = isCall(step) && !outcome.failure ? OVERHEAD_TICKS : 0;
      const stamps = { startTicks: started - overhead / 2, lengthTicks: this.ticks() - started + overhead };
      held.push({ kind: "step", plan: program.id, batch: batch.number, step: index, ...stamps, ...outcome });
      // The next step's stamp cannot come before this one's.
      if (!outcome.failure) yield this.rest(Math.max(step.dwell_s, (2 * OVERHEAD_TICKS) / TIMER_RATE_HZ));
    }
    yield* this.flush(held);
    this.announce("end", token, batch.number);
  }

  private *take(step: ProgramStep, held: StepMessage[]): Generator<LoadInterval, Outcome> {
    if (isCall(step)) {
      const { duration_s, power_W, returned } = this.device.take(step);
      yield* shapedCall(step.call, { duration_s, power_W, marker: true }, this.variation);
      const { automaton } = (this.firmware as Firmware).program;
      const transition = transitionNamed(automaton, step.call);
      const outputs = outputNames(transition).map(() => returned);
      return { returned: outputs.length < transition.returnValues.length ? returned : undefined, outputs };
    }
    if (step.kind === "reset") this.device.reset();
    if (step.kind === "flush") yield* this.flush(held);
    else yield step.kind === "pulse" ? this.rest(step.expected_s, PULSE_W) : this.rest(RESET_S, UART_W);
    return {};
  }

  private *flush(held: StepMessage[]): Generator<LoadInterval> {
    const bytes = Buffer.concat(held.splice(0).map(encodeMessage));
    yield this.rest((10 * bytes.length) / (this.firmware as Firmware).program.baudRate, UART_W);
    this.send(bytes);
  }

  /** A time by the board's own clock in which the device keeps its state. */
  private rest(board_s: number, extra_W = 0): LoadInterval {
    return { duration_s: board_s / (1 + this.clock.rateError), power_W: this.device.power_W + extra_W };
  }

  private ticks(): number {
    const { rateError, wander_s } = this.clock;
    const board_s =
      this.now_s * (1 + rateError) + wander_s * (1 - Math.cos((2 * Math.PI * this.now_s) / WANDER_PERIOD_S));
    return Math.round(board_s * TIMER_RATE_HZ);
  }

  private announce(kind: Announcement["kind"], token = 0, batch = 0): void {
    const { program, image } = this.firmware as Firmware;
    const timer = { timerRate_Hz: TIMER_RATE_HZ, countsCycles: true, overheadTicks: OVERHEAD_TICKS };
    this.send(encodeMessage({ kind, plan: program.id, image, batch, token, ...timer }));
  }

  private send(bytes: Uint8Array): void {
    this.hasSent = true;
    this.toHost.add(bytes);
  }
}
