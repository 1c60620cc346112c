import { join } from "node:path";
import { findPowerSensors } from "../../../../drivers/hwmon/driver.js";
import { findPackages } from "../../../../drivers/rapl/driver.js";
import { HWMON_FOLDER, openFolder, POWERCAP_FOLDER } from "../../../../drivers/transports/sysfs.js";
import { type Diagnosis, diagnosisOfError } from "./diagnosis.js";
import type { Linux } from "./linux.js";

/** The INA chips and RAPL counters that the kernel offers. Most computers have the latter, so a locked one is a note. */
export async function findLinuxSensors({ root }: Linux): Promise<Diagnosis[]> {
  const [hwmon, powercap] = [openFolder(join(root, HWMON_FOLDER)), openFolder(join(root, POWERCAP_FOLDER))];
  const findings = (await findPowerSensors(hwmon).catch(() => [])).map(
    ({ path, chip }): Diagnosis => ({
      status: "ok",
      subject: join(hwmon.name, path),
      text: `${chip} (meter type hwmon)`,
    }),
  );
  for (const path of await findPackages(powercap).catch(() => [])) {
    const [subject, text] = [join(powercap.name, path), "a processor's energy counter (meter type rapl)"];
    try {
      await powercap.readFile(`${path}/energy_uj`);
      findings.push({ status: "ok", subject, text });
    } catch (error) {
      findings.push({ ...diagnosisOfError(subject, error, "note"), text: `${text}: you may not read it` });
    }
  }
  return findings;
}
