import { expect, it, vi } from "vitest";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { steadyLoad } from "../support/load.js";
import { onSocket } from "../support/ports.js";
import { meterOn } from "../support/session.js";

vi.mock("usb", () => Promise.reject(new Error("No native build was found")));
vi.mock("serialport", () => Promise.reject(new Error("No native build was found")));

it("lets a missing native module affect only the meters that need it", async () => {
  const open = (settings: object) => meterOn({ voltage: "3V", timeout: "60s", ...settings }).meter.open();
  await expect(open({ type: "monsoon-hvpm" })).rejects.toThrow(/"usb" cannot be loaded[\s\S]*npm install usb/);
  await expect(open({ type: "ppk2", port: "no-such-port" })).rejects.toThrow('"serialport" cannot be loaded');
  const { port } = await onSocket(simulatedPpk2(steadyLoad(0)));
  expect(await open({ type: "ppk2", port })).toMatchObject({ rate_Hz: 100_000 });
});
