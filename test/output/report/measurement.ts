import { join } from "node:path";
import { madeUpRun } from "../../../benchmarks/report-run.js";
import { writeWhole } from "../../../src/core/output.js";
import { type RecordedBatch, writeManifest } from "../../../src/measurement/folder/manifest.js";
import { formatSegments } from "../../../src/measurement/segment/segments-file.js";
import { createRecording } from "../../../src/measurement/trace/recording/writer.js";
import { writeModel } from "../../../src/model/file/write.js";

let run: ReturnType<typeof madeUpRun> | undefined;

/** Two batches of 2 s. The second loses its samples from 1 s to 1.5 s, and with them some segments. */
export async function writeMeasurement(folder: string, { meter = true } = {}) {
  run ??= madeUpRun(150, 2);
  const { model, recording } = await run;
  await writeWhole(join(folder, "events.csv"), "start_s,end_s,call\n0,0.001,@pulse\n");
  const batches: RecordedBatch[] = [];
  for (const number of [1, 2]) {
    const isLost = (start_s: number, length_s: number) => number === 2 && start_s + length_s > 1 && start_s < 1.5;
    const [trace, segments] = [`batch-${number}/trace.rec`, `batch-${number}/segments.csv`];
    const writer = await createRecording(join(folder, trace), recording.trace);
    for await (const chunk of recording.trace.chunks()) if (!isLost(chunk.start_s, 0.01)) await writer.append(chunk);
    await writer.close();
    const kept = recording.segments.filter(({ start_s, duration_s }) => !isLost(start_s, duration_s));
    await writeWhole(join(folder, segments), formatSegments(kept));
    const residuals = kept.map(({ start_s }, index): [number, number] => [start_s, 3e-6 * Math.sin(index * index)]);
    batches.push({
      ...{
        events: "events.csv",
        segments,
        calls: 150,
        duration_s: 2,
        attempts: number,
        firmwareHash: "0123456789abcdef",
      },
      ...(meter && {
        trace,
        alignment: { anchor: "marker", rateError: 42e-6, residual_s: 2e-6, shareUsed: 0.99, lag_s: 14e-6, residuals },
      }),
      dropped: recording.segments
        .filter((segment) => !kept.includes(segment))
        .map(({ kind, name, event, start_s, duration_s }) => ({
          kind,
          name,
          event,
          start_s,
          duration_s,
          reason: "it overlaps a gap",
        })),
      warnings: [],
    });
  }
  await writeManifest(folder, {
    ...{
      device: "demo-radio",
      started: "2030-01-02T03:04:05.000Z",
      wattomataVersion: "0.1.0",
      simulated: true,
      complete: true,
    },
    ...{
      plan: { strategy: "random", repeat: 1 },
      bench: { meter: { type: "ppk2", voltage: "3V" } },
      marker: "D0",
      batches,
    },
  });
  await writeModel(
    { ...model, provenance: { ...model.provenance, measurements: [folder] } },
    join(folder, "model.json"),
  );
  return folder;
}
