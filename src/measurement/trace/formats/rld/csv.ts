// The CSV that a RocketLogger writes in place of a data file. It holds the same integers and has a time only on each
// block's first row, so it is turned into the data file's blocks.

import { at } from "../../../../core/arrays.js";
import type { ByteSource } from "../../../../core/byte-source.js";
import { WattomataError } from "../../../../core/errors.js";
import { splitCells } from "../../../../core/table/cells.js";
import { spelledUnit } from "../../../../core/table/header-units.js";
import { type Layout, layoutOf } from "../../../../core/table/layout.js";
import { headLines } from "../../lines.js";
import type { TraceColumn } from "../../table/column.js";
import { scanTable } from "../../table/scan-table.js";
import type { Warn } from "../../warnings.js";
import type { RldPart } from "./blocks.js";
import { ADC_CLOCK_SCALE, MAX_BLOCK_BYTES, RLD_UNIT, type RldChannel, TIMESTAMP_BYTES } from "./header.js";

const CELL_BYTES = 4;
const UNITS = new Map<string | undefined, number>([
  ["V", RLD_UNIT.voltage],
  ["A", RLD_UNIT.current],
]);

export const isRldCsv = (head: readonly string[]): boolean =>
  head.slice(0, 3).some((line) => /^\W*RocketLogger CSV File\W*$/i.test(line));

function damaged(file: string, what: string, line?: number): WattomataError {
  return new WattomataError(`the RocketLogger CSV has a damaged ${what}`, {
    place: { file, line },
    nextStep: "Copy the file from the RocketLogger again.",
  });
}

/** The headers read `DI1`, `I1L_valid` and `I1L [10pA]`. */
function channelsOf(headers: readonly string[]): RldChannel[] {
  return headers.map((header, index): RldChannel => {
    const [, name = header, factor, symbol = ""] = /^(\S+) *\[(\d*)(\w+)\]$/.exec(header) ?? [];
    const common = { name, offset: index * CELL_BYTES, bytes: CELL_BYTES };
    if (/^DI\d+$/.test(name)) return { ...common, unit: RLD_UNIT.binary, scale: 1, bit: 0 };
    if (name.endsWith("_valid")) return { ...common, unit: RLD_UNIT.rangeValid, scale: 1, bit: 0 };
    const [{ base, scale = 1 } = {}, link] = [spelledUnit(symbol), headers.indexOf(`${name}_valid`)];
    const validLink = link < 0 ? undefined : link;
    return { ...common, unit: UNITS.get(base) ?? 0, scale: Number(factor || 1) * scale, validLink };
  });
}

/** A row that is missing or unreadable would shift all later ones within their block, so it is an error. */
async function* blocksOf(source: ByteSource, layout: Layout, blockRows: number, warn: Warn): AsyncGenerator<Buffer> {
  const columns = layout.names.map(
    (name, position): TraceColumn => ({ name, position, kind: "number", stem: name, chosen: true, channels: [] }),
  );
  // The time comes last, since only it may be empty.
  const wanted = { columns: columns.toReversed(), required: columns.length - 1, keepCorrupt: true };
  let rows = 0;
  for await (const scanned of scanTable(source, layout, wanted, warn)) {
    const [times, channels] = [scanned.cellsOf(at(columns, 0)), columns.slice(1).map(scanned.cellsOf)];
    const bytes = Buffer.alloc(scanned.count * (TIMESTAMP_BYTES + channels.length * CELL_BYTES));
    let size = 0;
    for (let row = 0; row < scanned.count; row++) {
      const [time_s, startsBlock] = [times[row] as number, rows++ % blockRows === 0];
      if (startsBlock !== (time_s >= 0 && time_s < 2 ** 32)) throw damaged(layout.file, "block", scanned.lines[row]);
      if (startsBlock) {
        bytes.writeUInt32LE(Math.floor(time_s), size + 16);
        bytes.writeUInt32LE(Math.round((time_s % 1) * 1e9), size + 24);
        size += TIMESTAMP_BYTES;
      }
      for (const cells of channels) {
        const cell = cells[row] as number;
        if (cell !== (cell | 0)) throw damaged(layout.file, "row", scanned.lines[row]);
        size = bytes.writeInt32LE(cell, size);
      }
    }
    yield bytes.subarray(0, size);
  }
}

export async function readRldCsv(source: ByteSource, warn: Warn): Promise<RldPart> {
  const layout = layoutOf(source.name, await headLines(source));
  const titles = layout.preamble.map((line) => splitCells(line, layout.separator));
  const setting = (name: string): number => Number(titles.find(([key]) => key === name)?.[1]);
  const [blockSamples, rate_Hz] = [setting("Block Size"), setting("Sample Rate") * ADC_CLOCK_SCALE];
  const channels = channelsOf(layout.names.slice(1).map((name) => name.toUpperCase().replace("_VALID", "_valid")));
  const sampleBytes = channels.length * CELL_BYTES;
  const blockBytes = Number.isInteger(blockSamples) ? blockSamples * sampleBytes : 0;
  if (!(rate_Hz > 0 && Number.isFinite(rate_Hz) && blockBytes > 0 && blockBytes < MAX_BLOCK_BYTES))
    throw damaged(source.name, "header");
  return {
    source: { name: source.name, read: () => blocksOf(source, layout, blockSamples, warn) },
    header: { bytes: 0, blockSamples, samples: setting("Sample Count") || 0, rate_Hz, sampleBytes, channels },
  };
}
