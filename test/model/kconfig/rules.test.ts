import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { packagePath } from "../../../src/core/package-path.js";
import { seededRandom } from "../../../src/core/random.js";
import {
  configurationOfSettings,
  formatDotConfig,
  parseDotConfig,
} from "../../../src/model/dataset/product-line/dot-config.js";
import { failureRules } from "../../../src/model/dataset/product-line/failures.js";
import { overruled, resolveConfiguration } from "../../../src/model/dataset/product-line/resolve.js";
import { openKconfig, readProductLine } from "../../../src/model/kconfig/bridge.js";
import { scratchFile } from "../../support/scratch.js";
import { config } from "../support.js";
import { itWithKconfig } from "./support.js";

const KCONFIG = packagePath("test", "model", "kconfig", "fixtures", "Kconfig");

describe("the stored rules", () => {
  itWithKconfig()("make of any wishes what Kconfiglib does", async () => {
    const kconfig = await openKconfig(KCONFIG);
    const { line } = kconfig;
    const [bool, tristate, module] = [
      ["n", "y"],
      ["n", "m", "y"],
      ["n", "m"],
    ].map((levels) => fc.constantFrom(...levels));
    const numbers = { SIZE: fc.integer({ min: 0, max: 70 }), ADDRESS: fc.integer({ min: 0, max: 300 }) };
    const choices = {
      SPEED: fc.constantFrom("SLOW", "FAST"),
      UNNAMED_CHOICE_1: fc.constantFrom("ONE", "TWO"),
      LEFT: module,
      RIGHT: tristate,
    };
    const switches = {
      MODULES: bool,
      BUS: tristate,
      DRIVER: tristate,
      HELPER: tristate,
      EXTRA: tristate,
      FLAG: bool,
      SMALL: bool,
      LATE: bool,
    };
    await fc
      .assert(
        fc.asyncProperty(fc.record({ ...switches, ...numbers, ...choices }, { requiredKeys: [] }), async (wishes) => {
          const completed = await kconfig.complete(formatDotConfig(line, config(wishes)));
          expect(resolveConfiguration(line, config(wishes))).toEqual(
            configurationOfSettings(parseDotConfig(completed, "c"), line),
          );
        }),
        { numRuns: 500 },
      )
      .finally(kconfig.close);
  });

  itWithKconfig()("take every drawn configuration, and none that breaks a rule", async () => {
    const kconfig = await openKconfig(KCONFIG);
    const { line } = kconfig;
    const drawn = [];
    for (const seed of range(60))
      drawn.push(configurationOfSettings(parseDotConfig(await kconfig.draw(seed), "c"), line));
    kconfig.close();
    expect(drawn.filter((configuration) => overruled(line, configuration).length > 0)).toEqual([]);
    expect(new Set(drawn.map((configuration) => configuration.get("DRIVER")))).toEqual(
      new Set([undefined, "n", "m", "y"]),
    );
    for (const broken of [
      { BUS: "n", DRIVER: "y" },
      { BUS: "y", SIZE: 65 },
      { BUS: "y", DRIVER: "y", HELPER: "n" },
      { MODULES: "n", BUS: "m" },
    ]) {
      expect(overruled(line, config(broken))).not.toEqual([]);
    }
  });
});

describe("the bridge", () => {
  it("says how to install Kconfiglib", () =>
    expect(readProductLine(KCONFIG, { python: "no-such-python" })).rejects.toThrow(/pip install kconfiglib/));

  itWithKconfig()("passes on a fault in the Kconfig file", () =>
    expect(readProductLine(scratchFile("Kconfig", "config A\n\tboool\n"))).rejects.toThrow(/Kconfig:2/),
  );
});

itWithKconfig()("keeps the default for a value that Kconfig would not take, and lets it show", async () => {
  const line = await readProductLine(
    scratchFile("Kconfig", ["A", "B"].map((name) => `config ${name}\n\tbool "x"\n\tdefault y\n`).join("")),
  );
  const wanted = configurationOfSettings(parseDotConfig("CONFIG_A=N\nCONFIG_B=n # off\n", "c"), line);
  expect([resolveConfiguration(line, wanted), overruled(line, wanted)]).toEqual([config({ A: "y", B: "n" }), ["A"]]);
});

it("reads a .config without its Kconfig file", () => {
  const text = '# made\nCONFIG_A=y\n# CONFIG_B is not set\nCONFIG_N=-12\nCONFIG_H=0x1F\nCONFIG_S="7"\n';
  expect(configurationOfSettings(parseDotConfig(text, "c"))).toEqual(config({ A: "y", B: "n", N: -12, H: 31 }));
  expect(parseDotConfig("# CONFIG_B\u00a0is  not set\n", "c")).toEqual(new Map([["B", "n"]]));
  expect(() => parseDotConfig("CONFIG_A=y\nCONFIG_B\n", "c")).toThrow(/c:2/);
});

describe("failureRules", () => {
  const rulesOf = (fails) => {
    const random = seededRandom(5);
    const trials = range(120).map(() => {
      const values = {
        ...Object.fromEntries([..."ABCDEFGH"].map((name) => [name, random.pick(["y", "n"])])),
        N: 10 * random.below(10),
      };
      return { folder: "", configuration: config(values), failed: fails(values, random) };
    });
    return failureRules(trials).map(({ conditions }) => conditions.toSorted().join(" and "));
  };

  it("names options, pairs and limits", () => {
    expect(rulesOf(({ C }) => C === "y")).toEqual(["C=y"]);
    expect(rulesOf(({ A, D, N }) => (A === "y" && D === "n") || N > 75).sort()).toEqual(["A=y and D=n", "N≥80"]);
  });

  it("names nothing for failures by chance", () => expect(rulesOf((_, random) => random.uniform() < 0.1)).toEqual([]));
});
