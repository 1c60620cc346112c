/** What a driver talks through. */
export interface Connection {
  /** As messages name it. */
  readonly name: string;
  /** Set if the other end is known to be a simulation. */
  readonly simulated?: boolean;
  close(): Promise<void>;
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

/** Whatever stands in for a meter's port. */
export type MeterDevice = Link | UsbPort | MeterProgram;
