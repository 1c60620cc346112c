// Seeded cuts and changed bytes for the formats whose own tests have none.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { WattomataError } from "../../../src/core/errors.js";
import { parseTable } from "../../../src/core/table.js";
import { formatTrace } from "../../../src/measurement/trace/export/export.js";
import { readLogic } from "../../../src/measurement/trace/logic/read.js";
import { scratchFolder } from "../../support/scratch.js";
import { lines, read, readPath, sourceOf, survivesDamage } from "./support.js";

const TABLE = `time_ms,current_mA,voltage_V,D0\n${lines(12, (row) => `${row},${row % 3}.5,3.3,${row % 2}`)}`;
const stored = (members: Record<string, string | Uint8Array>) =>
  zipSync(Object.fromEntries(Object.entries(members).map(([name, content]) => [name, Buffer.from(content)])), {
    level: 0,
  });

async function exported(format) {
  const pieces: Uint8Array[] = [];
  for await (const piece of formatTrace((await read(TABLE)).trace, format)) pieces.push(Buffer.from(piece));
  return Buffer.concat(pieces);
}

/** For content inside a container, whose checksum would stop the damage before the parser. */
function survives(whole: string, open: (damaged: Buffer) => Promise<number[]>, numRuns = 60) {
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 3 });
  return fc.assert(
    fc.asyncProperty(changes, fc.option(fc.nat(whole.length), { freq: 2 }), async (changed, cut) => {
      const bytes = Buffer.from(whole);
      for (const [index, byte] of changed) bytes[index] = byte;
      const numbers = await open(bytes.subarray(0, cut ?? undefined)).catch((error) => {
        if (error instanceof WattomataError) return [];
        throw error;
      });
      expect(numbers.every(Number.isFinite)).toBe(true);
    }),
    { numRuns, examples: [[[], null]] },
  );
}

const numbersOf = ({ values, volts, times }) => [...values, ...volts, ...times];

it.each([
  ["a recording", () => exported("recording")],
  ["a .ppk2 file", () => exported("ppk2")],
  ["a table in gzip", () => gzipSync(TABLE)],
  ["a table in UTF-16", () => Buffer.from(`\ufeff${TABLE}`, "utf16le")],
  [
    "an EnergyTrace log",
    () => `#MSP430_EnableEnergyTrace=0\n${lines(12, (row) => `${250 * row} 0 3300 ${1200 * row}`)}`,
  ],
  [
    "a table of energies",
    () => `Time (ns),Current (nA),Energy (uJ)\n${lines(12, (row) => `"${1e6 * row}","5","${row}.5"`)}`,
  ],
  ["a table with dates", () => `Date,Time,I (mA)\n${lines(12, (row) => `31.01.2024,23:59:${40 + row}.5,${row}.5`)}`],
  [
    "Keysight's CSV",
    () => `N6705B exported datalog\nSample interval: 0.001\nSample,Curr avg 1\n${lines(12, (row) => `${row},0.5`)}`,
  ],
])("%s gives finite samples or an error of ours", async (_, make) => {
  const whole = await make();
  expect((await read(whole)).values.length).toBeGreaterThan(10);
  await survivesDamage(whole, {}, 60);
});

it.each<[string, string, (damaged: Buffer) => Record<string, string | Uint8Array>]>([
  [".stpm", lines(12, (row) => `${row},5;12,25`), (text) => ({ "a_rawfile_1.csv": text })],
  [
    ".ppk2",
    '{"metadata":{"samplesPerSecond":1e4},"formatVersion":2}',
    (text) => ({ "metadata.json": text, "session.raw": new Uint8Array(60) }),
  ],
  [
    "EM Scope",
    "capture:\n  sampling_rate: 1000\n  sample_count: 15\n  voltage: 3.3\n",
    (text) => ({ "capture.yaml": text, "current.f32.bin": new Uint8Array(60) }),
  ],
])("the text within %s gives finite samples or an error of ours", async (_, text, membersOf) => {
  const open = async (damaged) => numbersOf(await read(stored(membersOf(damaged))));
  expect((await open(Buffer.from(text))).length).toBeGreaterThan(10);
  await survives(text, open);
});

it.each(["Main current", "Main voltage", "GPI1"])("Otii's %s gives finite samples or an error of ours", (channel) => {
  const series = `"Timestamp","Value"\n${lines(8, (row) => `0.00${row},${row % 2}`)}`;
  const whole = { "Main current - Arc.csv": series, "Main voltage - Arc.csv": series, "GPI1 - Arc.csv": series };
  const open = async (text) => numbersOf(await readPath(scratchFolder({ ...whole, [`${channel} - Arc.csv`]: text })));
  return survives(series, open, 25);
});

it("a sigrok session's metadata gives finite edges or an error of ours", () =>
  survives("[device 1]\ncapturefile=logic-1\nsamplerate=1 kHz\nprobe1=D0\nunitsize=1\n", async (metadata) => {
    const { channels } = await readLogic(sourceOf(stored({ version: "2", metadata, "logic-1-1": "\0\x01\0\x01" })));
    return [...channels.values()].flatMap(({ edges_s }) => edges_s);
  }));

it("a table of observations gives whole rows or an error of ours", () =>
  survives(
    'Board;x\n# mode;size;energy\n# -;B;uJ\n"tx; fast";1;2,5\nrx;2;1.050,5\n',
    async (bytes) => {
      const { header, rows } = parseTable(bytes.toString(), "t");
      return rows.map(({ cells }) => (cells.length === header.length ? 0 : Number.NaN));
    },
    200,
  ));
