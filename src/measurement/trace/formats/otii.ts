// Otii 3 exports a file a channel, each with its own rate. Only the name, such as `Main current - Arc.csv`, says what it holds.
import { at } from "../../../core/arrays.js";
import { type ByteSource, memorySource, readAll } from "../../../core/byte-source.js";
import { WattomataError } from "../../../core/errors.js";
import { layoutOf } from "../../../core/table/layout.js";
import { sampleStart } from "../chunk.js";
import type { Members } from "../files.js";
import { headLines } from "../lines.js";
import type { TraceOptions } from "../options.js";
import { bitWriter } from "../signals/samples.js";
import type { TraceColumn } from "../table/column.js";
import { scanTable } from "../table/scan-table.js";
import { openTable } from "../table/trace.js";
import type { TimeSpan, Trace, TraceChunk } from "../types.js";
import type { Note, Warn } from "../warnings.js";

interface OtiiFile {
  source: ByteSource;
  /** `Main` or `ADC`, or `GPI1` for a digital input. */
  input: string;
  quantity?: string;
  /** The folder and the device, which the files of one recording share. */
  recording: string;
}

const FILE_NAME =
  /^(.*[/\\])?(?:(Main|ADC)[ _](current|voltage|power|energy)|(GPI[ _]?\d))[ _]-[ _](.+)\.csv(?:\.[gx]z)?$/i;
const MAX_UNPACKED_BYTES = 1e9;
/** The quantities that make a trace, the best first. */
const UNITS = new Map(Object.entries({ current: "A", power: "W", energy: "J" }));

function otiiFiles(members: Members): OtiiFile[] {
  return [...members].flatMap(([name, source]) => {
    const [, folder = "", rail, quantity, pin, device] = FILE_NAME.exec(name) ?? [];
    const input = rail?.toLowerCase() ?? pin?.replace(/[ _]/, "");
    return input ? { source, input, quantity: quantity?.toLowerCase(), recording: folder + device } : [];
  });
}

export const isOtiiName = (name: string): boolean => FILE_NAME.test(name);
export const isOtiiHeader = (head: readonly string[]): boolean =>
  head.some((line) => /^\W*timestamp\W+value\W*$/i.test(line));

async function* seriesOf(source: ByteSource, warn: Warn): AsyncGenerator<[times: Float64Array, values: Float64Array]> {
  const head = await headLines(source);
  // An input that never changed may have no rows.
  if (!head.some((line) => /\d/.test(line))) return;
  const layout = layoutOf(source.name, head);
  const columns = (["number", "level"] as const).map((kind, position): TraceColumn => {
    return { kind, position, name: "", stem: "", chosen: true, channels: [] };
  });
  if (layout.names.length < columns.length) return;
  for await (const { cellsOf } of scanTable(source, layout, { columns, required: 2, keepCorrupt: false }, warn))
    yield [cellsOf(at(columns, 0)), cellsOf(at(columns, 1))];
}

/** Another channel's value at the start of each sample: that of its last row so far, or of its very first. */
class HeldSeries {
  private times: Float64Array = new Float64Array(0);
  private values: Float64Array = new Float64Array(0);
  private row = 0;
  private held = Number.NaN;
  private isAtEnd = false;

  constructor(readonly blocks: ReturnType<typeof seriesOf>) {}

  async during(chunk: TraceChunk): Promise<Float64Array> {
    const result = new Float64Array(chunk.values.length);
    for (let index = 0; index < result.length; ) {
      if (this.row === this.times.length && !this.isAtEnd) await this.nextBlock();
      const time_s = sampleStart(chunk, index) + 1e-3 * chunk.period_s;
      const isDue =
        this.row < this.times.length && ((this.times[this.row] as number) <= time_s || Number.isNaN(this.held));
      if (!isDue) result[index++] = this.held;
      else if (Number.isFinite(this.values[this.row++])) this.held = this.values[this.row - 1] as number;
    }
    return result;
  }

  private async nextBlock(): Promise<void> {
    const next = await this.blocks.next();
    if (next.done) this.isAtEnd = true;
    else [this.times, this.values, this.row] = [...next.value, 0];
  }
}

function chooseMain(file: string, files: readonly OtiiFile[]): OtiiFile {
  for (const input of ["main", "adc"]) {
    for (const quantity of UNITS.keys()) {
      const [main, other] = files.filter((found) => found.input === input && found.quantity === quantity);
      if (main && !other) return main;
      if (!main) continue;
      const nextStep = `Name one file, such as "${main.source.name}".`;
      throw new WattomataError("there are the exports of several devices or recordings", { place: { file }, nextStep });
    }
  }
  const nextStep = 'Open the export\'s "Main current" file. Its voltage and its inputs are found beside it.';
  throw new WattomataError("this is Otii's export of neither a current nor a power", { place: { file }, nextStep });
}

/** `named` is the member that the user chose, if any. */
export async function openOtii(
  { file, members, named }: { file: string; members: Members; named?: Members },
  options: TraceOptions,
  warn: Warn,
  note: Note,
): Promise<Trace> {
  const main = chooseMain(file, otiiFiles(named ?? members));
  const beside = otiiFiles(members).filter(({ recording }) => recording === main.recording);
  const columns = new Map([["1", "s"], ["2", UNITS.get(main.quantity ?? "") ?? ""], ...(options.columns ?? [])]);
  const trace = await openTable(main.source, { ...options, columns, digital: undefined }, warn);
  const supply = beside.find(({ input, quantity }) => input === main.input && quantity === "voltage");
  // On the ADC's inputs, the voltage is any that was wired there.
  const volts = main.input === "main" && options.rate_Hz === undefined ? supply : undefined;
  const pins = beside.filter(({ quantity }) => !quantity).sort((a, b) => a.input.localeCompare(b.input));
  const others = [...(volts ? [volts] : []), ...pins];
  if (others.length === 0) return trace;
  // The xz decoder reads one stream at a time, so those that are read side by side are unpacked first.
  const sources: ByteSource[] = [];
  for (const { source } of others)
    sources.push(
      /\.xz$/i.test(source.name) ? memorySource(source.name, await readAll(source, MAX_UNPACKED_BYTES)) : source,
    );
  note(`${main.source.name} is read with ${others.map(({ source }) => source.name).join(" and ")}.`);
  return {
    ...trace,
    sideFiles: others.map(({ source }) => source.name),
    channels: pins.map(({ input }) => input),
    async *chunks(span?: TimeSpan): AsyncGenerator<TraceChunk> {
      const series = sources.map((source) => new HeldSeries(seriesOf(source, warn)));
      const writers = pins.map((_, bit) => bitWriter(bit));
      try {
        for await (const chunk of trace.chunks(span)) {
          const held = await Promise.all(series.map((other) => other.during(chunk)));
          const supply_V = volts && held.shift();
          const digital = pins.length > 0 ? new Uint32Array(chunk.values.length) : undefined;
          if (digital) for (const [bit, levels] of held.entries()) at(writers, bit)(digital, levels);
          yield { ...chunk, volts: Number.isNaN(supply_V?.[0]) ? undefined : supply_V, digital };
        }
      } finally {
        for (const { blocks } of series) await blocks.return(undefined);
      }
    },
  };
}
