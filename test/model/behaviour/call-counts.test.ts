import { expect, it } from "vitest";
import { range } from "../../../src/core/arrays.js";
import { keepingWarnings } from "../../../src/core/observer.js";
import { fit, predict } from "./fitted.js";
import { type Call, grid, latency, logOf } from "./programs.js";

function mergeSort({ n }: { n: number }, call: Call): void {
  if (n < 2) return;
  for (const half of [Math.floor(n / 2), Math.ceil(n / 2)]) mergeSort({ n: half }, call);
  call("merge", { bytes: 40 * n });
}

function walkTree({ n }: { n: number }, call: Call): void {
  call(n === 0 ? "leaf" : "enter", { bytes: n === 0 ? 100 : 0 });
  if (n === 0) return;
  for (const _ of range(2)) walkTree({ n: n - 1 }, call);
  call("leave", { bytes: 0 });
}

it.each([
  { program: mergeSort, logged: [5, 9, 14, 20, 33, 50], n: 200, tolerance: 0.05 },
  { program: walkTree, logged: [1, 2, 3, 4, 5], n: 9, tolerance: 1e-6 },
])(
  "prices the recursion of $program.name by its calls' counts, and says so",
  async ({ program, logged, n, tolerance }) => {
    let truth = 0;
    program({ n }, (_, args) => {
      truth += latency(args);
    });
    const observer = keepingWarnings();
    const [[value]] = await predict(await fit(logOf(program, grid({ n: logged }))), [{ n }], observer);
    expect(Math.abs(value / truth - 1)).toBeLessThan(tolerance);
    expect(observer.warnings[0]).toMatchObject({
      code: "unconfirmed-behaviour",
      message: expect.stringContaining("no true order"),
    });
  },
);

it("keeps the nested loops of an insertion sort, whose counts are as good", async () => {
  const log = logOf(
    ({ n }: { n: number }, call, random) => {
      for (let i = 1; i < n; i++) {
        call("pick");
        for (let left = random.below(i + 1); left > 0; left--) call("move");
      }
    },
    range(8).flatMap(() => grid({ n: [3, 5, 8, 12] })),
  );
  expect((await fit(log)).runs?.[0].workload).toContain("repeat integer(0, i + 1) { move }");
});

it("charges a slow first call once, however many follow", async () => {
  const log = logOf(walkTree, grid({ n: [1, 2, 3, 4, 5] })).replace(
    /(\[>>\].*\n.*latency_us=)50/g,
    (_, start) => `${start}950`,
  );
  const [[value]] = await predict(await fit(log), [{ n: 9 }]);
  expect(value).toBeCloseTo(900 + 512 * 350 + 2 * 511 * 50);
});
