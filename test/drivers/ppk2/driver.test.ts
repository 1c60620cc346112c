import { afterEach, expect, it, vi } from "vitest";
import { simulatedPpk2 } from "../../../src/measurement/simulator/meters/ppk2.js";
import { steadyLoad } from "../support/load.js";
import { gapsOf, meterOn, take } from "../support/session.js";
import { scriptedLink, Wire } from "../support/wire.js";
import { METADATA, words } from "./unit.js";

const SETTINGS = { type: "ppk2", voltage: "3V" };
const unit = (stream: Uint8Array, metadata = METADATA) =>
  scriptedLink((command) => ({ "\x19": metadata, "\x06": stream })[command]);

afterEach(() => vi.restoreAllMocks());

it.each([
  ["source", "1102"],
  ["ampere", "1101"],
])("in %s mode sets the voltage before it switches the output on, and sends no text", async (mode, command) => {
  const wire = new Wire();
  const { meter } = meterOn({ ...SETTINGS, mode }, wire.link(simulatedPpk2(steadyLoad(1e-3))));
  await meter.open();
  await take(meter, 1);
  await meter.close();
  const sent = wire.sent.map((bytes) => Buffer.from(bytes, "latin1").toString("hex"));
  expect(sent).toEqual(["07", "19", "0c00", command, "0d0bb8", "0c01", "06", "07", "0c00"]);
});

it("changes nothing on a device that is no PPK2", async () => {
  const wire = new Wire();
  await expect(meterOn(SETTINGS, wire.link(scriptedLink(() => undefined))).meter.open()).rejects.toThrow("was silent");
  expect(wire.sent).toEqual(["\x07", "\x19"]);
});

it("warns of missing calibration", async () => {
  const { meter, codes } = meterOn(
    SETTINGS,
    unit(
      words(0, () => 0),
      METADATA.replace("101.5865", "-nan"),
    ),
  );
  await meter.open();
  expect(codes()).toEqual(["default-calibration"]);
});

it("warns when samples fall behind the host's clock, and invents no gap", async () => {
  const { meter, codes } = meterOn(SETTINGS, unit(words(1000, () => 1000)));
  await meter.open();
  const late = performance.now() + 3_600_000;
  const { chunks } = await take(meter, 1, () => vi.spyOn(performance, "now").mockReturnValue(late));
  expect([gapsOf(chunks), codes()]).toEqual([[], ["slow-stream"]]);
});

it("warns when the vendor's filter would change the charge", async () => {
  vi.spyOn(performance, "now").mockReturnValue(0);
  const { meter, observer } = meterOn(
    SETTINGS,
    unit(words(1000, (sample) => (sample % 100 === 50 ? (4 << 14) | 500 : 1000))),
  );
  await meter.open();
  await take(meter, 1);
  const [{ code, effects }] = observer.warnings;
  expect([code, effects[0].unfiltered_C / effects[0].filtered_C > 100]).toEqual(["range-switches", true]);
});

it("says that a gap may be longer than it is recorded", async () => {
  const { meter, observer } = meterOn(SETTINGS, simulatedPpk2(steadyLoad(1e-3), { lose: { from: 500, count: 650 } }));
  await meter.open();
  await take(meter, 1000);
  expect(observer.warnings).toMatchObject([
    { code: "lost-samples" },
    { code: "uncertain-time", message: expect.stringMatching(/modulo 0.64 ms/) },
  ]);
});
