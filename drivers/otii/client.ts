// The protocol of Qoitech's TCP server: one JSON object a line, and an answer that repeats its request's trans_id.

import * as z from "zod";
import { WattomataError } from "../../src/core/errors.js";
import type { DriverContext } from "../driver.js";
import { lineSplitter } from "../line-splitter.js";
import type { Link } from "../link.js";
import { deviceError } from "../link.js";
import { Mutex } from "../mutex.js";
import { Watchdog } from "../reading.js";
import { openTcp } from "../transports/tcp.js";

const DEFAULT_PORT = 1905;
/** The vendor's client allows this long for its slowest requests. */
const SLOW_S = 10;
const LICENCE = /^(Not logged in|No license|License could not|Connection denied)/;
const UNSUPPORTED = /^(Invalid command|Command not valid|Operation not supported)/;

const envelope = z.object({
  type: z.string(),
  cmd: z.string().optional(),
  trans_id: z.string().optional(),
  errorcode: z.string().optional(),
  data: z.unknown().optional(),
});
type Envelope = z.output<typeof envelope>;

export async function openOtiiServer(address = "tcp://127.0.0.1"): Promise<Link> {
  return openTcp(address, DEFAULT_PORT).catch((error: unknown) => {
    if (!(error instanceof WattomataError) || !error.place) throw error;
    const nextStep = "Start Otii 3 or otii_server, and its TCP server, which needs an Automation Toolbox licence.";
    throw new WattomataError(error.reason, { place: error.place, nextStep });
  });
}

function parseEnvelope(line: string): Envelope | undefined {
  try {
    return envelope.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

export class OtiiClient {
  private readonly split = lineSplitter();
  private readonly mutex = new Mutex();
  private transactions = 0;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {}

  async request(cmd: string, data: object): Promise<void> {
    await this.query(cmd, data, z.unknown());
  }

  /** Like `request`, but a server that is too old for the command is no fault. */
  async requestIfSupported(cmd: string, data: object): Promise<void> {
    const answer = await this.exchange(cmd, data, SLOW_S);
    if (answer.type === "error" && !UNSUPPORTED.test(answer.errorcode ?? "")) throw this.refusal(cmd, answer);
  }

  async query<Shape extends z.ZodType>(cmd: string, data: object, shape: Shape): Promise<z.output<Shape>> {
    const answer = await this.exchange(cmd, data, /^(otii|project)_/.test(cmd) ? SLOW_S : 0);
    if (answer.type === "error") throw this.refusal(cmd, answer);
    const parsed = shape.safeParse(answer.data ?? {});
    if (parsed.success) return parsed.data;
    throw this.fault(`the answer to ${cmd} is malformed`, "Update the Otii software to version 3.");
  }

  fault(reason: string, nextStep: string): WattomataError {
    return deviceError(this.link, reason, nextStep);
  }

  private refusal(cmd: string, { errorcode = "no reason", data }: Envelope): WattomataError {
    const details = data ? ` ${JSON.stringify(data).slice(0, 200)}` : "";
    return this.fault(
      `the Otii server refused ${cmd}: ${errorcode}${details}`,
      LICENCE.test(errorcode)
        ? "Log in to the Otii software, and reserve an Automation Toolbox licence there."
        : "Check the unit's cable, and that this model supports the setting.",
    );
  }

  /** The greeting, progress reports and late answers are skipped. An error without a trans_id is about this request. */
  private exchange(cmd: string, data: object, extra_s: number): Promise<Envelope> {
    return this.mutex.run(async () => {
      const trans_id = String(++this.transactions);
      await this.link.write(Buffer.from(`${JSON.stringify({ type: "request", cmd, trans_id, data })}\r\n`));
      const watchdog = new Watchdog(this.link, this.context, `answer to ${cmd}`, { extra_s });
      for (;;) {
        for (const line of this.split((await watchdog.read()) ?? new Uint8Array(0))) {
          const message = parseEnvelope(line);
          if (!message || message.type === "progress" || message.type === "information") continue;
          if (message.trans_id === trans_id || (message.type === "error" && !message.trans_id)) return message;
        }
      }
    });
  }
}
