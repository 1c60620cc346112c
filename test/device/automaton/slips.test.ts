import { expect, it } from "vitest";
import { keepingWarnings } from "../../../src/core/observer.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";

function warningsOf(text: string) {
  const observer = keepingWarnings();
  parseAutomaton(text, "a.dfa", observer);
  return observer.warnings.map(({ message }) => message);
}

const withValues = (values: string) =>
  `transition:\n  go:\n    arguments:\n      - name: n\n        values: ${values}\n`;

it.each([
  ["[500, 1,000, 2,000]", '"1,000" is two values here, 1 and 000'],
  ["[2,048]", '"2,048" is two values here, 2 and 048'],
  ["[300, 9,600]", '"9,600" is two values here, 9 and 600'],
  ["[9,600,19,200]", '"9,600" is two values here, 9 and 600'],
  ["[0,5, 1,5]", '"0,5" is two values here, 0 and 5'],
  ["[250, 1.000, 2.000]", '"1.000" is 1 here, since the point marks decimals'],
  ["[1 000]", '"1 000" is text here, not a number'],
  ["[1_000]", '"1_000" is text here, not a number'],
  ["\n          - 115,200", '"115,200" is text here, not a number'],
])("warns of the values %s", (values, message) => expect(warningsOf(withValues(values))).toEqual([message]));

it.each([
  "[1,2,4,8]",
  "[100,200,300]",
  "[0,100]",
  "[8,16,128,256]",
  "[0.125, 1.125, 2.250]",
  "[010, 020]",
  "['f(1,2)']",
])("takes %s as it is", (values) => expect(warningsOf(withValues(values))).toEqual([]));

it.each([
  ["go: { duration: 2 ms, energy: 31 }", "the energy of go has no unit, so it is 31 pJ"],
  [
    "go: { duration: 2 ms, energy: { function: { raw: '3' } } }",
    "the energy of go has no unit, so its formula gives pJ",
  ],
  [
    "go: { duration: { static: 2, function: { raw: '2', unit: ms } } }",
    "the duration of go has no unit, so it is 2 µs",
  ],
  ["go: { duration: 0.002 }", "the duration of go has no unit, so it is 0.002 µs"],
  ["go: { duration: 2 ms, energy: 0 }", undefined],
  ["go: { duration: 2000, energy: 31 }", undefined],
  ["go: { duration: { function: { raw: 'max(1,000) + 1' } } }", '"1,000" is two numbers here'],
  [
    "go: { is_interrupt: true, codegen: { wait_until: ! busy } }",
    'YAML takes "!" for a tag, and leaves it out of the value',
  ],
  [
    "go: { arguments: [{ name: n, values: [1, 2] }], codegen: { call: f(1) } }",
    'the code of go does not use its argument "n"',
  ],
  [
    "go: { codegen: { call: 'wake(&dev); delay(2); bus.load(1); x = f(); (void)g(); send(&dev)' } }",
    "nothing checks the result of wake, bus.load in the code of go, so a failure there would be measured as a working call",
  ],
  ["go: { codegen: { call: 'int e = wake(&dev); e ? e : send(&dev)' } }", undefined],
  ["go: { codegen: { call: 'while (busy()); if (a) f(); send()' } }", undefined],
  ["go: { codegen: { call: 'wake(); send()', expect: any } }", undefined],
])("checks %s", (transition, message) => {
  expect(warningsOf(`transition: { ${transition} }`)).toEqual(message ? [message] : []);
});
