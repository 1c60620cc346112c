// firmware-harness/wattomata_trace.h, compiled and run.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { Atmega328p } from "../../../examples/avr-radio/emulator/atmega328p.js";
import { groupBy } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { readLog } from "../../../src/measurement/regions/log/read.js";
import { scratchFile, scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";

const STRICT = ["-Wall", "-Wextra", "-Werror", "-Os", `-I${packagePath("firmware-harness")}`];
const ON = "-DWATTOMATA_TRACE=1";
const SET_UP = `#include <stdint.h>
volatile uint32_t now;
#define WATTOMATA_TRACE_IMPLEMENTATION
#define WATTOMATA_TRACE_NOW() now
#define WATTOMATA_TRACE_HZ 1000
#include "wattomata_trace.h"
`;
const AVR = `#include <avr/interrupt.h>
#include <avr/io.h>
static void put(char c) { loop_until_bit_is_set(UCSR0A, UDRE0); UDR0 = (uint8_t)c; }
`;

function compile(compiler: string, flags: string[], source: string): string {
  const cwd = scratchFolder({ "a.c": source });
  execFileSync(compiler, [...STRICT, ...flags, "a.c", "-o", "a.out"], { cwd });
  return join(cwd, "a.out");
}

function avr(source: string, flags: string[] = []): Atmega328p {
  const elf = compile("avr-gcc", ["-std=c99", "-mmcu=atmega328p", ON, ...flags], SET_UP + AVR + source);
  execFileSync("avr-objcopy", ["-O", "ihex", elf, `${elf}.hex`]);
  return new Atmega328p(readFileSync(`${elf}.hex`, "utf8"));
}

async function regionsIn(output: Uint8Array) {
  const observer = keepingWarnings();
  const logs = await readLog(scratchFile("a.log", output), [], undefined, observer);
  return { regions: logs.flatMap(({ runs }) => runs.flatMap(({ regions }) => regions)), warnings: observer.warnings };
}

itWith("cc")("gives its values back, and reports an overflow at its place", async () => {
  const program = compile(
    "cc",
    [
      "-std=c99",
      "-pedantic",
      "-Wconversion",
      ON,
      "-DWATTOMATA_TRACE_RECORDS=8",
      "-DWATTOMATA_TRACE_LOCK()=",
      "-DWATTOMATA_TRACE_UNLOCK()=",
    ],
    `${SET_UP}#include <stdio.h>
static void put(char c) { putchar(c); }
int main(void) {
  WATTOMATA_DRAIN(put);
  now = 5; WATTOMATA_BEGIN2(tx, low, INT32_MIN, high, INT32_MAX); now = 7; WATTOMATA_END(tx);
  for (int i = 0; i < 5; i++) { now++; WATTOMATA_BEGIN(a); now++; WATTOMATA_END(a); }
  WATTOMATA_DRAIN(put);
  now = 30; WATTOMATA_BEGIN1(b, n, 0); now = 31; WATTOMATA_END(b);
  WATTOMATA_DRAIN(put);
}`,
  );
  const { regions, warnings } = await regionsIn(execFileSync(program));
  expect(regions.map((one) => [one.activity, one.start_s, one.end_s, ...(one.arguments?.values() ?? [])])).toEqual([
    ["tx", 0.005, 0.007, -(2 ** 31), 2 ** 31 - 1],
    ["a", 0.008, 0.009],
    ["a", 0.01, 0.011],
    ["b", 0.03, 0.031, 0],
  ]);
  expect(warnings).toMatchObject([{ code: "trace-buffer-overflow", count: 6, place: { line: 8 } }]);
});

itWith("avr-gcc")("loses and tears nothing when an interrupt marks regions too", async () => {
  const chip = avr(
    `static volatile uint8_t ticks;
ISR(TIMER1_COMPA_vect) { WATTOMATA_BEGIN1(isr, n, ticks); now++; WATTOMATA_END(isr); OCR1A = 20011 + 7 * ticks; if (++ticks == 200) TIMSK1 = 0; }
int main(void) {
  UCSR0B = _BV(TXEN0); OCR1A = 9000; TCCR1B = _BV(WGM12) | _BV(CS10); TIMSK1 = _BV(OCIE1A); sei();
  for (int32_t n = 0; n < 200; n++) { WATTOMATA_BEGIN2(main, n, n, m, -n); WATTOMATA_END(main); if (n % 8 == 7) WATTOMATA_DRAIN(put); }
  for (;;) WATTOMATA_DRAIN(put);
}`,
    ["-DWATTOMATA_TRACE_RECORDS=128"],
  );
  chip.runUntil(8e6);
  const { regions, warnings } = await regionsIn(chip.takeSent());
  expect(warnings).toEqual([]);
  const byName = groupBy(regions, ({ activity }) => activity);
  expect(byName.get("isr")?.map((one) => one.arguments?.get("n"))).toEqual([...Array(200).keys()]);
  expect(byName.get("main")?.map((one) => [...(one.arguments?.values() ?? [])])).toEqual(
    [...Array(200).keys()].map((n) => [n, 0 - n]),
  );
});

itWith("avr-gcc", "avr-size")("costs the cycles and the memory that the manual states", () => {
  const marks = ["", "WATTOMATA_BEGIN(a);", "WATTOMATA_BEGIN1(a, k, 1);", "WATTOMATA_BEGIN2(a, k, 1, l, 2);"];
  const chip = avr(
    `int main(void) { (void)put; DDRB = 1; ${marks.map((mark) => `PINB = 1; ${mark}`).join(" ")} PINB = 1; for (;;); }`,
  );
  const edges: number[] = [];
  chip.portB.addListener(() => edges.push(chip.cpu.cycles));
  chip.runUntil(1e4);
  const [empty = 0, ...cycles] = edges.slice(-4).map((cycle, index) => cycle - (edges.at(index - 5) as number));
  const object = compile("avr-gcc", ["-mmcu=atmega328p", "-c", ON], SET_UP.replace("volatile", "extern volatile"));
  const [flash, , ram] =
    execFileSync("avr-size", [object]).toString().split("\n")[1]?.trim().split(/\s+/).map(Number) ?? [];
  for (const [index, most] of [80, 150, 170].entries())
    expect((cycles[index] as number) - empty).toBeLessThanOrEqual(most);
  expect(flash).toBeLessThanOrEqual(1500);
  expect(ram).toBe(199);
});

itWith("avr-gcc")("compiles to nothing when it is off", () => {
  const body = (marks: string[]) =>
    `#include "wattomata_trace.h"\nint length(void); void work(void); void put(char);\nvoid f(void) { ${marks[0]} work(); ${marks[1]} }`;
  const assembly = (marks: string[]) =>
    readFileSync(compile("avr-gcc", ["-mmcu=atmega328p", "-S"], body(marks)), "utf8");
  expect(assembly(["WATTOMATA_BEGIN1(a, n, length());", "WATTOMATA_END(a); WATTOMATA_DRAIN(put);"])).toBe(
    assembly(["", ""]),
  );
});

itWith("clang", "arm-none-eabi-gcc")("turns interrupts off on Cortex-M, RISC-V and MSP430, also as C++", () => {
  const assembly = (compiler: string, ...flags: string[]) =>
    readFileSync(compile(compiler, [...flags, "-ffreestanding", "-S", ON], SET_UP), "utf8");
  expect(assembly("arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", "-std=c99")).toContain("cpsid");
  expect(assembly("clang", "--target=riscv32", "-std=c99")).toContain("mstatus");
  expect(assembly("clang", "--target=msp430", "-xc++")).toContain("dint");
});
