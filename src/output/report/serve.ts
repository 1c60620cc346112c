import { WattomataError } from "../../core/errors.js";
import {
  type HttpRoute,
  htmlReply,
  type LocalServer,
  numberField,
  packedReply,
  serveLocally,
  spanField,
} from "../page/server.js";
import type { TimelineWithTraces } from "../timeline/build.js";
import { binsWithin } from "../timeline/samples.js";

const MAX_BINS = 20_000;

export interface ComposedReport {
  html: string;
  traces?: TimelineWithTraces;
}

/** Serves a report to this computer alone. On zoom, the page gets every sample from the traces. */
export function serveReport({ html, traces }: ComposedReport, port?: number): Promise<LocalServer> {
  const get = new Map<string, HttpRoute>([["/", () => htmlReply(html)]]);
  if (traces) {
    get.set("/samples", async (fields, abandoned) => {
      const count = numberField(fields, "count");
      if (count < 1 || count > MAX_BINS) throw new WattomataError(`"count" must be from 1 to ${MAX_BINS}`);
      return packedReply(await binsWithin(traces, spanField(fields), count, abandoned));
    });
  }
  return serveLocally({ get }, port);
}
