import { ConsoleLogger, LogLevel, type RP2040, Simulator } from "rp2040js";

const CYCLE_NS = 8;
/** After the second-stage boot loader. The emulator has no boot ROM, so it starts here. */
const VECTOR_TABLE = 0x10000100;
const SCR_OFFSET = 0xd10;
const SLEEPDEEP = 4;

/** What CMake needs to build firmware that does without the boot ROM. */
export const CMAKE_FLAGS = [
  ...["FLOAT", "DOUBLE", "MEM_OPS", "BIT_OPS"].map((part) => `-DPICO_DEFAULT_${part}_IMPL=compiler`),
  "-DCMAKE_C_FLAGS_RELEASE=-O1 -DNDEBUG -DPICO_RUNTIME_SKIP_INIT_BOOTROM_RESET=1 -DPICO_RUNTIME_SKIP_INIT_PER_CORE_BOOTROM_RESET=1",
];

/** An RP2040 at 125 MHz in rp2040js, which runs as far as it is told to. */
export class Pico {
  readonly chip: RP2040;
  /** The time that it has spent in its SLEEP state. */
  asleep_ns = 0;
  private readonly simulator = new Simulator();
  private systemControl = 0;

  constructor(image: Uint8Array) {
    const chip = this.simulator.rp2040;
    this.chip = chip;
    chip.logger = new ConsoleLogger(LogLevel.Error, false);
    chip.flash.set(image);
    chip.core.VTOR = VECTOR_TABLE;
    chip.core.SP = chip.readUint32(VECTOR_TABLE);
    chip.core.PC = chip.readUint32(VECTOR_TABLE + 4) & ~1;
    const write = chip.ppb.writeUint32.bind(chip.ppb);
    const read = chip.ppb.readUint32.bind(chip.ppb);
    chip.ppb.readUint32 = (offset) => (offset === SCR_OFFSET ? this.systemControl : read(offset));
    chip.ppb.writeUint32 = (offset, value) => {
      if (offset === SCR_OFFSET) this.systemControl = value;
      else write(offset, value);
    };
  }

  get now_ns(): number {
    return this.simulator.clock.nanos;
  }

  after(delay_ns: number, action: () => void): void {
    this.simulator.clock.createAlarm(action).schedule(delay_ns);
  }

  runUntil(limit_ns: number): void {
    const { clock } = this.simulator;
    const { core } = this.chip;
    while (clock.nanos < limit_ns) {
      if (core.waiting) {
        const pause_ns = Math.min(clock.nanosToNextAlarm || Number.POSITIVE_INFINITY, limit_ns - clock.nanos);
        if (this.systemControl & SLEEPDEEP) this.asleep_ns += pause_ns;
        clock.tick(pause_ns);
      } else clock.tick(core.executeInstruction() * CYCLE_NS);
    }
  }
}
