import type { Pico } from "./pico.js";

const ADDRESS = 0x44;
const REGISTERS = { chipId: 0, config: 1, mode: 2, trigger: 3 };
const CHIP_ID = 0x42;
const IC_CLR_STOP_DET = 0x60;
/** Nine bits at 100 kHz. */
const BYTE_NS = 90e3;
const CONVERSION_NS = 1.8e6;

export const CURRENTS_A = { sleep: 20e-6, standby: 150e-6, converting: 900e-6, bus: 300e-6 };

/** The imaginary HS42 on I2C0. It calls `onChange` when its current changes. */
export class Sensor {
  private readonly registers = new Uint8Array([CHIP_ID, 0, 0, 0, 0x11, 0x94]);
  private pointer?: number;
  private lastPointer = 0;
  private isSelected = false;
  private isConverting = false;

  constructor(
    private readonly pico: Pico,
    private readonly onChange: () => void,
  ) {
    const [bus] = pico.chip.i2c;
    if (!bus) return;
    bus.onConnect = (address) => {
      // rp2040js reports a byte as sent when it starts. The SDK must therefore not see the last transfer's stop.
      bus.readUint32(IC_CLR_STOP_DET);
      this.select(address === ADDRESS);
      pico.after(BYTE_NS, () => bus.completeConnect(this.isSelected));
    };
    bus.onWriteByte = (value) =>
      pico.after(BYTE_NS, () => {
        this.write(value);
        bus.completeWrite(true);
      });
    bus.onReadByte = () => pico.after(BYTE_NS, () => bus.completeRead(this.registers[this.lastPointer++] ?? 0));
    bus.onStop = () => {
      this.select(false);
      bus.completeStop();
    };
  }

  get oversampling(): number {
    return 2 ** (this.registers[REGISTERS.config] ?? 0);
  }

  get current_A(): number {
    const resting_A = this.registers[REGISTERS.mode] ? CURRENTS_A.standby : CURRENTS_A.sleep;
    return (this.isConverting ? CURRENTS_A.converting : resting_A) + (this.isSelected ? CURRENTS_A.bus : 0);
  }

  private select(isSelected: boolean): void {
    this.isSelected = isSelected;
    this.pointer = undefined;
    this.onChange();
  }

  private write(value: number): void {
    if (this.pointer === undefined) {
      this.pointer = this.lastPointer = value;
      return;
    }
    this.registers[this.pointer] = value;
    if (this.pointer === REGISTERS.trigger) {
      this.isConverting = true;
      this.pico.after(CONVERSION_NS * this.oversampling, () => {
        this.isConverting = false;
        this.onChange();
      });
    }
    this.onChange();
  }
}
