// A capture of EM Scope (github.com/em-foundation/emscope): a float32 file a channel, and the settings in YAML.
import { basename, dirname, posix, resolve } from "node:path";
import { at } from "../../../core/arrays.js";
import type { ByteSource } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { fileBeside, type Members, sideText } from "../files.js";
import { openInput } from "../input.js";
import type { TraceOptions } from "../options.js";
import { openChannels, type StoredChannel } from "../signals/trace.js";
import type { Trace } from "../types.js";
import { type Warn, warnIfShort } from "../warnings.js";
import { float32Stream, sideBySide } from "./streams.js";

export const EMSCOPE = {
  current: "current.f32.bin",
  voltage: "voltage.f32.bin",
  settings: ["capture.yaml", "emscope.yaml"],
  /** Later versions keep the samples in this folder below the settings, and pack that folder into this zip. */
  samplesFolder: ".emscope",
  packed: "emscope-capture.zip",
};

const currentsIn = (members: Members): string[] =>
  [...members.keys()].filter((name) => posix.basename(name) === EMSCOPE.current);

export const isEmScope = (members: Members): boolean => currentsIn(members).length > 0;

/** The numbers under `capture`. The analysis below it has keys of the same names. */
async function readSettings(source: ByteSource | undefined): Promise<Map<string, number>> {
  const text = source ? await sideText(source) : "";
  const section = /^capture:.*\n((?:[ \t].*\n?|\n)*)/m.exec(text)?.[1] ?? "";
  const entries = [...section.matchAll(/^[ \t]+(\w+):[ \t]*["']?([-+\d.e_]+)["']?[ \t]*(?:#.*)?$/gm)];
  return new Map(entries.map(([, key = "", value = ""]) => [key, Number(value.replaceAll("_", ""))]));
}

/** `location` is a file beside which the settings may lie, if they are not among the members. */
export async function openEmScope(
  { name: file, location }: { name: string; location?: string },
  members: Members,
  options: TraceOptions,
  warn: Warn,
): Promise<Trace> {
  const currents = currentsIn(members);
  const folders = currents.map((name) => posix.dirname(name));
  if (currents.length > 1) {
    const nextStep = "Unpack it, and name the folder of one.";
    throw new WattomataError(`there are several captures: ${folders.join(", ")}`, { place: { file }, nextStep });
  }
  const member = (name: string): ByteSource | undefined => members.get(posix.join(at(folders, 0), name));
  const settingsNames = ["", "../"].flatMap((up) => EMSCOPE.settings.map((name) => up + name));
  const isBelow = location !== undefined && basename(dirname(resolve(location))) === EMSCOPE.samplesFolder;
  const settingsFile =
    settingsNames.map(member).find(Boolean) ??
    (await fileBeside(location, ...settingsNames.filter((name) => isBelow || !name.startsWith("../"))));
  const settings = await readSettings(settingsFile);
  const rate_Hz = options.rate_Hz ?? settings.get("sampling_rate") ?? 0;
  if (!(rate_Hz > 0 && Number.isFinite(rate_Hz))) {
    throw new WattomataError("the EM Scope capture gives no sample rate", {
      place: { file },
      nextStep:
        "Put its capture.yaml beside it, or pass --rate: 100kHz for a PPK2, 1MHz for a JS220, 50kHz for an Otii.",
    });
  }
  const stored: Array<StoredChannel & { source: ByteSource }> = [
    { name: "current", holds: "A", source: member(EMSCOPE.current) as ByteSource },
  ];
  // A PPK2 measures no voltage, and leaves that file empty. With a measured one, the setting is -1.
  const voltage = member(EMSCOPE.voltage);
  const setting_V = settings.get("voltage") ?? 0;
  if (voltage && !(setting_V > 0) && (await openInput(voltage)).head.some(Boolean))
    stored.push({ name: "voltage", holds: "V", source: voltage });
  const voltage_V = [setting_V, settings.get("avg_voltage") ?? 0].find((volts) => volts > 0);
  const checkLength = (samples: number): void => warnIfShort(file, samples, settings.get("sample_count") ?? 0, warn);
  const streamOf = (index: number) => float32Stream(at(stored, index).source.read(), { file }, warn);
  const trace = await openChannels(
    {
      file,
      channels: stored,
      voltage_V,
      reader: (wanted) => ({ rate_Hz, blocks: () => sideBySide(wanted.map(streamOf), checkLength) }),
    },
    options,
    warn,
  );
  const read = [settingsFile ?? [], stored.map(({ source }) => source)].flat();
  return { ...trace, sideFiles: read.map(({ name }) => name) };
}
