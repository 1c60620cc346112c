import type { JoulescopeBinding } from "../../../../drivers/joulescope/binding.js";
import type { Load } from "../load.js";
import type { SimulationOptions } from "./device.js";

export interface JoulescopeOptions extends SimulationOptions {
  model?: "js110" | "js220";
  /** Blocks come as time passes, and not one after the other at once. */
  realTime?: boolean;
}

type Subscriber = (topic: string, value: unknown) => void;

const COUNTER_HZ = 2e6;
const VOLTS = 3.3;
const TOPICS = {
  js110: /^(h\/fs|s\/(i|v|gpi\/[01])\/ctrl|s\/[iv]\/(range\/select|lsb_src)|s\/extio\/voltage)$/,
  js220: /^(h\/fs|s\/(i|v|gpi\/[01237])\/ctrl|s\/[iv]\/range\/(select|mode)|c\/gpio\/vref)$/,
};

class SimulatedJoulescope implements JoulescopeBinding {
  readonly simulated = true;
  private readonly model: "js110" | "js220";
  private readonly path: string;
  private readonly settings = new Map<string, string | number>();
  private readonly subscribers = new Map<string, Subscriber>();
  private timer?: NodeJS.Timeout;
  private sample = 0;
  private nextId = 4_000_000;
  private connected = false;

  constructor(
    private readonly load: Load,
    private readonly options: JoulescopeOptions,
  ) {
    this.model = options.model ?? "js220";
    this.path = `u/${this.model}/002122`;
  }

  device_paths(): string[] {
    return [this.path];
  }

  open(): void {
    this.settings.clear();
  }

  publish(fullTopic: string, value: string | number): void {
    const topic = fullTopic.slice(this.path.length + 1);
    if (!TOPICS[this.model].test(topic)) throw new Error("jsdrv_publish failed");
    this.settings.set(topic, value);
    if (topic === (this.model === "js110" ? "s/i/range/select" : "s/i/range/mode")) {
      this.connected = value !== "off";
      this.load.supply?.(this.connected ? VOLTS : 0);
    }
    if (topic !== "s/i/ctrl") return;
    this.close();
    this.sample = 0;
    const { samplesPerRead = 500, realTime } = this.options;
    const [started_ms, rate_Hz] = [performance.now(), Number(this.settings.get("h/fs"))];
    const tick = (): void => {
      const due = realTime ? ((performance.now() - started_ms) / 1000) * rate_Hz : this.sample + samplesPerRead;
      while (this.sample + samplesPerRead <= due) this.produce(samplesPerRead, rate_Hz);
    };
    if (value === 1) this.timer = setInterval(tick, realTime ? 10 : 1);
  }

  subscribe(topic: string, _: number, callback: Subscriber): () => void {
    this.subscribers.set(topic, callback);
    return () => void this.subscribers.delete(topic);
  }

  close(): void {
    clearInterval(this.timer);
  }

  finalize(): void {}

  private produce(count: number, rate_Hz: number): void {
    const { amperes, digital } = this.load.next(count, 1 / rate_Hz);
    const factor = COUNTER_HZ / rate_Hz;
    // A JS220's inputs stay at the counter's rate.
    const repeat = this.model === "js220" ? factor : 1;
    this.send(
      "s/i",
      this.connected ? new Float32Array(amperes) : new Float32Array(count).fill(Number.NaN),
      factor,
      1,
      count,
    );
    this.send("s/v", new Float32Array(count).fill(VOLTS), factor, 1, Math.ceil(count / 3));
    for (const [bit, input] of [0, 1, 2, 3, 7].entries()) {
      const levels = new Uint8Array(count * repeat);
      for (let index = 0; index < count; index++) {
        if (((digital[index] as number) >> bit) & 1) levels.fill(1, index * repeat, (index + 1) * repeat);
      }
      this.send(`s/gpi/${input}`, levels, factor / repeat, repeat, Math.ceil(count / 2));
    }
    this.sample += count;
    this.nextId += count * factor;
  }

  /** In blocks of `size` samples of the current, of which each has `repeat` elements. Lost ones are left out. */
  private send(
    stream: string,
    all: Float32Array | Uint8Array,
    decimate_factor: number,
    repeat: number,
    size: number,
  ): void {
    const topic = `${this.path}/${stream}/!data`;
    if (this.settings.get(`${stream}/ctrl`) !== 1) return;
    const { from: lostFrom = 0, count: lost = 0 } = this.options.lose ?? {};
    const length = all.length / repeat;
    const within = (sample: number): number => Math.min(length, Math.max(0, sample - this.sample));
    for (const [start = 0, end = 0] of [
      [0, within(lostFrom)],
      [within(lostFrom + lost), length],
    ]) {
      for (let from = start; from < end; from += size) {
        const data = all.slice(from * repeat, Math.min(end, from + size) * repeat);
        const sample_id = this.nextId + from * repeat * decimate_factor;
        this.subscribers.get(topic)?.(topic, { sample_id, sample_rate: COUNTER_HZ, decimate_factor, data });
      }
    }
  }
}

/** A stand-in for the vendor's package, with one Joulescope between a supply of 3.3 V and `load`. */
export function simulatedJoulescope(load: Load, options: JoulescopeOptions = {}): JoulescopeBinding {
  return new SimulatedJoulescope(load, options);
}
