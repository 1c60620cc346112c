import type { Link, PacketQueue, UsbPort, UsbSetup } from "../../../../drivers/link.js";
import { CONTROL, HEADER_SIZE, MESSAGE, STATUS, usbtmcMessage } from "../../../../drivers/transports/usbtmc.js";

/** Long answers take several responses, and a response several reads. */
const MAX_PAYLOAD = 1500;
const MAX_READ = 1024;

class SimulatedUsbtmc implements UsbPort {
  readonly name = "a simulated USB port";
  readonly simulated = true;
  readonly interfaceNumber = 0;
  readonly inEndpoint = 0x82;
  readonly packetSize = 512;
  private answer: Uint8Array = new Uint8Array(0);
  private response: Uint8Array = new Uint8Array(0);
  private request?: { tag: number; size: number };
  private busy = false;

  constructor(private readonly instrument: Link) {}

  async controlIn({ bRequest }: UsbSetup, length: number): Promise<Uint8Array> {
    if (bRequest === CONTROL.clear) {
      while (await this.instrument.read(0));
      this.answer = new Uint8Array(0);
    }
    const status = this.busy ? STATUS.pending : STATUS.success;
    // Both a clear and an abort are pending at the first look.
    this.busy = bRequest === CONTROL.clear || bRequest === CONTROL.abortIn;
    this.request = undefined;
    this.response = new Uint8Array(0);
    return Uint8Array.from({ length }, (_, index) => (index === 0 ? status : 0));
  }

  async bulkOut(bytes: Uint8Array): Promise<void> {
    const [id, tag = 0, inverse] = bytes;
    if (tag === 0 || inverse !== 255 - tag || bytes.length % 4 !== 0 || this.busy)
      throw new Error("the endpoint stalled");
    const size = Buffer.from(bytes).readUInt32LE(4);
    if (id === MESSAGE.command) await this.instrument.write(bytes.subarray(HEADER_SIZE, HEADER_SIZE + size));
    else this.request = { tag, size: Math.min(size, MAX_PAYLOAD) };
  }

  async bulkIn(length: number): Promise<Uint8Array | undefined> {
    if (this.request) await this.respond(this.request.tag, this.request.size);
    const sent = this.response.subarray(0, Math.min(length, MAX_READ));
    this.response = this.response.subarray(sent.length);
    return sent.length > 0 ? sent : undefined;
  }

  queueBulkIn(): PacketQueue {
    throw new Error("USBTMC sends nothing unasked");
  }

  async controlOut(): Promise<void> {}
  async clearOutHalt(): Promise<void> {}

  close(): Promise<void> {
    return this.instrument.close();
  }

  private async respond(tag: number, size: number): Promise<void> {
    if (this.answer.length === 0) this.answer = (await this.instrument.read(0)) ?? this.answer;
    if (this.answer.length === 0) return;
    const payload = this.answer.subarray(0, size);
    this.answer = this.answer.subarray(size);
    this.response = usbtmcMessage(MESSAGE.response, tag, payload.length, this.answer.length === 0, payload);
    this.request = undefined;
  }
}

/** A simulated SCPI instrument behind a USBTMC interface. */
export function simulatedUsbtmc(instrument: Link): UsbPort {
  return new SimulatedUsbtmc(instrument);
}
