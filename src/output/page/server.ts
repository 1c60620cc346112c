// An HTTP server for this computer's own browser, which other sites' pages can neither read nor command.
import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { pipeline } from "node:stream/promises";
import { messageOf, WattomataError } from "../../core/errors.js";
import { parseNumber } from "../../core/values.js";
import { pack } from "./pack.js";

const LOOPBACK = "127.0.0.1";
/** Another name that resolves to this computer is another site's (DNS rebinding). A forwarded port may differ. */
const OWN_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d+)?$/i;
const MAX_BODY_BYTES = 1 << 16;
const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "content-security-policy": "frame-ancestors 'none'",
};

export interface HttpReply {
  status?: number;
  type: string;
  body: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** Makes the browser save the body under this name. */
  fileName?: string;
}

/** `fields` are the query of a GET, or the form of a POST. `abandoned` fires when nobody waits for the reply. */
export type HttpRoute = (fields: URLSearchParams, abandoned: AbortSignal) => HttpReply | Promise<HttpReply>;

export interface Routes {
  /** By path. These change nothing. */
  get: ReadonlyMap<string, HttpRoute>;
  /** These need the secret. */
  post?: ReadonlyMap<string, HttpRoute>;
}

export interface LocalServer {
  /** With the secret, if anything needs it. */
  url: string;
  close(): Promise<void>;
}

export const htmlReply = (body: string): HttpReply => ({ type: "text/html; charset=utf-8", body });
export const jsonReply = (value: unknown): HttpReply => ({ type: "application/json", body: JSON.stringify(value) });
export const packedReply = (value: unknown): HttpReply => ({ type: "application/octet-stream", body: pack(value) });
const refusal = (status: number, text: string): HttpReply => ({
  status,
  type: "text/plain; charset=utf-8",
  body: text,
});

export function numberField(fields: URLSearchParams, name: string, fallback?: number): number {
  const value = fields.has(name) ? parseNumber(fields.get(name) ?? "") : fallback;
  if (value === undefined || !Number.isFinite(value)) throw new WattomataError(`"${name}" must be a number`);
  return value;
}

export function spanField(fields: URLSearchParams): { from_s: number; to_s: number } {
  const span = { from_s: numberField(fields, "from"), to_s: numberField(fields, "to") };
  if (span.from_s >= span.to_s) throw new WattomataError('"from" must lie before "to"');
  return span;
}

function isForeign({ headers }: IncomingMessage, path: string): boolean {
  const { host = "", origin, "sec-fetch-site": site = "none" } = headers;
  if (!OWN_HOST.test(host) || (origin !== undefined && origin !== `http://${host}`)) return true;
  // A link on another site may lead to the page, and to nothing else.
  return path !== "/" && site !== "none" && site !== "same-origin";
}

function hasSecret({ headers }: IncomingMessage, secret: string): boolean {
  const [given, wanted] = [Buffer.from(String(headers["x-key"])), Buffer.from(secret)];
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}

async function readForm(request: IncomingMessage): Promise<URLSearchParams> {
  let text = "";
  for await (const piece of request.setEncoding("utf8")) if (text.length <= MAX_BODY_BYTES) text += piece;
  if (text.length > MAX_BODY_BYTES) throw new WattomataError("the request is too long");
  return new URLSearchParams(text);
}

async function answer(
  routes: Routes,
  secret: string,
  request: IncomingMessage,
  abandoned: AbortSignal,
): Promise<HttpReply> {
  const [path = "", ...query] = (request.url ?? "").split("?");
  if (isForeign(request, path)) return refusal(403, `Open this page as ${LOOPBACK} or localhost.`);
  if (request.method === "GET")
    return routes.get.get(path)?.(new URLSearchParams(query.join("?")), abandoned) ?? refusal(404, "Not found.");
  if (request.method !== "POST" || !routes.post) return refusal(405, "This can only be read.");
  if (!hasSecret(request, secret)) return refusal(403, "This needs the whole address that the command printed.");
  return routes.post.get(path)?.(await readForm(request), abandoned) ?? refusal(404, "Not found.");
}

async function send(response: ServerResponse, { status = 200, type, body, fileName }: HttpReply): Promise<void> {
  const name = fileName && encodeURIComponent(fileName).replace(/['()*]/g, "_");
  const disposition = name ? { "content-disposition": `attachment; filename*=UTF-8''${name}` } : {};
  response.writeHead(status, { ...HEADERS, ...disposition, "content-type": type });
  if (typeof body === "string" || body instanceof Uint8Array) response.end(body);
  else await pipeline(body, response);
}

/** Listens on loopback. Without a `port`, it takes any free one. */
export async function serveLocally(routes: Routes, port = 0): Promise<LocalServer> {
  const secret = randomBytes(16).toString("hex");
  const server = createServer(async (request, response) => {
    const abandoned = new AbortController();
    response.on("close", () => response.writableFinished || abandoned.abort());
    const reply = await answer(routes, secret, request, abandoned.signal).catch((error: unknown) =>
      refusal(error instanceof WattomataError ? 400 : 500, messageOf(error)),
    );
    // A broken connection tells the browser that a download is not whole.
    await send(response, reply).catch(() => response.destroy());
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error: unknown) => {
    throw new WattomataError(`port ${port} cannot be used (${messageOf(error)})`, {
      nextStep: "Choose another with --port, or leave that out to take any free one.",
    });
  });
  // A connection that cannot be accepted must not end a recording.
  server.on("error", () => {});
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${routes.post ? `?key=${secret}` : ""}`,
    async close(): Promise<void> {
      server.close();
      server.closeAllConnections();
      await once(server, "close");
    },
  };
}
