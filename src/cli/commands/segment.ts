import type { Command } from "commander";
import { readAutomaton } from "../../automaton/read.js";
import { writeWhole } from "../../core/output.js";
import { readEvents } from "../../firmware/events-file.js";
import { segmentTrace } from "../../sync/segment.js";
import { segmentsCsv } from "../../sync/segments-file.js";
import { openTrace } from "../../trace/open.js";
import { examples } from "../options.js";
import { print, terminalObserver } from "../terminal.js";
import { addTraceOptions, type TraceFlags, traceOptionsOf } from "../trace-options.js";

interface Flags extends TraceFlags {
  dfa: string;
  events: string;
  trace: string;
  marker?: string;
  output: string;
}

async function segment(flags: Flags): Promise<void> {
  const observer = terminalObserver();
  const automaton = await readAutomaton(flags.dfa, observer);
  const events = await readEvents(flags.events);
  const trace = await openTrace(flags.trace, traceOptionsOf(flags), observer);
  const { segments, alignment } = await segmentTrace({ automaton, events, trace, marker: flags.marker }, observer);
  await writeWhole(flags.output, segmentsCsv(segments));
  print(JSON.stringify({ ...alignment, residuals: undefined }));
}

export function define(command: Command): void {
  addTraceOptions(command)
    .requiredOption("--dfa <file>", "the automaton")
    .requiredOption("--events <file>", "the board's log")
    .requiredOption("--trace <file>", "the meter's recording")
    .option("--marker <channel>", "the digital channel that is active during calls")
    .requiredOption("-o, --output <file>", "the table of segments")
    .addHelpText(
      "after",
      examples("wattomata segment --dfa radio.dfa --events events.csv --trace trace.csv -o segments.csv"),
    )
    .action(segment);
}
