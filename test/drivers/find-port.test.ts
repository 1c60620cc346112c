import { expect, it, onTestFinished, vi } from "vitest";
import { candidatePorts } from "../../drivers/find-port.js";
import { openLink } from "../../drivers/transports/open.js";
import { simulatedPpk2 } from "../../src/measurement/simulator/meters/ppk2.js";
import { itWith } from "../support/tools.js";
import { steadyLoad } from "./support/load.js";
import { onTerminal } from "./support/ports.js";
import { meterOn } from "./support/session.js";
import { scriptedLink } from "./support/wire.js";

const listed: object[] = [];
vi.mock("../../drivers/transports/serial-list.js", () => ({ listSerialPorts: async () => listed }));

const PORTS = [
  { path: "COM3", id: "1915:c00a", serialNumber: "A" },
  { path: "COM4", id: "1915:c00a", serialNumber: "B" },
  { path: "COM5", id: "0483:5740", product: "STM32 Virtual ComPort", serialNumber: "C" },
  { path: "COM6", id: "0483:5740", product: "PowerShield (Virtual ComPort in FS Mode)", serialNumber: "D" },
];

it.each([
  [{ type: "powershield" }, ["COM6"]],
  [{ type: "ppk2", port: "usb:B" }, ["COM4"]],
  [{ type: "lines", port: "usb:C" }, ["COM5"]],
  [{ type: "lines", port: "COM9" }, ["COM9"]],
])("finds %j", async (settings, paths) => {
  expect(await candidatePorts(settings, PORTS)).toEqual(paths);
});

it.each([
  [{ type: "ppk2" }, /more than one.*\n.*usb:A, usb:B/],
  [{ type: "lines" }, /no line-printing meter was found/],
  [{ type: "powershield", port: "usb:A" }, /no ST PowerShield was found with the serial number A/],
  [{ type: "powershield", port: "COM3" }, /belongs to the Nordic PPK2, not to the ST PowerShield/],
  [{ type: "powershield", port: "com3" }, /belongs to the Nordic PPK2/],
  [{ type: "powershield", port: "\\\\.\\COM3" }, /belongs to the Nordic PPK2/],
])("refuses %j", async (settings, message) => {
  await expect(candidatePorts(settings, PORTS)).rejects.toThrow(message);
});

itWith("socat")("tells a PPK2's data port from its shell", async () => {
  const shell = await onTerminal(scriptedLink(() => "uart:~$ "));
  const data = await onTerminal(simulatedPpk2(steadyLoad(0)));
  listed.push(...[shell, data].map(({ port }) => ({ path: port, id: "1915:c00a", serialNumber: "A" })));
  expect((await meterOn({ type: "ppk2", voltage: "3V", timeout: "60s" }).meter.open()).source).toBe(
    `Nordic PPK2 on ${data.port}`,
  );
});

itWith("socat")("uses a PPK2's data port while a terminal holds its shell, and names a busy data port", async () => {
  const shell = await onTerminal(scriptedLink(() => "uart:~$ "));
  const data = await onTerminal(simulatedPpk2(steadyLoad(0)));
  listed.splice(0, 2, ...[shell, data].map(({ port }) => ({ path: port, id: "1915:c00a", serialNumber: "A" })));
  const terminal = await openLink(shell.port);
  onTestFinished(() => terminal.close());
  const open = () => meterOn({ type: "ppk2", voltage: "3V", timeout: "60s" }).meter.open();
  expect((await open()).source).toBe(`Nordic PPK2 on ${data.port}`);
  await terminal.close();
  await expect(open()).rejects.toThrow(`${data.port}: another program is using the port`);
});

it("knows a meter by either of its two files on macOS", async () => {
  const ports = [{ path: "/dev/tty.usbmodem1", id: "1915:c00a" }];
  await expect(candidatePorts({ type: "lines", port: "/dev/cu.usbmodem1" }, ports)).rejects.toThrow("Nordic PPK2");
});
