import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { keepingWarnings, silent } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { readDataset } from "../../../src/model/dataset/read/inputs.js";
import { readModel } from "../../../src/model/file/read.js";
import { fitDataset } from "../../../src/model/fit/fit-dataset.js";
import { exploreProject } from "../../../src/model/kconfig/explore.js";
import { jsonIn } from "../../../src/model/kconfig/project.js";
import { predictAttribute } from "../../../src/model/predict.js";
import { webconfExporter } from "../../../src/output/export/webconf.js";
import { CLI, succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWithKconfig } from "./support.js";

const option = (name, type, ...lines) =>
  `config ${name}\n\t${type} "${name}"\n${lines.map((line) => `\t${line}\n`).join("")}`;
const SMALL = option("A", "bool") + option("B", "bool", "depends on A") + option("C", "bool");
const LARGE = [
  `${option("MODULES", "bool", "option modules", "default y") + SMALL}${option("FREE", "bool")}${option("DRIVER", "tristate")}`,
  option("SLOTS", "int", "depends on C", "range 1 50", "default 4"),
  `choice HEAP\nprompt "Heap"\n${["NONE", "SIMPLE", "FULL"].map((name) => option(name, "bool")).join("")}endchoice\n`,
].join("");
const SUMS = `. ./.config
rom=$((10000 + 12 * \${CONFIG_SLOTS:-0}))
cost() { [ "$1" = "$2" ] && rom=$((rom + $3)); }
cost "$CONFIG_A" y 1200; cost "$CONFIG_B" y 345; cost "$CONFIG_C" y 67; cost "$CONFIG_B$CONFIG_C" yy 89
cost "$CONFIG_DRIVER" y 2000; cost "$CONFIG_DRIVER" m 150; cost "$CONFIG_SIMPLE" y 300; cost "$CONFIG_FULL" y 1700
echo "{\\"Size\\": {\\"ROM\\": $rom}}"
`;
const MINE = "# mine\nCONFIG_A=y\n";

function setUp(Kconfig, build = "true", files = {}) {
  const root = scratchFolder({ "p/Kconfig": Kconfig, "p/.config": MINE, "p/sums.sh": SUMS, ...files });
  const commands = {
    build: `echo >> ../builds; ${build}`,
    clean: "",
    randconfig: "",
    attributes: "sh sums.sh",
    keys: `echo '{"Size": {"ROM": {"unit": "B", "minimize": true}}}'`,
  };
  return {
    root,
    explore: (options, results = "r", observer = silent) =>
      exploreProject(
        join(root, "p"),
        join(root, results),
        { ...options, commands: { ...commands, ...options.commands } },
        observer,
      ),
    builds: () => readFileSync(join(root, "builds"), "utf8").length,
    folders: (results = "r") => readdirSync(join(root, results)).filter((name) => name !== "product-line.json"),
    config: () => readFileSync(join(root, "p", ".config"), "utf8"),
  };
}

const test = itWithKconfig("sh");

describe("kconfig explore", () => {
  test("builds each configuration once, resumes, and restores the .config", async () => {
    const { root, explore, builds, folders, config } = setUp(SMALL);
    expect(await explore({ random: 4, repeat: 2 })).toEqual({ planned: 4, built: 4, failed: 0, skipped: 0 });
    expect(readdirSync(join(root, "r", folders()[0])).sort()).toEqual([
      ".config",
      "attributes-2.json",
      "attributes.json",
      "build.err",
      "build.out",
    ]);
    expect(await explore({ enumerate: true })).toMatchObject({ planned: 6, built: 2, skipped: 4 });
    expect([builds(), config(), readdirSync(join(root, "p")).length]).toEqual([6, MINE, 3]);
  });

  test("toggles each switch of a neighbourhood, and steps through each range", async () => {
    const { root, explore } = setUp(SMALL + option("N", "hex", "range 0x0 0x40", "default 0x10"));
    await explore({ neighbourhood: [join(root, "p", ".config")] });
    const { rows } = (await readDataset([join(root, "r")])).subjects[0].attributes[0];
    expect(rows.map(String).sort()).toEqual([
      "n,,n,16",
      "y,n,n,0",
      "y,n,n,16",
      "y,n,n,32",
      "y,n,n,48",
      "y,n,n,64",
      "y,n,y,16",
      "y,y,n,16",
    ]);
    expect((await explore({ random: 1, withNeighbourhood: true }, "other")).planned).toBeGreaterThan(6);
    await expect(explore({ enumerate: true, maxBuilds: 10 })).rejects.toThrow(/more than 10 configurations/);
  });

  test("splits into shards that merge by copying, and removes its copies", async () => {
    const { root, explore, builds, folders } = setUp(LARGE);
    for (const index of [1, 2]) {
      await explore({ random: 12, shard: { index, count: 2 }, jobs: 2 }, `part${index}`);
      cpSync(join(root, `part${index}`), join(root, "r"), { recursive: true });
    }
    expect([folders().length, builds(), (await explore({ random: 12 })).skipped]).toEqual([12, 12, 12]);
    expect(readdirSync(root).sort()).toEqual(["builds", "p", "part1", "part2", "r"]);
  });

  test("keeps the logs of failed builds, and names the cause", async () => {
    const { root, explore, folders } = setUp(LARGE, "! grep CONFIG_C=y .config >&2");
    const observer = keepingWarnings();
    const { failed } = await explore({ random: 24 }, "r", observer);
    expect(observer.warnings[0].message).toBe(`${failed} of 24 builds failed: all ${failed} with C=y`);
    const broken = folders().find((name) => !existsSync(join(root, "r", name, "attributes.json")));
    expect(readFileSync(join(root, "r", broken, "build.err"), "utf8")).toMatch(/CONFIG_C=y\n.*status 1/);
    expect((await explore({ random: 24, retryFailed: true, commands: { build: "true" } })).built).toBe(failed);
  });

  test("stops a hung build, and records nothing for a command that is missing", async () => {
    const { explore, folders, config } = setUp(SMALL, "sleep 600");
    await expect(explore({ random: 1, timeout_s: 0.2, commands: { keys: "" } })).rejects.toThrow(
      /every build failed.*was stopped after 200 ms/,
    );
    await expect(explore({ random: 2, commands: { build: "no-such-make" } }, "other")).rejects.toThrow(/was not found/);
    expect([folders("other"), config()]).toEqual([[], MINE]);
  });

  test("uses the project's own randconfig with our seeds", async () => {
    const { explore } = setUp(SMALL + option("N", "int"));
    const randconfig = "echo CONFIG_N=$KCONFIG_SEED > .config";
    expect((await explore({ random: 3, commands: { randconfig } })).built).toBe(3);
    expect((await explore({ random: 3, commands: { randconfig } })).skipped).toBe(3);
    await expect(explore({ random: 1, commands: { randconfig: "false" } })).rejects.toThrow(
      /"false" ended with status 1/,
    );
  });

  test("goes on to the next seed where randconfig fails, and lets Kconfiglib draw where it never varies", async () => {
    const { explore } = setUp(SMALL + option("N", "int"));
    const observer = keepingWarnings();
    const fitful = "[ $((KCONFIG_SEED % 2)) = 0 ] && echo CONFIG_N=$KCONFIG_SEED > .config";
    expect((await explore({ random: 4, commands: { randconfig: fitful } }, "r", observer)).built).toBe(4);
    const constant = "echo CONFIG_C=y > .config";
    expect((await explore({ random: 4, commands: { randconfig: constant } }, "s", observer)).built).toBe(4);
    expect(observer.warnings).toMatchObject([{ code: "constant-randconfig" }]);
  });

  test("warns where nfpkeys names another group than the values", async () => {
    const { root, explore } = setUp(SMALL);
    await explore({ random: 2, commands: { keys: `echo '{"Flash": {"ROM": {"unit": "B"}}}'` } });
    expect((await readDataset([join(root, "r")])).warnings).toMatchObject([{ code: "unused-keys" }]);
  });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    test(`gives the .config back after ${signal}`, async () => {
      const { root, explore, config, folders } = setUp(SMALL);
      const build = "touch ../started; while [ -e ../started ]; do sleep 0.1; done";
      const args = [
        "kconfig",
        "explore",
        "p",
        "-o",
        "r",
        "--enumerate",
        "--clean-command",
        "",
        "--build-command",
        build,
      ];
      const child = spawn(process.execPath, [CLI, ...args], { cwd: root, stdio: "ignore" });
      while (!existsSync(join(root, "started")) && child.exitCode === null) await sleep(50);
      await expect(explore({ random: 1 })).rejects.toThrow(/another run is writing here/);
      await expect(explore({ random: 1 }, "elsewhere")).rejects.toThrow(/another exploration/);
      child.kill(signal);
      await once(child, "exit");
      rmSync(join(root, "started"));
      expect(folders()).toEqual(signal === "SIGKILL" ? [expect.stringMatching(/^\.wattomata-lock/)] : []);
      if (signal === "SIGKILL") await explore({ random: 1 });
      expect(folders().filter((name) => name.startsWith("."))).toEqual([]);
      expect(config()).toBe(MINE);
    });
  }
});

it("finds the JSON among what make prints", () => {
  expect(jsonIn('make: Entering\necho \'{"a": 0}\'\n{\n "g": {"ROM": 1}\n}\nmake: Leaving\n')).toEqual({
    g: { ROM: 1 },
  });
});

describe("a product line's model", () => {
  test("gives exact sums exactly, from the results or from one file", async () => {
    const { root, explore } = setUp(LARGE);
    await explore({ random: 60 });
    const { out } = await succeed(["fit", "r", "-o", "m.json", "--export-observations", "o.json.gz"], root);
    for (const line of [
      /A = y +\+1200 B/,
      /B = y +\+345 B/,
      /DRIVER = m +\+150 B/,
      /\+12·SLOTS B/,
      /interactions +(B = y and C = y|C = y and B = y) +\+89 B/,
      /cost nothing: FREE, MODULES/,
    ]) {
      expect(out).toMatch(line);
    }
    expect((await succeed(["fit", "o.json.gz"], root)).out).toBe(out);

    writeFileSync(join(root, "short"), "CONFIG_A=y\nCONFIG_B=y\nCONFIG_C=y\nCONFIG_FULL=y\nCONFIG_SLOTS=99\n");
    const predicted = await succeed(["eval", "m.json", "short", "--json"], root);
    expect(JSON.parse(predicted.out)[0].ROM_predicted).toBeCloseTo(10000 + 1200 + 345 + 67 + 89 + 1700 + 12 * 4, 6);
    expect(predicted.err).toMatch(/overrule these settings: SLOTS/);

    const webconf = JSON.parse(webconfExporter.export(await readModel(join(root, "m.json")), {}, silent)[0].content);
    expect(webconf).toMatchObject({
      modelType: "dfatool-kconfig",
      project: "p",
      choices: ["HEAP"],
      model: { ROM: { unit: "B", minimize: true } },
    });
    expect(webconf.symbols).toEqual(["A", "B", "C", "DRIVER", "FREE", "MODULES", "SLOTS"]);
    expect(JSON.stringify(webconf)).toContain('"paramIndex":7,"paramName":"HEAP"');

    // dfatool's folders lack the description.
    rmSync(join(root, "r", "product-line.json"));
    const parametersWith = async (...flags) =>
      JSON.parse((await succeed(["fit", "r", "--info", "--json", ...flags], root)).out).subjects[0].parameters.map(
        ({ name }) => name,
      );
    expect(await parametersWith("--kconfig", "p/Kconfig")).toContain("HEAP");
    expect(await parametersWith("--kconfig", "p/Kconfig", "--boolean-choices")).toEqual(await parametersWith());
  });

  it("opens results of version 1", async () => {
    const { subjects, productLine } = await readDataset([
      packagePath("test", "model", "kconfig", "fixtures", "results-v1"),
    ]);
    expect(subjects[0].attributes[0]).toMatchObject({ name: "ROM", unit: "B", parameters: ["A"] });
    expect([subjects[0].attributes[0].values.toSorted(), productLine.options.length]).toEqual([[100, 150], 1]);
  });

  itWithKconfig(
    "make",
    "cc",
    "size",
  )("predicts the example's ROM within 1 % in builds that it did not see", async () => {
    const root = scratchFolder();
    cpSync(packagePath("examples", "kconfig-project"), join(root, "p"), { recursive: true });
    await exploreProject(join(root, "p"), join(root, "r"), { random: 72, jobs: 2 });
    const dataset = await readDataset([join(root, "r")], { observe: ["ROM"] });
    const [rom] = dataset.subjects[0].attributes;
    const [rows, values] = [rom.rows.splice(60), rom.values.splice(60)];
    const [fitted] = (await fitDataset(dataset)).subjects[0].attributes;
    const errors = rows.map((row, index) =>
      Math.abs(
        predictAttribute(fitted, { get: (name) => row[rom.parameters.indexOf(name)] }).value / values[index] - 1,
      ),
    );
    expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(0.01);
  });
});
