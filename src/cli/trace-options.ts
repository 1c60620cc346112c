import { type Command, InvalidArgumentError, Option } from "commander";
import type { Observer } from "../core/observer.js";
import { DECIMAL_MARKS, type DecimalMark } from "../core/table/dialect.js";
import { parseQuantity } from "../core/units.js";
import type { TraceOptions } from "../measurement/trace/options.js";
import { parseColumnRole } from "../measurement/trace/signals/signal.js";
import type { Trace } from "../measurement/trace/types.js";
import { optionParser, positiveQuantity } from "./options.js";

type Pairs = Array<[name: string, value: string]>;

export interface TraceFlags {
  voltage?: number;
  column?: Pairs;
  rate?: number;
  decimal?: DecimalMark;
  shunt?: number;
  current?: string;
  digital?: Pairs;
  node?: string;
  sheet?: string;
  spikeFilter?: boolean;
  from?: number;
  to?: number;
}

function column(text: string, earlier: Pairs = []): Pairs {
  const [, name, unit] = /^(.+)=\s*([^=]+)$/s.exec(text.trim()) ?? [];
  if (name === undefined || unit === undefined) throw new InvalidArgumentError("Write it like Current=mA.");
  optionParser(parseColumnRole)(unit);
  return [...earlier, [name.trim(), unit]];
}

function condition(text: string, earlier: Pairs = []): Pairs {
  const [, name, formula] = /^([^=<>!]+)=(?!=)\s*(.+)$/s.exec(text.trim()) ?? [];
  if (name === undefined || formula === undefined) throw new InvalidArgumentError('Write it like "M=CH3 > 1.6".');
  return [...earlier, [name.trim(), formula]];
}

/** Resistors are written in many ways: `47ohm`, `47R`, `4R7`, `1k`, `4k7`, `100mΩ`. */
export function resistance(text: string): number {
  const plain = text.trim().replace(/^(\d+)([Rrk])(\d+)$/, "$1.$3$2");
  return positiveQuantity("Ω")(plain.replace(/(?:ohms?|r|(?<=k))$/i, "Ω"));
}

const time = optionParser((text) => parseQuantity(text, "s"));

/** The flags of every command that opens a trace. */
export function addTraceOptions(command: Command): Command {
  return command
    .option("--voltage <V>", "the supply voltage, such as 3.3V", positiveQuantity("V"))
    .option("--from <time>", "start here, on the trace's own clock, such as 200ms", time)
    .option("--to <time>", "end here", time)
    .option("--shunt <ohms>", "the signal is the voltage across this resistance, such as 47ohm", resistance)
    .addOption(
      new Option("--current <formula>", 'amperes from the columns, such as "(CH2 - CH1) / 0.1"').conflicts("shunt"),
    )
    .option("--digital <name=condition>", 'a digital channel, such as "M=CH3 > 1.6" (repeatable)', condition)
    .option("--column <name=unit>", "what a column holds: a unit, digital or ignore (repeatable)", column)
    .option("--rate <Hz>", "the sample rate of a table without times, such as 10kHz", positiveQuantity("Hz"))
    .addOption(new Option("--decimal <mark>", "a table's decimal mark, where it is ambiguous").choices(DECIMAL_MARKS))
    .option("--node <id>", "of a table with the rows of several nodes, the one to read")
    .option("--sheet <name>", "the sheet of a workbook, by its name or number")
    .option("--spike-filter", "smooth the range switches in a PPK2's recording (default: as recorded)")
    .option("--no-spike-filter", "use its raw samples");
}

export function traceOptionsOf(flags: TraceFlags): TraceOptions {
  const { column, decimal, current, digital, node, sheet, spikeFilter } = flags;
  return {
    voltage_V: flags.voltage,
    columns: column && new Map(column),
    rate_Hz: flags.rate,
    decimal,
    shunt_ohm: flags.shunt,
    current,
    digital: digital && new Map(digital),
    node,
    sheet,
    spikeFilter,
    from_s: flags.from,
    to_s: flags.to,
  };
}

/** The flags by which commands that open a trace name a file to write. */
const OUTPUT_FLAGS = ["output", "saveSettings", "perfetto", "flame", "junit", "plot"] as const;

/** Only the open trace knows which files are read beside it, so this is where they are kept from being overwritten. */
export async function openTraceFile(
  file: string,
  flags: TraceFlags & { [Flag in (typeof OUTPUT_FLAGS)[number]]?: string },
  observer: Observer,
): Promise<Trace> {
  const { openTrace } = await import("../measurement/trace/open.js");
  const { refuseOverwriting } = await import("../core/overwrite.js");
  const trace = await openTrace(file, traceOptionsOf(flags), observer);
  for (const flag of OUTPUT_FLAGS) refuseOverwriting(trace.sideFiles ?? [], [flags[flag]]);
  return trace;
}
