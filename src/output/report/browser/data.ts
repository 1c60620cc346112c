import { unpack } from "../../page/pack.js";
import type { PageData } from "../page-data.js";

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  // Browsers since 2025 have it, and are many times quicker.
  const native = (Uint8Array as { fromBase64?(text: string): Uint8Array<ArrayBuffer> }).fromBase64?.(text);
  if (native) return native;
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

async function gunzip(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const stream = new ReadableStream({
    start(controller): void {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  const reader = stream.pipeThrough(new DecompressionStream("gzip")).getReader();
  // A gzip file ends with its content's size.
  const content = new Uint8Array(new DataView(bytes.buffer).getUint32(bytes.length - 4, true));
  for (let offset = 0, piece = await reader.read(); !piece.done; piece = await reader.read()) {
    content.set(piece.value, offset);
    offset += piece.value.length;
  }
  return content;
}

/** Undefined if the page has no such data. */
export async function readData<Name extends keyof PageData>(name: Name): Promise<PageData[Name] | undefined> {
  const text = document.querySelector(`#data-${name}`)?.textContent;
  return text ? unpack<PageData[Name]>(await gunzip(fromBase64(text))) : undefined;
}
