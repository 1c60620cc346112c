import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Zip, ZipDeflate, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { scratchFile, scratchFolder } from "../../../support/scratch.js";
import { columns, float32, lines, read, readPath, rounded, survivesDamage } from "../support.js";

describe("EM Scope", () => {
  const settings = (more: string) =>
    Buffer.from(`capture:\r\n    sampling_rate: 100\r\n    ${more}\r\nanalysis:\r\n    sample_count: 99\r\n`);
  const current = float32(1, 2, 3);

  it("reads a zip with a set voltage", async () => {
    const zip = zipSync({ "a/current.f32.bin": current, "a/emscope.yaml": settings("avg_voltage: 2") });
    const { summary, codes } = await read(zip);
    expect([summary.energy_J, summary.rate_Hz, codes]).toEqual([0.12, 100, []]);
    await survivesDamage(zip);
  });

  it.each(["", "capture.yaml", ".emscope", ".emscope/current.f32.bin"])(
    "reads a folder with a measured voltage by %j",
    async (part) => {
      const folder = scratchFolder({
        "capture.yaml": settings("voltage: -1"),
        ".emscope/current.f32.bin": current,
        ".emscope/voltage.f32.bin": float32(3, 2, 1),
      });
      expect(await readPath(join(folder, part))).toMatchObject({ values: [1, 2, 3], volts: [3, 2, 1] });
    },
  );

  it("finds the settings beside a packed capture, and misses what they count", async () => {
    const packed = zipSync({ ".emscope/current.f32.bin": current, ".emscope/voltage.f32.bin": float32() });
    const folder = scratchFolder({
      "capture.yaml": settings("voltage: 1.5\r\n    sample_count: 4"),
      "emscope-capture.zip": packed,
    });
    expect(await readPath(folder)).toMatchObject({ trace: { voltage_V: 1.5 }, codes: ["cut-off"] });
    await expect(read(packed)).rejects.toThrow("--rate");
    expect((await read(packed, { rate_Hz: 2 })).times).toEqual([0, 0.5, 1]);
  });
});

describe("EnergyRunner", () => {
  const trace = Buffer.concat([Buffer.of(0xf1), float32(1000, 2, 2, 8, 8, 2)]);

  it("takes a rate that is no whole number, as an N6705 has", async () => {
    const uneven = Buffer.concat([Buffer.of(0xf1), float32(1006.75, 2, 2)]);
    expect((await readPath(scratchFile("trace1-energy.bin", uneven))).trace.rate_Hz).toBe(1006.75);
  });

  it("turns microjoules a sample into watts", async () => {
    const { values, summary } = await read(trace);
    expect([values, summary.charge_C]).toEqual([[0.002, 0.002, 0.008, 0.008, 0.002], undefined]);
    await survivesDamage(trace);
  });

  it("takes the voltage and the marker from the files beside it, and says so", async () => {
    const folder = scratchFolder({
      "trace1-energy.bin": trace,
      "trace1-timestamps.json": "[0.0005,\n0.001999,\n0.004]",
      "log.txt": "12.5 emon: m-voltage-mv[1800]\n",
    });
    const { trace: opened, digital, notes } = await readPath(join(folder, "trace1-energy.bin"));
    expect([opened.voltage_V, digital, notes.length]).toEqual([1.8, [0, 0, 1, 1, 0], 2]);
  });
});

describe("Otii 3", () => {
  const channel = (rows: string) => Buffer.from(`"Timestamp","Value"\n${rows}`);
  const files = {
    "Main current - Ace.csv": channel(lines(6, (row) => `${row / 4},${row + 1}`)),
    "Main voltage - Ace.csv": channel("0.1,3\n1,2\n"),
    "Main voltage - Other.csv": channel("0,9\n1,9\n"),
    "GPI1 - Ace.csv": channel("0,false\n0.5,true\n0.7,false\n"),
    "GPI2 - Ace.csv": channel(""),
  };
  const expected = { values: [1, 2, 3, 4, 5, 6], volts: [3, 3, 3, 3, 2, 2], digital: [0, 0, 1, 0, 0, 0], codes: [] };

  it("joins the channels of one device at their own rates, from a file, a folder or a zip", async () => {
    const folder = scratchFolder(files);
    expect(await readPath(join(folder, "Main current - Ace.csv"))).toMatchObject(expected);
    expect(await readPath(folder)).toMatchObject(expected);
    expect(await read(zipSync(files))).toMatchObject(expected);
  });

  it("does not take a voltage for the signal", () =>
    expect(readPath(join(scratchFolder(files), "Main voltage - Ace.csv"))).rejects.toThrow('"Main current"'));
});

describe("a sigrok session", () => {
  const session = (name: string, rate = "samplerate=1 kHz") =>
    zipSync({
      version: Buffer.from("2"),
      metadata: Buffer.from(
        `[device 1]\ncapturefile=logic-1\n${rate}\nprobe2=busy\nanalog3=${name}\nanalog4=A1\nunitsize=1\n`,
      ),
      "logic-1-1": Uint8Array.of(1, 2, 3),
      "analog-1-3-2": float32(6),
      "analog-1-3-1": float32(2, 4),
      "analog-1-4-1": float32(0, 0, 3),
    });

  it("gives a current from its analog channels, with the logic ones", async () => {
    const { values, digital, trace } = await read(session("A0"), { shunt_ohm: 2, digital: new Map([["M", "A1 > 1"]]) });
    expect([values, digital, trace.channels, trace.rate_Hz]).toEqual([[1, 2, 3], [0, 1, 3], ["busy", "M"], 1000]);
    expect((await read(session("I (mA)"))).values).toEqual([0.002, 0.004, 0.006]);
    await survivesDamage(session("I (mA)"));
  });

  it("asks for what it does not store", async () => {
    await expect(read(session("A0"))).rejects.toThrow('--current "(A0 - A1) / 10"');
    await expect(read(session("P1", ""), columns({ P1: "A" }))).rejects.toThrow("--rate");
  });
});

describe("a packed trace that is cut off", () => {
  const table = `t_s,i_mA\n${lines(3000, (row) => `${row},${((row * 7919) % 1000).toFixed(1)}`)}`;
  const check = ({ values, codes }: { values: number[]; codes: string[] }) => {
    expect([values.length > 1000, codes[0]]).toEqual([true, "cut-off"]);
    expect(rounded(values.slice(0, -1))).toEqual(range(values.length - 1).map((row) => ((row * 7919) % 1000) / 1000));
  };

  it("gives what gzip has", async () => {
    const packed = gzipSync(table);
    check(await readPath(scratchFile("a.csv.gz", packed.subarray(0, packed.length * 0.6))));
  });

  it("gives what a streamed zip has", async () => {
    const pieces: Uint8Array[] = [];
    const zip = new Zip((_, piece) => pieces.push(piece));
    for (const [name, text] of [
      ["a.xml", "<a/>"],
      ["a_rawfile_1.csv", table.slice(9).replaceAll(",", ";")],
    ] as const) {
      const member = new ZipDeflate(name);
      zip.add(member);
      member.push(Buffer.from(text), true);
    }
    const packed = Buffer.concat(pieces);
    check(await read(packed.subarray(0, packed.length * 0.6), columns({ 2: "mA" })));
  });
});

it("names a pointer of Git LFS, and a folder that is no capture", async () => {
  await expect(read("version https://git-lfs.github.com/spec/v1\nsize 12\n")).rejects.toThrow("git lfs pull");
  await expect(readPath(scratchFolder({ "a.csv": "" }))).rejects.toThrow("Name the trace's file");
});
