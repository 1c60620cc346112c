import { posix } from "node:path";
import { type ByteSource, memorySource } from "../../../core/byte-source.js";
import { parseJson } from "../../../core/json.js";
import { decodeText } from "../../../core/text.js";
import { tarMembers } from "./tar.js";

/** What a benchmark's tar holds, by the members' names without their folders. */
export interface ArchiveMembers {
  names: string[];
  /** Undefined if there is no such member. */
  json(name: string): unknown;
  /** The meters' files, one at a time. */
  recordings(): AsyncIterable<{ name: string; source: ByteSource }>;
}

/** Recordings up to this size in all are kept from the first reading, which saves unpacking the tar again. */
const MAX_KEPT_BYTES = 200e6;

/** Names in a tar have slashes on every system. */
export const bareName = (name: string): string => posix.basename(name);
export const isRecording = (name: string): boolean => /\.(?:etlog|dlog|mim)\b/.test(bareName(name));

/** macOS packs a `._` file beside each file, and dfatool keeps derived results in `cache`. */
const isClutter = (name: string): boolean => /(?:^|\/)(?:\._|cache\/)/.test(name);

export async function readMembers(tar: ByteSource, maxKeptBytes: number = MAX_KEPT_BYTES): Promise<ArchiveMembers> {
  const kept = new Map<string, Buffer | undefined>();
  let keptBytes = 0;
  const wanted = (name: string, size: number): boolean => {
    if (name.endsWith(".json")) return true;
    keptBytes += size;
    return isRecording(name) && keptBytes <= maxKeptBytes;
  };
  for await (const { name, bytes } of tarMembers(tar, wanted)) if (!isClutter(name)) kept.set(bareName(name), bytes);
  const shown = (name: string): string => `${tar.name} (${name})`;
  return {
    names: [...kept.keys()],
    json(name: string): unknown {
      const bytes = kept.get(name);
      return bytes && parseJson(decodeText(bytes, shown(name)), shown(name));
    },
    async *recordings(): AsyncGenerator<{ name: string; source: ByteSource }> {
      const all = [...kept].filter(([name]) => isRecording(name)).map(([name, bytes]) => ({ name, bytes }));
      const again = (name: string): boolean => isRecording(name) && !isClutter(name);
      for await (const { name, bytes } of all.every(({ bytes }) => bytes) ? all : tarMembers(tar, again)) {
        if (bytes) yield { name: bareName(name), source: memorySource(shown(bareName(name)), bytes) };
      }
    },
  };
}
