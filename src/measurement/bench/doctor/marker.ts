import { WattomataError } from "../../../core/errors.js";
import type { BoardLine } from "../board-line.js";
import type { Diagnosis } from "./diagnosis.js";
import { ANSWER_S, type MeterMonitor } from "./meter-monitor.js";

const EDGES_TO_SEE = 6;
const IDLE_S = 0.5;
/** The meter's samples reach us later than the board's lines. */
const LAG_S = 0.5;
const BATCH_LIMIT_S = 60;
const MAX_BATCHES = 10_000;
const WIRING =
  "Check the wire, the common ground, and on a PPK2 that the logic port's VCC is tied to the board's supply.";

const problem = (text: string, nextStep: string): Diagnosis => ({
  status: "problem",
  subject: "marker",
  text,
  nextStep,
});

/** Starts the first batch that the board's image holds. It answers a request for any other with its identity. */
async function startBatch(line: BoardLine): Promise<void> {
  for (let batch = 1; batch <= MAX_BATCHES; batch++) {
    await line.ask(batch);
    await line.listenFor(ANSWER_S, () => line.answer !== undefined);
    if (!line.answer) break;
    if (line.answer.kind !== "identity") return;
  }
  throw new WattomataError("the board does not start a batch", { nextStep: "Reset it, and try again." });
}

/** The marker must rest low while the board is idle, and pulse while it makes calls. */
export async function testMarker(
  monitor: MeterMonitor,
  line: BoardLine,
  marker: string,
  channels: readonly string[],
): Promise<Diagnosis> {
  const bit = channels.indexOf(marker);
  await line.listenFor(LAG_S);
  const idle = await monitor.observe(IDLE_S);
  const running = await monitor.observe(0);
  await startBatch(line);
  await line.listenFor(BATCH_LIMIT_S, () => line.answer?.kind === "end" || (running.edges[bit] ?? 0) >= EDGES_TO_SEE);
  await line.listenFor(LAG_S);
  await line.identify(ANSWER_S);
  const isHigh = (index: number): boolean => (((idle.levels ?? 0) >>> index) & 1) === 1;
  const pulses = (index: number): boolean => idle.edges[index] === 0 && (running.edges[index] ?? 0) >= 2;
  if (pulses(bit) && !isHigh(bit))
    return { status: "ok", subject: "marker", text: `${marker} rests low, and pulses during calls` };
  if (pulses(bit))
    return problem(
      `${marker} rests high and pulses low`,
      "The marker must be high during calls only. Take it from the pin itself.",
    );
  const others = channels.filter((_, index) => pulses(index) && !isHigh(index));
  const fault = idle.edges[bit]
    ? "changes while the board is idle"
    : `stays ${isHigh(bit) ? "high" : "low"} during calls`;
  if (others.length === 0) return problem(`${marker} ${fault}`, WIRING);
  return problem(
    `${marker} ${fault}, but ${others.join(" and ")} pulses`,
    `Move the wire, or write "marker: ${others[0]}".`,
  );
}
