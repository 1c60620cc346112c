// The library, in the order of the data flow. All that stands here keeps working in later releases.

export { createMeter } from "../drivers/create.js";
export type { Link } from "../drivers/link.js";
export type { Meter, MeterSettings } from "../drivers/meter.js";
export { recordTrace } from "../drivers/record.js";
export { openLink } from "../drivers/transports/open.js";
export { parseAutomaton, readAutomaton } from "./automaton/read.js";
export type { Automaton, Call } from "./automaton/types.js";
export { type Bench, readBench } from "./bench/read.js";
export { WattomataError } from "./core/errors.js";
export type { Observer, Warning } from "./core/observer.js";
export type { TraceChunk, TraceHeader } from "./trace/types.js";
export { measure } from "./workflow/measure.js";
