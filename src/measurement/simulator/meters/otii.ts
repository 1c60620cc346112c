import type { Link } from "../../../../drivers/link.js";
import type { Load } from "../load.js";
import { SimulatedShell, type SimulationOptions } from "./device.js";

export interface OtiiOptions extends Pick<SimulationOptions, "samplesPerRead"> {
  /** Default: Arc, whose rate is fixed. */
  type?: "Arc" | "Ace";
  hasLicence?: boolean;
  /** What the board prints, by the time in each recording. */
  uart?: ReadonlyArray<{ timestamp: number; value: string }>;
}

interface Data {
  value?: number;
  enable?: boolean;
  mode?: string;
  channel?: string;
  index?: number;
  count?: number;
}

const DEVICE_ID = "Arc51203A4C";
const BATTERY_V = 4.2;
/** The voltage is sampled this many times more slowly than the current. */
const VOLTAGE_STEP = 4;
const SETTING =
  /^arc_(set_(main_voltage|max_current|src_cur_limit_enabled|range|exp_voltage|uart_baudrate|power_regulation|supply_power_box)|enable_(exp_port|uart))$/;

class SimulatedOtii extends SimulatedShell {
  // As an earlier user left it: it emulates a battery until it is told otherwise.
  private readonly settings = new Map<string, Data>([["arc_set_max_current", { value: 1e-4 }]]);
  private readonly recorded = new Map<string, unknown[]>();
  private readonly enabled = new Set<string>();
  private on = false;
  private running = false;
  private recording_id = -1;
  private recordingCount = 0;
  private rate_Hz = 4000;

  constructor(
    private readonly load: Load,
    private readonly options: OtiiOptions,
  ) {
    super();
    this.send({ type: "information", info: "connected", data: { otii_version: "3.5.5", protocol_version: "0.1" } });
  }

  private get volts(): number {
    if (!this.on) return 0;
    return this.settings.has("arc_set_supply_power_box")
      ? (this.settings.get("arc_set_main_voltage")?.value ?? 3.3)
      : BATTERY_V;
  }

  protected produce(): undefined {}

  protected execute(line: string): void {
    const { cmd, trans_id, data } = JSON.parse(line) as { cmd: string; trans_id: string; data: Data };
    if (cmd === "otii_get_devices") this.send({ type: "progress", cmd, trans_id, progress_value: 0.5 });
    const answer = this.options.hasLicence === false ? "No license" : this.answer(cmd, data);
    this.send(
      typeof answer === "string"
        ? { type: "error", cmd, trans_id, errorcode: answer }
        : { type: "response", cmd, trans_id, data: answer },
    );
  }

  /** A text is an error code. */
  private answer(cmd: string, data: Data): object | string {
    const { type = "Arc" } = this.options;
    const { channel = "", index = 0, count = 0 } = data;
    if (cmd === "otii_get_devices") return { devices: [{ device_id: DEVICE_ID, name: "Bench 7", type }] };
    if (cmd === "otii_get_active_project") return { project_id: -1 };
    if (cmd === "otii_create_project") return { project_id: 1 };
    if (cmd === "project_get_last_recording") return { recording_id: this.recording_id };
    if (cmd === "recording_is_running") return { running: this.running };
    if (cmd === "arc_get_main") return { value: this.on };
    if (cmd === "arc_get_channel_samplerate") return { value: this.rate_Hz };
    if (cmd === "recording_get_channel_data_count") {
      if (channel === "mc" && this.running) this.advance();
      return { count: this.entries(channel).length };
    }
    if (cmd === "recording_get_channel_data") {
      const interval = (channel === "mv" ? VOLTAGE_STEP : 1) / this.rate_Hz;
      const values = this.entries(channel).slice(index, index + count);
      return channel.startsWith("m") ? { timestamp: index * interval, interval, values } : { values };
    }
    if (cmd === "arc_set_channel_samplerate" && type === "Arc") return "Command not valid for device type";
    if (cmd === "project_start_recording" && this.running) return "Command failure";
    return this.act(cmd, data) ? {} : "Invalid command";
  }

  private act(cmd: string, data: Data): boolean {
    if (SETTING.test(cmd)) this.settings.set(cmd, data);
    else if (cmd === "arc_set_main") this.switchOutput(data.enable === true);
    else if (cmd === "arc_enable_channel") this.enabled.add(data.channel ?? "");
    else if (cmd === "arc_set_channel_samplerate") this.rate_Hz = data.value ?? 0;
    else if (cmd === "project_stop_recording") this.running = false;
    else if (cmd === "recording_delete") this.recording_id = -1;
    else if (cmd === "project_start_recording") {
      this.recorded.clear();
      Object.assign(this, { running: true, recording_id: ++this.recordingCount });
    } else return false;
    return true;
  }

  private switchOutput(on: boolean): void {
    this.on = on;
    this.load.supply?.(this.volts);
  }

  private entries(channel: string): unknown[] {
    const entries = this.recorded.get(channel) ?? [];
    this.recorded.set(channel, entries);
    return this.enabled.has(channel) ? entries : [];
  }

  private advance(): void {
    const { amperes, digital } = this.load.next(this.options.samplesPerRead ?? 200, 1 / this.rate_Hz);
    const currents = this.entries("mc");
    for (const [index, current] of amperes.entries()) {
      const timestamp = currents.length / this.rate_Hz;
      if (this.on && current > (this.settings.get("arc_set_max_current")?.value ?? 0)) this.switchOutput(false);
      if (currents.length % VOLTAGE_STEP === 0) this.entries("mv").push(this.volts);
      currents.push(this.on ? current : 0);
      for (const bit of [0, 1]) {
        const levels = this.entries(`i${bit + 1}`) as Array<{ timestamp: number; value: boolean }>;
        const value = (((digital[index] as number) >> bit) & 1) === 1;
        if (levels.at(-1)?.value !== value) levels.push({ timestamp, value });
      }
    }
    const printed = this.settings.get("arc_enable_uart")?.enable ? (this.options.uart ?? []) : [];
    this.recorded.set(
      "rx",
      printed.filter(({ timestamp }) => timestamp < currents.length / this.rate_Hz),
    );
  }

  private send(message: object): void {
    this.reply(Buffer.from(`${JSON.stringify(message)}\r\n`));
  }
}

/** Qoitech's TCP server with one Otii that supplies `load`. Each question for the count of currents advances the load. */
export function simulatedOtii(load: Load, options: OtiiOptions = {}): Link {
  return new SimulatedOtii(load, options);
}
