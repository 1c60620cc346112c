import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { fit, predict } from "./fitted.js";
import { grid, logOf, type Settings, type TestProgram } from "./programs.js";

type Numbers = Record<"n" | "loss" | "bytes", number>;

interface Case {
  program: TestProgram;
  logged: Settings[];
  repetitions: number;
  unseen: Settings;
  /** The expected number of calls there. */
  calls: number;
}

const CASES: Record<string, Case> = {
  "retries that follow a loss rate": {
    program({ n, loss }: Numbers, call, random) {
      for (let i = 0; i < n; i++) {
        call("send");
        while (100 * random.uniform() < loss) call("resend");
      }
    },
    logged: grid({ n: [4, 12], loss: [5, 20, 35, 60] }),
    repetitions: 12,
    unseen: { n: 30, loss: 50 },
    calls: 60,
  },
  "a branch that is likelier with each byte": {
    program({ n, bytes }: Numbers, call, random) {
      for (let i = 0; i < n; i++) {
        call("send");
        if (random.uniform() > 0.99 ** bytes) for (const step of ["nak", "flush", "reset"]) call(step);
      }
    },
    logged: grid({ n: [10], bytes: [8, 32, 96, 250] }),
    repetitions: 20,
    unseen: { n: 10, bytes: 150 },
    calls: 10 + 30 * (1 - 0.99 ** 150),
  },
  "a loop that an error ends": {
    program({ n }: Numbers, call, random) {
      for (let i = 0; i < n; i++) {
        call("write");
        if (random.uniform() < 0.1) break;
      }
    },
    logged: grid({ n: [2, 5, 9, 20] }),
    repetitions: 60,
    unseen: { n: 14 },
    calls: (1 - 0.9 ** 14) / 0.1,
  },
  "a linear search": {
    program: ({ n }: Numbers, call, random) => range(1 + random.below(n)).map(() => call("compare")),
    logged: grid({ n: [3, 6, 10, 15] }),
    repetitions: 12,
    unseen: { n: 199 },
    calls: 100,
  },
  "an insertion sort": {
    program({ n }: Numbers, call, random) {
      for (let i = 1; i < n; i++) {
        call("pick");
        for (let left = random.below(i + 1); left > 0; left--) call("move");
      }
    },
    logged: grid({ n: [4, 7, 12] }),
    repetitions: 8,
    unseen: { n: 41 },
    calls: 40 + (40 * 41) / 4,
  },
  "a count whose spread grows with the size": {
    program: ({ n }: Numbers, call, random) =>
      range(Math.round(n * (2 + 2 * random.uniform()))).map(() => call("poll")),
    logged: grid({ n: [3, 10, 30] }),
    repetitions: 15,
    unseen: { n: 100 },
    calls: 300,
  },
};

it.each(Object.entries(CASES))("predicts %s", async (_, { program, logged, repetitions, unseen, calls }) => {
  const model = await fit(
    logOf(
      program,
      range(repetitions).flatMap(() => logged),
    ),
  );
  const [[value]] = await predict(model, [unseen]);
  expect(Math.abs(value / (50 * calls) - 1)).toBeLessThan(0.08);
});
