import type { Members } from "../files.js";
import { readSigrokSession, unreadableSession } from "../formats/sigrok.js";
import type { Warn } from "../warnings.js";
import { EdgeCollector, type LogicCapture } from "./capture.js";

export async function readSigrok(file: string, members: Members, warn: Warn): Promise<LogicCapture> {
  const { rate_Hz, logic, levels } = await readSigrokSession(file, members, warn);
  if (!(rate_Hz > 0)) throw unreadableSession(file, "gives no sample rate");
  if (logic.length === 0) throw unreadableSession(file, "has no digital channels");
  const mask = logic.reduce((bits, [, bit]) => bits | (1 << bit), 0);
  const edges = new EdgeCollector(file);
  let count = 0;
  for await (const words of levels()) {
    let last = ~((words[0] as number) & mask);
    for (let index = 0; index < words.length; index++) {
      const now = (words[index] as number) & mask;
      if (now !== last) edges.setAll(now, (count + index) / rate_Hz);
      last = now;
    }
    count += words.length;
  }
  return edges.capture(logic, 0, count / rate_Hz);
}
