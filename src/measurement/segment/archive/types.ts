import type { Configuration, Value } from "../../../core/values.js";
import type { Automaton } from "../../../device/automaton/types.js";
import type { BoardEvent } from "../../../device/firmware/events.js";
import type { Trace } from "../../trace/types.js";

/** Parameters as dfatool lists them: a value, null, or a list with one for each repetition. */
export type Listed = ReadonlyMap<string, unknown>;

/** One call of a benchmark and the state that it leads to. Lists have one entry for each repetition. */
export interface ArchiveCall {
  /** As dfatool names it. */
  name: string;
  args: Value[];
  origin: string;
  destination: string;
  interrupt: boolean;
  /** The parameters once the call has taken effect. */
  after: Listed;
  durations_s: Array<number | undefined>;
  stays_s: Array<number | undefined>;
  returned: unknown[];
  /** The automaton starts again before this call. */
  afterReset: boolean;
  /** One of dfatool's traces ends here, so the board sends its report within the stay. */
  endsWalk: boolean;
  /** The archive does not say what follows the call. */
  stayUnknown: boolean;
  /** The stay must last about as long as planned. */
  planned: boolean;
}

/** One firmware image. */
export interface FirmwareImage {
  visits: ArchiveCall[];
  /** For each repetition, the names of its members. */
  files: string[][];
  /** For each repetition, from the end of the first LED pulse to the first call. */
  startOffsets_s: Array<number | undefined>;
  voltage_V?: number;
  shunt_Ohm?: number;
  uart: string[];
}

/** A transition as dfatool stores it: one for each pair of states. */
export interface ArchiveTransition {
  name: string;
  origin: string;
  destination: string;
  is_interrupt?: boolean | null;
  arguments?: string[] | null;
  argument_values?: unknown[][] | null;
  argument_combination?: string | null;
  arg_to_param_map?: Record<string, string> | null;
  set_param?: unknown;
}

/** dfatool's automaton. The index of an edge is the number that barcodes and the board's report give. */
export interface Pta {
  parameters: string[];
  initial_param_values?: unknown[] | null;
  transitions: ArchiveTransition[];
}

export type SyncMethod = "timer" | "logic analyser" | "barcode" | "MIMOSA trigger" | "none";

export interface Benchmark {
  method: SyncMethod;
  /** The planned stay in each state. */
  sleep_s?: number;
  pta: Pta;
  parts: FirmwareImage[];
}

/** What an archive says about a call beyond what its event can hold. */
export interface ListedCall {
  parameters: Configuration;
  stayUnknown: boolean;
  /** The board was sending its report until the call, so the power before it is not the state's. */
  followsReport: boolean;
}

/** One run of one part, ready to be segmented. */
export interface Repetition {
  /** From 1. */
  part: number;
  repetition: number;
  events: BoardEvent[];
  /** By event number. */
  listed: Map<number, ListedCall>;
  /** Missing if there was no meter. */
  trace?: Trace;
  /** The trace's channel that is high during calls. */
  marker?: string;
  /** The events' times were read from the trace itself. */
  onMeterClock: boolean;
  /** How much longer than each call its marker pulse is. */
  padding_s: number;
}

export interface Archive {
  automaton: Automaton;
  /** The valid ones, one at a time. Each invalid one gives a warning. */
  repetitions(): AsyncIterable<Repetition>;
}
