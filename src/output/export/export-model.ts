import { UsageError } from "../../core/errors.js";
import { type Observer, silent } from "../../core/observer.js";
import { didYouMean } from "../../core/suggest.js";
import type { Model } from "../../model/types.js";
import type { COptions } from "../codegen/c/options.js";
import type { ExportedFile } from "../exporter.js";
import { FORMATS, type FormatName } from "./formats.js";

/** A model as the files of one format. Options that the format does not know are ignored. */
export async function exportModel(
  model: Model,
  format: FormatName,
  options: COptions = {},
  observer: Observer = silent,
): Promise<ExportedFile[]> {
  if (!Object.hasOwn(FORMATS, format)) {
    throw new UsageError(`there is no format "${format}"`, { nextStep: didYouMean(format, Object.keys(FORMATS)) });
  }
  return (await FORMATS[format].load()).export(model, options, observer);
}
