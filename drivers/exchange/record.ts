import { messageOf, WattomataError } from "../../src/core/errors.js";
import type { Observer } from "../../src/core/observer.js";
import { createMeterThrough } from "../create.js";
import type { MeterDevice } from "../link.js";
import { nowOn } from "../link.js";
import type { Meter, MeterSettings } from "../meter.js";
import { anonymise } from "./anonymise.js";
import { describeDevice, type Intercept, interceptedDevice } from "./calls.js";
import type { ExchangedCall, MeterExchange } from "./file.js";

export interface LoggedMeter {
  meter: Meter;
  /** What has passed so far, without serial numbers. There is none if the device could not be opened. */
  exchange(test: MeterExchange["test"]): MeterExchange | undefined;
}

/** Like `createMeter`, but all calls to the device are kept in memory. */
export function createLoggedMeter(settings: MeterSettings, observer: Observer, device?: MeterDevice): LoggedMeter {
  const calls: ExchangedCall[] = [];
  const now = (): number => nowOn(device);
  let origin_s = 0;
  const elapsed = (): number => Number((now() - origin_s).toFixed(6));
  let opened: MeterDevice | undefined;
  const log: Intercept = async <Result>(
    call: ExchangedCall["call"],
    args: unknown[],
    real: () => Promise<Result> | undefined,
  ) => {
    try {
      const result = (await real()) as Result;
      calls.push({ time_s: elapsed(), call, args, result });
      return result;
    } catch (error) {
      calls.push({
        time_s: elapsed(),
        call,
        args,
        error: error instanceof WattomataError ? error.reason : messageOf(error),
      });
      throw error;
    }
  };
  const meter = createMeterThrough(settings, observer, device, (inner) => {
    [opened, origin_s] = [inner, now()];
    return interceptedDevice(describeDevice(inner), log, inner);
  });
  return {
    meter,
    exchange: (test) => opened && anonymise({ settings, test, device: describeDevice(opened), calls }, opened.name),
  };
}
