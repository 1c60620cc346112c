import { messageOf } from "../../../core/errors.js";
import { unpack } from "../../page/pack.js";
import type { ViewerStatus } from "../protocol.js";

type Fields = Record<string, string | number | boolean | undefined>;

/** Without it, the page can only look. */
export const secret = new URLSearchParams(location.search).get("key");

export function queryOf(fields: Fields): URLSearchParams {
  return new URLSearchParams(
    Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
}

/** The server has gone, or the page has cancelled the request. */
class NoReply extends Error {}

function noReply(): never {
  throw new NoReply("The program that served this page does not answer.");
}

async function checked(request: Promise<Response>): Promise<Response> {
  const response = await request.catch(noReply);
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function getJson<T>(path: string, fields: Fields = {}, signal?: AbortSignal): Promise<T> {
  return (await checked(fetch(`${path}?${queryOf(fields)}`, { signal }))).json().catch(noReply);
}

export async function getPacked<T>(path: string, fields: Fields = {}): Promise<T> {
  const response = await checked(fetch(`${path}?${queryOf(fields)}`));
  return unpack(new Uint8Array(await response.arrayBuffer().catch(noReply)));
}

export async function post(path: string, fields: Fields = {}): Promise<ViewerStatus> {
  return (
    await checked(fetch(path, { method: "POST", headers: { "x-key": secret ?? "" }, body: queryOf(fields) }))
  ).json();
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Runs `work` one call at a time. All calls that come meanwhile become one, so a slow server gets no queue. */
export function coalesced(work: () => Promise<void>, onError: (message: string) => void): () => void {
  let [running, wanted] = [false, false];
  const run = async (): Promise<void> => {
    running = true;
    // One change often tells several listeners.
    await Promise.resolve();
    while (wanted) {
      wanted = false;
      // A server that has gone is reported where its status is asked for.
      await work().catch((error: unknown) => error instanceof NoReply || onError(messageOf(error)));
    }
    running = false;
  };
  return () => {
    wanted = true;
    if (!running) void run();
  };
}
