import { setTimeout as sleep } from "node:timers/promises";
import { WattomataError } from "../../src/core/errors.js";
import { type Observer, silent } from "../../src/core/observer.js";
import { chunkEnd } from "../../src/measurement/trace/chunk.js";
import { withinSpan } from "../../src/measurement/trace/slice.js";
import type { TraceHeader } from "../../src/measurement/trace/types.js";
import type { Link } from "../link.js";
import type { Meter } from "../meter.js";
import { DEFAULT_BAUD, openLink } from "../transports/open.js";
import { type CaptureBlock, PreTriggerBuffer } from "./pre-trigger.js";
import type { Trigger } from "./trigger.js";
import { UartReader } from "./uart.js";

const DEFAULT_PRE_TRIGGER_S = 0.1;
/** A board's own USB port appears some time after the meter has powered it. */
const PORT_RETRIES = 12;
const PORT_RETRY_MS = 250;

export interface CaptureOptions {
  /** On the meter's clock, and from the trigger if there is one. Without it, only `stop` ends the recording. */
  duration_s?: number;
  stop?: AbortSignal;
  /** What the recording waits for. Its time still starts at 0. */
  trigger?: Trigger;
  /** How much is kept from before the trigger. Default: 0.1 s. */
  preTrigger_s?: number;
  /** A board's serial port, or `meter` for the meter's own UART input. */
  uart?: { port: string; baud?: number };
  observer?: Observer;
}

/** An open meter, and the board's UART beside it. */
export interface Capture {
  header: TraceHeader;
  /** On the recording's clock, once the trigger has fired. */
  readonly trigger_s: number | undefined;
  blocks: AsyncGenerator<CaptureBlock>;
  /** Closes the UART. The meter stays open. */
  close(): Promise<void>;
}

async function retrying(open: () => Promise<Link>): Promise<Link> {
  for (let retries = 0; ; retries++) {
    try {
      return await open();
    } catch (error) {
      if (retries === PORT_RETRIES) throw error;
      await sleep(PORT_RETRY_MS);
    }
  }
}

function checkOptions(meter: Meter, { trigger, uart }: CaptureOptions): void {
  if (trigger?.kind === "log" && !uart) {
    throw new WattomataError("a trigger on a log line needs the board's serial port", { nextStep: "Pass --uart." });
  }
  if (uart?.port === "meter" && !meter.takeUartLines) {
    throw new WattomataError("this meter has no UART input", { nextStep: "Give --uart the board's serial port." });
  }
}

/** Opens the UART, and then the meter, so that the log has the board's first lines. */
export async function openCapture(meter: Meter, options: CaptureOptions): Promise<Capture> {
  checkOptions(meter, options);
  const { trigger, preTrigger_s = DEFAULT_PRE_TRIGGER_S, uart: { port, baud = DEFAULT_BAUD } = {} } = options;
  const openPort = port === undefined || port === "meter" ? undefined : (): Promise<Link> => openLink(port, { baud });
  const readerOn = (link?: Link): UartReader | undefined =>
    link && new UartReader(link, baud, options.observer ?? silent);
  let uart = readerOn(await openPort?.().catch(() => undefined));
  const close = async (): Promise<void> => void (await uart?.close());
  try {
    const header = await meter.open();
    uart ??= readerOn(openPort && (await retrying(openPort)));
    const buffer = trigger && new PreTriggerBuffer(trigger, header, preTrigger_s);
    return {
      header,
      get trigger_s(): number | undefined {
        return buffer?.trigger_s;
      },
      blocks: blocksOf(meter, uart, buffer, options),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A fault after the last wanted sample takes nothing away, and is no error. */
async function* blocksOf(
  meter: Meter,
  uart: UartReader | undefined,
  buffer: PreTriggerBuffer | undefined,
  { duration_s = Number.POSITIVE_INFINITY, stop, uart: source }: CaptureOptions,
): AsyncGenerator<CaptureBlock> {
  const done = new AbortController();
  const cut = (block: CaptureBlock): CaptureBlock => {
    const { chunks, lines } = buffer?.push(block) ?? block;
    const to_s = Math.max(0, buffer?.trigger_s ?? 0) + duration_s;
    return {
      chunks: chunks.flatMap((chunk) => {
        if (chunkEnd(chunk) < to_s - 1e-6 * chunk.period_s) return chunk;
        done.abort();
        return withinSpan(chunk, { from_s: 0, to_s }) ?? [];
      }),
      lines: lines.filter(({ time_s }) => time_s <= to_s),
    };
  };
  let fault: { error: unknown } | undefined;
  try {
    for await (const chunk of meter.stream(stop ? AbortSignal.any([stop, done.signal]) : done.signal)) {
      const lines = source?.port === "meter" ? meter.takeUartLines?.() : uart?.take(chunkEnd(chunk));
      yield cut({ chunks: [chunk], lines: lines ?? [] });
    }
  } catch (error) {
    if (!done.signal.aborted) fault = { error };
  }
  const rest = source?.port === "meter" ? meter.takeUartLines?.() : await uart?.close();
  if (rest) yield cut({ chunks: [], lines: rest });
  if (fault) throw fault.error;
}
