import { parse } from "node:path";
import { WattomataError } from "../../core/errors.js";
import { formatTrace } from "../../measurement/trace/export/export.js";
import type { TraceFormat } from "../../measurement/trace/options.js";
import { wrapDocument } from "../page/document.js";
import {
  type HttpReply,
  type HttpRoute,
  htmlReply,
  jsonReply,
  type LocalServer,
  numberField,
  packedReply,
  serveLocally,
  spanField,
} from "../page/server.js";
import type { TraceUnit } from "../timeline/binner.js";
import { VIEWER_BODY } from "./page.js";
import type { FiguresReply } from "./protocol.js";
import type { ViewerSession } from "./session.js";
import { alignTraces } from "./store/align.js";
import { binsOf } from "./store/bins.js";
import { figuresWithin } from "./store/figures.js";
import { histogramWithin } from "./store/histogram.js";
import type { TraceStore } from "./store/store.js";

const MAX_BINS = 20_000;
const FORMATS = new Map<string, TraceFormat>([
  ["csv", "csv"],
  ["ppk2", "ppk2"],
  ["wtrace", "recording"],
]);

function present<T>(part: T | undefined, what: string): T {
  if (part === undefined) throw new WattomataError(`there is no ${what}`);
  return part;
}

const unitField = (fields: URLSearchParams): TraceUnit => (fields.get("unit") === "W" ? "W" : "A");

function storeField(session: ViewerSession, fields: URLSearchParams): TraceStore {
  return present(fields.has("second") ? session.second : session.store, "such recording");
}

async function bins(store: TraceStore, fields: URLSearchParams): Promise<HttpReply> {
  const [span, step_s] = [spanField(fields), numberField(fields, "step")];
  if (!(step_s >= (span.to_s - span.from_s) / MAX_BINS))
    throw new WattomataError(`"step" must give at most ${MAX_BINS} bins`);
  return packedReply(await binsOf(store, span, step_s, unitField(fields)));
}

/** `histogram` asks for one, and says how many samples it may count. With a `floor`, it is logarithmic from there. */
async function figures(store: TraceStore, fields: URLSearchParams, abandoned: AbortSignal): Promise<FiguresReply> {
  const [span, unit, floor] = [spanField(fields), unitField(fields), numberField(fields, "floor", 0)];
  const found = await figuresWithin(store, span);
  const [min, high] =
    unit === "A" ? [found.min_current_A, found.max_current_A] : [found.min_power_W, found.max_power_W];
  if (!fields.has("histogram") || min === undefined || high === undefined) return found;
  const logarithmic = floor > 0 && high > floor;
  const low = logarithmic ? Math.max(min, floor) : min;
  const request = { unit, low, high, logarithmic, maxSamples: numberField(fields, "histogram") };
  return { ...found, histogram: await histogramWithin(store, span, request, abandoned) };
}

async function exported({ store, observer }: ViewerSession, fields: URLSearchParams): Promise<HttpReply> {
  const [source, span, ending] = [present(store, "recording"), spanField(fields), fields.get("format") ?? ""];
  const content = formatTrace(source.snapshot(), present(FORMATS.get(ending), "such format"), span, observer)[
    Symbol.asyncIterator
  ]();
  // What is refused at the start can still be answered with its cause.
  const first = await content.next();
  async function* body(): AsyncGenerator<string | Uint8Array> {
    try {
      for (let piece = first; !piece.done; piece = await content.next()) yield piece.value;
    } finally {
      await content.return?.();
    }
  }
  const times = [span.from_s, span.to_s].map((time_s) => `${Number(time_s.toFixed(7))}s`).join("-");
  return { type: "application/octet-stream", body: body(), fileName: `${parse(source.name).name}_${times}.${ending}` };
}

function readingRoutes(session: ViewerSession, html: string): Map<string, HttpRoute> {
  return new Map<string, HttpRoute>([
    ["/", () => htmlReply(html)],
    ["/status", () => jsonReply(session.status())],
    ["/bins", (fields) => bins(storeField(session, fields), fields)],
    ["/figures", async (fields, abandoned) => jsonReply(await figures(storeField(session, fields), fields, abandoned))],
    ["/lines", (fields) => jsonReply(session.linesFrom(numberField(fields, "first", 0)))],
    ["/activities", () => packedReply(present(session.finder, "detection").reply())],
    ["/export", (fields) => exported(session, fields)],
    [
      "/align",
      async (fields) =>
        jsonReply(
          await alignTraces(
            present(session.store, "recording"),
            present(session.second, "second recording"),
            spanField(fields),
            unitField(fields),
          ),
        ),
    ],
  ]);
}

/** Each replies with the new status. None sets a voltage, or takes a path. */
function changingRoutes(session: ViewerSession): Map<string, HttpRoute> {
  const live = (): NonNullable<ViewerSession["live"]> =>
    present(session.growing ? session.live : undefined, "running meter");
  const finder = (): NonNullable<ViewerSession["finder"]> => present(session.finder, "detection");
  const text = (fields: URLSearchParams, name: string): string => fields.get(name)?.trim() ?? "";
  const changes: Record<string, (fields: URLSearchParams) => unknown> = {
    "/output": (fields) =>
      live().setOutput(
        present(
          new Map([
            ["true", true],
            ["false", false],
          ]).get(text(fields, "on")),
          "such state",
        ),
      ),
    "/stop": () => live().stop(),
    "/trigger": (fields) =>
      live().arm(
        text(fields, "condition"),
        numberField(fields, "holdOff", 0),
        present(session.store, "recording").header,
      ),
    "/detect": (fields) =>
      finder().detect({
        threshold: text(fields, "threshold"),
        gap: text(fields, "gap"),
        minDuration: text(fields, "minDuration"),
      }),
    "/rename": (fields) => finder().rename(text(fields, "from"), text(fields, "to")),
    "/save": () => finder().save(),
  };
  const route =
    (change: (fields: URLSearchParams) => unknown): HttpRoute =>
    async (fields) => {
      await change(fields);
      return jsonReply(session.status());
    };
  return new Map(Object.entries(changes).map(([path, change]) => [path, route(change)]));
}

export async function serveViewer(session: ViewerSession, port?: number): Promise<LocalServer> {
  const html = await wrapDocument({ bundle: "viewer", title: "Viewer", body: VIEWER_BODY, served: true });
  return serveLocally({ get: readingRoutes(session, html), post: changingRoutes(session) }, port);
}
