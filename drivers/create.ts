import { WattomataError } from "../src/core/errors.js";
import type { Observer } from "../src/core/observer.js";
import type { DriverContext } from "./driver.js";
import { DrivenMeter } from "./lifecycle.js";
import type { Link } from "./link.js";
import type { Meter, MeterSettings } from "./meter.js";
import { Ppk2Driver } from "./ppk2/driver.js";
import { openLink } from "./transports/open.js";

/** A built-in meter. It talks through `link` if that is given, as for a simulated device, and else opens its port. */
export function createMeter(settings: MeterSettings, observer: Observer, link?: Link): Meter {
  const context: DriverContext = { settings, observer, now: () => performance.now() / 1000 };
  return new DrivenMeter(context, async () => {
    if (!link && settings.port === undefined) throw new WattomataError("the meter needs a port");
    const connection = link ?? (await openLink(settings.port ?? ""));
    return { connection, driver: new Ppk2Driver(connection, context) };
  });
}
