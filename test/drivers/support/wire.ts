import type { JoulescopePort, Link, MeterFolder, MeterProgram, UsbPort } from "../../../drivers/link.js";
import { disconnected } from "../../../drivers/transports/inbox.js";

/** What lies between a simulated device and its driver, and the faults that a test puts there. */
export class Wire {
  /** All that the host has sent, one entry for each write or transfer. */
  readonly sent: string[] = [];
  silent = false;
  unplugged = false;
  /** The most bytes, or USB packets, in one read. */
  maxPerRead = Number.POSITIVE_INFINITY;
  /** Delivered before anything else. */
  stale?: Uint8Array;
  private loss?: { after: number; count: number; replacement?: number };

  /** Loses `count` bytes once `after` more have passed. */
  loseBytes(after: number, count: number) {
    this.loss = { after, count };
  }

  changeByte(after: number, replacement: number) {
    this.loss = { after, count: 1, replacement };
  }

  link(inner: Link): Link {
    let held = this.stale ?? new Uint8Array(0);
    return {
      name: inner.name,
      simulated: true,
      write: async (bytes) => {
        this.checkPlugged();
        this.sent.push(Buffer.from(bytes).toString("latin1"));
        await inner.write(bytes);
      },
      read: async (timeout_s) => {
        this.checkPlugged();
        if (this.silent) return undefined;
        if (held.length === 0) held = this.damaged((await inner.read(timeout_s)) ?? held);
        const piece = held.subarray(0, this.maxPerRead);
        held = held.subarray(piece.length);
        return piece.length > 0 ? piece : undefined;
      },
      close: () => inner.close(),
    };
  }

  program(inner: MeterProgram): MeterProgram {
    const run = async (args: string[]) => {
      const link = this.link(await inner.run(args));
      return { ...link, close: () => link.close().then(() => void Object.assign(this, { silent: false })) };
    };
    return { ...inner, run };
  }

  usb(inner: UsbPort): UsbPort {
    const port: UsbPort = Object.create(inner);
    for (const method of ["controlIn", "controlOut", "bulkOut", "bulkIn"] as const) {
      port[method] = async (...args) => {
        this.checkPlugged();
        if (method === "controlOut") this.sent.push(describeControl(...args));
        return inner[method](...args);
      };
    }
    port.queueBulkIn = (transfers, length) => {
      const queue = inner.queueBulkIn(transfers, length);
      let held = this.stale ? [this.stale] : [];
      const read = async (timeout_s: number) => {
        this.checkPlugged();
        if (this.silent) return undefined;
        if (held.length === 0) held = ((await queue.read(timeout_s)) ?? []).map((packet) => this.cutShort(packet));
        return held.length > 0 ? held.splice(0, this.maxPerRead) : undefined;
      };
      return { read, stop: () => queue.stop() };
    };
    return port;
  }

  folder(inner: MeterFolder): MeterFolder {
    const readFile = async (path: string) => (this.unplugged ? undefined : this.silent ? "" : inner.readFile(path));
    return { ...inner, readFile };
  }

  joulescope(inner: JoulescopePort): JoulescopePort {
    let held = [];
    return {
      ...inner,
      publish: async (topic, value) => {
        this.checkPlugged();
        this.sent.push(`${topic} ${value}`);
        await inner.publish(topic, value);
      },
      subscribe: (streams) => {
        held = [];
        return inner.subscribe(streams);
      },
      readBlocks: async (timeout_s) => {
        this.checkPlugged();
        if (this.silent) return undefined;
        if (held.length === 0) held = (await inner.readBlocks(timeout_s)) ?? [];
        return held.length > 0 ? held.splice(0, this.maxPerRead) : undefined;
      },
    };
  }

  private checkPlugged() {
    if (this.unplugged) throw disconnected("the wire", "unplugged");
  }

  /** USB checks each packet, so one can only end early. */
  private cutShort(packet: Uint8Array): Uint8Array {
    const { length } = this.damaged(packet);
    if (length < packet.length) this.loss = undefined;
    return packet.subarray(0, length);
  }

  private damaged(bytes: Uint8Array): Uint8Array {
    const { loss } = this;
    if (!loss) return bytes;
    const kept = Math.min(loss.after, bytes.length);
    const lost = Math.min(loss.count, bytes.length - kept);
    loss.after -= kept;
    loss.count -= lost;
    const inserted = Uint8Array.from(lost > 0 && loss.replacement !== undefined ? [loss.replacement] : []);
    return Buffer.concat([bytes.subarray(0, kept), inserted, bytes.subarray(kept + lost)]);
  }
}

export const hex = (text: string) => Buffer.from(text.replace(/\s/g, ""), "hex");

export function describeControl({ bmRequestType, bRequest, wValue, wIndex }, data: Uint8Array): string {
  const digits = (value: number, count: number) => value.toString(16).padStart(count, "0");
  const setup = [digits(bmRequestType, 2), digits(bRequest, 2), digits(wValue, 4), digits(wIndex, 4)];
  return [...setup, Buffer.from(data).toString("hex")].join(" ").trim().toUpperCase();
}

/** A device that sends `script(command)` for each write, and is silent otherwise. */
export function scriptedLink(script: (command: string) => string | Uint8Array | undefined, ...first: string[]): Link {
  const replies = first.map((text) => Buffer.from(text));
  return {
    name: "a script",
    write: async (bytes) => {
      const reply = script(Buffer.from(bytes).toString("latin1"));
      if (reply) replies.push(typeof reply === "string" ? Buffer.from(reply, "latin1") : Buffer.from(reply));
    },
    read: async () => replies.shift(),
    close: async () => {},
  };
}

/** A device whose commands are rewritten on their way to it. */
export function rewriting(inner: Link, rewrite: (command: string) => string): Link {
  const link: Link = Object.create(inner);
  link.write = (bytes) => inner.write(Buffer.from(rewrite(Buffer.from(bytes).toString("latin1")), "latin1"));
  link.read = (timeout_s) => inner.read(timeout_s);
  link.close = () => inner.close();
  return link;
}
