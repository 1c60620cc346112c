import * as z from "zod";
import { runModelSchema } from "../behaviour/types.js";
import { productLineSchema } from "../dataset/product-line/types.js";
import { fittedDetailsSchema } from "../fitted.js";
import { GRADES, METRICS, type Metric } from "../types.js";

/** Version 2 adds second predictors that are averages, and 3 those with regions. Each reads the earlier as they are. */
export const MODEL_FORMAT_VERSION = 3;

/** JSON has no NaN, so a figure without a value is null there. */
const figure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);

const metricFields = Object.fromEntries(METRICS.map((name) => [name, figure])) as Record<Metric, typeof figure>;
const metrics = z.object({ ...metricFields, count: z.number() });
const errors = z.object({ model: metrics, formula: metrics.optional(), static: metrics });

const quality = z.object({
  configurations: z.number(),
  noiseFloor: metrics.optional(),
  training: errors,
  validation: errors
    .extend({ method: z.string(), byConfiguration: z.boolean(), coverage: z.number().optional() })
    .optional(),
  importance: z.array(z.object({ parameter: z.string(), share: z.number() })),
  verdict: z.object({ grade: z.enum(GRADES), text: z.string() }),
});

/** What we add to an attribute's entry in dfatool's layout. */
export const attributeSchema = z.object({
  unit: z.string().optional(),
  description: z.string().optional(),
  minimize: z.boolean().optional(),
  coefficientNames: z.array(z.string()).optional(),
  domain: z.array(z.tuple([z.string(), z.array(z.union([z.number(), z.string()]))])),
  sometimesUnset: z.array(z.string()).optional(),
  reading: z.object({ categorical: z.array(z.string()), unsetAsZero: z.array(z.string()) }).optional(),
  fit: fittedDetailsSchema.optional(),
  quality: quality.optional(),
  observations: z.string().optional(),
});

const warning = z.looseObject({
  code: z.string(),
  message: z.string(),
  nextStep: z.string(),
  place: z.object({ file: z.string(), line: z.number().optional(), column: z.number().optional() }).optional(),
});

/** What we add to the top of dfatool's layout. */
export const headSchema = z.object({
  subjects: z.array(
    z.object({
      name: z.string(),
      kind: z.enum(["state", "transition"]).optional(),
      /** Its key under `name`, where another subject has taken its name. */
      key: z.string().optional(),
    }),
  ),
  parameterUnits: z.array(z.tuple([z.string(), z.string()])),
  automaton: z.object({ name: z.string(), source: z.string() }).optional(),
  productLine: productLineSchema.optional(),
  runs: z.array(runModelSchema).optional(),
  supply_V: z.number().optional(),
  provenance: z.object({
    origin: z.enum(["wattomata", "dfatool", "data-sheet"]),
    wattomataVersion: z.string().optional(),
    sources: z.array(z.string()),
    measurements: z.array(z.string()),
    simulated: z.boolean(),
    options: z.record(z.string(), z.unknown()),
  }),
  warnings: z.array(warning),
});
