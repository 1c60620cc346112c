import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, WattomataError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { parseNumber } from "../../core/values.js";
import type { Model } from "../../model/types.js";
import type { TimelineWithTraces } from "../timeline/build.js";
import { binsWithin } from "../timeline/samples.js";
import { pack } from "./pack.js";
import { composeReport, type ReportOptions } from "./render.js";

const LOOPBACK = "127.0.0.1";
/** Another name that leads here is another site's, which must not read the data (DNS rebinding). */
const OWN_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d+)?$/i;
const MAX_BINS = 20_000;

export interface ServeOptions extends ReportOptions {
  /** Default: any free one. */
  port?: number;
}

export interface ReportServer {
  url: string;
  close(): Promise<void>;
}

type Reply = [status: number, type: string, body: string | Uint8Array];

const refusal = (status: number, text: string): Reply => [status, "text/plain; charset=utf-8", `${text}\n`];

async function samples(live: TimelineWithTraces, query: URLSearchParams, response: ServerResponse): Promise<Reply> {
  const [from_s = 0, to_s = from_s, count = 0] = ["from", "to", "count"].map((name) =>
    parseNumber(query.get(name) ?? ""),
  );
  if (to_s <= from_s || count < 1 || count > MAX_BINS) {
    return refusal(400, `Give from and to in seconds, and a count of 1 to ${MAX_BINS}.`);
  }
  const abandoned = new AbortController();
  response.on("close", () => abandoned.abort());
  return [200, "application/octet-stream", pack(await binsWithin(live, { from_s, to_s }, count, abandoned.signal))];
}

async function reply(
  html: string,
  live: TimelineWithTraces | undefined,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<Reply> {
  if (!OWN_HOST.test(request.headers.host ?? "")) return refusal(403, `Open the report as ${LOOPBACK} or localhost.`);
  if (request.method !== "GET") return refusal(405, "The report can only be read.");
  const [path, query] = (request.url ?? "").split("?");
  if (path === "/") return [200, "text/html; charset=utf-8", html];
  return path === "/samples" && live ? samples(live, new URLSearchParams(query), response) : refusal(404, "Not found.");
}

/** Serves the report to this computer alone. On zoom, the page gets every sample from the traces. */
export async function serveReport(
  model: Model,
  options: ServeOptions = {},
  observer: Observer = silent,
): Promise<ReportServer> {
  const { html, live } = await composeReport(model, options, observer, true);
  const server = createServer(async (request, response) => {
    const [status, type, body] = await reply(html, live, request, response).catch((error) =>
      refusal(500, messageOf(error)),
    );
    response.writeHead(status, {
      "content-type": type,
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
    });
    response.end(body);
  });
  await once(server.listen(options.port ?? 0, LOOPBACK), "listening").catch((error) => {
    throw new WattomataError(`port ${options.port} cannot be used (${messageOf(error)})`, {
      nextStep: "Choose another with --port, or leave that out to take any free one.",
    });
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    async close(): Promise<void> {
      server.close();
      server.closeAllConnections();
      await once(server, "close");
    },
  };
}
