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

async function checked(request: Promise<Response>): Promise<Response> {
  const response = await request;
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function getJson<T>(path: string, fields: Fields = {}): Promise<T> {
  return (await checked(fetch(`${path}?${queryOf(fields)}`))).json();
}

export async function getPacked<T>(path: string, fields: Fields = {}): Promise<T> {
  return unpack(new Uint8Array(await (await checked(fetch(`${path}?${queryOf(fields)}`))).arrayBuffer()));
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
    while (wanted) {
      wanted = false;
      // A server that has gone is reported where its status is asked for.
      await work().catch((error: unknown) => error instanceof TypeError || onError(messageOf(error)));
    }
    running = false;
  };
  return () => {
    wanted = true;
    if (!running) void run();
  };
}
