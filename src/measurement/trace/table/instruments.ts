// Instruments whose tables have no plain header. Their first lines are rewritten into one, and their rows are read as they are.

import { at, range } from "../../../core/arrays.js";
import { atPlace, WattomataError } from "../../../core/errors.js";
import { cellNumber, cellQuantity, isReading, splitCells } from "../../../core/table/cells.js";
import type { DecimalMark } from "../../../core/table/dialect.js";
import { type Layout, layoutOf } from "../../../core/table/layout.js";
import type { KnownUnits } from "./vendors.js";

/** A layout with what its instrument says outside the header. */
export interface TraceLayout extends Layout {
  units?: KnownUnits;
  /** For rows without times. */
  period_s?: number;
  start_s?: number;
}

interface Rewritten extends Partial<Pick<TraceLayout, "names" | "units" | "period_s" | "start_s">> {
  /** As many as before, so that each keeps its number. */
  lines: string[];
}

/** `cells` are the first lines, split at `separator`. */
type Instrument = (lines: string[], cells: string[][], separator: string) => Rewritten | undefined;

const TITLE_LINES = 40;
/** Three cells of settings, the time, the value, and an empty one. */
const TDS_CHANNEL_CELLS = 6;

const anyNumber = (cell = ""): number | undefined => cellNumber(cell, "point") ?? cellNumber(cell, "comma");

/** `X,CH1,Start,Increment`, above `Sequence,Volt,-0.05,0.001`. The X column counts the rows, and may be missing. */
const rigol: Instrument = (lines, cells, separator) => {
  const line = cells.findIndex((names) => /(?:^|,)start,increment,*$/i.test(names.join()));
  const [names = [], settings = []] = [cells[line], cells[line + 1]];
  const count = names.findIndex((name) => /^start$/i.test(name));
  const period_s = anyNumber(settings[count + 1]);
  if (count < 1 || !(period_s && period_s > 0)) return undefined;
  const header = names.slice(0, count).map((name) => (/^x$/i.test(name) ? "index" : name));
  return {
    lines: lines.toSpliced(line, 2, "", header.join(separator)),
    units: settings.slice(0, count),
    period_s,
    start_s: anyNumber(settings[count]),
  };
};

/** Later models write one line: `CH1V,CH2V,t0 = -0.05, tInc = 0.001`. */
const newerRigol: Instrument = (lines, [names = []], separator) => {
  const setting = (key: string): number | undefined => {
    const text = names.map((name) => new RegExp(`^${key} *= *(.+)$`, "i").exec(name)?.[1]).find(Boolean) ?? "";
    return anyNumber(text) ?? cellQuantity(text, "point")?.value;
  };
  const period_s = setting("tInc");
  if (!(period_s && period_s > 0)) return undefined;
  const header = names.filter((name) => name !== "" && !name.includes("="));
  return { lines: lines.with(0, header.join(separator)), period_s, start_s: setting("t0") };
};

/** `x-axis,1,2,D0-D7`, above a row of units. The digital channels are the bits of one number. */
const keysightScope: Instrument = (lines, cells, separator) => {
  const line = cells.findIndex(([first = ""]) => /^x-axis$/i.test(first));
  if (line < 0) return undefined;
  const [, ...channels] = at(cells, line);
  const header = ["Time", ...channels.map((name) => name.replace(/^\d+$/, "CH$&"))];
  const units = header.map((name) => (/^D\d+-D\d+$/.test(name) ? "bits" : undefined));
  return { lines: lines.with(line, header.join(separator)), ...(units.includes("bits") && { units }) };
};

/** The settings stand beside the first rows, for each channel. */
const tektronixTds: Instrument = (lines, cells, separator) => {
  const first = cells.find(([key = ""]) => /^record\slength$/i.test(key)) ?? [];
  if (!isReading(first[3] ?? "") || !isReading(first[4] ?? "")) return undefined;
  const setting = (channel: number, key: RegExp): string | undefined =>
    cells.find((row) => key.test(row[channel * TDS_CHANNEL_CELLS] ?? ""))?.[channel * TDS_CHANNEL_CELLS + 1];
  const columns = range(Math.floor((first.length + 1) / TDS_CHANNEL_CELLS)).flatMap((channel) => [
    ...range(3).map(() => ["", "ignore"]),
    ["Time", "s"],
    [setting(channel, /^source$/i) || `CH${channel + 1}`, setting(channel, /^vertical units$/i)],
    ["", "ignore"],
  ]);
  const withoutSettings = (line: string): string =>
    splitCells(line, separator)
      .map((cell, column) => (column % TDS_CHANNEL_CELLS < 3 || cell === "" ? "" : `"${cell}"`))
      .join(separator);
  return {
    lines: lines.map(withoutSettings),
    names: columns.map(([name = ""]) => name),
    units: columns.map(([, unit]) => unit),
  };
};

/**
 * `Source,CH1,CH2` above `Second,Volt,Volt` or `Second,Value,Value`, on older models beside the settings. Only
 * `Vertical Units,CH1:V,CH2:A` tells a current probe from a voltage.
 */
const siglent: Instrument = (lines, cells, separator) => {
  const line = cells.findIndex((row, index) => row.includes("Source") && cells[index + 1]?.includes("Second"));
  const [sources = [], labels = []] = [cells[line], cells[line + 1]];
  const time = labels.indexOf("Second");
  if (line < 0 || sources[time] !== "Source") return undefined;
  const channels = sources.slice(time + 1).filter(Boolean);
  const vertical = cells.find(([key = ""]) => /^vertical units?$/i.test(key))?.join(" ") ?? "";
  const stated = new Map([...vertical.matchAll(/(\w+): *(\w+)/g)].map(([, channel, unit]) => [channel, unit]));
  const units = [
    ...range(time).map(() => "ignore"),
    "s",
    ...channels.map((channel, index) => stated.get(channel) ?? labels[time + 1 + index]),
  ];
  const header = [...range(time).map(() => ""), "Second", ...channels].join(separator);
  const namesChannels = time === 0 && (channels.length === 1 || !labels.includes("Value"));
  const withoutSettings = (text: string): string =>
    [...range(time).map(() => ""), ...text.split(separator).slice(time)].join(separator);
  return { lines: namesChannels ? lines : lines.map(withoutSettings).toSpliced(line, 2, "", header), units };
};

/** A name and a value a channel, down to `Waveform Data`. Each channel then has its time and value. */
const gwInstek: Instrument = (lines, cells, separator) => {
  const end = cells.findIndex(([key]) => key === "Waveform Data");
  const setting = (name: string): string[] | undefined => cells.find(([key]) => key === name);
  const [sources, units] = [setting("Source"), setting("Vertical Units")];
  if (end < 0 || !sources) return undefined;
  if (!isReading(cells[end + 1]?.[1] ?? "")) {
    throw new WattomataError("this GW Instek file holds the converter's counts, and no volts", {
      nextStep: 'Save the waveform as "Detail CSV" in place of "Fast CSV".',
    });
  }
  const channels = range(sources.length >> 1).map((channel) => 2 * channel + 1);
  const header = channels.flatMap((column) => ["Time", sources[column]]).join(separator);
  return {
    lines: lines.map((line, index) => (index < end ? "" : line)).with(end, header),
    units: channels.flatMap((column) => ["s", units?.[column]]),
  };
};

const OML_UNITS = new Map(
  Object.entries({ timestamp_s: "s", timestamp_us: "us", power: "W", voltage: "V", current: "A" }),
);

/** IoT-LAB's OML: a `schema:` line names the columns after the time of arrival, the schema's number and the row's. */
const oml: Instrument = (lines) => {
  const end = lines.findIndex((line) => /^content: *text/.test(line));
  const schemas = lines.slice(0, Math.max(0, end)).filter((line) => /^schema: *[1-9]/.test(line));
  const schema = schemas.find((line) => / (?:power|current):/.test(line)) ?? schemas[0];
  if (schema === undefined) return undefined;
  const fields = [...schema.matchAll(/ (\w+):\w+/g)].map((match) => at(match, 1));
  return {
    lines: lines.map((line, index) => (index <= end ? "#" : line)),
    names: ["arrival", "schema", "sequence", ...fields],
    units: [...range(3).map(() => "ignore"), ...fields.map((field) => OML_UNITS.get(field))],
  };
};

/** sigrok's header holds only units, such as `V DC`, or `logic`. A comment above it has the channels' names. */
const sigrok: Instrument = (lines) => {
  const names = lines
    .map((line) => /^; Channels \(\d+\/\d+\): (.*)/.exec(line)?.[1])
    .find(Boolean)
    ?.split(", ");
  if (!names) return undefined;
  const line = lines.findIndex((text) => text.split(",").every((cell) => /^(?:logic|\w+ DC)$/.test(cell)));
  const units = lines[line]?.split(",") ?? [];
  if (names.length !== units.length || !units.some((unit) => / DC$/.test(unit))) return undefined;
  return { lines, names, units };
};

const INSTRUMENTS = [rigol, newerRigol, keysightScope, tektronixTds, siglent, gwInstek, oml, sigrok];

/** Undefined if `lines`, the first of the file, are of none of these instruments. */
export function instrumentLayout(file: string, lines: string[], decimal?: DecimalMark): TraceLayout | undefined {
  for (const separator of [";", "\t", ","]) {
    const cells = lines.slice(0, TITLE_LINES).map((line) => splitCells(line, separator));
    for (const instrument of INSTRUMENTS) {
      const found = atPlace({ file }, () => instrument(lines, cells, separator));
      if (!found) continue;
      const { lines: plain, names = [], ...stated } = found;
      const layout = layoutOf(file, plain, decimal);
      return { ...layout, ...stated, names: layout.names.map((name, column) => names[column] ?? name) };
    }
  }
  return undefined;
}
