import { join } from "node:path";
import { expect, it } from "vitest";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { parseTemplate } from "../../../src/device/automaton/template.js";
import { decodeValues, encodeValues } from "../../../src/device/firmware/log/values.js";
import { readModel } from "../../../src/model/file/read.js";
import { findAttribute, predictAttribute } from "../../../src/model/predict.js";
import { runProgram, succeed, wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";
import { itWith } from "../../support/tools.js";
import { built, decode, programOfRuns, run } from "./support.js";

const QUICK = { pulse_s: 0, dwell_s: 1e-5 };

/** It is both C and C++. */
const PART_H = `#include <stdint.h>
#include <stdio.h>
enum status { PART_OK, PART_WARNING, PART_E_BUS = -4 };
struct part { int (*read)(void); int gain, rate; };
struct sample { float celsius; uint16_t count; };
#define part_blink() do { } while (0)
static inline enum status part_init(struct part *p) { return p->read ? PART_OK : PART_E_BUS; }
static inline int8_t part_apply(struct part *p) { fprintf(stderr, "%d/%d ", p->gain, p->rate); return 0; }
static inline int8_t part_read(struct part *p, struct sample *s) { s->celsius = -0.1f; s->count = p->read(); return 0; }
static inline int part_write(struct part *p, int length) { return p->gain + length; }
static inline int8_t part_fail(struct part *p) { (void)p; return -4; }
static inline enum status part_fail_too(struct part *p) { (void)p; return PART_E_BUS; }
static inline void part_sleep(struct part *p) { (void)p; }
static inline uint64_t part_id(struct part *p) { (void)p; return ~(uint64_t)0; }
static inline double part_volts(struct part *p) { (void)p; return -2.5; }
static inline struct sample part_last(struct part *p) { struct sample s = {0, 0}; (void)p; return s; }
static inline const char *part_name(struct part *p) { (void)p; return NULL; }
`;

const part = (header: string, defaults = "") => `
codegen:
  prefix: part_
  includes: [${header}]
  call: $function(&dev, $arguments)
  ${defaults}
  declarations: |
    static int bus_read(void) { return 700; }
    static struct part dev = {bus_read, 0, 0};
    struct sample sample;
parameters: [gain, rate, celsius, count, volts]
transition:
  init: { codegen: { expect: [PART_OK, PART_WARNING] } }
  configure:
    arguments:
      - { name: gain, values: [-1, 2], parameter: gain }
      - { name: rate, values: [10, 20], parameter: rate }
    codegen:
      call: |
        dev.gain = $gain; // "$comment"
        for (int i = 0; i < 2; i++) { dev.rate = i * $rate; }
        part_apply(&dev);
  read:
    codegen: { call: "part_read(&dev, &sample)" }
    return_value: [{ parameter: celsius, expression: sample.celsius }, { parameter: count, expression: sample.count }]
  write:
    arguments: [{ name: length, values: [8] }]
    codegen: { expect: $length }
  volts: { return_value: [{ parameter: volts }] }
  blink: { codegen: { call: part_blink() } }
  fail: {}
  fail_too: {}
  fail_first: { codegen: { call: 'int e = part_fail(&dev); e ? e : part_apply(&dev)' } }
  ignored: { codegen: { function: part_fail, expect: any } }
  sleep: {}
  id: {}
  last: {}
  name:
    codegen:
      expect: != NULL
`;

async function logOf(calls: string, header: string, defaults = "") {
  const program = programOfRuns([calls], QUICK, part(header, defaults));
  const { out, err } = await runProgram((await built(program, { [header]: PART_H }, "MACHINE=")).elf, []);
  return { err, decoded: () => decode(program, out) };
}

for (const [language, header] of [
  ["C", "part.h"],
  ["C++", "part.hpp"],
]) {
  const test = itWith("make", "cc", "c++");

  test(`${language}: fills templates, logs out-parameters and floats, and warns of negative integers only`, async () => {
    const calls =
      "init write:8 configure:-1:20 configure:2:10 read volts blink fail fail fail_too ignored sleep id last";
    const { err, decoded } = await logOf(calls, header);
    const { events, warnings } = decoded();
    expect(err).toBe("-1/20 2/10 ");
    const event = (name: string) => events.find(({ call }) => call === name);
    expect(Object.fromEntries(event("read").outputs)).toEqual({ celsius: -0.1, count: 700 });
    expect([event("volts").returned, event("write").args]).toEqual([-2.5, [8]]);
    expect(warnings).toMatchObject([
      { code: "negative-result", call: "fail", returned: -4, count: 2 },
      { code: "negative-result", call: "fail_too", returned: -4, count: 1 },
    ]);
  });

  test(`${language}: stops at the first result that the file's default does not expect`, async () => {
    const { err, decoded } = await logOf(
      "init sleep last volts ignored fail configure:2:10",
      header,
      "expect: PART_OK",
    );
    expect(decoded).toThrow(/^device\.dfa:31:3: fail\(\) returned -4, where PART_OK is expected/);
    expect(err).toBe("");
  });

  test(`${language}: stops at an error that a template passes on from its first statement`, async () => {
    const { decoded } = await logOf("fail_first", header, "expect: 0");
    expect(decoded).toThrow(/fail_first\(\) returned -4, where 0 is expected/);
  });

  test(`${language}: compares a result with an argument, and a pointer with NULL`, async () => {
    expect((await logOf("configure:2:10 write:8", header)).decoded).toThrow(/write\(8\) returned 10/);
    expect((await logOf("name", header)).decoded).toThrow(/name\(\) returned another value, where != NULL is/);
  });
}

itWith("make", "cc")("measure names a failing call and its value, and a compiler's error at its line", async () => {
  const automaton = (call: string) => `codegen: { includes: [stdlib.h] }
transition:
  parse: { codegen: { call: '${call}', expect: ">= 0" } }`;
  const folder = scratchFolder({
    "fails.dfa": automaton('atoi("-2")'),
    "typo.dfa": automaton("atoi(txet)"),
    "bench.yaml": "board: { target: posix }\npulse: 0\n",
  });
  const measure = (name: string) => wattomata(["measure", `${name}.dfa`, "--bench", "bench.yaml", "-o", name], folder);
  const [fails, typo] = [await measure("fails"), await measure("typo")];
  expect([fails.status, typo.status]).toEqual([1, 1]);
  expect(fails.err).toContain("error: fails.dfa:3:3: parse() returned -2, where >= 0 is expected");
  expect(typo.err).toMatch(/error: typo\.dfa:3: .*txet/);
});

itWith("make", "cc")("builds templates and out-parameters with the stub driver", async () => {
  const program = programOfRuns(["init configure:2:10 read fail"], QUICK, part("part.h"));
  const { events, warnings } = decode(program, await run((await built(program)).elf, []));
  expect([[...events.find(({ call }) => call === "read").outputs.keys()], warnings]).toEqual([
    ["celsius", "count"],
    [],
  ]);
});

it.each([
  [["a();", "b()"], ["a();"], "b()"],
  [["a()", "b(';') // c();"], ["a() ;"], "b(';')"],
  [["struct s v = {1, 2}; f(&v);"], ["struct s v = {1, 2};"], "f(&v)"],
  [["for (;;) {", "f();", "}", "g()"], ["for (;;) { f(); }"], "g()"],
  [["a() == 1 && b()"], [], "a() == 1 && b()"],
  [["dev.level = -3"], ["dev.level = -3;"], undefined],
  [["int r = f()"], ["int r = f();"], undefined],
  [["while (busy())"], ["while (busy());"], undefined],
])("finds the result of %j", (entries, statements, result) => {
  expect(parseTemplate(entries)).toEqual({ statements, result });
});

it.each([
  [
    "go: { codegen: { call: f($lenght) }, arguments: [{ name: length, values: [1] }] }",
    /:1:38: .*"lenght"\n.*"length"/,
  ],
  ["go: { codegen: { call: f(1 } }", /brackets of this C code do not match/],
  ["go: { codegen: { call: x = 1, expect: 0 } }", /go has no result to check/],
  ["go: { arguments: [{ name: dev, values: [&dev] }] }", /:1:55: YAML takes &dev for an anchor.*\n.*"&dev"/],
  ["go: { arguments: [{ name: dev, values: [*dev] }] }", /:1:55: YAML takes \*dev for an alias.*\n.*quotes/],
  ["go: { arguments: [{ name: dev, values: [&all[0]] }] }", /Put quotes around C code/],
])("refuses %s", (transition, message) => {
  expect(() => parseAutomaton(`transition: { ${transition} }`, "a.dfa")).toThrow(message);
});

it("reads back the values that it encodes", () => {
  const values = [undefined, 0, -70_000, 2 ** 32 - 1, 0.1, -1.25e-7];
  expect(decodeValues(encodeValues(values))).toEqual(values);
  expect(decodeValues([0x7fc00000, 2])).toEqual([undefined]);
});

it("fits a call's energy to an out-parameter, on the simulated bench", async () => {
  const folder = scratchFolder({
    "fifo.dfa": `parameters: [count]
state: { UNINITIALIZED: { power: 1 mW } }
transition:
  drain:
    return_value: [{ parameter: count, expression: fifo.count }]
    duration: 2 ms
    energy: { function: { raw: 10 + 5 * count, unit: uJ } }`,
  });
  await succeed(
    [
      "measure",
      "fifo.dfa",
      "--bench",
      "simulated",
      "--strategy",
      "random",
      "--length",
      "30",
      "--repeat",
      "1",
      "-o",
      "m",
    ],
    folder,
  );
  const energy = findAttribute(await readModel(join(folder, "m")), "drain", "energy_J");
  expect(predictAttribute(energy, new Map([["count", 3]])).value / 25e-6).toBeCloseTo(1, 1.5);
});
