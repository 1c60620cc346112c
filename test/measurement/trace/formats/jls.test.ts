import { expect, it } from "vitest";
import { range } from "../../../../src/core/arrays.js";
import { WattomataError } from "../../../../src/core/errors.js";
import { crc32c } from "../../../../src/measurement/trace/formats/jls/crc32c.js";
import { columns, read, survivesDamage } from "../support.js";
import { JLS_END, JLS_START, JLS_TYPE, jlsData, jlsPacked, jlsSignal, jlsSummary, jlsUtc } from "./jls-writer.js";

const f32 = (...values: number[]) => Float32Array.from(values);
const current = jlsSignal(1, { name: "current", unit: "A", rate: 1000 });
const jls = (...chunks: Buffer[]) => Buffer.concat([JLS_START, ...chunks, JLS_END]);
const plain = jls(
  current,
  jlsData(1, 500, f32(1, 2, 3, 4)),
  jlsData(1, 504, f32(5, 6, 7, 8)),
  jlsData(1, 508, f32(9, 10)),
);

it("has the check value of CRC-32C", () => {
  expect(crc32c(new DataView(new TextEncoder().encode("123456789").buffer), 0, 9)).toBe(0xe3069283);
});

it("starts at 0, and makes a gap of lost samples", async () => {
  const { values, times, codes } = await read(jls(current, jlsData(1, 7e9, f32(1, Number.NaN, 3))));
  expect([values, times, codes]).toEqual([[1, 3], [0, 0.002], []]);
});

it("aligns signals of other rates and starts by their sample ids", async () => {
  const { volts, digital, trace } = await read(
    jls(
      current,
      jlsSignal(2, { name: "voltage", unit: "V", rate: 500, type: JLS_TYPE.f64 }),
      jlsSignal(3, { name: "gpi[0]", rate: 2000, type: JLS_TYPE.u1 }),
      jlsSignal(4, { name: "current_range", rate: 1000, type: JLS_TYPE.u4 }),
      jlsData(2, 49, Float64Array.of(9, 3, 2)),
      jlsPacked(3, 202, [1, 1, 0, 0, 1, 1]),
      jlsPacked(4, 100, [1, 2, 7, 3], 4),
      jlsData(1, 100, f32(1, 1, 1, 1)),
    ),
    { digital: new Map([["coarse", "current_range > 2"]]) },
  );
  expect([trace.channels, volts, digital]).toEqual([
    ["gpi[0]", "coarse"],
    [3, 3, 2, 2],
    [1, 1, 2, 3],
  ]);
});

it("gives a voltage that starts a block late its first value before that", async () => {
  const voltage = jlsSignal(2, { name: "voltage", unit: "V", rate: 1000 });
  const file = jls(current, voltage, jlsData(1, 5, new Float32Array(70_000).fill(1)), jlsData(2, 69_000, f32(3, 3)));
  expect((await read(file)).summary.energy_J).toBeCloseTo(210, 9);
});

it("aligns by the wall clock the signals that an export has each begun at 0", async () => {
  const pin = jlsSignal(2, { name: "gpi[1]", rate: 1000, type: JLS_TYPE.u1 });
  const chunks = [
    jlsUtc(1, 0, 100),
    jlsUtc(2, 1002, 101),
    jlsData(1, 0, f32(1, 1, 1)),
    jlsPacked(2, 0, [0, 0, 0, 1, 0]),
  ];
  expect((await read(jls(current, pin, ...chunks))).digital).toEqual([0, 1, 0]);
});

it("rebuilds an input's constant stretches from the summaries, and holds its last level after them", async () => {
  const pin = jlsSignal(2, { name: "gpi[0]", rate: 1000, type: JLS_TYPE.u1 });
  const chunks = [
    jlsData(1, 8, new Float32Array(18).fill(1)),
    jlsPacked(2, 8, [0, 1, 0, 0]),
    jlsSummary(2, 8, [0.25, 1, 0, 1]),
  ];
  const { digital, codes } = await read(jls(current, pin, ...chunks));
  expect([digital.join(""), codes]).toEqual(["010011110000111111", []]);
});

it("keeps the charge of samples that only the summaries cover, and says so", async () => {
  const { values, codes } = await read(jls(current, jlsData(1, 0, f32(1, 2, 3, 4)), jlsSummary(1, 0, [2.5, 6])));
  expect([values, codes]).toEqual([[1, 2, 3, 4, 6, 6, 6, 6], ["summary-only"]]);
});

it("reads fixed-point integers in a prefixed unit", async () => {
  const signal = jlsSignal(1, { name: "i", unit: "mA", rate: 10, type: JLS_TYPE.i16 | (2 << 16) });
  expect((await read(jls(signal, jlsData(1, 0, Int16Array.of(-6, 1000))))).values).toEqual([-0.0015, 0.25]);
});

it("asks which of two Joulescopes to read, and takes that one's voltage", async () => {
  const signals = [1, 2].flatMap((source) => [
    jlsSignal(2 * source, { name: "current", unit: "A", rate: 10, source }),
    jlsSignal(2 * source + 1, { name: "voltage", unit: "V", rate: 10, source }),
  ]);
  const file = jls(...signals, ...[2, 3, 4, 5].map((id) => jlsData(id, 0, f32(id))));
  await expect(read(file)).rejects.toThrow("--column current_1=A");
  expect(await read(file, columns({ current_2: "A" }))).toMatchObject({ values: [4], volts: [5] });
});

it("reads a span of a file that is longer than a block and than the distance of its seek points", async () => {
  const chunks = range(40).map((chunk) => jlsData(1, chunk * 30_000, new Float32Array(30_000).fill(chunk / 8)));
  const { summary } = await read(jls(current, ...chunks), { from_s: 1100, to_s: 1180 });
  expect([summary.start_s, summary.samples]).toEqual([1100, 80_000]);
  expect(summary.charge_C).toBeCloseTo((10 * 36 + 30 * 37 + 30 * 38 + 10 * 39) / 8, 6);
});

it("gives only true samples, and never fewer without a warning, for any cut or changed byte", async () => {
  for (let index = 0; index < plain.length; index += 3) {
    for (const bytes of [plain.subarray(0, index), plain.with(index, (plain[index] as number) ^ 0x5a)]) {
      const outcome = await read(bytes).catch((error) => error);
      if (outcome instanceof WattomataError) continue;
      const first = outcome.values[0];
      expect(outcome.values).toEqual(outcome.times.map((time: number) => Math.round(1000 * time) + first));
      expect(outcome.values.length === 10 || outcome.codes.length > 0).toBe(true);
    }
  }
  expect(await read(plain.subarray(0, -40))).toMatchObject({ values: [1, 2, 3, 4, 5, 6, 7, 8], codes: ["cut-off"] });
  await survivesDamage(plain);
});

it("names JLS v1", () => expect(read(Buffer.from("\xd3tagfmt \r\n", "latin1"))).rejects.toThrow("JLS v1"));
