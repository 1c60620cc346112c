import {
  AVRIOPort,
  AVRSPI,
  AVRTimer,
  AVRUSART,
  avrInstruction,
  CPU,
  portBConfig,
  portDConfig,
  spiConfig,
  timer0Config,
  timer1Config,
  usart0Config,
} from "avr8js";

export const CLOCK_HZ = 16e6;

const FLASH_WORDS = 16_384;
const RAM_BYTES = 2048;
const SLEEP_OPCODE = 0x9588;
/** A sleeping processor is woken this many cycles late at most, and is emulated that many times faster. */
const SLEEP_STRIDE = 64;

function flashOf(intelHex: string): Uint16Array {
  const flash = new Uint16Array(FLASH_WORDS);
  for (const [, length = "", address = "", data = ""] of intelHex.matchAll(/^:(\w{2})(\w{4})00(\w+)/gm)) {
    const bytes = Buffer.from(data, "hex").subarray(0, Number.parseInt(length, 16));
    new Uint8Array(flash.buffer).set(bytes, Number.parseInt(address, 16));
  }
  return flash;
}

/** An ATmega328P at 16 MHz in avr8js, with the sleep that avr8js lacks and a queue on either side of its UART. */
export class Atmega328p {
  readonly cpu: CPU;
  readonly portB: AVRIOPort;
  readonly portD: AVRIOPort;
  readonly spi: AVRSPI;
  cyclesAsleep = 0;
  private readonly usart: AVRUSART;
  private readonly incoming: number[] = [];
  private readonly outgoing: number[] = [];
  private isAsleep = false;

  constructor(intelHex: string) {
    this.cpu = new CPU(flashOf(intelHex), RAM_BYTES);
    this.portB = new AVRIOPort(this.cpu, portBConfig);
    this.portD = new AVRIOPort(this.cpu, portDConfig);
    this.spi = new AVRSPI(this.cpu, spiConfig, CLOCK_HZ);
    this.usart = new AVRUSART(this.cpu, usart0Config, CLOCK_HZ);
    for (const config of [timer0Config, timer1Config]) new AVRTimer(this.cpu, config);
    this.usart.onByteTransmit = (byte) => this.outgoing.push(byte);
    this.usart.onRxComplete = () => this.feedUart();
  }

  receive(bytes: Uint8Array): void {
    this.incoming.push(...bytes);
  }

  /** What the UART has sent since the last time. */
  takeSent(): Uint8Array {
    return Uint8Array.from(this.outgoing.splice(0));
  }

  runUntil(cycle: number): void {
    const { cpu } = this;
    this.feedUart();
    while (cpu.cycles < cycle) {
      if (this.isAsleep) {
        cpu.cycles += SLEEP_STRIDE;
        this.cyclesAsleep += SLEEP_STRIDE;
      } else {
        this.isAsleep = cpu.progMem[cpu.pc] === SLEEP_OPCODE;
        avrInstruction(cpu);
      }
      const { pc } = cpu;
      cpu.tick();
      if (cpu.pc !== pc) this.isAsleep = false;
    }
  }

  private feedUart(): void {
    const [next] = this.incoming;
    if (next !== undefined && this.usart.writeByte(next)) this.incoming.shift();
  }
}
