import { setImmediate as nextTurn } from "node:timers/promises";
import type { PacketQueue, UsbPort, UsbSetup } from "../../../../drivers/link.js";
import {
  FLAG,
  HEADER_SIZE,
  HVPM,
  LVPM,
  lvpmScales,
  type MonsoonModel,
  PACKET_SIZE,
  PERIOD_S,
  READ_FAILED,
  REGISTER,
  REQUEST,
  SAMPLE_SIZE,
  SAMPLE_TYPE,
  type Scales,
} from "../../../../drivers/monsoon/protocol.js";
import type { Load } from "../load.js";
import { isLost, type SimulationOptions } from "./device.js";

export interface MonsoonOptions extends SimulationOptions {
  model?: "hvpm" | "lvpm";
  /** For this many samples after a start, the output is not yet at its voltage. */
  rampSamples?: number;
  /** The bytes that follow each packet's samples. */
  padding?: number;
  /** Values that replace the factory's, by register. */
  registers?: ReadonlyMap<number, number>;
}

/** A made-up unit: its registers, the scales that they stand for, and the words of its zeros and references. */
interface Unit {
  model: MonsoonModel;
  registers: Array<[register: number, value: number]>;
  scales: Scales;
  words: Record<keyof Scales, { zero: number; reference: number }>;
}

const UNITS: Record<"hvpm" | "lvpm", Unit> = {
  hvpm: {
    model: HVPM,
    registers: [
      [REGISTER.fineScale, 36_210],
      [REGISTER.coarseScale, 6380],
      [REGISTER.fineZeroOffset, 11],
      [REGISTER.coarseZeroOffset, 0x10000 - 4],
      [REGISTER.dacLow, 0xe210],
      [REGISTER.dacHigh, 0xc8a0],
    ],
    scales: { fine: { reference_A: 0.03621, zeroOffset: 11 }, coarse: { reference_A: 6.38, zeroOffset: -4 } },
    words: { fine: { zero: 1340, reference: 40_870 }, coarse: { zero: 1110, reference: 26_930 } },
  },
  lvpm: {
    model: LVPM,
    registers: [
      [REGISTER.fineResistorOffset, 0x100 - 12],
      [REGISTER.coarseResistorOffset, 7],
    ],
    scales: lvpmScales(-12, 7),
    words: { fine: { zero: -85, reference: 17_790 }, coarse: { zero: -14, reference: 15_530 } },
  },
};
const SAMPLES_PER_PACKET = 3;
const OPENING_CALIBRATIONS = 10;

class SimulatedMonsoon implements UsbPort {
  readonly name = "a simulated USB port";
  readonly simulated = true;
  readonly interfaceNumber = 0;
  readonly inEndpoint = 0x81;
  readonly packetSize = PACKET_SIZE;
  private readonly unit: Unit;
  private readonly registers: Map<number, number>;
  private run?: { slot: number; sequence: number; dropped: number; calibrationEvery: number };
  private tripped = false;

  constructor(
    private readonly load: Load,
    private readonly options: MonsoonOptions,
  ) {
    this.unit = UNITS[options.model ?? "hvpm"];
    const { model, registers } = this.unit;
    this.registers = new Map([[REGISTER.model, model.id], ...registers, ...(options.registers ?? [])]);
  }

  private get volts(): number {
    return (this.registers.get(REGISTER.voltage) ?? 0) / 2 ** 20;
  }

  async controlIn({ wIndex }: UsbSetup): Promise<Uint8Array> {
    const answer = Buffer.alloc(4);
    answer.writeUInt32LE(this.run ? READ_FAILED : (this.registers.get(wIndex) ?? 0));
    return answer;
  }

  async controlOut({ bRequest, wValue, wIndex }: UsbSetup): Promise<void> {
    if (bRequest === REQUEST.stop) this.run = undefined;
    else if (bRequest === REQUEST.start) {
      this.run = { slot: 0, sequence: 0, dropped: 0, calibrationEvery: Math.round(wValue / 1000 / PERIOD_S) };
    } else if (bRequest === REQUEST.register && !this.run) {
      this.registers.set(wIndex & 0xff, wValue | ((wIndex >> 8) << 16));
      if ((wIndex & 0xff) !== REGISTER.voltage) return;
      this.tripped = false;
      this.load.supply?.(this.volts);
    }
  }

  queueBulkIn(): PacketQueue {
    return { read: () => nextTurn().then(() => this.packets()), stop: async () => {} };
  }

  async bulkIn(): Promise<undefined> {}
  async bulkOut(): Promise<void> {}
  async clearOutHalt(): Promise<void> {}
  async close(): Promise<void> {}

  private packets(): Uint8Array[] | undefined {
    const { run } = this;
    if (!run) return undefined;
    const packets: Uint8Array[] = [];
    let samples: Buffer[] = [];
    const send = (): void => {
      if (samples.length === 0) return;
      const state = this.tripped
        ? FLAG.tripped
        : this.volts > 0 && run.slot > (this.options.rampSamples ?? 0)
          ? FLAG.outputOn
          : 0;
      const header = Buffer.alloc(HEADER_SIZE);
      header.writeUInt16LE(run.dropped & 0xffff);
      header.set([(run.sequence++ & 15) | state, samples.length], 2);
      packets.push(Buffer.concat([header, ...samples, Buffer.alloc(this.options.padding ?? 0)]));
      samples = [];
    };
    for (const amperes of this.load.next(this.options.samplesPerRead ?? 300, PERIOD_S).amperes) {
      const slot = run.slot++;
      this.checkLimit(amperes);
      if (isLost(this.options, slot)) {
        send();
        run.dropped++;
        continue;
      }
      const calibrates = slot < OPENING_CALIBRATIONS || slot % run.calibrationEvery < 2;
      const calibration = slot % 2 === 0 ? SAMPLE_TYPE.zero : SAMPLE_TYPE.reference;
      if (samples.push(this.sample(calibrates ? calibration : SAMPLE_TYPE.measurement, amperes)) === SAMPLES_PER_PACKET)
        send();
    }
    send();
    return packets;
  }

  private checkLimit(amperes: number): void {
    const { model } = this.unit;
    const limit = this.registers.get(REGISTER.runLimit) ?? 0;
    const isAbove = model === HVPM ? model.limitWord(amperes) > limit : model.limitWord(amperes) < limit;
    if (!isAbove || this.tripped) return;
    this.tripped = true;
    this.load.supply?.(0);
  }

  private sample(type: number, amperes: number): Buffer {
    const { model, scales, words } = this.unit;
    const word = (range: keyof Scales): number => {
      const { zero, reference } = words[range];
      if (type !== SAMPLE_TYPE.measurement) return type === SAMPLE_TYPE.zero ? zero : reference;
      const { reference_A, zeroOffset } = scales[range];
      const exact = zero + zeroOffset + (amperes / reference_A) * (reference - zero - zeroOffset);
      return Math.min(model.largestWord, Math.round(exact));
    };
    const sample = Buffer.alloc(SAMPLE_SIZE);
    sample.writeUInt16BE(word("coarse") & 0xffff, 0);
    sample.writeUInt16BE(word("fine") & 0xffff, 2);
    sample.writeUInt16BE(Math.round(this.volts / model.voltsPerCount), 12);
    sample[SAMPLE_SIZE - 1] = type;
    return sample;
  }
}

/** A Monsoon that calibrates itself at intervals, and trips at its current limit. */
export function simulatedMonsoon(load: Load, options: MonsoonOptions = {}): UsbPort {
  return new SimulatedMonsoon(load, options);
}
