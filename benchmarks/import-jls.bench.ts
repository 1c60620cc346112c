import { statSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../src/core/output.js";
import { seededRandom } from "../src/core/random.js";
import { sum } from "../src/core/statistics.js";
import { formatQuantity } from "../src/core/units.js";
import {
  JLS_END,
  JLS_START,
  JLS_TYPE,
  jlsData,
  jlsPacked,
  jlsSignal,
} from "../test/measurement/trace/formats/jls-writer.js";
import { type Suite, timeCommand } from "./figure.js";

const JLS_SECONDS = 165;

/** A JS220's current, voltage and power at 1 MS/s, and one input, in chunks of the size that its software writes. */
function* jlsContent(seconds: number): Generator<Uint8Array> {
  const [rate, count] = [1e6, 8192];
  const random = seededRandom(1);
  const amperes = Float32Array.from({ length: count }, () => 0.01 * random.uniform());
  const analog = [
    { name: "current", unit: "A", values: amperes },
    { name: "voltage", unit: "V", values: amperes.map((value) => 3.3 - value) },
    { name: "power", unit: "W", values: amperes.map((value) => 3.3 * value) },
  ];
  const levels = Array.from(amperes, (_, index) => Number(index < 100));
  const head = [JLS_START, ...analog.map((signal, index) => jlsSignal(index + 1, { ...signal, rate }))];
  head.push(jlsSignal(4, { name: "gpi[0]", rate, type: JLS_TYPE.u1 }));
  const roundAt = (firstId: number, next: (chunk: number) => number): Buffer[] => [
    ...analog.map(({ values }, index) => jlsData(index + 1, firstId, values, next(index))),
    jlsPacked(4, firstId, levels, 1, next(3)),
  ];
  const sizes = roundAt(0, () => 0).map(({ length }) => length);
  let position = sum(head.map(({ length }) => length));
  yield* head;
  for (let firstId = 0; firstId < seconds * rate; firstId += count) {
    position += sum(sizes);
    yield Buffer.concat(roundAt(firstId, (chunk) => position + sum(sizes.slice(0, chunk))));
  }
  yield JLS_END;
}

export const run: Suite = async (folder) => {
  const file = join(folder, "long.jls");
  await writeWhole(file, jlsContent(JLS_SECONDS));
  const size = formatQuantity(statSync(file).size, "B");
  const shown = ({ seconds, megabytes }: ReturnType<typeof timeCommand>): string =>
    `${formatQuantity(seconds, "s")}, ${megabytes.toFixed(0)} MB`;
  return [
    {
      work: `\`trace info\` on a \`.jls\` of ${size}`,
      measured: shown(timeCommand(["trace", "info", file])),
      target: "300 MB",
    },
    {
      work: "`trace info` on one second of it",
      measured: shown(timeCommand(["trace", "info", file, "--from", "100s", "--to", "101s"])),
    },
  ];
};
