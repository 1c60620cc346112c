import { mkdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { findDevices, findSigrok } from "../../../../src/measurement/bench/doctor/devices.js";
import { scratchFolder } from "../../../support/scratch.js";

function usbDevice(folder: string, id: string, product: string, serial: string) {
  const files = { idVendor: id.slice(0, 4), idProduct: id.slice(5), product, serial, busnum: "1", devnum: "7" };
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`sys/bus/usb/devices/${folder}/${name}`, `${text}\n`]),
  );
}

/** A made-up Linux with a PPK2, an Arduino behind an adapter, a Monsoon, and a mouse. */
async function examined({ mayUse = true, files = {}, links = {} } = {}) {
  const root = scratchFolder({
    ...usbDevice("1-1", "1915:c00a", "PPK2", "E1"),
    ...usbDevice("1-2", "1a86:7523", "USB Serial", ""),
    ...usbDevice("1-3", "2ab9:0001", "Power Monitor", "20123"),
    ...usbDevice("1-4", "046d:c077", "Mouse", ""),
    "sys/bus/usb/devices/1-1/1-1.1/name": "",
    "sys/bus/usb/devices/1-2/1-2.0/ttyUSB0/name": "",
    "dev/ttyACM0": "",
    ...files,
  });
  const all = {
    "sys/class/tty/ttyACM0/device": "sys/bus/usb/devices/1-1/1-1.1",
    "sys/class/tty/ttyUSB0/device": "sys/bus/usb/devices/1-2/1-2.0/ttyUSB0",
    ...links,
  };
  for (const [link, target] of Object.entries(all)) {
    mkdirSync(dirname(join(root, link)), { recursive: true });
    symlinkSync(join(root, target), join(root, link));
  }
  const findings = await findDevices({ root, user: "me", mayUse: async () => mayUse });
  return findings.map((finding) => Object.values(finding).join(" | ").replace(root, ""));
}

it("names meters and boards by their descriptors", async () => {
  expect(await examined()).toEqual([
    "ok | /dev/ttyACM0 | Nordic PPK2 (meter type ppk2), port usb:E1",
    "ok | /dev/ttyUSB0 | CH340 serial adapter, USB Serial (USB 1a86:7523)",
    "ok | usb:20123 | Monsoon HVPM or Monsoon LVPM (meter type monsoon-hvpm or monsoon-lvpm)",
  ]);
});

it.each([
  ["dialout:x:GID:", 'Run "sudo usermod -aG dialout me"'],
  ["uucp:x:GID:other,me", "in the group uucp, but this session is older"],
  ["root:x:GID:", 'ATTRS{idVendor}=="1915", ATTRS{idProduct}=="c00a"'],
])("explains a denied port with the group line %s", async (line, step) => {
  const group = line.replace("GID", String(statSync(scratchFolder()).gid));
  const [ppk2, adapter, monsoon] = await examined({ mayUse: false, files: { "etc/group": group } });
  expect(ppk2).toMatch(/^problem.*you may not open it/);
  expect(ppk2).toContain(step);
  expect(adapter).toContain("device file is missing");
  expect(monsoon).toMatch(/^problem[\s\S]*udevadm[\s\S]*"2ab9".*"0001", MODE="0666"/);
});

it("names a program that holds a port", async () => {
  const [ppk2] = await examined({ files: { "proc/42/comm": "minicom\n" }, links: { "proc/42/fd/3": "dev/ttyACM0" } });
  expect(ppk2).toMatch(/^problem.*minicom \(process 42\) has it open/);
});

it("warns of ModemManager, for meters only", async () => {
  const [ppk2, adapter] = await examined({ files: { "proc/7/comm": "ModemManager\n" } });
  expect([ppk2, adapter]).toEqual([
    expect.stringMatching(/^note[\s\S]*ID_MM_DEVICE_IGNORE/),
    expect.stringMatching(/^ok/),
  ]);
});

it("recognises a Monsoon that needs new firmware", async () => {
  expect((await examined({ files: usbDevice("1-3", "04d8:fe23", "", "") }))[2]).toMatch(/factory firmware.*Update/);
});

it("says when there is nothing", async () => {
  expect(await findDevices({ root: scratchFolder(), user: "me", mayUse: async () => true })).toMatchObject([
    { status: "note" },
  ]);
});

it.each([
  ["16d0:0e88", 'Joulescope (meter type joulescope) | Run "npm install joulescope_driver"'],
  ["16d0:10ba", "meter type joulescope"],
  ["16d0:10b9", "JS220 in its bootloader"],
  ["2a8d:0101", "meter type truevolt"],
  ["05e6:6500", "meter type dmm6500"],
  ["2a8d:0f02", "meter type n6705"],
])("recognises %s on USB", async (id, text) => {
  expect((await examined({ files: usbDevice("1-3", id, "", "7") }))[2]).toContain(text);
});

it.each([
  ["0fce:d1e6", "", "Otii (meter type otii), through the TCP server"],
  ["0483:3757", "ST-Link VCP-PWR Ctrl", "STLINK-V3PWR (meter type stlink-v3pwr)"],
  ["0483:3757", "ST-Link VCP Ctrl", "STLINK-V3PWR: the board's UART"],
])("recognises the serial port of %s %s", async (id, description, text) => {
  const files = { ...usbDevice("1-1", id, "", "7"), "sys/bus/usb/devices/1-1/1-1.1/interface": description };
  expect((await examined({ files }))[0]).toContain(text);
});

it("does not mind a terminal on one of a PPK2's two ports", async () => {
  const links = { "sys/class/tty/ttyACM1/device": "sys/bus/usb/devices/1-1/1-1.1", "proc/42/fd/3": "dev/ttyACM0" };
  const found = await examined({ files: { "proc/42/comm": "minicom\n" }, links });
  expect(found.slice(0, 2)).toEqual([expect.stringMatching(/^note.*minicom/), expect.stringMatching(/^ok/)]);
});

it("finds INA sensors, RAPL and sigrok-cli", async () => {
  const files = {
    "sys/class/hwmon/hwmon0/name": "coretemp\n",
    "sys/class/hwmon/hwmon1/name": "ina226\n",
    "sys/class/powercap/intel-rapl:0/name": "package-0\n",
  };
  expect((await examined({ files })).slice(3)).toEqual([
    "ok | /sys/class/hwmon/hwmon1 | ina226 (meter type hwmon)",
    "ok | /sys/class/powercap/intel-rapl:0 | a processor's energy counter (meter type rapl)",
  ]);
  const folders = [scratchFolder({ "sigrok-cli": "" }), scratchFolder()];
  expect(folders.map((folder) => findSigrok(folder).status)).toEqual(["ok", "note"]);
});
