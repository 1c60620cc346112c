import { statSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../src/core/output.js";
import { seededRandom } from "../src/core/random.js";
import { formatQuantity } from "../src/core/units.js";
import { openTrace } from "../src/measurement/trace/open.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import { type Figure, type Suite, timeCommand, timeProgram } from "./figure.js";

const ROWS = 5e6;
const RATE_HZ = 100_000;
const HOUR_S = 3600;
const ROUNDS = 3;
const PANDAS = "import sys,time,pandas;t=time.perf_counter();pandas.read_csv(sys.argv[1]);print(time.perf_counter()-t)";

const TABLES: ReadonlyArray<[name: string, header: string, row: (index: number, amperes: number) => string]> = [
  [
    "plain CSV",
    "time_s,current_A,D0",
    (index, amperes) => `${(index / RATE_HZ).toFixed(7)},${amperes.toExponential(5)},${(index >> 9) & 1}`,
  ],
  [
    "PPK2 CSV",
    "Timestamp(ms),Current(uA),D0-D7",
    (index, amperes) => `${index / 100},${(amperes * 1e6).toFixed(3)},${(index >> 9) & 1}0000000`,
  ],
];

const rowsASecond = (seconds: number): string => `${(ROWS / seconds / 1e6).toFixed(1)} M rows/s`;

function* tableText(header: string, row: (index: number, amperes: number) => string): Generator<string> {
  const random = seededRandom(1);
  yield `${header}\n`;
  for (let first = 0; first < ROWS; first += 10_000) {
    yield Array.from({ length: 10_000 }, (_, index) => `${row(first + index, 0.01 * random.uniform())}\n`).join("");
  }
}

/** From opening the file to the last chunk, at best. */
async function timeReading(file: string, expectedSamples: number): Promise<number> {
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    let samples = 0;
    for await (const { values } of (await openTrace(file)).chunks()) samples += values.length;
    if (samples !== expectedSamples) throw new Error(`${file} gave ${samples} samples`);
    best = Math.min(best, (performance.now() - started) / 1000);
  }
  return best;
}

async function tableFigures(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  const file = join(folder, "table.csv");
  for (const [name, header, row] of TABLES) {
    await writeWhole(file, tableText(header, row));
    const pandas = timeProgram("/usr/bin/python3", ["-c", PANDAS, file], ROUNDS);
    const whole = timeCommand(["trace", "info", file], ROUNDS);
    figures.push(
      {
        work: `Read 5 M rows of ${name}`,
        measured: rowsASecond(await timeReading(file, ROWS)),
        target: "5 M rows/s",
        peer: pandas && `pandas: ${rowsASecond(Number(pandas.out))}`,
      },
      {
        work: "`trace info` on it, whole process",
        measured: `${formatQuantity(whole.seconds, "s")}, ${whole.megabytes.toFixed(0)} MB`,
        peer: pandas && `pandas, import and read only: ${formatQuantity(pandas.seconds, "s")}`,
      },
    );
  }
  return figures;
}

async function recordingFigures(folder: string): Promise<Figure[]> {
  const file = join(folder, "hour.wtrace");
  const random = seededRandom(1);
  const values = Float64Array.from({ length: RATE_HZ }, () => 0.01 * random.uniform());
  const digital = Uint32Array.from(values, (_, index) => Number(index % 3600 < 50));
  const writer = await createRecording(file, {
    source: "benchmark",
    quantity: "current",
    rate_Hz: RATE_HZ,
    channels: ["D0"],
    simulated: true,
  });
  for (let start_s = 0; start_s < HOUR_S; start_s++)
    await writer.append({ start_s, period_s: 1 / RATE_HZ, values, digital });
  await writer.close();
  const samples = HOUR_S * RATE_HZ;
  const second = timeCommand(["trace", "info", file, "--from", "1800s", "--to", "1801s"], ROUNDS);
  return [
    {
      work: "Read a recording of an hour at 100 kS/s",
      measured: `${formatQuantity(await timeReading(file, samples), "s")}, ${(statSync(file).size / samples).toFixed(2)} B a sample`,
    },
    { work: "`trace info` on one second of it, whole process", measured: formatQuantity(second.seconds, "s") },
  ];
}

export const run: Suite = async (folder) => [...(await tableFigures(folder)), ...(await recordingFigures(folder))];
