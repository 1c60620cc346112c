import { type Command, InvalidArgumentError, Option } from "commander";
import { DECIMAL_MARKS, type DecimalMark, type TraceOptions } from "../measurement/trace/options.js";
import { parseColumnUnit } from "../measurement/trace/table/columns.js";
import { optionParser, positiveQuantity } from "./options.js";

export interface TraceFlags {
  voltage?: number;
  column?: Array<[name: string, unit: string]>;
  rate?: number;
  decimal?: DecimalMark;
}

function column(text: string, earlier: Array<[string, string]> = []): Array<[string, string]> {
  const [, name, unit] = /^(.+)=\s*([^=]+)$/s.exec(text.trim()) ?? [];
  if (name === undefined || unit === undefined) throw new InvalidArgumentError("Write it like Current=mA.");
  optionParser(parseColumnUnit)(unit);
  return [...earlier, [name.trim(), unit]];
}

/** The flags that say what a trace's file leaves open. */
export function addTraceOptions(command: Command): Command {
  return command
    .option("--voltage <V>", "the supply voltage, such as 3.3V", positiveQuantity("V"))
    .option("--column <name=unit>", "what a table's column holds: a unit, digital or ignore (repeatable)", column)
    .option("--rate <Hz>", "the sample rate of a table without times, such as 10kHz", positiveQuantity("Hz"))
    .addOption(new Option("--decimal <mark>", "a table's decimal mark, where it is ambiguous").choices(DECIMAL_MARKS));
}

export function traceOptionsOf({ voltage, column, rate, decimal }: TraceFlags): TraceOptions {
  return { voltage_V: voltage, columns: column && new Map(column), rate_Hz: rate, decimal };
}
