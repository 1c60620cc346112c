import { WattomataError } from "../../src/core/errors.js";
import type { MeterDevice } from "../link.js";
import { type CallName, interceptedDevice, isWaiting } from "./calls.js";
import { formatJsonWithBytes, type MeterExchange } from "./file.js";

const describe = (call: CallName, args: unknown[]): string => `${call} ${formatJsonWithBytes(args)}`;

/**
 * A device that answers as the saved one did, at the saved times. The driver must send the same, but may read more or
 * less often: reads that it leaves out are skipped, and further ones find silence.
 */
export function replayDevice({ device, calls }: MeterExchange): MeterDevice {
  let [next, time_s] = [0, 0];
  const replay = async <Result>(name: CallName, args: unknown[]): Promise<Result> => {
    let saved = calls[next];
    if (isWaiting(name) && saved?.call !== name) return undefined as Result;
    while (!isWaiting(name) && saved && isWaiting(saved.call)) saved = calls[++next];
    const [sent, expected] = [describe(name, args), saved ? describe(saved.call, saved.args) : "ended"];
    if (!saved || sent !== expected) {
      throw new WattomataError(`the driver's call is ${sent}, where the exchange has ${expected}`, {
        nextStep: "Replay it with the version of Wattomata that saved it.",
      });
    }
    next++;
    time_s = Math.max(time_s, saved.time_s);
    if (saved.error !== undefined) throw new WattomataError(saved.error);
    return saved.result as Result;
  };
  // A sleep lasted until about the next call.
  const sleep = async (): Promise<void> => {
    time_s = Math.max(time_s, calls[next]?.time_s ?? 0);
  };
  return interceptedDevice(device, replay, undefined, { now: () => time_s, sleep });
}
