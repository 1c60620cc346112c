import { expect, it, vi } from "vitest";
import { openJoulescope } from "../../../drivers/joulescope/binding.js";
import { JoulescopeDecoder } from "../../../drivers/joulescope/decoder.js";
import { simulatedJoulescope } from "../../../src/measurement/simulator/meters/joulescope.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { loadOf, steadyLoad } from "../support/load.js";
import { gapsOf, meterOn, take, valuesOf } from "../support/session.js";
import { Wire } from "../support/wire.js";

const block = (stream: string, sample_id: number, decimate_factor: number, data: ArrayLike<number>) => ({
  stream,
  sample_id,
  sample_rate: 2e6,
  decimate_factor,
  data: stream.includes("gpi") ? Uint8Array.from(data) : Float32Array.from(data),
});

it("makes a gap of the 126 samples by which the counter jumps", () => {
  const decoder = new JoulescopeDecoder([], 1e6, 10);
  const blocks = [4_000_000, 4_100_252].flatMap((id) =>
    ["s/i", "s/v"].map((s) => block(s, id, 2, new Float32Array(50_000))),
  );
  expect(gapsOf(decoder.push(blocks))).toEqual([[50_000, 126]]);
});

it("joins streams that start apart and differ in rate, and leaves out a sample that is NaN", () => {
  const decoder = new JoulescopeDecoder(["s/gpi/0"], 1e6, 10);
  expect(
    decoder.push([block("s/i", 100, 2, [1, 2, 3, Number.NaN, 5]), block("s/v", 96, 2, [9, 9, 1, 2, 3, 4, 5])]),
  ).toEqual([]);
  const chunks = decoder.push([block("s/gpi/0", 101, 1, [0, 1, 0, 0, 1, 0, 0, 1, 0, 0])]);
  expect(chunks.map(({ start_s, values, volts, digital }) => [start_s, [...values], [...volts], [...digital]])).toEqual(
    [
      [0, [2, 3], [2, 3], [1, 0]],
      [3e-6, [5], [5], [1]],
    ],
  );
});

it.each([
  ["js110", ["s/extio/voltage 1800", "s/i/range/select 8", "s/i/range/select off"]],
  ["js220", ["c/gpio/vref 0", "s/i/range/select 132", "s/i/range/mode manual", "s/i/range/mode off"]],
])("fixes a %s's range and logic level, and marks what is beyond the range", async (model, topics) => {
  const wire = new Wire();
  const binding = simulatedJoulescope(
    loadOf((sample) => (sample === 3 ? 0.02 : 1e-3)),
    { model },
  );
  const settings = { type: "joulescope", current_range: "10mA", logic_voltage: "1.8V" };
  const { meter, codes } = meterOn(settings, wire.joulescope(openJoulescope(binding)));
  await meter.open();
  expect(valuesOf((await take(meter, 1)).chunks)[0]).toBeCloseTo(1e-3, 9);
  await meter.close();
  expect([wire.sent.filter((sent) => /i\/range|extio|vref/.test(sent)), codes()]).toEqual([topics, ["clipped"]]);
});

it("takes one empty path for no device, and releases the package", () => {
  const binding = Object.assign(simulatedJoulescope(steadyLoad(0)), { device_paths: () => [""], finalize: vi.fn() });
  expect(() => openJoulescope(binding)).toThrow("no Joulescope JS110 or JS220 is on USB");
  expect(binding.finalize).toHaveBeenCalledOnce();
  expect(() => openJoulescope(simulatedJoulescope(steadyLoad(0)), "7")).toThrow("usb:002122");
});

it("hears of an unplugging", async () => {
  const binding = simulatedJoulescope(steadyLoad(1e-3));
  const subscribe = vi.spyOn(binding, "subscribe");
  const { meter } = meterOn({ type: "joulescope" }, openJoulescope(binding));
  await meter.open();
  const { error } = await take(meter, 1e9, () => {
    binding.close();
    subscribe.mock.calls[0][2]("@/!remove", "u/js220/002122");
  });
  expect(error?.message).toContain("disconnected");
});

it("says what to install", () =>
  expect(meterOn({ type: "joulescope", port: "usb:none" }).meter.open()).rejects.toThrow(
    "npm install joulescope_driver",
  ));

it("loads the package from the folder where the command runs, and ends", async () => {
  const standIn = `module.exports = class {
    simulated = true; topics = new Map(); id = 0;
    device_paths() { return ["u/js110/7"]; }
    open() { this.timer = setInterval(() => this.send(), 5); }
    send() {
      for (const [topic, receive] of this.topics) {
        const data = topic.includes("gpi") ? new Uint8Array(1000) : new Float32Array(1000).fill(0.25);
        if (topic.endsWith("!data")) receive(topic, { sample_id: this.id, sample_rate: 2e6, decimate_factor: 20, data });
      }
      this.id += 20000;
    }
    subscribe(topic, flags, receive) { this.topics.set(topic, receive); return () => this.topics.delete(topic); }
    publish() {} close() {}
    finalize() { clearInterval(this.timer); }
  };`;
  const folder = scratchFolder({ "node_modules/joulescope_driver/index.js": standIn });
  const { out } = await succeed(["record", "--meter", "joulescope", "--duration", "50ms", "-o", "a.wtrace"], folder);
  expect(out).toMatch(/5,000 simulated samples .* mean 250.0 mA/);
});
