/** What a driver talks through. */
export interface Connection {
  /** As messages name it. */
  readonly name: string;
  /** Set if the other end is known to be a simulation. */
  readonly simulated?: boolean;
  close(): Promise<void>;
}

/** A stream of bytes to and from a device: a serial port, a socket, a USB endpoint, a program, or a simulation. */
export interface Link extends Connection {
  write(bytes: Uint8Array): Promise<void>;
  /** The bytes that have arrived, or undefined if none came within `timeout_s`. It throws once the device is gone. */
  read(timeout_s: number): Promise<Uint8Array | undefined>;
}
