import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { memorySource, readAll } from "../../../../src/core/byte-source.js";
import { WattomataError } from "../../../../src/core/errors.js";
import { readMembers } from "../../../../src/measurement/segment/archive/members.js";
import { readArchive } from "../../../../src/measurement/segment/archive/read.js";
import { isArchive } from "../../../../src/measurement/segment/archive/recognise.js";
import { scratchFile } from "../../../support/scratch.js";
import { tar } from "./support/files.js";
import { segmented } from "./support/judge.js";

const edge = (name: string, origin: string, destination: string) => ({ name, origin, destination });
const call = (name: string, duration: number[], more = {}) => ({
  isa: "transition",
  name,
  offline_aggregates: { duration },
  ...more,
});
const state = (name: string, parameter = {}) => ({
  isa: "state",
  name,
  parameter,
  offline_aggregates: { duration: [20_000] },
});
const timings = (transitions: object[], traces: object[][], raw: string[] = []) =>
  JSON.stringify({
    opt: { sleep: 20 },
    pta: { parameters: ["level"], transitions },
    traces: [traces.map((trace) => ({ trace }))],
    raw_output: [raw],
    files: [[]],
    configs: [{}],
  });
const edges = [edge("on", "UNINITIALIZED", "A"), edge("read", "A", "A")];
const plain = timings(edges, [[call("on", [10, 12]), state("A"), call("read", [0, 34]), state("A", { level: "7" })]]);

describe("a run without a meter", () => {
  it("gives each repetition's durations of the calls, and no states", async () => {
    const file = scratchFile("a.json", plain);
    const { repetitions } = await segmented(file);
    const rows = repetitions.map(({ segments }) =>
      segments.map(({ name, duration_s, parameters }) => [name, Math.round(duration_s * 1e6), parameters.get("level")]),
    );
    expect(rows).toEqual([
      [
        ["on", 10, undefined],
        ["read", 0, 7],
      ],
      [
        ["on", 12, undefined],
        ["read", 34, 7],
      ],
    ]);
    expect([await isArchive(file), await isArchive(scratchFile("b.json", '{"name": {}}'))]).toEqual([true, false]);
  });

  it("says so if it holds no run", async () => {
    await expect(segmented(scratchFile("a.json", timings(edges, [])))).rejects.toThrow("lists no calls");
  });

  it("starts a walk afresh only where it cannot go on", async () => {
    const walks = [
      [call("on", [1]), state("A")],
      [call("read", [1]), state("A")],
      [call("on", [1]), state("A")],
    ];
    const { repetitions } = await segmented(scratchFile("a.json", timings(edges, walks)));
    expect(repetitions[0]?.segments.map(({ sourceState }) => sourceState)).toEqual([
      "UNINITIALIZED",
      "A",
      "UNINITIALIZED",
    ]);
  });

  it("tells apart calls of one name that lead to different states", async () => {
    const steps = [edge("next", "UNINITIALIZED", "A"), edge("next", "A", "__proto__")];
    const { repetitions, automaton } = await segmented(
      scratchFile("a.json", timings(steps, [[call("next", [1]), state("A"), call("next", [2]), state("__proto__")]])),
    );
    expect(repetitions[0]?.segments.map(({ name }) => name)).toEqual(["next", "next_2"]);
    expect([...automaton.states.keys()]).toEqual(["UNINITIALIZED", "A", "__proto__"]);
  });
});

describe("a parameter that a return value sets", () => {
  const report = (returned: number) => [
    "[PTA] benchmark start, id=0",
    "[PTA] transition=0 prevcycles=1/0 cycles=9/0",
    `\r[PTA] transition=1 prevcycles=1/0 cycles=544/0 return=${returned}\r`,
    "[PTA] benchmark start, id=0",
  ];
  const levels = async (stored: number[], raw: string[]) => {
    const walk = [
      call("on", [1, 1]),
      state("A"),
      call("read", [34, 34], { return_values: stored }),
      state("A", { level: stored }),
    ];
    const { repetitions, messages } = await segmented(scratchFile("a.json", timings(edges, [walk], raw)));
    return [repetitions.map(({ segments }) => segments[1]?.parameters.get("level")), messages.length];
  };

  it("is taken from the board's report where dfatool stored the cycle count", async () => {
    expect(await levels([540, 544], [...report(3), ...report(5)])).toEqual([[3, 5], 0]);
  });

  it("is unset, with a warning, in the repetitions whose report is gone", async () => {
    expect(await levels([540, 544], report(5))).toEqual([[undefined, 5], 1]);
  });

  it("is trusted where the report agrees", async () => {
    expect(await levels([3, 5], report(5))).toEqual([[3, 5], 0]);
  });
});

it.each([100, 10])("gives a tar's recordings alike, whether or not they fit into %i bytes", async (mostKept) => {
  const members = await readMembers(
    memorySource("a", await tar({ "x/1.etlog": "one", "cache/3.etlog": "", "2.etlog.gz": gzipSync("two") })),
    mostKept,
  );
  const found: string[] = [];
  for await (const { name, source } of members.recordings()) found.push(`${name}: ${await readAll(source, 9)}`);
  expect(found).toEqual(["1.etlog: one", "2.etlog.gz: two"]);
});

describe("a file that is no sound archive", () => {
  it.each<[string, () => Promise<string | Uint8Array> | string, string]>([
    ["other JSON", () => '{"opt": {}}', "pta: "],
    [
      "a walk that starts with a state",
      () => timings(edges, [[state("A"), call("on", [1])]]),
      "traces.0.0.trace: calls and states must come in pairs",
    ],
    ["another tar", () => tar({ "notes.txt": "x" }), "no ptalog.json"],
    ["a tar without recordings", () => tar({ "ptalog.json": plain }), "no .etlog, .dlog or .mim"],
    [
      "a cut-off tar",
      async () => (await tar({ "ptalog.json": plain, "a.etlog": "x".repeat(9999) })).subarray(0, 5000),
      "damaged or cut off",
    ],
  ])("names the cause for %s", async (_, content, cause) => {
    await expect(readArchive(scratchFile("a", await content()))).rejects.toThrow(cause);
  });

  it("gives segments or an error of ours for any cut or changed byte", async () => {
    const originals = [Buffer.from(plain), await tar({ "ptalog.json": plain, "a.etlog": "x" })];
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...originals),
        fc.nat(),
        fc.nat(127),
        fc.boolean(),
        async (whole, index, byte, cut) => {
          const bytes = cut ? whole.subarray(0, index % whole.length) : whole.with(index % whole.length, byte);
          const outcome = await segmented(scratchFile("a", bytes)).catch((error) => error);
          if (!(outcome instanceof WattomataError)) expect(outcome.repetitions.length).toBeGreaterThan(0);
        },
      ),
      { numRuns: 200 },
    );
  });
});
