import { expect, it } from "vitest";
import { keepingWarnings, silent } from "../../src/core/observer.js";
import { configurationOfDotConfig } from "../../src/model/eval/dot-config.js";
import { parseModel } from "../../src/model/file/read.js";
import { config, constant } from "./support.js";

it("reads a .config for a model of dfatool's, which has no Kconfig rules", async () => {
  const json = {
    parameters: ["A", "B", "HEAP", "N"],
    paramValuesbyName: { Size: { A: ["y", "n"], B: ["y", "n"], HEAP: ["SIMPLE", "FULL", null], N: [16, 32] } },
    name: { Size: { ROM: { modelFunction: constant(1) } } },
  };
  const model = await parseModel(JSON.stringify(json), "m.json");
  const text = "CONFIG_A=y\n# CONFIG_SIMPLE is not set\nCONFIG_FULL=y\nCONFIG_N=0x20\n";
  const observer = keepingWarnings(silent);
  expect(configurationOfDotConfig(model, text, ".config", observer)).toEqual(
    config({ A: "y", B: "n", SIMPLE: "n", FULL: "y", HEAP: "FULL", N: 32 }),
  );
  expect(observer.warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/takes these as off: B$/)]);
});
