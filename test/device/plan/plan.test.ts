import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { UsageError } from "../../../src/core/errors.js";
import { keepingWarnings, silent } from "../../../src/core/observer.js";
import { formatCall } from "../../../src/device/automaton/call-text.js";
import { parseAutomaton } from "../../../src/device/automaton/read.js";
import { initialPosition, step } from "../../../src/device/automaton/step.js";
import type { Automaton, Call, Position } from "../../../src/device/automaton/types.js";
import { planRuns } from "../../../src/device/plan/plan.js";
import type { PlanOptions } from "../../../src/device/plan/types.js";

const automatonOf = (dfa: unknown) => parseAutomaton(JSON.stringify(dfa), "test.dfa");
const setter = (parameter: string, values: unknown[]) => ({
  loop: ["IDLE"],
  arguments: [{ name: "v", values, parameter }],
});

/** A device with `count` settings of `levels` values each, and a call that uses them. */
function panel(count: number, levels: number, use: object = {}) {
  const names = range(count).map((index) => `p${index}`);
  return automatonOf({
    parameters: names,
    transition: {
      init: { dst: "IDLE", set_param: Object.fromEntries(names.map((name) => [name, 0])) },
      ...Object.fromEntries(names.map((name) => [`set_${name}`, setter(name, range(levels))])),
      use: { loop: ["IDLE"], ...use },
    },
  });
}

/** Each call of a plan with the positions around it. It throws if one is not allowed. */
function replay(automaton: Automaton, options: PlanOptions): Array<[Position, Call, Position]> {
  return planRuns(automaton, { repeat: 1, ...options }).runs.flatMap((run) => {
    let position = initialPosition(automaton);
    return run.map((call): [Position, Call, Position] => {
      const before = position;
      position = step(automaton, before, call);
      return [before, call, position];
    });
  });
}

const usedAt = (automaton: Automaton, options: PlanOptions) =>
  replay(automaton, options).flatMap(([, { call }, { parameters }]) =>
    call === "use" ? [[...parameters.values()] as number[]] : [],
  );

function facts([before, { call, args }, { parameters }]: [Position, Call, Position]): string[] {
  const set = [...parameters].map((entry) => entry.join("="));
  return [
    before.state,
    ...args.map((value, index) => `#${index}=${value}`),
    ...set.flatMap((a) => set.map((b) => `${a} ${b}`)),
  ].map((fact) => `${call} ${fact}`);
}

/** All facts that any run can show, by trying every call in every whole configuration. */
function reachableFacts(automaton: Automaton): Set<string> {
  const calls = [...automaton.transitions.values()].flatMap(({ name, arguments: list }) =>
    list
      .reduce<Call["args"][]>(
        (tuples, { values }) => tuples.flatMap((tuple) => values.map((value) => [...tuple, value])),
        [[]],
      )
      .map((args) => ({ call: name, args })),
  );
  const found = new Set<string>();
  const positions = new Map([["", initialPosition(automaton)]]);
  for (const before of positions.values()) {
    for (const call of calls) {
      let after: Position;
      try {
        after = step(automaton, before, call);
      } catch {
        continue;
      }
      for (const fact of facts([before, call, after])) found.add(fact);
      const key = JSON.stringify([after.state, [...after.parameters].sort()]);
      if (!positions.has(key)) positions.set(key, after);
    }
  }
  return found;
}

describe("cover", () => {
  it("meets all that a brute-force search can reach, guards included", () => {
    const states = ["UNINITIALIZED", "A", "B"];
    const transition = fc.record(
      {
        src: fc.subarray(states, { minLength: 1 }),
        dst: fc.constantFrom(...states),
        set_param: fc.dictionary(fc.constantFrom("p", "q", "r"), fc.nat(2)),
        guard: fc.constantFrom("p == 1", "q != r", "p < 2 or r > 0"),
        arguments: fc
          .subarray(["p", "q", "r", undefined])
          .map((list) =>
            list.map((parameter, index) => ({ name: `a${index}`, values: [0, 1, 2].slice(index % 2), parameter })),
          ),
      },
      { requiredKeys: ["src", "dst"] },
    );
    fc.assert(
      fc.property(fc.array(transition, { maxLength: 5 }), fc.nat(), (list, seed) => {
        const automaton = automatonOf({
          parameters: ["p", "q", "r"],
          states,
          transition: { go: { dst: "A" }, ...list },
        });
        expect(new Set(replay(automaton, { seed }).flatMap(facts))).toEqual(reachableFacts(automaton));
      }),
      { numRuns: 60 },
    );
  });

  it("needs few calls: 7 calls that each meet 16 pairs or more take under 250, not 4^6 each", () => {
    const { runs, coverage } = planRuns(panel(6, 4), { repeat: 1 });
    expect(coverage.pairs.covered).toBe(coverage.pairs.reachable);
    expect(runs.flat().length).toBeLessThan(250);
  });

  it("is the same for a seed, and has another order in each repetition", () => {
    const plan = (seed: number) => planRuns(panel(3, 3), { seed }).runs.map((run) => run.map(formatCall).join());
    expect(plan(1)).toEqual(plan(1));
    expect(new Set([...plan(1), ...plan(2)]).size).toBe(6);
  });

  it("warns of a call that no run can make", () => {
    const observer = keepingWarnings();
    planRuns(panel(1, 2, { guard: "p0 > 5" }), {}, observer);
    expect(observer.warnings.map(({ message }) => message)).toEqual(["no run can make use"]);
  });
});

describe("exhaustive", () => {
  const texts = (options: PlanOptions, automaton = panel(1, 3)) =>
    planRuns(automaton, { strategy: "exhaustive", repeat: 1, ...options })
      .runs.map((run) => run.map(formatCall).join(" "))
      .sort();

  it("has every run of depth + 1 calls", () => expect(new Set(texts({ depth: 3 })).size).toBe(4 ** 3));
  it("keeps the ends of a numeric list when shrunk", () => {
    expect(texts({ depth: 1, shrink: true })).toEqual(["init() set_p0(0)", "init() set_p0(2)", "init() use()"]);
  });
  it("filters by prefix, and ends a run at $ whatever the depth", () => {
    expect(texts({ depth: 2, traceFilter: [["init", "use"]] })).toHaveLength(4);
    expect(
      texts({
        depth: 1,
        traceFilter: [
          ["init", "$"],
          ["init", "use", "use", "$"],
        ],
      }),
    ).toEqual(["init()", "init() use() use()"]);
    expect(() => texts({ traceFilter: [["int"]] })).toThrow(/Did you mean "init"/);
  });
  it("obeys guards", () => expect(texts({ depth: 2 }, panel(1, 2, { guard: "p0 == 1" }))).toHaveLength(5));
  it("refuses a huge plan by its exact size", () => {
    expect(() => texts({ depth: 20 })).toThrow("would need 23,089,744,183,296 calls");
  });
});

describe("very long lists", () => {
  it("cover warns before it starts on them, and refuses those that would take too long", () => {
    const warn = ({ code }) => {
      throw new Error(code);
    };
    expect(() => planRuns(panel(1, 3000), {}, { ...silent, warn })).toThrow("slow-plan");
    expect(() => planRuns(panel(1, 30_000))).toThrow(/too long for cover\n.*--strategy sweep/);
  });

  it("sweep sets each of 3,000 values about once, and uses it", () => {
    const made = replay(panel(1, 3000), { strategy: "sweep" });
    expect(
      new Set(made.flatMap(([, { call }, { parameters }]) => (call === "use" ? parameters.get("p0") : []))).size,
    ).toBe(3000);
    expect(made.length).toBeLessThan(2 * 3000 + 10);
  });

  it("sweep reaches each pair that a guard allows", () => {
    const { coverage, runs } = planRuns(panel(2, 150, { guard: "p0 > p1" }), { strategy: "sweep", repeat: 1 });
    // The setters meet all pairs, `use` half of them, and `init` one. Each value also pairs with itself.
    const pairs = 2 * (150 ** 2 + 2 * 150) + ((150 * 149) / 2 + 2 * 149) + 3;
    expect(coverage.pairs).toEqual({ covered: pairs, reachable: pairs });
    expect(runs.flat().length).toBeLessThan(1.3 * pairs);
  });
});

describe("designs", () => {
  it("full makes a call in each configuration, changing one setting at a time", () => {
    const options = { strategy: "full", calls: ["use"] } satisfies PlanOptions;
    expect(new Set(usedAt(panel(3, 4), options).map(String)).size).toBe(64);
    expect(replay(panel(3, 4), options).length).toBeLessThanOrEqual(2 * 64 + 3);
    expect(() => planRuns(panel(12, 6), options)).toThrow(/too large/);
  });

  it("full leaves out what a guard forbids, and says so", () => {
    const observer = keepingWarnings();
    planRuns(panel(2, 3, { guard: "p0 != p1" }), { strategy: "full", calls: ["use"] }, observer);
    expect(observer.warnings[0]?.message).toMatch(/3 configurations/);
  });

  it("screen takes the extremes, with main effects clear of each other and of pairs", () => {
    const signs = usedAt(panel(7, 5), { strategy: "screen", calls: ["use"] }).map((row) =>
      row.map((value) => (value - 2) / 2),
    );
    const moment = (...columns: number[]) =>
      signs.reduce((total, row) => total + columns.reduce((p, c) => p * (row[c] ?? 0), 1), 0);
    expect(signs).toHaveLength(16);
    for (const a of range(7)) {
      for (const b of range(7)) {
        expect(moment(a, b)).toBe(a === b ? 16 : 0);
        for (const c of range(7)) expect(moment(a, b, c)).toBe(0);
      }
    }
  });
});

it("random makes as many allowed calls as asked", () => {
  expect(replay(panel(2, 3, { guard: "p0 == 2" }), { strategy: "random", length: 123 })).toHaveLength(123);
});

it("refuses an option that the strategy would ignore", () => {
  expect(() => planRuns(panel(1, 2), { depth: 2 })).toThrow(UsageError);
});

it("waits for the interrupt before a run ends", () => {
  const sender = automatonOf({
    transition: { send: { dst: "TX" }, sent: { src: ["TX"], dst: "IDLE", is_interrupt: true } },
  });
  const { runs } = planRuns(sender, { strategy: "exhaustive", depth: 0, repeat: 1 });
  expect(runs.map((run) => run.map(formatCall))).toEqual([["send()", "sent()"]]);
});

it("does not count on a guard whose parameter a return value has since replaced", () => {
  const sensor = automatonOf({
    parameters: ["ready"],
    transition: {
      init: { dst: "IDLE", set_param: { ready: 1 } },
      poll: { loop: ["IDLE"], return_value: [{ parameter: "ready" }] },
      fetch: { loop: ["IDLE"], guard: "ready == 1" },
    },
  });
  const { runs } = planRuns(sensor, { strategy: "exhaustive", depth: 2, repeat: 1 });
  expect(runs.map((run) => run.map(({ call }) => call).join(" ")).sort()).toEqual([
    "init fetch fetch",
    "init fetch poll",
    "init poll poll",
  ]);
});
