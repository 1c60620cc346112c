import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { WattomataError } from "../../../src/core/errors.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { packagePath } from "../../../src/core/package-path.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { wattomata } from "../../support/command.js";
import { scratchFolder } from "../../support/scratch.js";

const LAMP = `parameters: [level, "colour!"]
parameter_normalization:
  level:
    enum: { DIM: 1, BRIGHT: 8 }
states: [OFF, ON]
transition:
  init:
    dst: OFF
    set_param: { "colour!": white }
  on:
    src: [OFF]
    dst: ON
    arguments:
      - { name: level, values: [DIM, BRIGHT], parameter: level }
      - { name: fade, values: [0, 100] }
    codegen: { delay_after_ms: 300 }
  poll:
    loop: [OFF, ON]
`;

const read = (text: string) => parseAutomaton(text, "lamp.dfa");

function warningsOf(text: string) {
  const observer = keepingWarnings();
  parseAutomaton(text, "lamp.dfa", observer);
  return observer.warnings.map(({ code, place }) => `${code} ${place?.line}:${place?.column}`);
}

describe("reading", () => {
  it("gives states, edges and arguments", () => {
    const { name, states, transitions } = read(LAMP);
    expect([name, ...states.keys()]).toEqual(["lamp", "UNINITIALIZED", "OFF", "ON"]);
    expect([...transitions.values()].map(({ edges }) => [...edges].join(" "))).toEqual([
      "UNINITIALIZED,OFF",
      "OFF,ON",
      "OFF,OFF ON,ON",
    ]);
    expect(transitions.get("on")).toMatchObject({
      dwell_s: 0.3,
      arguments: [{ parameter: "level" }, { values: [0, 100] }],
    });
    expect(warningsOf(LAMP)).toEqual([]);
  });

  it("gives the same from JSON", () => {
    expect({ ...read(JSON.stringify(parse(LAMP), null, "\t")), source: "" }).toEqual({ ...read(LAMP), source: "" });
  });

  it("gives the same with the no-break spaces of a web page", () => {
    const pasted = LAMP.replace(/^ +|(?<=^ *\w+:) /gm, (spaces) => "\u00a0".repeat(spaces.length));
    expect({ ...read(pasted), source: "" }).toEqual({ ...read(LAMP), source: "" });
  });

  it("takes bare prices in dfatool's units, and others with their own", () => {
    const { states, transitions } = read(`
state:
  A: { power: { static: 4, function: { raw: "regression_arg(0)", regression_args: [1.2] } }, dwell: 2 s }
transition:
  go: { dst: A, duration: 50, energy: 3 µJ }`);
    expect(states.get("A")).toMatchObject({
      dwell_s: 2,
      power: { static: 4e-6, function: { coefficients: [1.2], scale: 1e-6 } },
    });
    expect(transitions.get("go")).toMatchObject({ duration: { static: 50e-6 }, energy: { static: 3e-6 } });
  });

  it("reads a decimal comma between braces as it does elsewhere", () => {
    const { states } = read("state: { ON: { power: 1,5 mW,dwell: 2,25ms } }\ntransition: { on: { dst: ON } }");
    expect(states.get("ON")).toMatchObject({ power: { static: 1.5e-3 }, dwell_s: 2.25e-3 });
  });

  it("keeps numbers that C would read otherwise as text", () => {
    const { transitions } = read(
      "transition: { go: { arguments: [{ name: a, values: [0xE8E8F0F0E1E2E3E4, 010, 0x10, '5', true] }] } }",
    );
    expect(transitions.get("go")?.arguments[0]?.values).toEqual(["0xE8E8F0F0E1E2E3E4", "010", 16, 5, "true"]);
  });

  it("takes __proto__ as a name like any other", () => {
    const { transitions } = read("parameters: [__proto__]\ntransition: { __proto__: { set_param: { __proto__: 1 } } }");
    expect([...(transitions.get("__proto__")?.setParameters ?? [])]).toEqual([["__proto__", 1]]);
  });
});

describe("errors", () => {
  it.each([
    ["dst: ON", "dst: OM", /lamp\.dfa:12:10: unknown state "OM"\n {2}Did you mean "ON"\?/],
    ["parameter: level", "parameter: levl", /:14:58: unknown parameter "levl"\n {2}Did you mean "level"\?/],
    ['{ "colour!": white', "{ colour: white", /:9:18: unknown parameter "colour"/],
    ["loop: [OFF, ON]", "loop: [OFF, ON, OFF]", /:18:21: poll has two edges from the state OFF/],
    ["  poll:", "  on:", /:17:3: "on" is given twice/],
    [
      "100] }",
      "100, 5] }\n    argument_combination: zip",
      /:15:31: the argument "fade" has 3 values, and "level" has 2/,
    ],
    ["100] }", "100] }\n    argument_combination: zap", /cannot be "zap"\n {2}Did you mean "zip"/],
    ["values: [0, 100]", "values: 100", /:15:31: transition\.on\.arguments\.1\.values must be a list/],
    ["dst: ON", "dst: ON\n    guard: levle > 1", /:13:12: .*"levle"\n {2}Did you mean "level"/],
    ["dst: ON", "dst: ON\n    guard: open('x')", /:13:12: .*not a function/],
    ["states: [OFF, ON]", "state: { OFF: { dwell: 50 }, ON: }", /:5:24: "50" has no unit/],
    ["  poll:", "\tpoll:", /:17:1: this is not valid YAML/],
    ["transition:", "transitions:", /transition is missing/],
  ])("%s as %s", (good, bad, message) => expect(() => read(LAMP.replace(good, bad))).toThrow(message));

  it("refuses an explosion of aliases, an endless one, and deep nesting", () => {
    const layers = [..."abcdefghi"].map(
      (name, i) => `${name}: &${name} [${Array(9).fill(i ? `*${"abcdefghi"[i - 1]}` : "x")}]`,
    );
    expect(() => read(layers.join("\n"))).toThrow(/cannot be expanded/);
    expect(() => read("transition: &a { go: *a }")).toThrow(/refers to a value that holds it/);
    expect(() => read(`a: ${"[".repeat(50_000)}`)).toThrow(/nest deeper/);
    expect(() => read(`${"- ".repeat(20_000)}x`)).toThrow(/nests too deeply/);
  });

  it("names a second document by its line", () => {
    expect(() => read("transition: { a: {} }\n---\ntransition: {}")).toThrow(/:2:1: a second YAML document/);
  });

  it("refuses more names and faults than it can handle quickly", () => {
    const names = Array.from({ length: 5001 }, (_, index) => `n${index}`);
    const calls = (body) => JSON.stringify({ transition: Object.fromEntries(names.map((name) => [name, body])) });
    expect(() => read(`parameters: [${names}]\ntransition: {}`)).toThrow("5,001 parameters, and the limit is 5000");
    expect(() => read(`states: [${names}]\ntransition: {}`)).toThrow("5,002 states");
    expect(() => read(calls({}))).toThrow("5,001 calls");
    expect(() => read(calls({ colour: 1 }))).toThrow("over 2000 unknown keys");
  });

  it("reads a damaged file or refuses it with a place", () => {
    const text = readFileSync(packagePath("dfa", "nrf24l01p.dfa"), "utf8");
    const place = fc.nat(text.length);
    fc.assert(
      fc.property(place, place, fc.constantFrom(..."[]{}:,-&*!|>'\"# \n0"), (cut, at, character) => {
        try {
          read((text.slice(0, at) + character + text.slice(at + 1)).slice(0, text.length - cut / 2));
        } catch (error) {
          expect(error instanceof WattomataError && error.place?.file).toBe("lamp.dfa");
        }
      }),
      { numRuns: 300 },
    );
  });
});

it("warns of what is probably not meant", () => {
  expect(warningsOf(LAMP.replace("[OFF, ON]", "[OFF, ON, BROKEN]"))).toEqual(["unreachable-state 5:19"]);
  expect(warningsOf(LAMP.replace("[level,", "[level, spare,"))).toEqual(["unset-parameter 1:21"]);
  expect(warningsOf(LAMP.replace("[DIM, BRIGHT]", "[DIM, BRIHGT]"))).toEqual(["not-in-enum 14:38"]);
  expect(warningsOf(`${LAMP}    colour: red\n`)).toEqual(["unknown-key 19:5"]);
  expect(warningsOf(`${LAMP}  expire: { src: [ON], dst: OFF, is_interrupt: true }\n`)).toEqual([
    "call-races-interrupt 17:3",
  ]);
});

it("warns of a caret that is meant as a power, but not in a guard", () => {
  const observer = keepingWarnings();
  const text = `parameters: [sf]
parameter_normalization: { sf: { formula: 2^param } }
transition:
  send:
    set_param: { sf: 7 }
    guard: sf ^ 1
    duration: { function: { raw: 8 * 2^sf } }
    energy: { function: { raw: 8 * 2**sf } }`;
  parseAutomaton(text, "lora.dfa", observer);
  expect(observer.warnings.map(({ code, place }) => [code, place.line])).toEqual([
    ["caret-is-xor", 2],
    ["caret-is-xor", 7],
  ]);
});

it("check lists every fault of a file, and exits 1", async () => {
  const folder = scratchFolder({ "lamp.dfa": LAMP.replace("dst: ON", "dst: OM").replace("src: [OFF]", "src: [OF]") });
  const { status, err } = await wattomata(["check", "lamp.dfa"], folder);
  expect([status, err.match(/^error: \S+/gm)]).toEqual([1, ["error: lamp.dfa:11:11:", "error: lamp.dfa:12:10:"]]);
});

it("reads NULL among a call's values as C does", () => {
  const { transitions } = parseAutomaton(
    "transition: { put: { arguments: [{ name: to, values: [NULL, 0] }] } }",
    "a.dfa",
  );
  expect(transitions.get("put")?.arguments[0]?.values).toEqual(["NULL", 0]);
});

it("refuses a negative duration", () => {
  expect(() => parseAutomaton("transition: { put: { duration: -3 ms } }", "a.dfa")).toThrow(/a.dfa:1:32: .*negative/);
});
