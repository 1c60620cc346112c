import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { range } from "../src/core/arrays.js";
import { formatCsv } from "../src/core/csv.js";
import { seededRandom } from "../src/core/random.js";
import { formatCount, formatDuration } from "../src/core/units.js";
import { type Suite, timeCommand, timeProgram } from "./figure.js";

const ROWS = 5000;

const SCIKIT_LEARN = `import sys, numpy
from sklearn.tree import DecisionTreeRegressor
table = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
DecisionTreeRegressor().fit(table[:, :-1], table[:, -1])`;

const ML_CART = `const { DecisionTreeRegression } = require(process.argv[2]);
const rows = require("node:fs").readFileSync(process.argv[1], "utf8").trim().split("\\n").slice(1).map((line) => line.split(",").map(Number));
new DecisionTreeRegression().train(rows.map((row) => row.slice(0, -1)), rows.map((row) => row.at(-1)));`;

export const run: Suite = async (folder) => {
  const random = seededRandom(1);
  const rows = range(ROWS).map(() => {
    const [bytes, mhz] = [1 + random.below(1500), 1 + random.below(32)];
    return [bytes, mhz, random.below(4), (40 + (8 * bytes) / mhz) * (1 + 0.01 * random.normal())];
  });
  const file = join(folder, "table.csv");
  writeFileSync(file, formatCsv(["bytes", "mhz", "board", "y"], rows));
  const peers = [
    ["scikit-learn", timeProgram("/usr/bin/python3", ["-c", SCIKIT_LEARN, file], 2)],
    [
      "ml-cart",
      timeProgram(process.execPath, ["-e", ML_CART, file, createRequire(import.meta.url).resolve("ml-cart")]),
    ],
  ] as const;
  const { seconds } = timeCommand(
    ["fit", file, "--observe", "y", "--model", "cart", "-o", join(folder, "model.json")],
    2,
  );
  return [
    {
      work: `\`fit --model cart\`, ${formatCount(ROWS, "row")}, with validated intervals`,
      measured: formatDuration(seconds),
      peer: peers
        .flatMap(([name, timing]) => (timing ? [`${name}, one tree: ${formatDuration(timing.seconds)}`] : []))
        .join("; "),
    },
  ];
};
