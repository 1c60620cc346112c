import type { UsbSetup } from "../link.js";

export const PERIOD_S = 200e-6;
export const PACKET_SIZE = 64;
export const HEADER_SIZE = 4;
export const SAMPLE_SIZE = 18;
export const CALIBRATION_INTERVAL_MS = 1250;

export const REQUEST = { register: 0x01, start: 0x02, stop: 0x03 } as const;
export const REGISTER = {
  fineResistorOffset: 0x02,
  usbPassThrough: 0x10,
  coarseResistorOffset: 0x11,
  fineScale: 0x1a,
  coarseScale: 0x1b,
  voltageChannels: 0x23,
  fineZeroOffset: 0x25,
  coarseZeroOffset: 0x26,
  voltage: 0x41,
  powerUpLimit: 0x43,
  runLimit: 0x44,
  model: 0x45,
  dacLow: 0x88,
  dacHigh: 0x89,
} as const;
/** What a register read gives when the meter cannot answer it. */
export const READ_FAILED = 0xfffffffe;
export const FLAG = { tripped: 0x10, outputOn: 0x20 } as const;
export const SAMPLE_TYPE = { measurement: 0x00, zero: 0x10, invalid: 0x20, reference: 0x30 } as const;

export interface MonsoonModel {
  title: string;
  id: number;
  signed: boolean;
  /** The fine range is used while its word is below this. */
  fineBelow: number;
  largestWord: number;
  voltsPerCount: number;
  limitWord(amperes: number): number;
}

export const HVPM: MonsoonModel = {
  title: "HVPM",
  id: 2,
  signed: false,
  fineBelow: 64_000,
  largestWord: 0xffff,
  voltsPerCount: 250e-6,
  limitWord: (amperes) => Math.floor(3840 + (61_695 * amperes) / 15.625),
};

export const LVPM: MonsoonModel = {
  title: "LVPM",
  id: 1,
  signed: true,
  fineBelow: 30_000,
  largestWord: 0x7fff,
  voltsPerCount: 125e-6,
  limitWord: (amperes) => Math.floor(1023 * (1 - amperes / 8)),
};

/** One current range of the main channel: the current of its reference, and the offset of its zero in counts. */
export interface RangeScale {
  reference_A: number;
  zeroOffset: number;
}

export type Scales = Record<"fine" | "coarse", RangeScale>;

/** The LVPM's scales, from the signed offsets of its two resistors. */
export function lvpmScales(fineOffset: number, coarseOffset: number): Scales {
  const scale = (nominal_A: number, offset: number): RangeScale => ({
    reference_A: (nominal_A * 0.05) / (0.05 + 0.0001 * offset),
    zeroOffset: 0,
  });
  return { fine: scale(35_946e-6, fineOffset), coarse: scale(3103.4e-3, coarseOffset) };
}

export type ControlOut = [setup: UsbSetup, data: Uint8Array];

function controlOut(bRequest: number, wValue: number, wIndex: number, value?: number): ControlOut {
  const data = Buffer.alloc(value === undefined ? 0 : 4);
  if (value !== undefined) data.writeUInt32LE(value);
  return [{ bmRequestType: 0x40, bRequest, wValue, wIndex }, data];
}

export function writeRegister(register: number, value: number): ControlOut {
  return controlOut(REQUEST.register, value & 0xffff, register | (((value >>> 16) & 0xff) << 8), value);
}

export function readRegister(register: number): UsbSetup {
  return { bmRequestType: 0xc0, bRequest: REQUEST.register, wValue: 0, wIndex: register };
}

/** A voltage other than 0 also switches the output on. */
export const setVoltage = (volts: number): ControlOut => writeRegister(REGISTER.voltage, Math.floor(volts * 2 ** 20));
export const START = controlOut(REQUEST.start, CALIBRATION_INTERVAL_MS, 0, 0xffffffff);
export const STOP = controlOut(REQUEST.stop, 0, 0);

export interface Packet {
  dropped: number;
  sequence: number;
  flags: number;
  /** The samples that its header announces. */
  count: number;
  /** Of the main channel. */
  samples: Array<{ type: number; coarse: number; fine: number; voltage: number }>;
}

/** Padding is ignored, and so is a sample that is cut short. The header is little-endian, and the samples big-endian. */
export function parsePacket(bytes: Uint8Array, { signed }: MonsoonModel): Packet | undefined {
  const [, , flags = 0, count = 0] = bytes;
  if (count < 1 || count > 3 || bytes.length > PACKET_SIZE) return undefined;
  const whole = Math.min(count, Math.floor((bytes.length - HEADER_SIZE) / SAMPLE_SIZE));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (offset: number): number => (signed ? view.getInt16(offset) : view.getUint16(offset));
  const samples = Array.from({ length: whole }, (_, index) => {
    const start = HEADER_SIZE + index * SAMPLE_SIZE;
    const type = view.getUint8(start + 17) & 0x30;
    return { type, coarse: word(start), fine: word(start + 2), voltage: view.getUint16(start + 12) };
  });
  return { dropped: view.getUint16(0, true), sequence: flags & 15, flags, count, samples };
}
