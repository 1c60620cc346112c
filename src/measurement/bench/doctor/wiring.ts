import type { Link } from "../../../../drivers/link.js";
import type { Meter } from "../../../../drivers/meter.js";
import { formatQuantity } from "../../../core/units.js";
import type { TraceHeader } from "../../trace/types.js";
import { BoardLine } from "../board-line.js";
import { type Diagnosis, diagnosisOfError } from "./diagnosis.js";
import { testMarker } from "./marker.js";
import { ANSWER_S, MeterMonitor } from "./meter-monitor.js";

const LEVEL_S = 1;
/** In amperes or watts. No board that listens to its serial port draws less. */
const MIN_LEVEL = 2e-7;

/** The parts of a bench that can be tested. */
export interface Wiring {
  meter?: Meter;
  connectBoard?(): Promise<Link>;
  marker?: string;
}

async function testLevel(monitor: MeterMonitor, { source, quantity }: TraceHeader): Promise<Diagnosis> {
  const { mean } = (await monitor.observe(LEVEL_S)).level;
  const text = `${source} reads ${formatQuantity(mean, quantity === "current" ? "A" : "W")}`;
  if (mean >= MIN_LEVEL) return { status: "ok", subject: "meter", text };
  const nextStep =
    mean < -MIN_LEVEL * 10
      ? "Swap its two leads, and check that nothing else feeds the load."
      : "Check that the load is supplied through the meter, and through nothing else.";
  return { status: "problem", subject: "meter", text, nextStep };
}

async function testBoard(line: BoardLine): Promise<Diagnosis> {
  const { timerRate_Hz } = await line.identify(ANSWER_S);
  const text = `${line.link.name} runs the harness, with a timer of ${formatQuantity(timerRate_Hz, "Hz")}`;
  return { status: "ok", subject: "board", text };
}

/** Tests the meter, the board and the marker wire in turn, and ends at one that fails to answer. It flashes nothing. */
export async function* testWiring(
  { meter, connectBoard, marker }: Wiring,
  stop: AbortSignal,
): AsyncGenerator<Diagnosis> {
  let subject = "meter";
  let link: Link | undefined;
  try {
    // The meter comes first, since it may be what powers the board.
    const header = await meter?.open();
    const monitor = new MeterMonitor(meter?.stream(stop)[Symbol.asyncIterator](), stop);
    if (header) yield await testLevel(monitor, header);
    if (!connectBoard) return;
    subject = "board";
    link = await connectBoard();
    const line = new BoardLine(link, monitor);
    yield await testBoard(line);
    subject = "marker";
    if (header && marker !== undefined) yield await testMarker(monitor, line, marker, header.channels);
  } catch (error) {
    yield diagnosisOfError(subject, error);
  } finally {
    await link?.close();
    await meter?.close();
  }
}
