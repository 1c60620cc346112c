import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { sum } from "../../../../src/core/statistics.js";
import { code128 } from "../../../../src/measurement/segment/archive/barcode/code128.js";
import { isArchive } from "../../../../src/measurement/segment/archive/recognise.js";
import { scratchFile } from "../../../support/scratch.js";
import { type Firmware, runFirmware, walks } from "./support/board.js";
import { dlog, etlog, ptalog, tarFile, tracesOf } from "./support/files.js";
import { expectTruth, segmented } from "./support/judge.js";

const plan = walks(8);
const run = runFirmware(plan, { sync: "pulses", slowness: 1.012 });
const log = etlog(run);

describe("timer synchronisation", () => {
  it("gives the true costs, and an automaton that knows the normalised parameters", async () => {
    const file = scratchFile(
      "a.tar.gz",
      gzipSync(
        readFileSync(
          await tarFile({ "ptalog.json": ptalog([tracesOf(plan, [run])], [["a.etlog"]], "timer"), "a.etlog": log }),
        ),
      ),
    );
    const { repetitions, automaton, messages } = await segmented(file);
    expectTruth(repetitions[0], plan, 0.01);
    expect([await isArchive(file), messages]).toEqual([true, []]);
    expect(automaton.parameters.get("rate")?.enum).toEqual(
      new Map([
        ["RATE_1M", 1000],
        ["RATE_2M", 2000],
      ]),
    );
  });

  it.each<[string, Partial<Firmware>]>([
    ["an LED far below dfatool's threshold, and too long", { led_W: 2e-3, pulse_s: 1.04, slowness: 0.98 }],
    ["calls with delays of their own", { delays_s: { send: 0.015, listen: 0.9 } }],
  ])("works with %s", async (_, firmware) => {
    const other = runFirmware(plan, { sync: "pulses", ...firmware });
    const file = await tarFile({
      "ptalog.json": ptalog([tracesOf(plan, [other])], [[["a.etlog"]]], "timing"),
      "a.etlog": etlog(other),
    });
    expectTruth((await segmented(file)).repetitions[0], plan, 0.01);
  });

  it("keeps the first LED pulse out of the first call where start_offset is not stored", async () => {
    // The reader's guess is 250 ms, and here the LED goes off 200 ms later.
    const [lead, pulse, ...rest] = run.stretches;
    const late = etlog({ ...run, stretches: [lead, { ...pulse, end_s: pulse.end_s + 0.2 }, ...rest] });
    const traces = tracesOf(plan, [run]).map((trace) => ({ ...trace, start_offset: undefined }));
    const file = await tarFile({ "ptalog.json": ptalog([traces], [["a.etlog"]], "timer"), "a.etlog": late });
    expectTruth((await segmented(file)).repetitions[0], plan, 0.01);
  });

  it("skips invalid repetitions, keeps the numbers of the others, and orders the parts", async () => {
    const second = walks(5, 2);
    const [fast, late] = [
      runFirmware(plan, { sync: "pulses", slowness: 0.98 }),
      runFirmware(second, { sync: "pulses" }),
    ];
    const traces = [tracesOf(plan, [fast, fast, run]), tracesOf(second, [late])];
    const idle = etlog({ ...run, stretches: [{ end_s: 99, power_W: 1e-3 }] });
    const files = [["lost.etlog", "idle.etlog", "good.etlog"], ["b.etlog"]];
    const { repetitions, messages } = await segmented(
      await tarFile({
        "./b.etlog": etlog(late),
        "idle.etlog": idle,
        "._good.etlog": "x",
        "good.etlog": log,
        "ptalog.json": ptalog(traces, files, "timer"),
      }),
    );
    expectTruth(repetitions[0], plan, 0.01);
    expectTruth(repetitions[1], second, 0.01);
    expect(messages).toEqual([
      expect.stringMatching(/repetition 2 of part 1 .*do not match/),
      expect.stringMatching(/repetition 1 of part 1 .*lacks lost.etlog/),
    ]);
  });

  it("takes slot 1 of a .dlog at the benchmark's voltage", async () => {
    const file = await tarFile({ "ptalog.json": ptalog([tracesOf(plan, [run])], [["a.dlog"]]), "a.dlog": dlog(run) });
    expectTruth((await segmented(file)).repetitions[0], plan, 0.01);
  });
});

describe("logic-analyser synchronisation", () => {
  const archive = (timestamps: number[], timed = run) =>
    tarFile({
      "ptalog.json": ptalog([tracesOf(plan, [timed])], [[["logic_output_log_1.json", "a.etlog"]]], "la"),
      "logic_output_log_1.json": { timestamps: timestamps.map((time_s) => Number((3 + 1.0002 * time_s).toFixed(6))) },
      "a.etlog": etlog(timed),
    });

  it("skips stray edges at both ends, and is not misled by a long state", async () => {
    const slow = runFirmware(plan, { sync: "pulses", delays_s: { listen: 1.5 } });
    const { repetitions, messages } = await segmented(await archive([0.1, 0.2, 0.3, ...slow.pinEdges, 90, 91], slow));
    expectTruth(repetitions[0], plan, 0.01);
    expect(messages).toEqual([]);
  });

  it("falls back on the timer if edges were lost", async () => {
    const { repetitions, messages } = await segmented(await archive(run.pinEdges.toSpliced(20, 2)));
    expectTruth(repetitions[0], plan, 0.01);
    expect(messages).toEqual([expect.stringContaining("the board's timer places the calls instead")]);
  });
});

describe("barcode synchronisation", () => {
  const short = walks(4);
  const archive = (firmware: Partial<Firmware>, logged = short) => {
    const coded = runFirmware(short, { sync: "barcode", ...firmware });
    return tarFile({ "ptalog.json": ptalog([tracesOf(logged, [coded])], [["a.etlog"]]), "a.etlog": etlog(coded) });
  };

  it.each([
    ["T0", "4bd8516ef234ae01"],
    ["T7", "4bd8d1edba37ae01"],
    ["T12", "4bd851cee614a3710d"],
  ])("encodes %s as the firmware does", (text, bytes) => {
    const modules = code128(text);
    const byte = (index: number) => sum(modules.slice(8 * index, 8 * index + 8).map((lit, bit) => lit << bit));
    expect(Buffer.from(range(bytes.length / 2).map(byte)).toString("hex")).toBe(bytes);
  });

  it("has a distinct symbol of 11 modules, with an even number lit, for each check value", () => {
    const checks = new Set(range(3000).map((id) => code128(`T${id}`).slice(-24, -13).join("")));
    expect(
      [...checks].filter((symbol) => /^1+0+1+0+1+0+$/.test(symbol) && symbol.replaceAll("0", "").length % 2 === 0),
    ).toHaveLength(checks.size);
    expect(checks.size).toBeGreaterThan(90);
  });

  it.each([{ slowness: 1.025 }, { slowness: 0.98, led_W: 1e-3 }])(
    "places calls after codes of one and two digits (%j)",
    async (firmware) => {
      const { repetitions, messages } = await segmented(await archive(firmware));
      expectTruth(repetitions[0], short, 0.01);
      expect(messages).toEqual([]);
    },
  );

  it("refuses a run with a missing code, or with the codes of other calls", async () => {
    await expect(segmented(await archive({ darkCode: 5 }))).rejects.toThrow("no repetition of the benchmark is valid");
    await expect(segmented(await archive({}, walks(4, 9)))).rejects.toThrow("no repetition of the benchmark is valid");
  });
});
