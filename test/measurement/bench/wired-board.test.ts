import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { withPlainPaths } from "../../../src/measurement/bench/plain-paths.js";
import { programLink } from "../../../src/measurement/bench/program-link.js";
import { succeed } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";

const MEASURE = ["measure", "led.dfa", "--bench", "bench.yaml", "--repeat", "1", "-o", "out"];

itWith("make", "cc")("builds in a folder whose name make or a shell would run", async () => {
  const root = scratchFolder();
  const folder = join(root, "p$(shell touch X) `touch X` a$b \"c\" 'd';#");
  await succeed(["init", folder, "--target", "posix"]);
  await succeed(MEASURE, folder);
  expect(readdirSync(root, { recursive: true }).filter((path) => /(?:^|\/)X$/.test(path))).toEqual([]);
  expect(readdirSync(join(folder, "out"))).toContain("model.json");
});

it("gives other programs the true path, and leaves the linked folder whole", async () => {
  const bench = join(scratchFolder(), "a$b");
  mkdirSync(bench);
  writeFileSync(join(bench, "kept"), "");
  await withPlainPaths({ bench, firmware: "plain", port: "" }, async (placesFor) => {
    expect(placesFor(["avrdude", "{bench}"]).bench).toBe(bench);
    expect(placesFor(["/usr/bin/make"])).toMatchObject({ bench: expect.not.stringContaining("$"), firmware: "plain" });
  });
  expect(readdirSync(bench)).toEqual(["kept"]);
});

itWith("make", "cc")("takes the log from a program that also prints a banner", async () => {
  const folder = scratchFolder({
    "client.cjs": `console.log("Connected to the probe");
      require("node:child_process").spawn(process.argv[2], { stdio: "inherit" });`,
  });
  await succeed(["init", folder, "--target", "posix"]);
  const bench = readFileSync(join(folder, "bench.yaml"), "utf8");
  const program = `  program: '"${process.execPath}" client.cjs {firmware}/benchmark.elf'\n`;
  writeFileSync(join(folder, "bench.yaml"), bench.replace("  build:", `${program}  build:`));
  expect((await succeed(MEASURE, folder)).out).toContain("flash (call)");
});

it("says when the program is missing, or ends", async () => {
  await expect(programLink(["no-such-client"], ".")).rejects.toThrow(
    /"no-such-client" was not found\n.*board\.program/,
  );
  const link = await programLink([process.execPath, "-e", "process.exit(3)"], ".");
  await expect(link.read(20)).rejects.toThrow(/ended with 3|closed/);
  await link.close();
});
