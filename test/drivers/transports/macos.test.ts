import { SerialPort } from "serialport";
import { expect, onTestFinished, vi } from "vitest";
import { openLink } from "../../../drivers/transports/open.js";
import { itWith } from "../../support/tools.js";
import { onTerminal } from "../support/ports.js";
import { scriptedLink } from "../support/wire.js";

/** What a device answers through a port whose system has stopped reporting data. */
async function answerOn(platform: string, timeout_s: number) {
  const { port } = await onTerminal(scriptedLink(() => "pong"));
  const { open } = SerialPort.binding;
  vi.spyOn(SerialPort.binding, "open").mockImplementationOnce(async (options) => {
    const opened = await open.call(SerialPort.binding, options);
    opened.poller.poll = () => {};
    return opened;
  });
  vi.spyOn(process, "platform", "get").mockReturnValue(platform);
  const link = await openLink(port).finally(() => vi.restoreAllMocks());
  onTestFinished(() => link.close());
  await link.read(0.05);
  await link.write(Buffer.from("ping"));
  return (await link.read(timeout_s))?.toString();
}

itWith("socat")("keeps reading on macOS once the system no longer reports data", async () => {
  expect([await answerOn("linux", 0.2), await answerOn("darwin", 60)]).toEqual([undefined, "pong"]);
});
