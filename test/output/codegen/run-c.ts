// Compiles an exported header with a test program, and runs it on the host or on an emulated AVR.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { Atmega328p } from "../../../examples/avr-radio/emulator/atmega328p.js";
import type { Model } from "../../../src/model/types.js";
import { cExporter } from "../../../src/output/codegen/c/header.js";
import type { COptions } from "../../../src/output/codegen/c/options.js";
import { scratchFolder } from "../../support/scratch.js";
import { exported, numbersIn, output } from "./support.js";

export const STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Wdouble-promotion", "-pedantic", "-Werror"];

/** Prints whole numbers, which avr-libc's printf cannot do for 64 bits. */
const PRINTING = `#include "m.h"
#ifdef __AVR__
#include <avr/io.h>
static void put(char c) { UCSR0B = 1 << TXEN0; while (!(UCSR0A & 1 << UDRE0)) {} UDR0 = c; }
#else
#include <stdio.h>
#define put putchar
#endif
static void digits(uint64_t n) { if (n > 9) digits(n / 10); put((char)('0' + n % 10)); }
static void show(int64_t n) { if (n < 0) put('-'); digits((uint64_t)(n < 0 ? -n : n)); put(' '); }
`;

export async function folderWith(model: Model, options: COptions, main: string[], functions = "") {
  const { text } = await exported(cExporter, model, { prefix: "m", ...options });
  return scratchFolder({
    "m.h": text,
    "main.c": `${PRINTING}${functions}int main(void) {\n${main.join("\n")}\nput('\\n');\nreturn 0;\n}\n`,
  });
}

export async function onHost(model: Model, options: COptions, main: string[], functions = "") {
  const folder = await folderWith(model, options, main, functions);
  const libraries = options.arithmetic === "fixed" ? [] : ["-lm"];
  await output(
    folder,
    "gcc",
    "-std=c99",
    ...STRICT,
    "-fsanitize=undefined",
    "-fno-sanitize-recover",
    "main.c",
    "-o",
    "main",
    ...libraries,
  );
  return numbersIn(await output(folder, "./main"));
}

export async function onAvr(model: Model, options: COptions, main: string[], functions = "") {
  const folder = await folderWith(model, options, main, functions);
  await output(
    folder,
    "avr-gcc",
    "-std=c99",
    "-mmcu=atmega328p",
    "-Os",
    "-Wall",
    "-Wextra",
    "-Werror",
    "main.c",
    "-o",
    "main.elf",
    "-lm",
  );
  await output(folder, "avr-objcopy", "-O", "ihex", "main.elf", "main.hex");
  if (options.arithmetic === "fixed") expect(await output(folder, "avr-nm", "main.elf")).not.toMatch(/sf3|__fp_/);
  const chip = new Atmega328p(readFileSync(join(folder, "main.hex"), "utf8"));
  let text = "";
  while (!text.endsWith("\n") && chip.cpu.cycles < 2e8) {
    chip.runUntil(chip.cpu.cycles + 1e5);
    text += Buffer.from(chip.takeSent()).toString();
  }
  return numbersIn(text);
}
