import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { scratchFile, scratchFolder } from "../../../support/scratch.js";
import { itWith } from "../../../support/tools.js";
import { float32, lines, read, readPath } from "../support.js";

const xz = (input: string) => execFileSync("xz", ["-0"], { input });
const valueAt = (row: number) => (row * row) % 997;
const table = `time_ms,current_A\n${lines(3000, (row) => `${row},${valueAt(row) / 1000}`)}`;

function withFlippedByte(bytes: Uint8Array, position: number) {
  const copy = Buffer.from(bytes);
  copy[position] ^= 0x10;
  return copy;
}

itWith("xz")("reads a cut xz as far as it goes, and refuses a damaged one", async () => {
  const packed = xz(table);
  const { values, codes } = await readPath(scratchFile("a.xz", packed.subarray(0, packed.length >> 1)));
  expect(values.length).toBeGreaterThan(1000);
  expect(values).toEqual(values.map((_, row) => valueAt(row) / 1000));
  expect(codes).toContain("cut-off");
  expect((await readPath(scratchFile("b.xz", packed.subarray(0, -5)))).values).toHaveLength(3000);
  await expect(readPath(scratchFile("c.xz", withFlippedByte(packed, 2000)))).rejects.toThrow("xz data is damaged");
});

itWith("xz")("reads several of Otii's files in xz side by side", async () => {
  const channel = (value: number) => xz(`Timestamp,Value\n${lines(60_000, (row) => `${row},${value}`)}`);
  const folder = scratchFolder({
    "Main current - Arc.csv.xz": channel(2),
    "Main voltage - Arc.csv.xz": channel(3),
    "GPI1 - Arc.csv.xz": channel(1),
  });
  expect((await readPath(join(folder, "Main current - Arc.csv.xz"))).summary.energy_J).toBe(360_000);
});

it("reads the members of a zip whose directory is damaged, and refuses one that fails its checksum", async () => {
  const zip = Buffer.from(zipSync({ "a.csv": Buffer.from(table) }, { level: 0 }));
  const { values, codes } = await read(withFlippedByte(zip, zip.indexOf("PK\x01\x02")));
  expect([values.length, codes]).toEqual([3000, ["cut-off"]]);
  await expect(read(withFlippedByte(zip, 2000))).rejects.toThrow("fails its checksum");
});

it("reads a sigrok session up to the part that fails its checksum", async () => {
  const members = {
    version: Buffer.from("2"),
    metadata: Buffer.from("[device 1]\nsamplerate=1 kHz\nanalog1=current_A\n"),
    "analog-1-1-1": float32(1, 2),
    "analog-1-1-2": float32(3, 4),
    "analog-1-1-3": float32(5, 6),
  };
  const zip = Buffer.from(zipSync(members, { level: 0 }));
  const { values, codes } = await read(withFlippedByte(zip, zip.indexOf(float32(3, 4)) + 2));
  expect([values, codes]).toEqual([[1, 2], ["cut-off"]]);
});

it("reads a .ppk2 that was zipped on a Mac", async () => {
  const frame = Buffer.concat([Buffer.from(Float32Array.of(2000).buffer), Buffer.of(0x55, 0x55)]);
  const ppk2 = zipSync({ "metadata.json": Buffer.from('{"samplesPerSecond":10}'), "session.raw": frame });
  expect((await read(zipSync({ "a.ppk2": ppk2, "__MACOSX/._a.ppk2": Buffer.of(0, 5) }))).values).toEqual([0.002]);
});
