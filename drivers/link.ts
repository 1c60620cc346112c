import { WattomataError } from "../src/core/errors.js";

/** What a driver talks through. */
export interface Connection {
  /** As messages name it. */
  readonly name: string;
  /** Set if the other end is known to be a simulation. */
  readonly simulated?: boolean;
  /** Set if time passes otherwise than on this computer, as in a simulation or a replay. */
  readonly clock?: MeterClock;
  close(): Promise<void>;
}

export interface MeterClock {
  /** In seconds. */
  now(): number;
  sleep(seconds: number): Promise<void>;
}

/** A stream of bytes to and from a device: a serial port, a socket, a program's output, or a simulation. */
export interface Link extends Connection {
  write(bytes: Uint8Array): Promise<void>;
  /** The bytes that have arrived, or undefined if none came within `timeout_s`. It throws once the device is gone. */
  read(timeout_s: number): Promise<Uint8Array | undefined>;
  /** Drops what has arrived and not been read. */
  discard?(): void;
}

/** The setup stage of a USB control transfer, under the specification's names. */
export interface UsbSetup {
  bmRequestType: number;
  bRequest: number;
  wValue: number;
  wIndex: number;
}

/** Bulk transfers that stay queued, so that the device never waits for the host. */
export interface PacketQueue {
  /** The packets that have arrived, as `Link.read` gives bytes. */
  read(timeout_s: number): Promise<Uint8Array[] | undefined>;
  stop(): Promise<void>;
}

/** A claimed interface of a USB device. Every call throws once the device is gone. */
export interface UsbPort extends Connection {
  readonly interfaceNumber: number;
  readonly inEndpoint: number;
  readonly packetSize: number;
  controlIn(setup: UsbSetup, length: number): Promise<Uint8Array>;
  controlOut(setup: UsbSetup, data: Uint8Array): Promise<void>;
  bulkOut(bytes: Uint8Array): Promise<void>;
  /** One transfer, or undefined if it timed out. */
  bulkIn(length: number, timeout_s: number): Promise<Uint8Array | undefined>;
  queueBulkIn(transfers: number, length: number): PacketQueue;
  clearOutHalt(): Promise<void>;
}

/** A program that reads a meter. Closing a run's link ends the run, and its last output can still be read. */
export interface MeterProgram extends Connection {
  run(args: string[]): Promise<Link>;
}

/** A folder of Linux's sysfs. Paths are relative to it, with slashes. */
export interface MeterFolder extends Connection {
  /** The trimmed text, which is empty if the sensor failed to answer, or undefined if there is no such file. */
  readFile(path: string): Promise<string | undefined>;
  list(): Promise<string[]>;
}

/** Consecutive samples of one of a Joulescope's streams, under the vendor's names. */
export interface JoulescopeBlock {
  /** Such as `s/i` or `s/gpi/0`. */
  stream: string;
  sample_id: number;
  sample_rate: number;
  decimate_factor: number;
  data: Float32Array | Uint8Array;
}

/** An open Joulescope. Topics are relative to the device. */
export interface JoulescopePort extends Connection {
  readonly model: string;
  publish(topic: string, value: string | number): Promise<void>;
  /** Replaces the streams whose blocks `readBlocks` gives, and drops the blocks that wait. */
  subscribe(streams: readonly string[]): Promise<void>;
  readBlocks(timeout_s: number): Promise<JoulescopeBlock[] | undefined>;
}

/** Whatever stands in for a meter's port. */
export type MeterDevice = Link | UsbPort | MeterProgram | MeterFolder | JoulescopePort;

export const isLink = (device: MeterDevice): device is Link => "read" in device;
export const isUsb = (device: MeterDevice): device is UsbPort => "controlIn" in device;
export const isProgram = (device: MeterDevice): device is MeterProgram => "run" in device;
export const isFolder = (device: MeterDevice): device is MeterFolder => "readFile" in device;
export const isJoulescope = (device: MeterDevice): device is JoulescopePort => "publish" in device;

/** An error whose place is the device. */
export function deviceError({ name }: Pick<Connection, "name">, reason: string, nextStep: string): WattomataError {
  return new WattomataError(reason, { place: { file: name }, nextStep });
}

/** The computer's time in seconds, or that of a simulation or a replay. */
export const nowOn = (device?: Connection): number => device?.clock?.now() ?? performance.now() / 1000;
