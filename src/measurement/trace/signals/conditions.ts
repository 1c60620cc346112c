import { at } from "../../../core/arrays.js";
import { wattsOf } from "../chunk.js";
import type { TraceOptions } from "../options.js";
import type { TimeSpan, Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { derivedByFormula } from "./formula.js";
import { bitWriter, channelNames } from "./samples.js";
import type { Signal } from "./signal.js";

type TraceSignal = Signal & { of(chunk: TraceChunk): Float64Array };

function signalsOf(trace: Trace): TraceSignal[] {
  const levels = (bit: number) => (chunk: TraceChunk) =>
    chunk.values.map((_, index) => ((chunk.digital?.[index] ?? 0) >>> bit) & 1);
  const readers = new Map<string, TraceSignal["of"]>([
    ["power", (chunk) => wattsOf(trace, chunk)],
    [trace.quantity, ({ values }) => values],
    ...trace.channels.map((name, bit) => [name, levels(bit)] as const),
  ]);
  return [...readers].map(([name, of], position) => ({ name, of, position, stem: name, chosen: false, channels: [] }));
}

/** `--digital` for a format without columns. Conditions may name `current`, `power` and the digital channels. */
export function withConditions(trace: Trace, { digital }: TraceOptions, warn: Warn): Trace {
  if (!digital?.size) return trace;
  const signals = signalsOf(trace);
  const conditions = [...digital].map(([name, text]) => ({
    ...derivedByFormula(text, signals, trace.source, warn),
    name,
  }));
  return {
    ...trace,
    channels: channelNames(trace.source, [trace], conditions),
    async *chunks(span?: TimeSpan): AsyncGenerator<TraceChunk> {
      const writers = conditions.map((_, index) => bitWriter(trace.channels.length + index));
      for await (const chunk of trace.chunks(span)) {
        const levels = chunk.digital?.slice() ?? new Uint32Array(chunk.values.length);
        for (const [index, { compute }] of conditions.entries()) {
          const holds = compute((signal) => signal.of(chunk));
          at(writers, index)(levels, holds);
        }
        yield { ...chunk, digital: levels };
      }
    },
  };
}
