import { expect, it } from "vitest";
import { candidatePorts } from "../../../drivers/find-port.js";
import { StlinkDecoder } from "../../../drivers/stlink-v3pwr/decoder.js";
import { simulatedStlink } from "../../../src/measurement/simulator/meters/stlink-v3pwr.js";
import { loadOf, Staircase, steadyLoad } from "../support/load.js";
import { meterOn, take, valuesOf } from "../support/session.js";
import { hex, Wire } from "../support/wire.js";

const STLINK = { type: "stlink-v3pwr", voltage: "3.3V" };

it.each(["", "stlp > "])("decodes samples from the first byte on, around frames, after %j", (prompt) => {
  const decoder = new StlinkDecoder(1000);
  const bytes = Buffer.concat([Buffer.from(prompt), hex("52A0 F0FAFFFF F0F3 0000FFFF05 FFFF 3145")]);
  const chunks = [...[...bytes].flatMap((byte) => decoder.push(Uint8Array.of(byte))), ...decoder.finish()];
  expect(valuesOf(chunks)).toEqual([6.40869140625e-4, 7.9345703125e-2]);
});

it("tries the other spelling of the format, and powers the load last", async () => {
  const load = steadyLoad(1e-3);
  await meterOn(STLINK, simulatedStlink(load, { binaryFormat: "bin_hexa" })).meter.open();
  expect(load.volts).toEqual([0, 3.3]);
});

it.each([1, 3])("stops without a wrong value when %i bytes are lost", async (count) => {
  const [load, wire] = [new Staircase(1e-4), new Wire()];
  const { meter } = meterOn(STLINK, wire.link(simulatedStlink(load)));
  const header = await meter.open();
  const { chunks, error } = await take(meter, 5000, () => wire.loseBytes(101, count));
  expect(error?.message).toContain("were lost");
  load.expectTruth(header, chunks);
});

it("stops at an overcurrent, and keeps the samples before it", async () => {
  const { meter } = meterOn(STLINK, simulatedStlink(loadOf((sample) => (sample < 1000 ? 1e-3 : 1))));
  await meter.open();
  const { chunks, error } = await take(meter, 1e9);
  expect([error?.message, valuesOf(chunks).length]).toEqual([expect.stringContaining("overcurrent"), 1000]);
});

it("takes the port that is described as the meter's, and never guesses", async () => {
  const port = (path: string, description?: string) => ({ path, id: "0483:3757", serialNumber: "A", description });
  const described = [port("COM3", "STMicroelectronics STLink Virtual COM Port"), port("COM4", "ST-Link VCP-PWR Ctrl")];
  expect(await candidatePorts({ type: "stlink-v3pwr", port: "usb:A" }, described)).toEqual(["COM4"]);
  await expect(candidatePorts({ type: "stlink-v3pwr" }, [port("a"), port("b")])).rejects.toThrow("name its port");
});
