import { afterEach, expect, it, vi } from "vitest";
import { simulatedCurrentRanger, simulatedSketch } from "../../../src/measurement/simulator/meters/lines.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { meterOn, take, valuesOf } from "../support/session.js";
import { scriptedLink, Wire } from "../support/wire.js";

afterEach(() => vi.restoreAllMocks());

/** A board that prints `text` every 0.1 s of a made-up host clock. */
function printing(text: string) {
  let time_ms = 0;
  vi.spyOn(performance, "now").mockImplementation(() => time_ms);
  const read = async () => {
    time_ms += 100;
    return Buffer.from(text);
  };
  return { ...scriptedLink(() => undefined), read };
}

const LINES = { type: "lines", columns: ["current=mA"], voltage: "5V" };

it("spaces bunches of lines evenly at their mean rate, and says so", async () => {
  const { meter, codes } = meterOn(LINES, printing("1.5\r\n".repeat(7)));
  expect((await meter.open()).rate_Hz).toBeCloseTo(70, 6);
  const { chunks } = await take(meter, 700);
  expect([chunks[3].start_s, codes()]).toEqual([expect.closeTo(20 / 70, 6), ["uncertain-time"]]);
});

it("warns of a stated rate that the host's clock contradicts", async () => {
  const { meter, observer } = meterOn({ ...LINES, rate: "20Hz" }, printing("1.5\r\n"));
  await meter.open();
  await take(meter, 100);
  expect(observer.warnings.map(({ message }) => message)).toEqual([
    "the readings span 5.00 s, but arrived over 10.1 s",
  ]);
});

it("warns of lines without a time that were lost in one go", async () => {
  const link = printing("1.5\r\n".repeat(20));
  let reads = 0;
  const lossy = { ...link, read: async () => (++reads === 50 ? link.read().then(link.read) : link.read()) };
  const { meter, observer } = meterOn({ ...LINES, rate: "200Hz" }, lossy);
  await meter.open();
  await take(meter, 2000);
  expect(observer.warnings).toMatchObject([
    {
      code: "slow-stream",
      message: expect.stringMatching(/^from about [45]\.\d s on, the samples fell 100 ms behind/),
    },
  ]);
});

it("takes the voltage from labelled lines, and never guesses one", async () => {
  const { meter } = meterOn({ type: "lines", rate: "10Hz" }, printing("Bus Voltage: 4.98 V\nCurrent: 2.00 mA\n\n"));
  await meter.open();
  expect((await take(meter, 1)).chunks[0]).toMatchObject({
    values: Float64Array.of(0.002),
    volts: Float64Array.of(4.98),
  });
  await expect(meterOn({ type: "lines" }, printing("Current: 2.00 mA\n\n")).meter.open()).rejects.toThrow(
    "never guessed",
  );
});

it("shows a line that does not fit the columns", async () => {
  await expect(meterOn(LINES, printing("12,3.3,1.5\r\n")).meter.open()).rejects.toThrow(
    /last line was "12,3.3,1.5"\n.*every field/,
  );
});

it.each([
  ["a chip that is stuck at 0", "0.00", "flat-zero"],
  ["a negative current that is printed as a huge one", "6553.40", "clipped"],
])("warns of %s", async (_, line, code) => {
  const { meter, codes } = meterOn({ ...LINES, rate: "10Hz", current_range: "3.2A" }, printing(`${line}\r\n`));
  await meter.open();
  await take(meter, 100);
  expect(codes()).toEqual([code]);
});

it.each([
  ["", "?uu"],
  ["u", "?uu"],
  ["ff", "?ufffu"],
])("finds a CurrentRanger after the keys %j, and sends only %j", async (earlier, sent) => {
  const [device, wire] = [simulatedCurrentRanger(steadyLoad(1e-3)), new Wire()];
  await device.write(Buffer.from(earlier));
  for (const _ of earlier) await device.read(0);
  const { meter } = meterOn({ type: "currentranger", voltage: "3V", rate: "500Hz" }, wire.link(device));
  await meter.open();
  expect(valuesOf((await take(meter, 1)).chunks)[0]).toBeCloseTo(1e-3, 6);
  await meter.close();
  expect(wire.sent.join("")).toBe(sent);
});

it("warns of a CurrentRanger whose firmware halves its readings", async () => {
  const device = simulatedCurrentRanger(steadyLoad(1e-3), { firmware: "1.1.3" });
  const { meter, observer } = meterOn({ type: "currentranger", voltage: "3V", rate: "500Hz" }, device);
  await meter.open();
  expect(observer.warnings).toMatchObject([{ code: "old-firmware", message: expect.stringContaining("is 1.1.3") }]);
});

it("warns of negative readings that a sketch prints as unsigned", async () => {
  const load = loadOf((sample) => (sample % 250 === 249 ? -3.125e-6 : 18.75e-6));
  const columns = ["time=us", "current=mA", "voltage=V", "marker=digital"];
  const { meter, observer } = meterOn({ type: "lines", columns }, simulatedSketch(load, { unsigned: true }));
  await meter.open();
  await take(meter, 500);
  expect(observer.warnings).toMatchObject([
    { code: "wrapped-readings", message: expect.stringMatching(/2 readings of 3.28 A .* 18.[78] [µu]A without/) },
  ]);
});
