// Finds barcodes in a trace by their correlation with it, so there is no threshold in watts.
import { at, range } from "../../../../core/arrays.js";
import { resample } from "../../../trace/resample.js";
import type { Trace } from "../../../trace/types.js";
import { code128, SYMBOL_MODULES } from "./code128.js";

export interface Barcode {
  /** The number of the edge that it announces. */
  id: number;
  modules: number;
  /** On the meter's clock. The centre is known best, whatever the error in the module's length. */
  centre_s: number;
  module_s: number;
}

export const NOMINAL_MODULE_S = 0.005;
const BIN_S = 0.001;
/** The board's clock may be off by 3 %, and its loop adds to every module. */
const STRETCHES = [0.97, 0.99, 1.01, 1.03, 1.05, 1.07];
const MIN_CORRELATION = 0.8;
/** Every code begins with the start symbol and a T. */
const LEAD = code128("T0").slice(0, 2 * SYMBOL_MODULES);

/** The running integral of a trace, which gives the mean over any stretch. */
class Integral {
  constructor(
    private readonly sums: Float64Array,
    readonly start_s: number,
  ) {}

  get end_s(): number {
    return this.start_s + (this.sums.length - 1) * BIN_S;
  }

  upTo(time_s: number): number {
    const place = Math.max(0, Math.min(this.sums.length - 1.000001, (time_s - this.start_s) / BIN_S));
    const bin = Math.floor(place);
    return (this.sums[bin] as number) + (place - bin) * ((this.sums[bin + 1] as number) - (this.sums[bin] as number));
  }

  /** How the modules' means go with `pattern`: how much brighter the bars are, and the correlation. */
  match(pattern: readonly number[], start_s: number, module_s: number): { contrast: number; correlation: number } {
    let [all, squares, lit, bars] = [0, 0, 0, 0];
    let before = this.upTo(start_s);
    for (let index = 0; index < pattern.length; index++) {
      const after = this.upTo(start_s + (index + 1) * module_s);
      const level = after - before;
      all += level;
      squares += level * level;
      lit += level * (pattern[index] as number);
      bars += pattern[index] as number;
      before = after;
    }
    const count = pattern.length;
    const covariance = lit - (bars * all) / count;
    const spread = squares - (all * all) / count;
    const correlation = spread > 1e-9 * squares ? covariance / Math.sqrt(spread * (bars - (bars * bars) / count)) : 0;
    return { contrast: covariance / module_s, correlation };
  }
}

async function integralOf(trace: Trace): Promise<Integral> {
  const sums = [0];
  let [start_s, total] = [0, 0];
  for await (const chunk of trace.chunks()) {
    start_s = chunk.start_s;
    break;
  }
  for await (const { values } of resample(trace.chunks(), 1 / BIN_S)) {
    for (const value of values) {
      total += value || 0;
      sums.push(total);
    }
  }
  return new Integral(Float64Array.from(sums), start_s);
}

function best<T>(items: readonly T[], score: (item: T) => number): T {
  const scores = items.map(score);
  return at(items, Math.max(0, scores.indexOf(Math.max(...scores))));
}

/** Moves and stretches a code, in ever finer steps, to where its bars stand out most. */
function refined(integral: Integral, pattern: readonly number[], rough: Barcode): Barcode {
  const contrast = ({ centre_s, module_s, modules }: Barcode): number =>
    integral.match(pattern, centre_s - (modules * module_s) / 2, module_s).contrast;
  let code = rough;
  for (let step_s = BIN_S; step_s > BIN_S / 200; step_s /= 2) {
    const { centre_s, module_s, modules } = code;
    const tries = [-2, -1, 0, 1, 2].flatMap((shift) =>
      [-1, 0, 1].map((stretch) => ({
        ...rough,
        centre_s: centre_s + shift * step_s,
        module_s: module_s + (2 * stretch * step_s) / modules,
      })),
    );
    code = best(tries, contrast);
  }
  return code;
}

/** The code that starts within a module of `near_s`, if there is one. */
function codeAt(integral: Integral, patterns: ReadonlyArray<readonly number[]>, near_s: number): Barcode | undefined {
  const lead = refined(integral, LEAD, {
    id: 0,
    modules: LEAD.length,
    centre_s: near_s + (LEAD.length * NOMINAL_MODULE_S) / 2,
    module_s: NOMINAL_MODULE_S,
  });
  const start_s = lead.centre_s - (lead.modules * lead.module_s) / 2;
  const tries = patterns.flatMap(({ length: modules }, id) =>
    range(9)
      .map((step) => lead.module_s * (0.98 + 0.005 * step))
      .map((module_s) => ({ id, modules, module_s, centre_s: start_s + (modules * module_s) / 2 })),
  );
  const correlation = ({ id, modules, module_s, centre_s }: Barcode): number =>
    integral.match(at(patterns, id), centre_s - (modules * module_s) / 2, module_s).correlation;
  const rough = best(tries, correlation);
  const code = refined(integral, at(patterns, rough.id), rough);
  return correlation(code) > MIN_CORRELATION ? code : undefined;
}

/** The codes of `T0` up to the last of `idCount`, in the order in which the trace shows them. */
export async function findBarcodes(trace: Trace, idCount: number): Promise<Barcode[]> {
  const integral = await integralOf(trace);
  const patterns = range(idCount).map((id) => code128(`T${id}`));
  const codes: Barcode[] = [];
  for (let time_s = integral.start_s; time_s < integral.end_s; time_s += BIN_S) {
    const leads = (stretch: number): boolean =>
      integral.match(LEAD, time_s, stretch * NOMINAL_MODULE_S).correlation > MIN_CORRELATION;
    const code = STRETCHES.some(leads) ? codeAt(integral, patterns, time_s) : undefined;
    if (!code) continue;
    codes.push(code);
    time_s = code.centre_s + (code.modules * code.module_s) / 2;
  }
  return codes;
}
