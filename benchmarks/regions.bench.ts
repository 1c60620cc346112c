// How fast `profile` is on a simulated hour with a million regions, from pins and from a log.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { at } from "../src/core/arrays.js";
import { seededRandom } from "../src/core/random.js";
import { createRecording } from "../src/measurement/trace/recording/writer.js";
import { type Figure, type Suite, timeCommand } from "./figure.js";

const RATE_HZ = 20_000;
const CHUNK = 1 << 16;
const CYCLES = 333_334;
const BOARD_RATE = 1.0004;
const LINES_A_PIECE = 10_000;
const SLEEP_A = 12e-6;
const NAMES = ["sense", "filter", "radio"];
/** One wake-up, as the samples, the current and the pins of each part. `sense` holds `filter`. */
const PARTS = [
  { samples: 20, amperes: 1.5e-3, pins: 1 },
  { samples: 15, amperes: 4e-3, pins: 3 },
  { samples: 10, amperes: 1.5e-3, pins: 1 },
  { samples: 25, amperes: 0, pins: 0 },
  { samples: 30, amperes: 9e-3, pins: 4 },
  { samples: 96, amperes: 0, pins: 0 },
];

/** The sample at which each part ends. Sleep varies in length. */
function schedule(): Uint32Array {
  const random = seededRandom(1);
  let now = 0;
  return Uint32Array.from({ length: CYCLES * PARTS.length + 1 }, (_, index) => {
    const { samples, pins } = partAt(index);
    now += samples + (pins === 0 ? random.below(21) : 0);
    return now;
  });
}

const partAt = (index: number): (typeof PARTS)[number] => at(PARTS, (index + PARTS.length - 1) % PARTS.length);

async function writeTrace(file: string, ends: Uint32Array): Promise<void> {
  const random = seededRandom(2);
  const noise = Float64Array.from({ length: 100_003 }, () => 1 + 0.01 * random.normal());
  const header = { source: file, voltage_V: 3, rate_Hz: RATE_HZ, channels: ["D0", "D1", "D2"], simulated: true };
  const writer = await createRecording(file, { ...header, quantity: "current" });
  const total = at(ends, ends.length - 1);
  for (let first = 0, part = 0; first < total; first += CHUNK) {
    const count = Math.min(CHUNK, total - first);
    const [values, digital] = [new Float64Array(count), new Uint32Array(count)];
    for (let index = 0; index < count; index++) {
      if (first + index >= (ends[part] as number)) part++;
      const { amperes, pins } = partAt(part);
      values[index] = (SLEEP_A + amperes) * (noise[(first + index) % noise.length] as number);
      digital[index] = pins;
    }
    await writer.append({ start_s: first / RATE_HZ, period_s: 1 / RATE_HZ, values, digital });
  }
  await writer.close();
}

function* zephyrLog(ends: Uint32Array): Generator<string> {
  let lines: string[] = [];
  for (let index = 0; index + 1 < ends.length; index++) {
    const [before, after] = [partAt(index).pins, partAt(index + 1).pins];
    const micro = Math.floor(1e6 * (7 + (BOARD_RATE * at(ends, index)) / RATE_HZ));
    const stamp = `${new Date(micro / 1000).toISOString().slice(11, 23)},${String(micro % 1000).padStart(3, "0")}`;
    lines.push(`[${stamp}] <inf> app: ${NAMES[Math.log2(before ^ after)]} ${after > before ? "begins" : "done"}\r\n`);
    if (lines.length < LINES_A_PIECE) continue;
    yield lines.join("");
    lines = [];
  }
  yield lines.join("");
}

export const run: Suite = async (folder) => {
  const [trace, log, ends] = [join(folder, "hour.wtrace"), join(folder, "hour.log"), schedule()];
  await writeTrace(trace, ends);
  await writeFile(log, zephyrLog(ends));
  const figure = (source: string, flags: string[]): Figure => {
    // The run fails unless every region is found, and the radio's 9 mA for 1.5 ms within 1 %.
    const right = [
      ...NAMES.map((name) => `${name}.count == ${CYCLES}`),
      "radio.event_charge > 13.4 uC",
      "radio.event_charge < 13.6 uC",
    ];
    const { seconds, megabytes } = timeCommand(["profile", trace, ...flags, "--budget", right.join(" and ")]);
    return {
      work: `\`profile\`: an hour at 20 kS/s with a million regions, from ${source}`,
      measured: `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`,
      target: "under 60 s and 1 GB",
    };
  };
  return [
    figure(
      "three pins",
      NAMES.flatMap((name, bit) => ["--pin", `D${bit}=${name}`]),
    ),
    figure(
      "a text log",
      NAMES.flatMap((name) => ["--region", `${name}=${name} begins..${name} done`]),
    ),
  ];
};
