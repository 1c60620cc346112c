// What the binary formats share: named channels at a fixed rate, to which the same flags apply as to a table's columns.
import { at } from "../../../core/arrays.js";
import { WattomataError } from "../../../core/errors.js";
import type { BaseUnit, Unit } from "../../../core/units.js";
import type { TraceOptions } from "../options.js";
import { ALL_TIME, withoutMissing } from "../slice.js";
import type { TimeSpan, Trace, TraceChunk } from "../types.js";
import type { Warn } from "../warnings.js";
import { chooseSignals } from "./choose.js";
import { bitWriter, channelNames, inputsOf, quantityOf, sampleReader } from "./samples.js";
import { isScopeChannel, shuntHint } from "./shunt.js";
import { columnFlag, givenRoles, quotedNames, type Signal } from "./signal.js";

export interface StoredChannel {
  name: string;
  /** The unit of its values. */
  holds?: BaseUnit | Unit | "digital";
  /** What its role is told by, if that is not its name. */
  description?: string;
}

/** Consecutive samples of the wanted channels, in their order. A missing sample is NaN. */
export interface ChannelBlock {
  /** Counted from the file's first sample. */
  firstSample: number;
  channels: Float64Array[];
}

export interface ChannelReader {
  rate_Hz: number;
  /** Blocks outside the span may be skipped. A block's arrays may be overwritten by the next. */
  blocks(span: TimeSpan): AsyncIterable<ChannelBlock>;
}

export interface ChannelFile {
  file: string;
  channels: readonly StoredChannel[];
  /** The supply, where no channel holds it. */
  voltage_V?: number;
  /** The first of the wanted channels sets the rate. */
  reader(wanted: number[]): ChannelReader;
}

function signalsOf({ file, channels }: ChannelFile, options: TraceOptions): Signal[] {
  const names = channels.map(({ name }) => name);
  const given = givenRoles(file, names, options);
  return channels.flatMap(({ name, holds, description }, position): Signal[] => {
    const role =
      given.get(position) ?? (typeof holds === "string" && holds !== "digital" ? { base: holds, scale: 1 } : holds);
    if (role === "ignore") return [];
    const signal = { name, position, stem: description ?? name, chosen: given.has(position) };
    return [role === "digital" ? { ...signal, channels: [name] } : { ...signal, unit: role, channels: [] }];
  });
}

function noCurrent(file: string, signals: readonly Signal[]): WattomataError {
  const voltages = signals.filter((signal) => signal.unit?.base === "V" || (!signal.unit && isScopeChannel(signal)));
  const open = signals.find(({ unit, channels }) => !unit && channels.length === 0);
  const listed = signals.length > 0 ? ` (it has ${quotedNames(signals)})` : "";
  const steps = [
    voltages.length > 0 && shuntHint(voltages),
    open && `If "${open.name}" is in amperes, pass ${columnFlag(open, "A")}.`,
  ];
  return new WattomataError(`the file holds neither a current nor a power${listed}`, {
    place: { file },
    nextStep: steps.filter(Boolean).join(" ") || "Record the current too.",
  });
}

export function openChannels(source: ChannelFile, options: TraceOptions, warn: Warn): Trace {
  const { file, voltage_V } = source;
  const signals = signalsOf(source, options);
  const choice = chooseSignals({ file, signals }, options, warn);
  if (!choice || (choice.base !== "A" && choice.base !== "W")) throw noCurrent(file, signals);
  const digital = signals.filter(({ channels }) => channels.length > 0);
  const wanted = [...new Set([...inputsOf(choice), ...digital])];
  const { rate_Hz, blocks } = source.reader(wanted.map(({ position }) => position));
  return {
    source: file,
    quantity: quantityOf(choice),
    voltage_V: choice.volts ? undefined : voltage_V,
    rate_Hz,
    channels: channelNames(file, digital, choice.conditions),
    async *chunks(span = ALL_TIME): AsyncGenerator<TraceChunk> {
      const samplesOf = sampleReader(choice, digital.length);
      const writers = digital.map((_, bit) => bitWriter(bit));
      for await (const { firstSample, channels } of blocks(span)) {
        const valuesOf = (signal: Signal): Float64Array => at(channels, wanted.indexOf(signal));
        const levels = digital.length > 0 ? new Uint32Array(at(channels, 0).length) : undefined;
        if (levels) for (const [bit, signal] of digital.entries()) at(writers, bit)(levels, valuesOf(signal));
        yield* withoutMissing({
          ...samplesOf(valuesOf, levels),
          start_s: firstSample / rate_Hz,
          period_s: 1 / rate_Hz,
        });
      }
    },
  };
}
