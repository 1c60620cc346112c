import { WattomataError } from "../../src/core/errors.js";
import type { Link, UsbPort } from "../link.js";
import { Inbox } from "./inbox.js";

export const USBTMC_CLASS = 0xfe;
export const HEADER_SIZE = 12;
export const MESSAGE = { command: 1, response: 2 } as const;
export const CONTROL = { abortIn: 3, abortInStatus: 4, clear: 5, clearStatus: 6 } as const;
export const STATUS = { success: 1, pending: 2 } as const;
const TO_INTERFACE = 0xa1;
const TO_ENDPOINT = 0xa2;
const MAX_PAYLOAD = 1 << 17;
const MAX_STATUS_CHECKS = 1000;

/** A bulk transfer: the header, and `payload` padded to a multiple of 4 bytes. */
export function usbtmcMessage(id: number, tag: number, size: number, isLast: boolean, payload?: Uint8Array): Buffer {
  const message = Buffer.alloc(HEADER_SIZE + 4 * Math.ceil((payload?.length ?? 0) / 4));
  message.set([id, tag, 255 - tag]);
  message.writeUInt32LE(size, 4);
  message[8] = Number(isLast);
  if (payload) message.set(payload, HEADER_SIZE);
  return message;
}

/** USBTMC as a stream of bytes. The device answers only when asked, so read only after a query. */
class UsbtmcLink implements Link {
  readonly name: string;
  readonly simulated?: boolean;
  private readonly inbox = new Inbox();
  private tag = 0;
  private receiving?: Promise<void>;

  constructor(
    private readonly port: UsbPort,
    private readonly timeout_s: number,
  ) {
    this.name = port.name;
    this.simulated = port.simulated;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.receiving;
    await this.port.bulkOut(usbtmcMessage(MESSAGE.command, this.nextTag(), bytes.length, true, bytes));
  }

  async read(timeout_s: number): Promise<Uint8Array | undefined> {
    const arrived = await this.inbox.read(0);
    if (arrived) return arrived;
    // A transfer that is cut short loses data, so one runs on through as many reads as it needs.
    this.receiving ??= this.receive()
      .catch((error: Error) => this.inbox.fail(error))
      .finally(() => {
        this.receiving = undefined;
      });
    const bytes = await this.inbox.read(timeout_s);
    if (bytes) await this.receiving;
    return bytes;
  }

  async close(): Promise<void> {
    await this.receiving;
    await this.port.close();
  }

  /** Drops what an earlier program left in the instrument's buffers. */
  async clear(): Promise<void> {
    const { interfaceNumber } = this.port;
    await this.control(TO_INTERFACE, CONTROL.clear, 0, interfaceNumber, 1);
    await this.whilePending(() => this.control(TO_INTERFACE, CONTROL.clearStatus, 0, interfaceNumber, 2));
    await this.port.clearOutHalt();
  }

  /** One response. If the instrument has more to say, the reader asks again. */
  private async receive(): Promise<void> {
    const { port, timeout_s } = this;
    const tag = this.nextTag();
    await port.bulkOut(usbtmcMessage(MESSAGE.response, tag, MAX_PAYLOAD, false));
    // Strictly more than can come, so that the closing short packet is consumed too.
    const length = (Math.floor((HEADER_SIZE + MAX_PAYLOAD) / port.packetSize) + 1) * port.packetSize;
    let message = Buffer.alloc(0);
    while (message.length < HEADER_SIZE || message.length < HEADER_SIZE + message.readUInt32LE(4)) {
      const bytes = await port.bulkIn(length, timeout_s);
      if (!bytes) return this.abort(tag);
      message = Buffer.concat([message, bytes]);
      if (message.length >= HEADER_SIZE) this.checkHeader(message, tag);
    }
    this.inbox.add(message.subarray(HEADER_SIZE, HEADER_SIZE + message.readUInt32LE(4)));
  }

  private checkHeader(message: Buffer, tag: number): void {
    const [id, echoed, inverse] = message;
    if (id === MESSAGE.response && echoed === tag && inverse === 255 - tag && message.readUInt32LE(4) <= MAX_PAYLOAD)
      return;
    throw new WattomataError("the instrument's USB response is malformed", {
      place: { file: this.name },
      nextStep: "Close other programs that talk to it, and plug it in again.",
    });
  }

  private async abort(tag: number): Promise<void> {
    const { inEndpoint, packetSize } = this.port;
    if ((await this.control(TO_ENDPOINT, CONTROL.abortIn, tag, inEndpoint, 2)) !== STATUS.success) return;
    await this.port.bulkIn(packetSize, this.timeout_s / 10);
    await this.whilePending(() => this.control(TO_ENDPOINT, CONTROL.abortInStatus, 0, inEndpoint, 8));
  }

  private async whilePending(status: () => Promise<number | undefined>): Promise<void> {
    for (let checks = 0; checks < MAX_STATUS_CHECKS && (await status()) === STATUS.pending; ) checks++;
  }

  private async control(
    bmRequestType: number,
    bRequest: number,
    wValue: number,
    wIndex: number,
    length: number,
  ): Promise<number | undefined> {
    return (await this.port.controlIn({ bmRequestType, bRequest, wValue, wIndex }, length))[0];
  }

  /** From 1 to 255, and never 0. */
  private nextTag(): number {
    this.tag = (this.tag % 255) + 1;
    return this.tag;
  }
}

export async function openUsbtmc(port: UsbPort, timeout_s: number): Promise<Link> {
  const link = new UsbtmcLink(port, timeout_s);
  await link.clear().catch(async (error: unknown) => {
    await port.close();
    throw error;
  });
  return link;
}
