// A sigrok session: a zip with `metadata`, and the samples in `logic-1` or in `logic-1-1`, `logic-1-2` and so on.
import { type ByteSource, readAll } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { parseUnit } from "../../../core/units.js";
import { frameBlocks } from "../formats/frames.js";
import type { Warn } from "../warnings.js";
import { EdgeCollector, type LogicCapture } from "./capture.js";

const MAX_METADATA_BYTES = 1e6;

function notReadable(file: string, cause: string): WattomataError {
  return new WattomataError(`the sigrok session ${cause}`, {
    place: { file },
    nextStep: "Save it again in PulseView, or export it as VCD.",
  });
}

function sampleMembers(file: string, members: ReadonlyMap<string, ByteSource>, stem: string): ByteSource[] {
  const whole = members.get(stem);
  if (whole) return [whole];
  const count = [...members.keys()].filter((name) => name.startsWith(`${stem}-`)).length;
  return Array.from({ length: count }, (_, index) => {
    const part = members.get(`${stem}-${index + 1}`);
    if (!part) throw notReadable(file, `lacks the samples in ${stem}-${index + 1}`);
    return part;
  });
}

/** The first 32 channels of a sample. */
function levelsAt(view: DataView, offset: number, size: number): number {
  if (size >= 4) return view.getInt32(offset, true);
  if (size === 1) return view.getUint8(offset);
  return view.getUint16(offset, true) | (size === 3 ? view.getUint8(offset + 2) << 16 : 0);
}

export async function readSigrok(
  file: string,
  members: ReadonlyMap<string, ByteSource>,
  warn: Warn,
): Promise<LogicCapture> {
  const metadata = members.get("metadata");
  if (!metadata) throw notReadable(file, "has no metadata");
  const text = Buffer.from(await readAll(metadata, MAX_METADATA_BYTES)).toString();
  const settings = new Map(
    [...text.matchAll(/^([^=\n]+)=(.*)$/gm)].map(([, key = "", value = ""]) => [key.trim(), value.trim()]),
  );
  const [, digits, symbol] = /^([\d.]+)\s*(\w*)$/.exec(settings.get("samplerate") ?? "") ?? [];
  const rate_Hz = Number(digits) * (parseUnit(symbol || "Hz")?.scale ?? Number.NaN);
  const frameBytes = Number(settings.get("unitsize"));
  if (!(rate_Hz > 0)) throw notReadable(file, "gives no sample rate");
  if (!(Number.isInteger(frameBytes) && frameBytes > 0)) throw notReadable(file, "has no digital channels");
  const parts = sampleMembers(file, members, settings.get("capturefile") ?? "logic-1");
  const names = [...settings].flatMap(([key, name]) =>
    /^probe\d+$/.test(key) ? [[name, Number(key.slice(5)) - 1] as const] : [],
  );
  const mask = names.reduce((bits, [, bit]) => (bit < 32 ? bits | (1 << bit) : bits), 0);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (const part of parts) yield* part.read();
  }
  const edges = new EdgeCollector(file);
  let count = 0;
  for await (const view of frameBlocks(pieces(), { frameBytes, file }, warn)) {
    let last = ~(levelsAt(view, 0, frameBytes) & mask);
    for (let offset = 0; offset < view.byteLength; offset += frameBytes) {
      const levels = levelsAt(view, offset, frameBytes) & mask;
      if (levels !== last) edges.setAll(levels, (count + offset / frameBytes) / rate_Hz);
      last = levels;
    }
    count += view.byteLength / frameBytes;
  }
  return edges.capture(names, 0, count / rate_Hz);
}
