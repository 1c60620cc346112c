import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { planRuns } from "../../../src/device/plan/plan.js";

function chain(states: number, parameters = 0) {
  const names = range(parameters).map((index) => `p${index}`);
  const calls = range(states).map(
    (index) => `  c${index}: { src: ${index ? `S${index - 1}` : "UNINITIALIZED"}, dst: S${index} }`,
  );
  return parseAutomaton(`parameters: [${names}]\ntransition:\n${calls.join("\n")}`, "chain.dfa");
}

it("plans a chain of 4,900 states in one run", () => {
  const automaton = chain(4900);
  for (const strategy of ["cover", "sweep"]) {
    const { runs, coverage } = planRuns(automaton, { strategy, repeat: 1 });
    expect([runs.map(({ length }) => length), coverage.edges]).toEqual([[4900], { covered: 4900, reachable: 4900 }]);
  }
});

it("names the states where they make a plan too large", () => {
  expect(() => planRuns(chain(2500, 70))).toThrow(/its 2,501 states and 2,500 calls make 2,500 edges/);
});
