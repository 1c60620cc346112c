import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../../../src/core/errors.js";
import { scratchFolder } from "../../../support/scratch.js";
import { itWith } from "../../../support/tools.js";
import { columns, read, rounded } from "../support.js";

const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

describe(".ppk2", () => {
  const frames = hex("00509A446566 000000005555 00002A425557 0000C07F0000 00002A425555");
  const members = (session = frames, formatVersion = 2) => ({
    "metadata.json": Buffer.from(JSON.stringify({ metadata: { samplesPerSecond: 10_000 }, formatVersion })),
    "session.raw": session,
  });

  it("reads the app's frames, with NaN as a gap", async () => {
    const { values, digital, times, summary } = await read(zipSync(members()));
    expect([values, digital, rounded(times)]).toEqual([
      [1234.5e-6, 0, 42.5e-6, 42.5e-6],
      [0x45, 0, 1, 0],
      [0, 1e-4, 2e-4, 4e-4],
    ]);
    expect([summary.gap_count, summary.energy_J]).toEqual([1, undefined]);
  });

  it("warns of a cut-off frame and of flags that do not apply, and refuses a newer version", async () => {
    expect((await read(zipSync(members(frames.subarray(0, 15))), { rate_Hz: 5 })).codes).toEqual([
      "option-unused",
      "cut-off",
    ]);
    await expect(read(zipSync(members(frames, 3)))).rejects.toThrow("format version 3");
  });

  itWith("python3")("reads a zip64", async () => {
    const folder = scratchFolder(members());
    const script =
      "import zipfile as z\nz.ZIP64_LIMIT=4\nwith z.ZipFile('a','w',8) as f: f.write('metadata.json'); f.write('session.raw')";
    execFileSync("python3", ["-c", script], { cwd: folder });
    expect((await read(readFileSync(join(folder, "a")))).values[0]).toBe(1234.5e-6);
  });

  it.each([0, 6] as const)(
    "gives the right samples, fewer with a warning, or an error for any cut or changed byte (level %i)",
    async (level) => {
      const whole = zipSync(members(), { level });
      const expected = (await read(whole)).values;
      for (let index = 0; index < whole.length; index++) {
        for (const bytes of [whole.subarray(0, index), whole.with(index, (whole[index] as number) ^ 0x91)]) {
          const outcome = await read(bytes).catch((error) => error);
          if (outcome instanceof WattomataError) continue;
          const isCutOff = outcome.codes.includes("cut-off");
          expect(outcome.values).toEqual(isCutOff ? expected.slice(0, outcome.values.length) : expected);
        }
      }
    },
  );
});

describe(".stpm", () => {
  it.each([".", ","])("joins the raw files in the order of their numbers (decimal mark %s)", async (mark) => {
    const text = (rows: string) => Buffer.from(rows.replaceAll(".", mark));
    const { values, trace } = await read(
      zipSync({
        "a_rawfile_10.csv": text("5.125;3.500\r\n"),
        "a.xml": text("<a/>"),
        "a_rawfile_2.csv": text("1.125;1.500\r\n3.125;2.500"),
      }),
    );
    expect([values, trace.rate_Hz]).toEqual([[1.5e-6, 2.5e-6, 3.5e-6], 500]);
  });

  it("refuses several acquisitions in one file", () =>
    expect(read(zipSync({ "a_rawfile_1.csv": hex("30"), "b_rawfile_1.csv": hex("30") }))).rejects.toThrow(
      "several acquisitions: a, b",
    ));
});

describe(".dlog", () => {
  const channel = (id: number, volts: number, current: number) =>
    `<channel id="${id}">\n<ident><model>N6781A</model></ident>\n<1ua>0</1ua>\n<sense_volt>${volts}</sense_volt>\n<sense_curr>${current}</sense_curr>\n</channel>\n`;
  const dlog = (channels: string, data: number[], { minMax = 0, indices = "FFFFFFFF 00000000" } = {}) =>
    Buffer.concat([
      Buffer.from(
        `<?xml version="1.0"?>\n<dlog>\n${channels}<frame>\n<time>60</time>\n<tint>0.001024</tint>\n<sense_minmax>${minMax}</sense_minmax>\n</frame>\n</dlog>\n`,
      ),
      hex(indices),
      Buffer.from(Float32Array.from(data).buffer).swap32(),
    ]);
  const plain = dlog(channel(1, 1, 1) + channel(2, 0, 0), [3.3, 1e-3, 3.3, 2e-3, 3.3, 9.91e37]);

  it("steps by the period, and marks over-range where others put 0", async () => {
    const { times, values, volts, clipped, codes } = await read(plain);
    expect([times, rounded(values), rounded(volts)]).toEqual([
      [0, 0.001024, 0.002048],
      [1e-3, 2e-3, 2e-3],
      [3.3, 3.3, 3.3],
    ]);
    expect([clipped, codes]).toEqual([[0, 0, 1], []]);
  });

  it("finds the mean among the minimum and the maximum in any order", async () => {
    expect((await read(dlog(channel(1, 0, 1), [2, 1, 3, 4, 6, 5], { minMax: 1 }))).values).toEqual([2, 5]);
  });

  it("asks which slot to read", async () => {
    const two = dlog(channel(1, 0, 1) + channel(3, 1, 1), [1, 5, 2, 1, 5, 4]);
    await expect(read(two)).rejects.toThrow("--column slot1=A");
    expect(await read(two, columns({ slot3: "-A" }))).toMatchObject({ values: [-2, -4], volts: [5, 5] });
    await expect(read(dlog(channel(1, 1, 0), [3]))).rejects.toThrow("neither a current nor a power");
  });

  it("warns if the ring's indices do not fit the records", async () => {
    expect((await read(dlog(channel(1, 0, 1), [1, 2], { indices: "00000000 00000002" }))).codes).toEqual([]);
    expect((await read(dlog(channel(1, 0, 1), [1, 2], { indices: "00000001 00000001" }))).codes).toEqual([
      "unusual-order",
    ]);
  });

  it("gives a trace or an error of ours for any cut or changed byte", () =>
    fc.assert(
      fc.asyncProperty(fc.nat(plain.length - 1), fc.nat(255), fc.nat(30), async (index, byte, cut) => {
        const outcome = await read(plain.with(index, byte).subarray(0, plain.length - cut)).catch((error) => error);
        if (!(outcome instanceof WattomataError)) expect(outcome.values.every(Number.isFinite)).toBe(true);
      }),
    ));
});
