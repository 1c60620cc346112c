import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { seededRandom } from "../../../src/core/random.js";
import { compileLinePattern, parseRegionPattern } from "../../../src/measurement/regions/log/pattern.js";
import { readLog } from "../../../src/measurement/regions/log/read.js";
import { checksumOf } from "../../../src/measurement/regions/log/records.js";
import { stampsOf } from "../../../src/measurement/regions/log/stamps.js";
import { scratchFile } from "../../support/scratch.js";

async function read(text: string | Uint8Array, patterns = ["tx=go..done"]) {
  const observer = keepingWarnings();
  const logs = await readLog(scratchFile("a.log", text), patterns.map(parseRegionPattern), undefined, observer);
  const runs = logs.flatMap((log) => log.runs).filter(({ regions }) => regions.length > 0);
  const round = (time_s: number) => Number(time_s.toFixed(6));
  const times = runs.map(({ regions }) => regions.map(({ start_s, end_s }) => [round(start_s), round(end_s)]));
  return { runs, times, warnings: observer.warnings };
}

it.each([
  ["[00:01:02.345,678] <inf> app: x", [62.345678]],
  ["uart:~$ [100:00:00.000,001] <inf> app: x", [360000.000001]],
  ["00> [00:00:01.500,000] <dbg> x", [1.5]],
  ["[0000012345] <inf> x", [12345]],
  ["[    3.250000] x", [3.25]],
  ["I (1234) wifi: x", [1.234]],
  ["W (12:00:01.250) wifi: x", [43201.25]],
  ["[  1234][I][main.cpp:7] x", [1234]],
  ["12:00:01.250 -> x", [43201.25]],
  ["12:00:01:250 -> x", [43201.25]],
  ["12:00:01.250 > I (77) app: x", [43201.25, 0.077]],
  ["[2025-03-01 12:00:01.250] [00:00:02.000,000] x", [43201.25, 2]],
  ["2025-03-01T12:00:01.250000+01:00 x", [43201.25]],
  ["2025-03-01 12:00:01,250 - INFO - x", [43201.25]],
  ["[Sat Mar 01 12:00:01.250 2025] x", [43201.25]],
  ["Mar  1 12:00:01.250000 x", [43201.25]],
  ["1:00:01.5 PM: x", [46801.5]],
  ["[1.500000 0.000123] x", [1.5]],
  ["00049.106 session: x", [49.106]],
  ["1740830401.25 x", [1740830401.25]],
  ["[1500 us] x", [0.0015]],
  ["t=250ms x", [0.25]],
  ["[INFO] 2.5: x", [2.5]],
  ["3rd try", []],
  ["voltage 3.3", []],
])("reads the stamps of %s", (line, values) => {
  expect(stampsOf(line).map(({ value }) => Number(value.toFixed(7)))).toEqual(values);
});

describe("patterns", () => {
  const captures = (pattern: string, line: string) =>
    Object.fromEntries(compileLinePattern(pattern)(line)?.captures ?? []);

  it("capture numbers by a placeholder, a group's name, or the word before it", () => {
    expect(captures("tx (len={len}) at {dbm} dBm", "> tx (len=0x20) at -4.5 dBm")).toEqual({ len: 32, dbm: -4.5 });
    expect(captures(String.raw`/(?<mode>\w+) SF(\d+)/`, "ack SF7")).toEqual({ mode: "ack", SF: 7 });
    expect(captures(String.raw`/(tx|rx) LEN=(\d+)/i`, "tx len=32")).toEqual({ len: 32 });
  });

  it("end on a line that would hang a backtracking matcher", () => {
    expect(compileLinePattern("/^(a+)+$/")(`${"a".repeat(5000)}!`)).toBeUndefined();
    expect(compileLinePattern("{a}{b}{c}{d}x")("1".repeat(5000))).toBeUndefined();
  });

  it.each([
    ["j=Joining.....joined", "Joining...", "joined"],
    ["j=wait... go..ok", "wait... go", "ok"],
    ["j=a=1 .. b=2", "a=1", "b=2"],
    ["j=/a..b/../c..d/", "axxb", "cyyd"],
  ])("split %s", (text, first, second) => {
    const { begin, end } = parseRegionPattern(text);
    expect([begin(first)?.length, end(second)?.length]).toEqual([first.length, second.length]);
  });

  it.each(["a..b", "n=a", "n=..b", "n=a..", "n=a..b..c", "n=/(/..b", "n=/(?=a)/..b"])("refuse %s", (text) => {
    expect(() => parseRegionPattern(text)).toThrow(WattomataError);
  });
});

it("reads through colours, banners and numbers that are no stamps", async () => {
  const { times, runs, warnings } = await read(
    "*** Boot ***\r\n\x1b[0;32mI (100) a: go n=3\x1b[0m\r\n7 apples\r\n\x1b[0;32mI (130) a: done rc=1\x1b[0m\r\n",
    ["tx=go n={n}..done rc={rc}"],
  );
  expect(times).toEqual([[[0.1, 0.13]]]);
  expect(Object.fromEntries(runs[0]?.regions[0]?.arguments ?? [])).toEqual({ n: 3, rc: 1 });
  expect(runs[0]?.lines.map(({ text }) => text)).toEqual(["a: go n=3", "7 apples", "a: done rc=1"]);
  expect(warnings).toEqual([]);
});

it("counts unmatched and unstamped lines, and names them", async () => {
  const { times, warnings } = await read("[1.0] done\n[2.0] go\n[3.0] go\n[4.0] done\ngo\n[6.0] done\n[7.0] go\n");
  expect(times).toEqual([[[3, 4]]]);
  expect(warnings).toMatchObject([
    { code: "region-unmatched", side: "begin", lines: [2, 7], message: expect.stringContaining("lines 2, 7") },
    { code: "region-unmatched", side: "end", lines: [1, 6] },
    { code: "log-lines-unusable", lines: [5] },
  ]);
});

it("tells a text from a longer one that holds it, and chains equal texts", async () => {
  expect((await read("[1.0] tx\n[2.0] tx done\n[3.0] tx\n[4.0] tx done\n", ["a=tx..tx done"])).times.flat(2)).toEqual([
    1, 2, 3, 4,
  ]);
  expect((await read("[1.0] loop\n[2.0] loop\n[3.5] loop\n", ["a=loop..loop"])).times.flat(2)).toEqual([1, 2, 2, 3.5]);
});

it("runs on past midnight and a counter's wrap, and splits at a restart", async () => {
  expect((await read("23:59:59.000 -> go\n00:00:01.000 -> done\n")).times).toEqual([[[86399, 86401]]]);
  expect((await read("[4294967000 us] go\n[704 us] done\n")).times).toEqual([[[4294.967, 4294.968]]]);
  const restarted = await read("[5.0] go\n[6.0] done\n[7.0] go\n[0.5] done\n[1.0] go\n[2.0] done\n");
  expect(restarted.times).toEqual([[[5, 6]], [[1, 2]]]);
});

it("takes the board's stamp behind a terminal's, but no bare number", async () => {
  expect((await read("00:00:09.000 -> I (100) go\n00:00:09.500 -> I (200) done\n")).times).toEqual([[[0.1, 0.2]]]);
  expect((await read("00:00:09.000 -> 1 go\n00:00:09.500 -> 2 done\n")).times).toEqual([[[9, 9.5]]]);
});

it("reads UTF-16, as PowerShell saves it", async () => {
  expect((await read(Buffer.from("\uFEFF[1.0] go\r\n[2.0] done\r\n", "utf16le"))).times).toEqual([[[1, 2]]]);
});

it("refuses a log without stamps, and a newer captured one", async () => {
  await expect(read("hello\ngo\ndone\n")).rejects.toThrow(/a\.log:2: .* no time stamps/);
  await expect(read("# wattomata log 2: x\n[1.0] go\n")).rejects.toThrow("format version 2");
});

const record = (ticks: number, text: string) => {
  const body = `${ticks.toString(16).padStart(8, "0")} ${text}`;
  return `@wt ${body}*${checksumOf(body).toString(16).padStart(2, "0")}\n`;
};

describe("lines of wattomata_trace.h", () => {
  it("nest in themselves, pass a wrap, and begin anew at a reset", async () => {
    const first = [record(2 ** 32 - 30, "B f n=-2"), record(2 ** 32 - 20, "B f"), record(4, "E f"), record(14, "E f")];
    const second = [record(50, "R 10"), record(50, "B f"), record(60, "E f")];
    const { times, runs } = await read([...first, record(20, "C 10"), ...second].join(""), []);
    expect(times).toEqual([
      [
        [429496727.6, 429496730],
        [429496726.6, 429496731],
      ],
      [[5, 6]],
    ]);
    expect(runs[0]?.regions[1]?.arguments?.get("n")).toBe(-2);
  });

  it("pair nothing across an overflow or a damaged line", async () => {
    const lines = [record(1, "R 1"), record(1, "B a"), record(2, "L 6"), record(3, "E a"), record(4, "B a")];
    const rest = [record(5, "E a").replace("5 E", "6 E"), record(7, "E a"), record(8, "B a"), record(9, "E a")];
    const { times, warnings } = await read([...lines, ...rest].join(""), []);
    expect(times).toEqual([[[8, 9]]]);
    expect(warnings).toMatchObject([
      { side: "begin", lines: [2, 5] },
      { side: "end", lines: [4, 7] },
      { code: "log-lines-unusable", lines: [6] },
      { code: "trace-buffer-overflow", count: 6 },
    ]);
  });
});

it("gives ordered, finite regions or an error of ours for a log with cuts and changed bytes", async () => {
  const lines = range(12).flatMap((n) => [
    `12:00:0${n % 10}.100 -> [00:00:${10 + n}.000,000] go n=${n}\n[00:00:${10 + n}.500,000] done\n`,
    record(100 * n, "B a k=1") + record(100 * n + 9, "E a") + record(100 * n + 9, "C 100"),
  ]);
  for (const seed of range(150)) {
    const random = seededRandom(seed);
    const bytes = Buffer.from(lines.join(""));
    for (const _ of range(1 + random.below(12))) bytes[random.below(bytes.length)] = random.below(256);
    const result = await read(bytes.subarray(random.below(200), 300 + random.below(bytes.length)), [
      "tx=go n={n}..done",
    ]).catch((error) => void expect(error).toBeInstanceOf(WattomataError));
    for (const [start_s = 0, end_s = 0] of result?.times.flat() ?? [])
      expect(end_s - start_s).toBeGreaterThanOrEqual(0);
  }
});

it("pairs nothing across messages that Zephyr has dropped", async () => {
  const { times, warnings } = await read(
    "[1.0] go\n\x1b[1;31m--- 6 messages dropped ---\n[8.0] done\n[9.0] go\n[9.5] done\n",
  );
  expect(times).toEqual([[[9, 9.5]]]);
  expect(warnings.at(-1)).toMatchObject({ code: "trace-buffer-overflow", count: 6, place: { line: 2 } });
});

it("gives each line its own numbers, though lines repeat", async () => {
  const log = [8, 32, 8, 320].map((length, index) => `[${index}.1] go len=${length}\n[${index}.5] done\n`).join("");
  const { runs } = await read(log, ["tx=go len={len}..done"]);
  expect(runs[0]?.regions.map((region) => region.arguments?.get("len"))).toEqual([8, 32, 8, 320]);
});
