import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { anonymise } from "../../../../drivers/exchange/anonymise.js";
import { parseExchange } from "../../../../drivers/exchange/file.js";
import { replayDevice } from "../../../../drivers/exchange/replay.js";
import { meterSchema } from "../../../../drivers/settings.js";
import { WattomataError } from "../../../../src/core/errors.js";
import { seededRandom } from "../../../../src/core/random.js";
import { diagnose, diagnoseMeter } from "../../../../src/measurement/bench/doctor/diagnose.js";
import { testMeter } from "../../../../src/measurement/bench/doctor/meter-test.js";
import { simulatedPpk2 } from "../../../../src/measurement/simulator/meters/ppk2.js";
import { resistorLoad } from "../../../../src/measurement/simulator/meters/real-time.js";
import { steadyLoad } from "../../../drivers/support/load.js";
import { onSocket } from "../../../drivers/support/ports.js";
import { SUBJECTS } from "../../../drivers/support/subjects.js";
import { Wire } from "../../../drivers/support/wire.js";
import { succeed, wattomata } from "../../../support/command.js";
import { scratchFolder } from "../../../support/scratch.js";

const FIXTURE = fileURLToPath(new URL("fixtures/exchange-version-1.jsonl", import.meta.url));
const problemsOf = (findings) => findings.filter(({ status }) => status === "problem").map(({ subject }) => subject);

/** A meter at 3 V and 1 kHz on 1 kΩ, with these faults. */
function tested({ gain = 1, offset = 0, noise = 1e-6, clock = 1 }) {
  let [on, now] = [true, 0];
  const meter = {
    open: async () => ({ source: "mine", quantity: "current", voltage_V: 3, rate_Hz: 1000, channels: [] }),
    async *stream(stop: AbortSignal) {
      for (let first = 0, started = now; !stop.aborted; first += 100) {
        now = started + (first + 100) / 1000 / clock + (first % 300) / 1e4;
        const values = Float64Array.from(
          { length: 100 },
          (_, n) => (on ? 3e-3 * gain : 0) + offset + noise * (-1) ** n,
        );
        yield { start_s: first / 1000, period_s: 1e-3, values };
      }
    },
    setOutput: async (wanted: boolean) => {
      on = wanted;
    },
    close: async () => {},
  };
  return testMeter(meter, { resistor_ohm: 1000, tolerance: 0.05, measuresOffset: true, warnings: [], now: () => now });
}

it("gives a sound meter's figures", async () => {
  expect(
    (await tested({ gain: 1.01, offset: 3e-6, clock: 1.001 })).map(({ status, text }) => `${status} ${text}`),
  ).toEqual([
    "ok mine reads 3.033 mA",
    expect.stringMatching(/^ok 3.000 V across 1.00 k.* gives 3.000 mA, and the reading is \+1.10 % off/),
    expect.stringMatching(/^ok .* deviation is 1.000 .A/),
    expect.stringMatching(/^ok with the output off it reads 3.000 .A/),
    expect.stringMatching(/^ok 1.000 kHz; the meter's time is \+0.10 %/),
    "ok 5,000 samples, and no sign of a loss",
  ]);
});

it.each([
  [{ gain: 0.5 }, ["gain"]],
  [{ gain: -1 }, ["gain"]],
  [{ offset: 1e-4 }, ["offset"]],
  [{ noise: 1e-3 }, ["noise"]],
  [{ clock: 0.97 }, ["rate"]],
])("finds the fault %j", async (fault, subjects) => expect(problemsOf(await tested(fault))).toEqual(subjects));

it("finds lost samples", async () => {
  const device = simulatedPpk2(steadyLoad(3e-3), { lose: { from: 15_000, count: 9 } });
  const findings = await diagnoseMeter({ type: "ppk2", voltage_V: 3 }, { resistor_ohm: 1000, duration_s: 0.2 }, device);
  expect(problemsOf(findings)).toEqual(["samples"]);
});

describe.each(SUBJECTS)("$title", (subject) => {
  it("passes on a resistor, and its exchange gives the same again without any serial number", async () => {
    const saveExchange = join(scratchFolder(), "exchange.jsonl");
    const range = subject.settings.current_range && { current_range: "100mA" };
    const settings = meterSchema.parse({ ...subject.settings, ...range, voltage: "3.3V" });
    const load = resistorLoad(165);
    load.supply(3.3);
    const device = subject.device(Object.assign(new Wire(), { maxPerRead: 1021 }), load, {});
    const findings = await diagnoseMeter(settings, { resistor_ohm: 165, duration_s: 0.2, saveExchange }, device);
    expect(findings).toContainEqual(expect.objectContaining({ subject: "gain", status: "ok" }));
    expect(problemsOf(findings)).toEqual([]);
    const texts = (list) => list.map(({ text }) => text.replace(/ on .* reads/, ""));
    expect(texts(await diagnose({ replay: saveExchange }))).toEqual(texts(findings.slice(0, -1)));
    const { calls } = parseExchange(readFileSync(saveExchange), "");
    const bytes = calls.flatMap(({ args, result }) => [...args, result]).filter((item) => item instanceof Uint8Array);
    expect(Buffer.concat(bytes).toString("latin1") + readFileSync(saveExchange, "utf8")).not.toMatch(
      /SIMULATED|MY575|04400001|002A0033|Arc512|Bench 7|js220\/002122|HW: 9173/,
    );
  });
});

it("removes a serial number that is split over reads, and saves the exchange of a test that fails", async () => {
  const saveExchange = join(scratchFolder(), "exchange.jsonl");
  const subject = SUBJECTS.find(({ title }) => title === "Truevolt on a socket");
  const [device] = subject.failing(Object.assign(new Wire(), { maxPerRead: 3 }), steadyLoad(0));
  await diagnoseMeter(
    meterSchema.parse({ ...subject.settings, voltage: "3V", port: "tcp://my-lab" }),
    { saveExchange },
    device,
  );
  const { calls, settings } = parseExchange(readFileSync(saveExchange), "");
  const read = Buffer.concat(calls.flatMap(({ result }) => result ?? [])).toString();
  expect([read.split("\n")[0], settings.port]).toEqual(["Keysight Technologies,34465A,0000000001,A.03.01", undefined]);
  expect(await diagnose({ replay: saveExchange })).toMatchObject([
    { status: "problem", text: expect.stringContaining("-222") },
  ]);
});

it("replays a file of version 1, and names a call that differs from it", async () => {
  expect((await diagnose({ replay: FIXTURE }))[0].text).toBe("Nordic PPK2 on a saved exchange reads 3.000 mA");
  const exchange = parseExchange(readFileSync(FIXTURE), "");
  const [{ text }] = await diagnoseMeter({ type: "ppk2", voltage_V: 2 }, exchange.test, replayDevice(exchange));
  expect(text).toMatch(/the driver's call is write .* where the exchange has write/);
});

it("gives findings or an error of ours for any cut or changed byte of an exchange", async () => {
  const [bytes, random] = [readFileSync(FIXTURE), seededRandom(1)];
  for (let round = 0; round < 60; round++) {
    const index = random.below(round % 3 === 0 ? 250 : bytes.length);
    const damaged = round % 2 ? bytes.subarray(0, index) : Buffer.from(bytes.with(index, 32 + random.below(95)));
    const outcome = await Promise.resolve()
      .then(() => parseExchange(damaged, "f"))
      .then((exchange) => diagnoseMeter(exchange.settings, exchange.test, replayDevice(exchange)))
      .catch((error) => error);
    expect(outcome instanceof WattomataError || outcome.length > 0).toBe(true);
  }
});

it("tests, saves and replays on the command line, and exits 1 for a wrong resistor", async () => {
  const { port } = await onSocket(simulatedPpk2(steadyLoad(3e-3)));
  const file = join(scratchFolder(), "ppk2.jsonl.gz");
  const meter = ["--meter", "ppk2", "--port", port, "--voltage", "3V", "--timeout", "60s", "--duration", "0.2s"];
  const live = await wattomata(["doctor", ...meter, "--resistor", "2kohm", "--save-exchange", file]);
  const replayed = await wattomata(["doctor", "--replay", file]);
  for (const { status, out } of [live, replayed])
    expect([status, out]).toEqual([1, expect.stringMatching(/problem +gain: .*\+(100|99)\./)]);
  expect((await succeed(["doctor", "--replay", FIXTURE])).out).toContain("no sign of a loss");
});

it("puts the named resistor across the simulated meter", async () => {
  const { out } = await wattomata(["doctor", "--meter", "simulated", "--resistor", "1kohm", "--duration", "0.2s"]);
  expect(out).toMatch(/reads 3.000 mA\nok +gain.*\nok +noise.*\nok +offset/);
});

it("leaves binary samples alone that happen to spell another meter's serial number", () => {
  const samples = Buffer.from("6e736e3d6e506e41", "hex");
  const calls = [{ time_s: 0, call: "read", args: [], result: samples }];
  expect(anonymise({ settings: { type: "stlink-v3pwr" }, calls }, "COM3").calls[0].result).toEqual(samples);
});
