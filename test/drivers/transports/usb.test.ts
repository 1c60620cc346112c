import { EventEmitter } from "node:events";
import { beforeEach, expect, it, vi } from "vitest";
import type { UsbPort } from "../../../drivers/link.js";
import { simulatedMonsoon } from "../../../src/measurement/simulator/meters/monsoon.js";
import { simulatedN6705 } from "../../../src/measurement/simulator/meters/n6705.js";
import { simulatedUsbtmc } from "../../../src/measurement/simulator/meters/usbtmc.js";
import { Staircase } from "../support/load.js";
import { meterOn, take } from "../support/session.js";

const bus: object[] = [];
vi.mock("usb", () => ({ getDeviceList: () => bus }));
beforeEach(() => void bus.splice(0));

/** Puts a simulated device on the bus, in the shape that the `usb` package gives it. */
function plugIn(id: number[], serialNumber: string, port?: UsbPort, bInterfaceClass = 0xff) {
  const log: string[] = [];
  const input = Object.assign(new EventEmitter(), {
    direction: "in",
    transferType: 2,
    descriptor: { wMaxPacketSize: 64 },
    pollActive: false,
    transferAsync: async (length: number) =>
      (await port.bulkIn(length, 0)) ?? Promise.reject(new Error("LIBUSB_TRANSFER_TIMED_OUT")),
    async startPoll(transfers: number, length: number) {
      log.push(`queue ${transfers} × ${length}`);
      const queue = port.queueBulkIn(transfers, length);
      for (input.pollActive = true; input.pollActive; )
        for (const packet of (await queue.read(0)) ?? []) input.emit("data", packet);
      input.emit("end");
    },
    stopPoll: () => Object.assign(input, { pollActive: false }),
  });
  const output = {
    direction: "out",
    transferType: 2,
    transferAsync: (bytes) => port.bulkOut(bytes),
    clearHalt: (done) => done(),
  };
  const claimed = {
    descriptor: { bInterfaceClass },
    endpoints: [{ direction: "in", transferType: 3 }, input, output],
    isKernelDriverActive: () => false,
    claim: () => log.push("claim"),
    releaseAsync: async () => log.push("release"),
  };
  const device = {
    deviceDescriptor: { idVendor: id[0], idProduct: id[1], iSerialNumber: 3 },
    interfaces: [claimed],
    open: () => log.push("open"),
    close: () => log.push("close"),
    getStringDescriptor: (_, done) => done(undefined, serialNumber),
    controlTransfer(bmRequestType, bRequest, wValue, wIndex, data, done) {
      const method = typeof data === "number" ? "controlIn" : "controlOut";
      void port[method]({ bmRequestType, bRequest, wValue, wIndex }, data).then((answer) => done(undefined, answer));
    },
  };
  bus.push(device);
  return { log, input, device };
}

const MONSOON = { type: "monsoon-hvpm", voltage: "3.3V", timeout: "60s" };

it("picks a Monsoon by its serial number, keeps transfers queued, and never opens a bootloader", async () => {
  const load = new Staircase(1e-4);
  const bootloader = plugIn([0x2ab9, 0xffff], "20001");
  plugIn([0x2ab9, 1], "20000");
  const { log } = plugIn([0x2ab9, 1], "20001", simulatedMonsoon(load));
  await expect(meterOn(MONSOON).meter.open()).rejects.toThrow(/more than one.*\n.*usb:20000, usb:20001/);
  const { meter } = meterOn({ ...MONSOON, port: "usb:20001" });
  load.expectTruth(await meter.open(), (await take(meter, 1000)).chunks);
  await meter.close();
  expect([log.slice(-5), bootloader.log, load.volts]).toEqual([
    ["open", "claim", "queue 1000 × 64", "release", "close"],
    [],
    0,
  ]);
});

it("reports an unplugging after the packets before it", async () => {
  const { input } = plugIn([0x2ab9, 1], "1", simulatedMonsoon(new Staircase(1e-4)));
  const { meter } = meterOn(MONSOON);
  await meter.open();
  const { error } = await take(meter, 1e9, () =>
    input.stopPoll().emit("error", new Error("LIBUSB_TRANSFER_NO_DEVICE")),
  );
  expect(error?.message).toMatch(/^usb:1: the device was disconnected/);
});

it("finds an N6705's USBTMC interface", async () => {
  const load = new Staircase(1e-4);
  plugIn([0x2a8d, 0x0f02], "MY1", simulatedUsbtmc(simulatedN6705(load)), 0xfe).device.interfaces.unshift({
    descriptor: { bInterfaceClass: 8 },
  });
  const { meter } = meterOn({ ...MONSOON, type: "n6705" });
  load.expectTruth(await meter.open(), (await take(meter, 1000)).chunks);
});

it("says what to do about a missing device and a missing permission", async () => {
  await expect(meterOn(MONSOON).meter.open()).rejects.toThrow(/no Monsoon HVPM is on USB\n.*Plug it in/);
  plugIn([0x2ab9, 1], "1").device.open = () => {
    throw new Error("LIBUSB_ERROR_ACCESS");
  };
  await expect(meterOn(MONSOON).meter.open()).rejects.toThrow(/ACCESS.*\n.*udev rule/);
});

it("configures a Monsoon that the system has left unconfigured", async () => {
  const load = new Staircase(1e-4);
  const { device } = plugIn([0x2ab9, 1], "1", simulatedMonsoon(load));
  const interfaces = device.interfaces.splice(0);
  device.setConfiguration = (number, done) => done(number === 1 ? void device.interfaces.push(...interfaces) : "no");
  const { meter } = meterOn(MONSOON);
  load.expectTruth(await meter.open(), (await take(meter, 1000)).chunks);
});

it.runIf(process.platform === "linux")("gives the kernel its USBTMC driver back", async () => {
  const { device, log } = plugIn([0x2a8d, 0x0f02], "MY1", simulatedUsbtmc(simulatedN6705(new Staircase(1e-4))), 0xfe);
  Object.assign(device.interfaces[0], {
    isKernelDriverActive: () => true,
    detachKernelDriver: () => log.push("detach"),
    attachKernelDriver: () => log.push("attach"),
  });
  const { meter } = meterOn({ ...MONSOON, type: "n6705" });
  await meter.open();
  await meter.close();
  expect(log.slice(-5)).toEqual(["detach", "claim", "release", "attach", "close"]);
});
