import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PinState } from "avr8js";
import { expect, onTestFinished } from "vitest";
import { Atmega328p, CLOCK_HZ } from "../../../examples/avr-radio/emulator/atmega328p.js";
import { range } from "../../../src/core/arrays.js";
import { silenceLimit } from "../../../src/device/firmware/compile.js";
import { BatchReader } from "../../../src/device/firmware/log/batch-reader.js";
import { BOOT_WINDOW_S, encodeCommand, messageDecoder } from "../../../src/device/firmware/log/protocol.js";
import { itWith } from "../../support/tools.js";
import { buildSketch } from "./arduino-builder.js";
import { built, expectWholePlan, generated, MODEM, nameOf, programOf, programOfRuns, run } from "./support.js";

const withAvr = itWith("make", "avr-gcc");
const RAM_START = 0x100;

function boot(hexFile: string) {
  const chip = new Atmega328p(readFileSync(hexFile, "utf8"));
  const rises = [0, 0];
  chip.portB.addListener((value, before) => {
    for (const pin of [0, 1]) if (value & ~before & (1 << pin)) rises[pin]++;
  });
  const runFor = (time_s: number) => {
    chip.runUntil(chip.cpu.cycles + time_s * CLOCK_HZ);
    return chip.takeSent();
  };
  return { chip, rises, runFor };
}

const wholeTime = (program) => BOOT_WINDOW_S + 1.2 * program.duration_s + 0.1;

const DELAYS = `
codegen: { includes: [delay.h], dwell: 1.3 ms }
transition:
  spin:
    arguments:
      - { name: rounds, values: [${range(25).map((index) => 1 + 40 * index)}, 50000] }
      - { name: unused, values: [FIRST, SECOND, THIRD] }
`;

withAvr("times calls on an ATmega328P to the cycle, whichever argument is chosen", async () => {
  const program = programOf(DELAYS, { target: "avr", pulse_s: 0.01 }, { strategy: "full", repeat: 1 });
  const { folder } = await built(program, {
    "delay.h": "enum which { FIRST = 9, SECOND = 2, THIRD = 500 };\nvoid spin(unsigned rounds, enum which unused);\n",
    "delay.c": `#include <util/delay_basic.h>\n#include "delay.h"\nvoid spin(unsigned n, enum which w) { (void)w; _delay_loop_2(n); }\n`,
  });
  const { chip, rises, runFor } = boot(join(folder, "benchmark.hex"));
  const calls = expectWholePlan(program, runFor(wholeTime(program))).filter(({ kind }) => kind === "call");
  const extra = ({ time, args }) => Math.round((time.end_s - time.start_s) * CLOCK_HZ) - 4 * args[0];
  const lapsIn = ({ time }) =>
    Math.floor((time.end_s * CLOCK_HZ) / 2 ** 16) - Math.floor((time.start_s * CLOCK_HZ) / 2 ** 16);
  // Passing the arguments, the call and the return belong to the call. The timer's interrupt adds to long ones.
  const undisturbed = calls.filter((call) => lapsIn(call) === 0).map(extra);
  expect(calls.filter((call) => lapsIn(call) > 0).map(({ args }) => args[0])).toEqual([50_000, 50_000, 50_000]);
  expect(new Set(undisturbed).size).toBe(1);
  expect(undisturbed[0]).toBeLessThan(16);
  for (const call of calls) expect(Math.abs(extra(call) - undisturbed[0])).toBeLessThanOrEqual(60 * lapsIn(call));
  expect(rises).toEqual([program.calls, 3]);
  expect(chip.cyclesAsleep / chip.cpu.cycles).toBeGreaterThan(0.7);
});

withAvr("lets the host take an ATmega328P over in the middle of a pulse", async () => {
  const program = programOfRuns(["init send done", "init status stop"], { target: "avr", batch_s: 0.01 });
  const { chip, runFor } = boot(join((await built(program)).folder, "benchmark.hex"));
  runFor(BOOT_WINDOW_S + 0.2);
  expect(chip.portB.pinState(1)).toBe(PinState.High);
  const batch = program.batches[1];
  const reader = new BatchReader(program, batch, 3);
  chip.receive(encodeCommand({ kind: "run", token: 3, batch: 2 }));
  for (const message of messageDecoder("uart").push(runFor(silenceLimit(batch, 0)))) reader.accept(message);
  expect(reader.result()).toMatchObject({ lostLines: 0, cycleRate_Hz: CLOCK_HZ });
  expect(reader.result().events.map(nameOf)).toEqual(batch.steps.map(nameOf));
  expect([chip.portB.pinState(1), runFor(2).length]).toEqual([PinState.Low, 0]);
});

withAvr("holds 2,000 calls with six arguments in 24 kB of flash and 512 B of RAM, stack included", async () => {
  const args = range(6).map((index) => ({ name: `a${index}`, values: range(6).map((value) => `MODE_${value}`) }));
  const text = JSON.stringify({ transition: { configure: { arguments: args } } });
  const program = programOf(text, { target: "avr" }, { strategy: "random", length: 2000, repeat: 1 });
  const { folder, elf } = await built(program);
  const [code, data, zeroed] = (await run("avr-size", [elf])).split("\n")[1].trim().split(/\s+/).map(Number);
  const { chip, runFor } = boot(join(folder, "benchmark.hex"));
  const free = chip.cpu.data.subarray(RAM_START + data + zeroed).fill(0xa5);
  runFor(0.01);
  chip.receive(encodeCommand({ kind: "run", token: 1, batch: 1 }));
  expect(messageDecoder("uart").push(runFor(2)).length).toBeGreaterThan(40);
  const stack = free.length - free.findIndex((byte) => byte !== 0xa5);
  expect([program.images.length, program.calls]).toEqual([1, 2000]);
  expect(code + data).toBeLessThan(24_000);
  expect(data + zeroed + stack).toBeLessThanOrEqual(512);
  expect(await run("avr-nm", [elf])).not.toMatch(/malloc|printf|sf3\b|sisf\b/);
});

const LAYERS = `
codegen: { instance: sensor, includes: [sensor.h], dwell: 1 ms }
parameters: [reading]
transition:
  read: { return_value: [{ parameter: reading }] }
`;

const SENSOR = {
  "sensor.h": `struct Bus { virtual ~Bus() {} virtual int take() = 0; };
    struct Sensor { Bus *bus; int read(); };\nextern Sensor sensor;\n`,
  "sensor.cpp": `#include "sensor.h"\nstruct Spi : Bus { int take() override { return -42; } };
    Sensor sensor = {new Spi};\nint Sensor::read() { return bus->take(); }\n`,
};

withAvr("runs a C++ driver with virtual methods on an ATmega328P", async () => {
  const program = programOf(LAYERS, { target: "avr", pulse_s: 0 });
  const { runFor } = boot(join((await built(program, SENSOR)).folder, "benchmark.hex"));
  const calls = expectWholePlan(program, runFor(wholeTime(program))).filter(({ kind }) => kind === "call");
  expect(calls.map(({ returned }) => returned)).toEqual([-42, -42]);
});

withAvr("refuses a baud rate that the ATmega328P's divider cannot hold", async () => {
  await expect(built(programOf(MODEM, { target: "avr", baudRate: 300 }))).rejects.toThrow(/cannot make the baud rate/);
});

itWith("arduino-builder")("runs the Arduino sketch to a log that decodes into the plan", async () => {
  const program = programOf(MODEM, { target: "arduino", pulse_s: 0.02 });
  const { rises, runFor } = boot(await buildSketch(await generated(program, {}, { stubDriver: true })));
  expectWholePlan(program, runFor(wholeTime(program)));
  expect(rises).toEqual([program.calls, 3]);
});

/** Time in QEMU goes by instructions, so that it does not depend on the host's load. */
function startQemu(elf: string) {
  const machine = ["-machine", "mps2-an385", "-icount", "shift=5,sleep=off", "-display", "none", "-monitor", "none"];
  const qemu = spawn("qemu-system-arm", [...machine, "-serial", "stdio", "-kernel", elf]);
  onTestFinished(() => void qemu.kill("SIGKILL"));
  const output = qemu.stdout[Symbol.asyncIterator]();
  const decoder = messageDecoder("qemu");
  async function readUntil(isLast) {
    const pieces = [];
    do pieces.push((await output.next()).value);
    while (!decoder.push(pieces.at(-1)).some(isLast));
    return Buffer.concat(pieces);
  }
  return { input: qemu.stdin, readUntil };
}

itWith(
  "make",
  "arm-none-eabi-gcc",
  "qemu-system-arm",
)("runs the Cortex-M image by itself, and then for the host", async () => {
  const text = MODEM.replace("prefix: modem_", "instance: modem").replace(/modem_(?=reset|is_done)/g, "modem.");
  const program = programOf(text, { target: "cortex-m", batch_s: 0.1 });
  const { elf } = await built(program, {
    "modem.h": `struct Modem {
      int code, looks = 0; Modem(); virtual ~Modem() {}
      void reset() {} void init() {} void stop() {} void level(int) {} void send() {}
      bool is_done() { return ++looks % 9 == 0; } int status() { return code; }
    };\nextern Modem modem;\n`,
    "modem.cpp": '#include "modem.h"\nvolatile int seed = 21;\nModem::Modem() : code(2 * seed) {}\nModem modem;\n',
  });
  const { input, readUntil } = startQemu(elf);
  const log = await readUntil(({ kind, batch }) => kind === "end" && batch === program.batches.length);
  const events = expectWholePlan(program, log);
  expect(new Set(events.filter(({ call }) => call === "status").map(({ returned }) => returned))).toEqual(
    new Set([42]),
  );

  const reader = new BatchReader(program, program.batches[1], 5);
  input.write(encodeCommand({ kind: "run", token: 5, batch: 2 }));
  await readUntil((message) => reader.accept(message) && reader.isComplete);
  expect(reader.result()).toMatchObject({ lostLines: 0, cycleRate_Hz: 25e6 });
});
