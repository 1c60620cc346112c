import { createMeter } from "../../../../drivers/create.js";
import type { Link } from "../../../../drivers/link.js";
import { openLink } from "../../../../drivers/transports/open.js";
import type { Observer } from "../../../core/observer.js";
import type { Bench } from "../read.js";
import { checkModules, findDevices } from "./devices.js";
import type { Diagnosis } from "./diagnosis.js";
import { thisLinux } from "./linux.js";
import { testWiring } from "./wiring.js";

const note = (text: string, nextStep?: string): Diagnosis => ({ status: "note", subject: "bench", text, nextStep });

async function diagnoseBench(bench: Bench | undefined, observer: Observer, stop: AbortSignal): Promise<Diagnosis[]> {
  if (!bench) {
    return [
      note("the wiring was not tested", "Pass --bench bench.yaml to test the meter, the board and the marker wire."),
    ];
  }
  if (!bench.board) return [note("it is simulated, so there is no wiring to test")];
  const { port, baud } = bench.board;
  const findings = port === undefined ? [note("its board runs on this computer, so there is no board to test")] : [];
  const meter = bench.meter && createMeter(bench.meter, observer);
  const connectBoard = port === undefined ? undefined : (): Promise<Link> => openLink(port, { baud });
  observer.note("Testing the wiring");
  for await (const finding of testWiring({ meter, connectBoard, marker: bench.marker }, stop)) findings.push(finding);
  return findings;
}

/** Looks at this computer, and then at the bench if there is one. Only a bench's own devices are ever opened. */
export async function diagnose(bench: Bench | undefined, observer: Observer, stop: AbortSignal): Promise<Diagnosis[]> {
  return [
    ...(await checkModules()),
    ...(await findDevices(process.platform === "linux" ? thisLinux() : undefined)),
    ...(await diagnoseBench(bench, observer, stop)),
  ];
}
