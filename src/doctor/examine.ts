import { createMeter } from "../../drivers/create.js";
import { openLink } from "../../drivers/transports/open.js";
import type { Bench } from "../bench/read.js";
import type { Observer } from "../core/observer.js";
import { checkModules, findDevices } from "./devices.js";
import type { Finding } from "./finding.js";
import { thisLinux } from "./linux.js";
import { testWiring } from "./wiring.js";

const note = (text: string, nextStep?: string): Finding => ({ status: "note", subject: "bench", text, nextStep });

/** Looks at this computer, and then at the bench if there is one. Only a bench's own devices are ever opened. */
export async function* examine(
  bench: Bench | undefined,
  observer: Observer,
  stop: AbortSignal,
): AsyncGenerator<Finding> {
  yield* await checkModules();
  yield* await findDevices(process.platform === "linux" ? thisLinux() : undefined);
  if (!bench)
    yield note(
      "the wiring was not tested",
      "Pass --bench bench.yaml to test the meter, the board and the marker wire.",
    );
  else if (!bench.board) yield note("it is simulated, so there is no wiring to test");
  else {
    const { port, baud } = bench.board;
    if (port === undefined) yield note("its board runs on this computer, so there is no board to test");
    const meter = bench.meter && createMeter(bench.meter, observer);
    const connectBoard = port === undefined ? undefined : (): ReturnType<typeof openLink> => openLink(port, { baud });
    yield* testWiring({ meter, connectBoard, marker: bench.marker }, stop);
  }
}
