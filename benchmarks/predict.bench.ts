import { join } from "node:path";
import { packagePath } from "../src/core/package-path.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

const RUNS = 3;

const YEARS: ReadonlyArray<[what: string, cycle: string]> = [
  ["the same cycle", "write(16)"],
  [
    "with retries, random lengths and a rare branch",
    "repeat geometric(80%) { write(integer(2, 32)) }; chance 1% { listen; wait(exponential(20 ms)); stopListening }",
  ],
  ["with random settings", "setRate(choice(250, 500, 1000, 2000)); setPower(choice(-12, -6, 0, 4)); write(16)"],
  ["with a setting from a continuous distribution", "setRate(uniform(250, 2000)); write(16)"],
  ["with a setting of 200 values that is seldom drawn", "chance 0.01% { setRate(integer(251, 450)) }; write(16)"],
  [
    "with two settings from continuous distributions",
    "setRate(uniform(250, 2000)); setPower(uniform(-12, 4)); write(16)",
  ],
];

export const run: Suite = async (folder) => {
  const model = join(folder, "demo");
  timeCommand(["demo", "-o", model]);
  const years = YEARS.map(([what, cycle]): Figure => {
    const workload = `init; sleep; every 1 s for 1 year { wake; ${cycle}; sleep }`;
    const { seconds } = timeCommand(["predict", model, workload, "--battery", "220mAh@3V", "--json"], RUNS);
    return {
      work: `predict: a year of one cycle a second, ${what}`,
      measured: `${seconds.toFixed(2)} s`,
      target: "under 1 s",
    };
  });
  const node = packagePath("examples", "coin-cell", "node.workload");
  const { seconds } = timeCommand(["optimize", model, node, "--battery", "220mAh@3V", "--json"], RUNS);
  return [...years, { work: "optimize: the coin-cell example, 256 combinations", measured: `${seconds.toFixed(2)} s` }];
};
