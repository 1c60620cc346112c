import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { WattomataError } from "../../src/core/errors.js";
import type { MeterFolder } from "../link.js";

export const HWMON_FOLDER = "/sys/class/hwmon";
export const POWERCAP_FOLDER = "/sys/class/powercap";

/** Reads are synchronous, so that a reading's time is known closely. */
export function openFolder(folder: string): MeterFolder {
  return {
    name: folder,
    async readFile(path: string): Promise<string | undefined> {
      const file = join(folder, path);
      try {
        return readFileSync(file, "utf8").trim();
      } catch (error) {
        const { code = "" } = error as NodeJS.ErrnoException;
        if (["ENOENT", "ENOTDIR", "ENODEV"].includes(code)) return undefined;
        // A transfer on the sensor's bus failed, and the next may work.
        if (code !== "EACCES" && code !== "EPERM") return "";
        throw new WattomataError("permission to read it was denied", {
          place: { file },
          nextStep: "Run the command with sudo, or make this file readable. Linux keeps RAPL's counters for root.",
        });
      }
    },
    async list(): Promise<string[]> {
      try {
        return readdirSync(folder).sort();
      } catch {
        return [];
      }
    },
    close: async () => {},
  };
}
