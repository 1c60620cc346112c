import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { readEvents } from "../../../src/device/firmware/events-file.js";
import { isCall } from "../../../src/device/firmware/program.js";
import { generateProject, writeProject } from "../../../src/device/firmware/project.js";
import { runProgram, succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { built, decode, expectWholePlan, generated, MODEM, programOf, programOfRuns, run } from "./support.js";

const QUICK = { pulse_s: 0, dwell_s: 1e-5 };
const callsOf = (program) => program.batches.flatMap(({ steps }) => steps.filter(isCall));

itWith("make", "cc")("goes from an automaton to an events file by hand", async () => {
  const folder = scratchFolder({ "modem.dfa": MODEM });
  const command = ["generate", "modem.dfa", "--target", "posix", "--repeat", "2", "--pulse", "50ms"];
  const stubbed = [...command, "--stub-driver"];
  const { out } = await succeed([...stubbed, "-o", "firmware"], folder);
  await run("make", ["-C", "firmware"], folder);
  writeFileSync(join(folder, "board.log"), await run(join(folder, "firmware", "benchmark.elf"), []));
  await succeed([...stubbed, "--decode", "board.log", "-o", "events.csv"], folder);
  const calls = (await readEvents(join(folder, "events.csv"))).filter(({ kind }) => kind === "call");
  expect(calls).toMatchObject(callsOf(programOf(MODEM)).map(({ call, args }) => ({ call, args })));
  expect(out).toContain(`${calls.length} calls in 1 batch and 1 image`);

  for (const other of [[...stubbed, "--seed", "5"], command]) {
    const stale = await wattomata([...other, "--decode", "board.log", "-o", "other.csv"], folder);
    expect([stale.status, existsSync(join(folder, "other.csv"))]).toEqual([1, false]);
    expect(stale.err).toContain("this log is of the plan");
  }
});

for (const name of readdirSync(packagePath("dfa")).filter((file) => file.endsWith(".dfa"))) {
  itWith("make", "cc")(`builds and runs ${name} with the stand-in driver`, async () => {
    const program = programOf(readFileSync(packagePath("dfa", name), "utf8"), {}, { repeat: 1 });
    expectWholePlan(program, await run((await built(program, {}, "MACHINE=")).elf, []));
  });
}

const PRINTER = `
codegen: { includes: [printer.h], flags: ['-DGREETING="a b#$"', -lm], setup: ['const char *name = GREETING;'] }
transition:
  put:
    arguments:
      - { name: number, values: [-2000000000, -1, 0, 63, 64, 70000] }
      - { name: text, values: ['"x"', '"*/,y"', name] }
      - { name: share, values: [1e20, 0.5, 2] }
      - { name: fixed, values: [1 + 1] }
`;

itWith("make", "cc")("passes a C function each argument from the table", async () => {
  const program = programOf(PRINTER, QUICK, { strategy: "full", repeat: 1 });
  const { elf } = await built(program, {
    "printer.h": "void put(long number, const char *text, double share, int fixed);\n",
    "printer.c": `#include <stdio.h>\nvoid put(long n, const char *t, double s, int f) { fprintf(stderr, "%ld %s %g %d\\n", n, t, s, f); }\n`,
  });
  const { out, err } = await runProgram(elf, []);
  const texts = { '"x"': "x", '"*/,y"': "*/,y", name: "a b#$" };
  expect(callsOf(program)).toHaveLength(54);
  expect(err).toBe(
    callsOf(program)
      .map(({ args: [n, text, share] }) => `${n} ${texts[text]} ${share > 2 ? "1e+20" : share} 2\n`)
      .join(""),
  );
  expectWholePlan(program, out);
});

const RADIO = `
codegen: { instance: radio, includes: [radio.h], setup: [Radio radio;, Packet packet;] }
parameters: [echo]
transition:
  tune:
    arguments:
      - { name: band, values: ['Radio::Band::Low', 'Radio::Band::High'] }
      - { name: channel, values: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] }
    return_value: [{ parameter: echo }]
  fill.4:
    arguments: [{ name: packet, values: [packet] }]
    return_value: [{ parameter: echo }]
  woken:
    is_interrupt: true
    codegen: { wait_until: ++radio.looks % 100 == 0, function: countLooks }
    return_value: [{ parameter: echo }]
  huge: { codegen: { function: tooLarge }, return_value: [{ parameter: echo }] }
`;

itWith("make", "c++")("calls the methods of a C++ instance, and logs what they return", async () => {
  const program = programOf(RADIO, QUICK, { strategy: "full", repeat: 1 });
  const { elf } = await built(program, {
    "radio.h": `struct Packet { unsigned bits = 0; };
      struct Radio {
        enum class Band { Low = -100, High = 100 };
        int tune(Band band, int channel);
        int tune(Band, const char *) { return 0; }
        unsigned fill_4(Packet &packet) { return packet.bits = 0xffffffffu; }
        int looks = 0;
        int countLooks() { return looks; }
        long long tooLarge() { return 1LL << 40; }
      };\n`,
    "radio.cpp": '#include "radio.h"\nint Radio::tune(Band band, int channel) { return int(band) + channel; }\n',
  });
  const events = expectWholePlan(program, await run(elf, [])).filter(({ kind }) => kind === "call");
  const expected = ({ call, args: [band, channel] }) =>
    ({ tune: (band === "Radio::Band::Low" ? -100 : 100) + channel, "fill.4": 2 ** 32 - 1, woken: 100 })[call];
  expect(events).toHaveLength(29);
  expect(events.map(({ returned }) => returned)).toEqual(events.map(expected));
});

const putting = (values: number[], includes = ["put.h"]) =>
  JSON.stringify({ codegen: { includes }, transition: { put: { arguments: [{ name: "level", values }] } } });

itWith("make", "cc")("builds no call that would hand the driver another value than the plan's", async () => {
  const driver = { "put.h": "void put(unsigned char level);\n", "put.c": "void put(unsigned char l) { (void)l; }\n" };
  const build = (text: string) => built(programOf(text, {}, { repeat: 1 }), driver, "FLAGS=");
  await build(putting(range(256)));
  await expect(build(putting([1, 256]))).rejects.toThrow(/overflow/);
  await expect(build(putting(range(300)))).rejects.toThrow(/device.dfa:1:.*299/);
  await expect(build(putting([0.5], []))).rejects.toThrow(/implicit/);
});

it.each([
  ["transition: { switch: {} }", /switch is a keyword/],
  ["transition: { lpm4.5: {}, lpm4_5: {} }", /would both call lpm4_5/],
  ['codegen: { flags: ["DRIVER=$(shell id)"] }\ntransition: { go: {} }', /holds \$/],
  ['codegen: { flags: ["DRIVER=a.c\\nall:"] }\ntransition: { go: {} }', /past the end of its line/],
])("refuses %j", (text, reason) => expect(() => generateProject(programOf(text))).toThrow(reason));

itWith("make", "cc")("keeps odd names out of the code", async () => {
  const names = ["*/ x /*", "__proto__", 'a"b\\', "??/", "delete", "é", "é "].map((name) => `${name}.`);
  const transition = Object.fromEntries(names.map((name) => [name, { arguments: [{ name, values: ["*/", 1e21] }] }]));
  const program = programOf(JSON.stringify({ transition }));
  expectWholePlan(program, await run((await built(program)).elf, []));
});

itWith("make", "cc")("builds each image of a plan that needs several", async () => {
  const program = programOfRuns(Array(150).fill("init level:7 send done stop"), { imageSize_B: 1000 });
  expect(program.images).toHaveLength(2);
  for (const image of [1, 2])
    expectWholePlan(program, await run((await built(program, {}, `IMAGE=${image}`)).elf, []), image);
});

it("needs a condition for an interrupt, and warns of runs without reset code", () => {
  const blind = programOf(MODEM.replace("wait_until: modem_is_done(),", ""));
  expect(() => generateProject(blind)).toThrow(/transition\.done\.codegen\.wait_until/);
  const warningsFor = (runs: string[], text: string) => {
    const observer = keepingWarnings();
    generateProject(programOfRuns(runs, {}, text), {}, observer);
    return observer.warnings.map(({ code }) => code);
  };
  const noReset = MODEM.replace("reset: [modem_reset();],", "");
  expect(warningsFor(["init", "init"], noReset)).toEqual(["no-reset-code"]);
  expect([...warningsFor(["init"], noReset), ...warningsFor(["init", "init"], MODEM)]).toEqual([]);
});

itWith("make", "cc")("warns of an interrupt that had fired, also where it returns a value", async () => {
  const text = `
codegen: { includes: [stdlib.h] }
parameters: [size]
transition:
  fired:
    is_interrupt: true
    arguments: [{ name: number, values: [-7] }]
    codegen: { wait_until: "1", function: abs }
    return_value: [{ parameter: size }]`;
  const program = programOf(text, QUICK, { repeat: 1 });
  const { events, warnings } = decode(program, await run((await built(program, { "none.h": "" })).elf, []));
  expect(events.find(({ kind }) => kind === "call").returned).toBe(7);
  expect(warnings.map(({ code }) => code)).toEqual(["interrupt-already-fired"]);
});

it("leaves no plan in C behind once the calls are C++", async () => {
  const folder = await generated(programOf(MODEM, { target: "custom" }));
  await writeProject(folder, generateProject(programOf(RADIO, { target: "custom" })));
  expect(readdirSync(folder).filter((name) => name.includes("plan"))).toEqual(["wattomata_plan.cpp"]);
});

it("overwrites neither a stranger's file nor an edited board file", async () => {
  const folder = scratchFolder({ "modem.dfa": MODEM, "mine/Makefile": "mine" });
  const generate = (output: string) =>
    wattomata(["generate", "modem.dfa", "--target", "cortex-m", "-o", output], folder);
  expect((await generate("mine")).err).toMatch(/Makefile: this file is not from an earlier benchmark/);
  expect(readdirSync(join(folder, "mine"))).toEqual(["Makefile"]);
  await generate("new");
  writeFileSync(join(folder, "new", "board.c"), "edited");
  expect((await generate("new")).status).toBe(0);
  expect(readFileSync(join(folder, "new", "board.c"), "utf8")).toBe("edited");
});
