import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { METER_TYPES } from "../../../../drivers/capabilities.js";
import { keepingWarnings } from "../../../../src/core/observer.js";
import { parseAutomaton } from "../../../../src/device/automaton/read.js";
import { generateProject } from "../../../../src/device/firmware/project.js";
import { TARGET_NAMES } from "../../../../src/device/firmware/targets.js";
import { fillIn } from "../../../../src/measurement/bench/command-line.js";
import { starterProject, writeStarter } from "../../../../src/measurement/bench/init/starter.js";
import { MEASURE_COMMAND } from "../../../../src/measurement/bench/init/texts.js";
import { parseBench, programOptionsOf, readBench } from "../../../../src/measurement/bench/read.js";
import { readModel } from "../../../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../../../src/model/predict.js";
import { buildSketch } from "../../../device/firmware/arduino-builder.js";
import { generated, programOf, run } from "../../../device/firmware/support.js";
import { succeed, wattomata } from "../../../support/command.js";
import { scratchFolder } from "../../../support/scratch.js";
import { itWith } from "../../../support/tools.js";

async function measured(...flags: string[]) {
  const folder = join(scratchFolder(), "my project");
  await succeed(["init", folder, ...flags]);
  await succeed(MEASURE_COMMAND.split(" ").slice(1), folder);
  const model = await readModel(join(folder, "measurement", "model.json"));
  return (subject: string, attribute: string, configuration = {}) =>
    predictAttribute(findAttribute(model, subject, attribute), new Map(Object.entries(configuration))).value;
}

async function prepared(target) {
  const project = starterProject({ target, meter: "ppk2" });
  const folder = join(scratchFolder(), "my project");
  await writeStarter(folder, project);
  return { folder, firmware: await generated(programOf(project.get("led.dfa"), { target })) };
}

it("writes a simulated project that measures what its automaton says", async () => {
  const predict = await measured();
  expect(predict("LIT", "power_W") / 15e-3).toBeCloseTo(1, 1.5);
  expect(predict("flash", "energy_J", { length: 20 }) / 60.1e-6).toBeCloseTo(1, 1.5);
});

itWith("make", "cc")("writes a project that measures durations on this computer", async () => {
  expect((await measured("--target", "posix"))("flash", "duration_s", { length: 40 })).toBeGreaterThan(1e-7);
});

it("writes a valid automaton and bench file for each board and meter", () => {
  for (const target of TARGET_NAMES) {
    for (const meter of [undefined, ...METER_TYPES]) {
      const project = starterProject({ target, meter });
      const observer = keepingWarnings();
      parseAutomaton(project.get("led.dfa"), "led.dfa", observer);
      const bench = parseBench(project.get("bench.yaml"), "bench.yaml");
      expect([bench.board.target, bench.meter?.type, observer.warnings]).toEqual([target, meter, []]);
    }
  }
});

for (const [target, compiler, product] of [
  ["avr", "avr-gcc", "benchmark.hex"],
  ["cortex-m", "arm-none-eabi-gcc", "benchmark.bin"],
  ["custom", "cc", "libbenchmark.a"],
]) {
  itWith("make", compiler)(`builds the ${target} project with its own command`, async () => {
    const { folder, firmware } = await prepared(target);
    const { board } = await readBench(join(folder, "bench.yaml"));
    const [program, ...args] = fillIn(board.build[0], { firmware, bench: folder, port: "" });
    await run(program, args, folder);
    expect([...readdirSync(firmware), ...readdirSync(folder)]).toContain(product);
  });
}

itWith("arduino-builder")("builds the Arduino project with its driver as a library", async () => {
  const { folder, firmware } = await prepared("arduino");
  expect(readdirSync(join(dirname(await buildSketch(firmware, folder)), "libraries", "driver"))).toContain("led.c.o");
});

it("writes nothing over a user's file, and refuses a meter that is not simulated", async () => {
  const folder = scratchFolder({ "bench.yaml": "mine" });
  const { status, err } = await wattomata(["init"], folder);
  expect([status, err]).toEqual([1, expect.stringContaining("bench.yaml: this file exists already")]);
  expect((await wattomata(["init", "new", "--meter", "n6705"], folder)).status).toBe(2);
  expect([readdirSync(folder), readFileSync(join(folder, "bench.yaml"), "utf8")]).toEqual([["bench.yaml"], "mine"]);
});

it("never gives an AVR less voltage than its clock needs, and names the pins that it takes", async () => {
  for (const target of ["avr", "arduino"]) {
    const supplyOf = (meter) => {
      const text = starterProject({ target, meter }).get("bench.yaml");
      return [/voltage: (.*)/.exec(text)?.[1], /8000000|8MHz/.test(text)];
    };
    expect(["ppk2", "lines", "powershield", "monsoon-lvpm"].map(supplyOf)).toEqual([
      ["5V", false],
      ["5V", false],
      ["3.3V", true],
      ["3.3V", true],
    ]);
  }
  const folder = scratchFolder();
  expect((await succeed(["init", folder, "--target", "arduino"])).out).toContain(
    "pin 5 for the marker and pin 6 for the load",
  );
  const options = programOptionsOf(await readBench(join(folder, "bench.yaml")));
  const project = generateProject(programOf("transition: { go: }", options));
  expect(project.get("benchmark/wattomata_config.h")).toContain("#define WM_LOAD_PIN 6");
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(["platformio.ini", "wattomata_trace.h"]));
});
