import { describe, expect, it } from "vitest";
import { keepingWarnings } from "../../../../src/core/observer.js";
import { calibrate, converter } from "../../../../src/measurement/segment/archive/mimosa/calibration.js";
import { readArchive } from "../../../../src/measurement/segment/archive/read.js";
import { runFirmware, SLEEP_MS, type TrueCall, VOLTS, walks } from "./support/board.js";
import { mim, mimosaWords, ptalog, SHUNT, tarFile, tracesOf } from "./support/files.js";
import { expectTruth, segmented } from "./support/judge.js";

const supply = { voltage_V: VOLTS, shunt_Ohm: SHUNT };
const plan = walks(5);
const words = mimosaWords(runFirmware(plan, { sync: "trigger" }));

async function version1(walked: TrueCall[][], recordings: Uint32Array[]) {
  const members = await Promise.all(
    recordings.map(async (recording, index) => [`${index}.mim`, await mim(recording)] as const),
  );
  return tarFile({
    "ptalog.json": ptalog([tracesOf(walked, [])], [members.map(([name]) => name)]),
    ...Object.fromEntries(members),
  });
}

describe("the worked example", () => {
  const readings = new Uint32Array(1_300_000)
    .fill(100)
    .fill(39_600, 200_000, 400_000)
    .fill(500, 400_000, 600_000)
    .fill(20_000, 1_200_002)
    .fill(300, 1_200_104);
  const example = readings.map((reading, index) => (reading << 4) | (index >= 1_200_000 && index < 1_200_102 ? 8 : 0));

  it("is calibrated as dfatool calibrates it", () => {
    const calibration = calibrate(example, supply);
    expect(calibration).toEqual({ r1From: 199_996, r1To: 399_997, zero: 100, r1: 39_600, r2: 500 });
    const microwatts = [20_000, 300, 50].map((reading) => converter(calibration, supply)(reading) * VOLTS * 1e6);
    expect(microwatts).toEqual([expect.closeTo(5574.517743, 5), expect.closeTo(54.992779, 5), 0]);
  });

  it("gives dfatool's duration, energy and power", async () => {
    const [call, state] =
      (await segmented(await version1([plan[0]?.slice(0, 1) ?? []], [example]))).repetitions[0]?.segments ?? [];
    expect(call).toMatchObject({ duration_s: expect.closeTo(1000e-6, 8), energy_J: expect.closeTo(5.574518e-6, 8) });
    expect(state?.power_W).toBeCloseTo(54.992779e-6, 10);
  });

  it("does without R1 behind a shunt of 680 Ω", () => {
    const amperesOf = converter({ r1From: 0, r1To: 0, zero: 100, r1: 65_535, r2: 900 }, { ...supply, shunt_Ohm: 680 });
    expect(amperesOf(8100)).toBeCloseTo((10 * VOLTS) / 99_013, 12);
  });
});

describe("version 1", () => {
  it("gives the true costs, without the reports and the end of the file", async () => {
    const { repetitions, messages } = await segmented(await version1(plan, [words]));
    expectTruth(repetitions[0], plan, 0.01);
    expect(messages).toEqual([]);
  });

  it("says why each invalid repetition is left out", async () => {
    const high = (index: number) => words.with(index, (words.at(index) as number) | 8);
    const observer = keepingWarnings();
    const archive = await readArchive(
      await version1(plan, [
        words.slice(0, 900_000),
        high(999_999),
        high(-1),
        high(1_010_000),
        words.map((word) => word & 8),
        high(500),
      ]),
      {},
      observer,
    );
    const valid = [];
    for await (const { repetition } of archive.repetitions()) valid.push(repetition);
    expect(valid).toEqual([6]);
    expect(observer.warnings.map(({ message }) => message.replace(/.*: /, ""))).toEqual([
      "it is shorter than 10 s",
      "the trigger is high before the benchmark",
      "the trigger is high at its end",
      "the trigger shows 31 pulses for 30 calls",
      "the calibration loads do not show at its start",
    ]);
  });

  it("drops only what is clipped", async () => {
    const clipped = words.slice();
    const inFirstCall = words.findIndex((word) => word & 8) + 300;
    clipped.fill((65_535 << 4) | 8, inFirstCall, inFirstCall + 5);
    const { dropped, segments } = (await segmented(await version1(plan, [clipped]))).repetitions[0] ?? {};
    expect(dropped).toMatchObject([{ name: "setup", event: 1, reason: expect.stringContaining("out of range") }]);
    expect(segments).toHaveLength(59);
  });
});

describe("version 0", () => {
  const long = walks(12);
  const RATES: Record<string, string> = { RATE_1M: "1000", RATE_2M: "2000" };
  const driverLog = long.map((walk, index) => ({
    id: index + 1,
    trace: walk.flatMap(({ name, args, origin, rateBefore }) => [
      { isa: "state", name: origin, parameter: { rate: String(rateBefore ?? "") } },
      {
        isa: "transition",
        name,
        args: args.map((arg) => RATES[String(arg)] ?? String(arg)),
        parameter: { rate: String(rateBefore ?? "") },
        plan: { level: "user" },
      },
    ]),
  }));
  const archive = async (state_duration: number) =>
    tarFile({
      "setup.json": { state_duration, mimosa_voltage: VOLTS, mimosa_shunt: SHUNT },
      "src/apps/DriverEval/DriverLog.json": driverLog,
      "a.mim": await mim(mimosaWords(runFirmware(long, { sync: "trigger", report_s: 0 }))),
    });

  it("works out the automaton from the walks, and leaves out the stays that they do not name", async () => {
    const { repetitions, automaton } = await segmented(await archive(SLEEP_MS));
    expectTruth(
      repetitions[0],
      long,
      0.01,
      long.flatMap((walk) => walk.slice(0, -1)),
    );
    expect(automaton.transitions.get("setRate")?.arguments).toMatchObject([{ parameter: "rate" }]);
    expect(automaton.transitions.get("setup")?.setParameters).toEqual(new Map([["rate", 1000]]));
  });

  it("refuses stays that are not as long as planned", async () => {
    await expect(segmented(await archive(3 * SLEEP_MS))).rejects.toThrow("no repetition");
  });
});
