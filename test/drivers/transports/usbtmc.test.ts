import { expect, it } from "vitest";
import { openUsbtmc } from "../../../drivers/transports/usbtmc.js";
import { hex } from "../support/wire.js";

/** A USB port that answers bulk reads from a list, and control requests with success unless told otherwise. */
async function linkWith(responses: string[], statuses: number[] = []) {
  const log: string[] = [];
  const port = {
    name: "usb:1",
    interfaceNumber: 2,
    inEndpoint: 0x82,
    packetSize: 64,
    bulkOut: async (bytes: Buffer) => void log.push(bytes.toString("hex")),
    bulkIn: async (length: number) => {
      log.push(`read ${length}`);
      return responses.length > 0 ? hex(responses.shift()) : undefined;
    },
    controlIn: async (setup: object, length: number) => {
      log.push([...Object.values(setup), length].map((field) => field.toString(16)).join(" "));
      return Uint8Array.of(statuses.shift() ?? 1);
    },
    clearOutHalt: async () => void log.push("clear halt"),
    close: async () => {},
  };
  return { link: await openUsbtmc(port, 1), log };
}

const plain = (text: string) => hex(text).toString("hex");

it("clears the device, frames a query, and reads its response", async () => {
  const { link, log } = await linkWith(["02 02 FD 00 02 00 00 00 01 00 00 00 31 0A 00 00"], [1, 2, 1]);
  await link.write(Buffer.from("*IDN?\n"));
  expect(String(await link.read(60))).toBe("1\n");
  expect(log).toEqual([
    ...["a1 5 0 2 1", "a1 6 0 2 2", "a1 6 0 2 2", "clear halt"],
    plain("01 01 FE 00 06 00 00 00 01 00 00 00 2A 49 44 4E 3F 0A 00 00"),
    plain("02 02 FD 00 00 00 02 00 00 00 00 00"),
    "read 131136",
  ]);
});

it("goes from tag 255 to 1", async () => {
  const { link, log } = await linkWith([]);
  for (let count = 0; count < 256; count++) await link.write(Buffer.from("*CLS\n"));
  expect(log.at(-2)).toBe(plain("01 FF 00 00 05 00 00 00 01 00 00 00 2A 43 4C 53 0A 00 00 00"));
  expect(log.at(-1)).toMatch(/^0101fe/);
});

it("collects the stated size over several reads, and asks again while the message goes on", async () => {
  const { link } = await linkWith([
    "02 01 FE 00 03 00",
    "00 00 00 00 00 00 41",
    "42 43 00",
    "02 02 FD 00 01 00 00 00 01 00 00 00 0A",
  ]);
  expect([String(await link.read(60)), String(await link.read(60))]).toEqual(["ABC", "\n"]);
});

it("aborts a read that timed out before it sends anything else", async () => {
  const { link, log } = await linkWith([], [1, 1, 1, 2, 1]);
  expect(await link.read(0.001)).toBeUndefined();
  await link.write(Buffer.from("*CLS"));
  expect(log.slice(5, -1)).toEqual(["a2 3 1 82 2", "read 64", "a2 4 0 82 8", "a2 4 0 82 8"]);
});

it("refuses a response with another tag", async () => {
  const { link } = await linkWith(["02 07 F8 00 02 00 00 00 01 00 00 00 31 0A 00 00"]);
  await expect(link.read(60)).rejects.toThrow("malformed");
});
