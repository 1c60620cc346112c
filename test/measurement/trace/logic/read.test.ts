import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { WattomataError } from "../../../../src/core/errors.js";
import { keepingWarnings } from "../../../../src/core/observer.js";
import { readLogic } from "../../../../src/measurement/trace/logic/read.js";
import { sourceOf } from "../support.js";

const vcd = `$date today $end
$comment
  $var in a comment
$end
$timescale
  10 us
$end
$scope module libsigrok $end
$var wire 1 ! marker $end
$var wire 1 # Channel 1 $end
$upscope $end
$enddefinitions $end
#0 $dumpvars 0! 1# $end
#100 1!
#200
0!
x#
#300 1! 0#
#400
`;
const saleae =
  "Time [s],marker,Channel 1\n0.000000000,0,1\n0.001000000,1,1\n0.002000000,0,1\n0.003000000,1,0\n0.004000000,1,0\n";
const session = (unitsize: number, parts: Record<string, number[]>) =>
  zipSync({
    version: Buffer.from("2"),
    metadata: Buffer.from(
      `[device 1]\ncapturefile=logic-1\nsamplerate=1 kHz\nprobe1=marker\nprobe${4 * unitsize + 1}=Channel 1\nunitsize=${unitsize}\n`,
    ),
    ...Object.fromEntries(Object.entries(parts).map(([name, bytes]) => [name, Uint8Array.from(bytes)])),
  });

describe("a capture", () => {
  it.each<[string, string | Uint8Array]>([
    ["Saleae's CSV", saleae],
    ["the CSV of Logic 1", saleae.replace("Time [s]", "Time[s]").replaceAll(",", ", ").replaceAll("\n", "\r\n")],
    ["CSV with dates", saleae.replace(/^0(\.\d+)/gm, "2026-03-01T10:00:07$1+01:00")],
    ["sigrok's CSV", "; Samplerate: 1 kHz\nmarker,Channel 1\n0,1\n1,1\n0,1\n1,0\n1,0\n"],
    ["VCD", vcd],
    ["a sigrok session", session(1, { "logic-1-2": [0x12, 0x01], "logic-1-1": [0x10, 0x11] })],
    ["an old session of 16 channels", session(2, { "logic-1": [0, 1, 1, 1, 0, 1, 1, 0] })],
  ])("gives the same edges from %s", async (_, content) => {
    const { channels, start_s, end_s } = await readLogic(sourceOf(content));
    expect(Object.fromEntries(channels)).toEqual({
      marker: { initial: 0, edges_s: [0.001, 0.002, 0.003] },
      "Channel 1": { initial: 1, edges_s: [0.003] },
    });
    expect([start_s, end_s]).toEqual([0, 0.004]);
  });

  it("splits a VCD's buses into bits, and tells signals of one name by their scope", async () => {
    const scope = (name: string, id: string) => `$scope module ${name} $end $var wire 1 ${id} clk $end $upscope $end\n`;
    const dump = `$timescale 1s $end\n${scope("a", "!")}${scope("b", "b")}$var reg 2 % port [3:2] $end\n$var real 64 r volts $end\n#0 0! 1b b1 % r3.3 r\n#5 b10 %\n`;
    expect(Object.fromEntries((await readLogic(sourceOf(dump))).channels)).toEqual({
      "a.clk": { initial: 0, edges_s: [] },
      "b.clk": { initial: 1, edges_s: [] },
      "port[2]": { initial: 1, edges_s: [5] },
      "port[3]": { initial: 0, edges_s: [5] },
    });
  });

  it("numbers the channels of sigrok's CSV, which all have one name", async () => {
    const { channels } = await readLogic(sourceOf("; Samplerate: 1 kHz\nlogic,logic\n0,1\n1,1\n1,0\n"));
    expect([...channels]).toEqual([
      ["logic", { initial: 0, edges_s: [0.001] }],
      ["logic_2", { initial: 1, edges_s: [0.002] }],
    ]);
  });

  it("warns of a cut-off last line", async () => {
    const observer = keepingWarnings();
    expect((await readLogic(sourceOf(vcd.slice(0, -3)), observer)).end_s).toBe(0.003);
    expect(observer.warnings).toMatchObject([{ code: "cut-off" }]);
  });

  it.each<[string | Uint8Array, string]>([
    [vcd.replace("10 us", ""), "$timescale"],
    [vcd.replace("#200", "#20"), "sample:15"],
    [session(1, { "logic-1-1": [0], "logic-1-3": [0] }), "lacks the samples in logic-1-2"],
    ["0,0,1\n500,1,1\n", "needs times"],
    [zipSync({ "meta.json": new Uint8Array(1) }), "as CSV or VCD"],
  ])("names the cause where it cannot be read (%#)", (content, cause) =>
    expect(readLogic(sourceOf(content))).rejects.toThrow(cause),
  );

  it("gives ordered edges or an error of ours for any changed bytes", () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(vcd, saleae),
        fc.array(fc.tuple(fc.nat(), fc.nat(127)), { maxLength: 4 }),
        async (text, changes) => {
          const bytes = Buffer.from(text);
          for (const [index, byte] of changes) bytes[index % bytes.length] = byte;
          const outcome = await readLogic(sourceOf(bytes)).catch((error) => error);
          if (outcome instanceof WattomataError) return;
          for (const { edges_s } of outcome.channels.values())
            expect(edges_s).toEqual(edges_s.toSorted((a: number, b: number) => a - b));
        },
      ),
      { numRuns: 200 },
    ));
});
