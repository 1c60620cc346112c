import { PinState } from "avr8js";
import { seededRandom } from "../../../src/core/random.js";
import { type Atmega328p, CLOCK_HZ } from "./atmega328p.js";

type Mode = "OFF" | "SLEEP" | "STARTING" | "STANDBY" | "TX";

export const OPCODES = { reset: 1, start: 2, sleep: 3, setLevel: 4, send: 5, readStatus: 6 } as const;

const SELECT_PIN = 2;
const INTERRUPT_PIN = 2;
const START_UP_S = 1.4e-3;
const SELECTED_A = 1.2e-3;
const MAX_RETRIES = 2;
/** The status register has a flag besides the retries, which the automaton's formula must mask. */
const STATUS_READY = 0x80;

export function currentIn(mode: Mode, level: number): number {
  return { OFF: 40e-6, SLEEP: 2e-6, STARTING: 3e-3, STANDBY: 300e-6, TX: 7e-3 + 2.5e-3 * level }[mode];
}

export function airTime(length: number, retries: number): number {
  return (2e-3 + 128e-6 * length) * (1 + retries);
}

/** The imaginary radio. It sees only the microcontroller's pins and SPI bytes. */
export class Radio {
  /** The commands that it has executed, each as its bytes. */
  readonly commands: number[][] = [];
  private mode: Mode = "OFF";
  private level = 0;
  private retries = 0;
  private frame?: number[];
  private pending?: () => void;
  private readonly random = seededRandom(1);

  constructor(
    private readonly chip: Atmega328p,
    private readonly onChange: () => void,
  ) {
    const { cpu, portB, spi } = chip;
    portB.addListener(() => this.select(portB.pinState(SELECT_PIN) === PinState.Low));
    spi.onByte = (byte) => {
      this.frame?.push(byte);
      cpu.addClockEvent(() => spi.completeTransfer(STATUS_READY | this.retries), spi.transferCycles);
    };
  }

  get current_A(): number {
    return currentIn(this.mode, this.level) + (this.frame ? SELECTED_A : 0);
  }

  private select(isSelected: boolean): void {
    if (!isSelected && this.frame?.length) this.execute(this.frame);
    this.frame = isSelected ? (this.frame ?? []) : undefined;
    this.onChange();
  }

  private execute(frame: number[]): void {
    const [opcode, ...data] = frame;
    this.commands.push(frame);
    if (opcode === OPCODES.reset) this.enter("OFF");
    else if (opcode === OPCODES.sleep) this.enter("SLEEP");
    else if (opcode === OPCODES.start) this.enter("STARTING", START_UP_S);
    else if (opcode === OPCODES.setLevel) this.level = data[0] ?? 0;
    else if (opcode === OPCODES.send) {
      this.retries = this.random.below(MAX_RETRIES + 1);
      this.enter("TX", airTime(data.length, this.retries));
    }
    if (opcode === OPCODES.reset || opcode === OPCODES.readStatus) this.chip.portD.setPin(INTERRUPT_PIN, false);
  }

  /** With `time_s`, it goes on to standby by itself. */
  private enter(mode: Mode, time_s?: number): void {
    const { cpu, portD } = this.chip;
    if (this.pending) cpu.clearClockEvent(this.pending);
    this.mode = mode;
    if (time_s === undefined) return;
    this.pending = cpu.addClockEvent(() => {
      this.mode = "STANDBY";
      if (mode === "TX") portD.setPin(INTERRUPT_PIN, true);
      this.onChange();
    }, time_s * CLOCK_HZ);
  }
}
