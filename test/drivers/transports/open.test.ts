import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { Inbox } from "../../../drivers/transports/inbox.js";
import { openLink } from "../../../drivers/transports/open.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { onSocket, onTerminal } from "../support/ports.js";
import { scriptedLink } from "../support/wire.js";

it("names a port that is missing, or is no port", async () => {
  await expect(openLink(join(scratchFolder(), "busy-lock"))).rejects.toThrow(/no such serial port\n.*doctor/);
  await expect(openLink(scratchFile("notes.txt", ""))).rejects.toThrow(/notes.txt: /);
});

it.each(["tcp://", "tcp://127.0.0.1", "tcp://127.0.0.1:99999"])("refuses the address %s", async (address) => {
  await expect(openLink(address)).rejects.toThrow("is not a TCP address");
});

it("names a server that has stopped", async () => {
  const { port, unplug } = await onSocket(scriptedLink(() => undefined));
  await unplug();
  await expect(openLink(port)).rejects.toThrow(`${port}: the connection failed (ECONNREFUSED)`);
});

itWith("socat")("refuses a second reader, who would steal bytes", async () => {
  const { port } = await onTerminal(scriptedLink(() => undefined));
  const link = await openLink(port);
  await expect(openLink(port)).rejects.toThrow("another program is using the port");
  await link.close();
  await expect(link.write(Uint8Array.of(1))).rejects.toThrow("disconnected");
  await (await openLink(port)).close();
});

it("pauses a source that runs ahead, and throws a fault only after the bytes before it", async () => {
  const source = { pause: vi.fn(), resume: vi.fn() };
  const inbox = new Inbox(source);
  for (let count = 0; count < 9; count++) inbox.add(new Uint8Array(1 << 20));
  inbox.fail(new Error("gone"));
  expect([source.pause.mock.calls.length, source.resume.mock.calls.length]).toEqual([1, 0]);
  for (let count = 0; count < 9; count++) expect((await inbox.read(0)).length).toBe(1 << 20);
  expect(source.resume).toHaveBeenCalled();
  await expect(inbox.read(0)).rejects.toThrow("gone");
});
