import { describe, expect, it, onTestFinished, vi } from "vitest";
import { METER_TYPES, METERS } from "../../drivers/capabilities.js";
import { createMeter } from "../../drivers/create.js";
import { meterSchema } from "../../drivers/settings.js";
import { WattomataError } from "../../src/core/errors.js";
import { silent } from "../../src/core/observer.js";
import { chunkEnd } from "../../src/measurement/trace/chunk.js";
import { Staircase } from "./support/load.js";
import { gapsOf, meterOn, take, valuesOf } from "./support/session.js";
import { SUBJECTS, type Subject } from "./support/subjects.js";
import { Wire } from "./support/wire.js";

const SAMPLES = 2500;

function rig(subject: Subject, faults: Partial<Wire> = {}, options = {}, timeout = "3s") {
  const load = new Staircase(subject.step_A ?? 1e-4);
  const wire = Object.assign(new Wire(), faults);
  const device = subject.device(wire, load, options);
  return { load, wire, device, ...meterOn({ ...subject.settings, voltage: "3.3V", timeout }, device) };
}

/** USBTMC waits in real time, where the other simulated links do not wait at all. */
const shortTimeout = ({ title }: Subject) => (title.includes("USBTMC") ? "0.3s" : "3s");

it("covers every type of meter", () => {
  expect(new Set(SUBJECTS.map(({ settings }) => settings.type))).toEqual(new Set(METER_TYPES));
});

describe.each(SUBJECTS)("$title", (subject) => {
  const { supplies, hasSwitch = false, rate_Hz, voltageOptional } = METERS[subject.settings.type];
  const switches = supplies || hasSwitch;

  it("gives the load's current from time 0, and switches the output off at the end", async () => {
    const { meter, load, codes } = rig(subject);
    const header = await meter.open();
    expect(header.simulated).toBe(true);
    if (rate_Hz && subject.settings.format !== "ascii") expect(header.rate_Hz).toBeCloseTo(rate_Hz, 6);
    if (switches) expect(load.volts).toBeCloseTo(3.3, 5);
    const { chunks, error } = await take(meter, SAMPLES);
    expect([error, chunks[0].start_s, gapsOf(chunks)]).toEqual([undefined, 0, []]);
    load.expectTruth(header, chunks);
    await Promise.all([meter.close(), meter.close()]);
    if (switches) expect(load.volts).toBe(0);
    expect(codes()).toEqual([]);
  });

  it.each([1, 3])("reads a stream that comes in pieces of %i", async (maxPerRead) => {
    const { meter, load } = rig(subject, { maxPerRead }, {}, "60s");
    const header = await meter.open();
    const { chunks, error } = await take(meter, 300);
    expect([error, gapsOf(chunks)]).toEqual([undefined, []]);
    load.expectTruth(header, chunks);
  });

  it("skips stale bytes at the start", async () => {
    const stale = Buffer.from(`${"\xe8\x43\xf0\x00\xf0\xf3\n".repeat(130)}09\r\n52.5\n1533 0 32`, "latin1");
    const { meter, load } = rig(subject, { stale });
    const header = await meter.open();
    const { chunks, error } = await take(meter, SAMPLES);
    expect([error, gapsOf(chunks)]).toEqual([undefined, []]);
    load.expectTruth(header, chunks);
  });

  it("takes over a meter that an earlier program left streaming", async () => {
    const { meter: earlier, load, device } = rig(subject);
    await earlier.open();
    await earlier.stream(new AbortController().signal)[Symbol.asyncIterator]().next();
    const { meter } = meterOn({ ...subject.settings, voltage: "3.3V" }, device);
    const header = await meter.open();
    const { chunks, error } = await take(meter, SAMPLES);
    expect([error, gapsOf(chunks)]).toEqual([undefined, []]);
    load.expectTruth(header, chunks);
  });

  const losses = [
    [100, 1],
    [101, 2],
    [102, 3],
    [103, 4],
    [105, 7],
    [110, 41],
  ];
  it.each(subject.lostBytes === "unseen" ? [] : losses)(
    "gives no wrong value when byte %i and %i in all are lost",
    async (after, count) => {
      const { meter, load, wire, codes } = rig(subject, {}, {}, shortTimeout(subject));
      const header = await meter.open();
      const { chunks, error } = await take(meter, SAMPLES, () => wire.loseBytes(after, count));
      load.expectTruth(header, chunks);
      if (subject.lostBytes === "error") return expect(error).toBeInstanceOf(WattomataError);
      expect(error).toBeUndefined();
      expect(gapsOf(chunks)).toHaveLength(subject.lostBytes === "gap" ? 1 : 0);
      if (subject.lostBytes === "gap") expect(codes()).toContain("lost-samples");
    },
  );

  if (subject.lostSamples === "overrun") {
    it("stops once the meter's buffer may have overrun", async () => {
      const { meter, load, device } = rig(subject);
      Object.assign(device, { simulated: false });
      const header = await meter.open();
      const late = performance.now() + 3_600_000;
      onTestFinished(() => void vi.restoreAllMocks());
      const { chunks, error } = await take(meter, SAMPLES, () => vi.spyOn(performance, "now").mockReturnValue(late));
      expect(error?.message).toMatch(/may have overwritten records/);
      load.expectTruth(header, chunks);
    });
  } else if (subject.lostSamples !== "unseen") {
    it("keeps time across lost samples", async () => {
      const { meter, load, codes } = rig(subject, {}, { lose: { from: 1234, count: 10 } });
      const header = await meter.open();
      const { chunks, error } = await take(meter, SAMPLES);
      expect(error).toBeUndefined();
      expect(gapsOf(chunks)).toHaveLength(subject.lostSamples === "gap" ? 1 : 0);
      if (subject.lostSamples === "gap") expect(codes()).toContain("lost-samples");
      load.expectTruth(header, chunks);
    });
  }

  it("passes an error reply on, and leaves the load unpowered", async () => {
    const load = new Staircase(1e-4);
    const [device, message] = subject.failing(new Wire(), load);
    const { meter } = meterOn({ ...subject.settings, voltage: "3.3V" }, device);
    const error = await meter.open().then(
      async () => (await take(meter, 1)).error,
      (fault) => fault,
    );
    expect(error).toBeInstanceOf(WattomataError);
    expect(error.message).toMatch(message);
    if (switches) expect(load.volts).toBe(0);
  });

  it.each([
    ["silent", /was silent|sent data but no/],
    ["unplugged", /disconnected/],
  ])("throws after all that arrived when the meter is %s", async (fault, message) => {
    const { meter, load, wire } = rig(subject, {}, {}, shortTimeout(subject));
    const header = await meter.open();
    const { chunks, error } = await take(meter, 1e9, () => Object.assign(wire, { [fault]: true }));
    expect(error).toBeInstanceOf(WattomataError);
    expect(error?.message).toMatch(message);
    load.expectTruth(header, chunks);
    await meter.close();
  });

  it("starts a second time from 0, with the load still powered", async () => {
    const { meter, load } = rig(subject);
    const header = await meter.open();
    await take(meter, 1);
    if (switches) expect(load.volts).toBeCloseTo(3.3, 5);
    const { chunks, error } = await take(meter, SAMPLES);
    expect([error, chunks[0].start_s, gapsOf(chunks)]).toEqual([undefined, 0, []]);
    load.expectTruth(header, chunks);
  });

  it("switches the output off and on during a stream, if it can, and time runs on", async () => {
    const { meter, load, codes } = rig(subject);
    expect(meter.setOutput !== undefined).toBe(switches);
    if (!meter.setOutput) return;
    await meter.open();
    const volts: number[] = [];
    const stop = new AbortController();
    let [count, end_s] = [0, 0];
    for await (const chunk of meter.stream(stop.signal)) {
      expect(chunk.start_s).toBeGreaterThanOrEqual(end_s - 1e-9);
      end_s = chunkEnd(chunk);
      if (++count === 2 || count === 4) await meter.setOutput(count === 4);
      if (count === 3 || count === 5) volts.push(load.volts);
      if (count === 6) stop.abort();
    }
    expect([volts, codes()]).toEqual([[0, expect.closeTo(3.3, 5)], []]);
  });

  it("refuses a second stream while one runs", async () => {
    const { meter } = rig(subject);
    await meter.open();
    const { error } = await take(meter, 1, async () =>
      expect((await take(meter, 1)).error?.message).toMatch(/already/),
    );
    expect(error).toBeUndefined();
  });

  it("closes in the middle of a stream, and of opening", async () => {
    const streaming = rig(subject);
    await streaming.meter.open();
    const { chunks, error } = await take(streaming.meter, 1e9, () => streaming.meter.close());
    expect([error, valuesOf(chunks).length > 0]).toEqual([undefined, true]);
    const opening = rig(subject);
    await Promise.all([opening.meter.open(), opening.meter.close()]);
    if (switches) expect([streaming.load.volts, opening.load.volts]).toEqual([0, 0]);
    await expect(opening.meter.open()).rejects.toThrow("has been closed");
  });

  it.each([
    [{ voltage_V: 9999 }, /outside the range/],
    [{ voltage_V: Number.NaN }, /outside the range/],
    [{ maxVoltage_V: 3 }, /above the stated maximum/],
    ...(voltageOptional ? [] : [[{ voltage_V: undefined }, /never guessed/]]),
  ])("refuses %j before anything is sent", async (change, message) => {
    const { wire, device, load } = rig(subject);
    const settings = { ...meterSchema.parse({ ...subject.settings, voltage: "3.3V" }), ...change };
    await expect(createMeter(settings, silent, device).open()).rejects.toThrow(message);
    expect([wire.sent, load.volts]).toEqual([[], 0]);
  });
});
