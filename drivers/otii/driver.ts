import * as z from "zod";
import { chunkEnd } from "../../src/measurement/trace/chunk.js";
import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { METERS } from "../capabilities.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import { type Fetched, fetchUntil } from "../fetching.js";
import { CLOCK_TOLERANCE, LagMonitor } from "../lag-monitor.js";
import type { Link } from "../link.js";
import type { UartLine } from "../meter.js";
import { Mutex } from "../mutex.js";
import { OtiiClient } from "./client.js";
import { type OtiiChannels, OtiiRecording } from "./recording.js";

const DEFAULT_LIMIT_A = 1;
const EXPANSION_PORT_V = { min: 1.2, max: 5 };
const NONE = -1;
/** How long the server may hold samples back. */
const SERVER_DELAY_S = 0.3;

const units = z.object({
  devices: z.array(z.object({ device_id: z.string(), name: z.string(), type: z.string() })).default([]),
});
const project = z.object({ project_id: z.int() });
const lastRecording = z.object({ recording_id: z.int() });

/** An Otii Arc or Ace, through the vendor's server. The server keeps an earlier user's settings, so each is set. */
export class OtiiDriver implements Driver {
  readonly switchesWhileStreaming = true;
  private readonly client: OtiiClient;
  private readonly switching = new Mutex();
  private readonly channels: OtiiChannels;
  private device_id?: string;
  private project_id = NONE;
  /** The user's last recording, which must be neither read nor deleted. */
  private earlierRecording_id = NONE;
  private period_s = 0;
  private isOn = false;
  private recording?: OtiiRecording;

  constructor(
    private readonly link: Link,
    private readonly context: DriverContext,
  ) {
    this.client = new OtiiClient(link, context);
    const { settings } = context;
    this.channels = { voltage_V: requiredVoltage(settings), inputs: [], hasUart: settings.baud !== undefined };
  }

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { client } = this;
    const { device_id, type } = await this.chooseUnit();
    this.device_id = device_id;
    await this.setOutput(false);
    await this.openProject();
    await client.requestIfSupported("arc_add_to_project", { device_id });
    await this.configureSupply();
    await this.configureChannels();
    const rate = z.object({ value: z.number().positive() });
    const { value: rate_Hz } = await client.query("arc_get_channel_samplerate", { device_id, channel: "mc" }, rate);
    this.period_s = 1 / rate_Hz;
    await this.setOutput(true);
    const channels = METERS.otii.channels.slice(0, this.channels.inputs.length);
    return { quantity: "current", rate_Hz, channels, ...(type === "Simulator" && { simulated: true }) };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { client, link, context, project_id, device_id = "" } = this;
    await client.request("project_start_recording", { project_id });
    let recording_id = NONE;
    try {
      const last = await client.query("project_get_last_recording", { project_id }, lastRecording);
      if (last.recording_id === this.earlierRecording_id) {
        throw client.fault("the Otii server did not start a new recording", "Check that the Otii software can record.");
      }
      recording_id = last.recording_id;
      const recording = new OtiiRecording(client, { recording_id, device_id }, this.channels);
      this.recording = recording;
      const lag = new LagMonitor(context, CLOCK_TOLERANCE, SERVER_DELAY_S + 2 * this.period_s);
      const fetch = async (): Promise<Fetched> => {
        const fetched = await recording.fetch();
        await this.checkOutput();
        return fetched;
      };
      let end_s = 0;
      for await (const chunk of fetchUntil(link, context, this.period_s, stop, fetch)) {
        end_s = chunkEnd(chunk);
        lag.note(end_s);
        yield chunk;
      }
      if (!link.simulated) lag.review(end_s);
    } finally {
      // Recordings would pile up in the user's project.
      await client
        .request("project_stop_recording", { project_id })
        .then(() => (recording_id === NONE ? undefined : client.request("recording_delete", { recording_id })))
        .catch(() => {});
    }
  }

  setOutput(enable: boolean): Promise<void> {
    return this.switching.run(async () => {
      await this.set("arc_set_main", { enable });
      this.isOn = enable;
    });
  }

  takeUartLines(): UartLine[] {
    return this.recording?.lines.splice(0) ?? [];
  }

  async release(): Promise<void> {
    if (this.device_id === undefined) return;
    await this.setOutput(false);
    // Its TX pin would go on feeding the unpowered board.
    await this.set("arc_enable_exp_port", { enable: false });
  }

  private set(cmd: string, data: object): Promise<void> {
    return this.client.request(cmd, { device_id: this.device_id, ...data });
  }

  private async chooseUnit(): Promise<{ device_id: string; type: string }> {
    const { instrument } = this.context.settings;
    const { devices } = await this.client.query("otii_get_devices", { timeout: 3 }, units);
    const known = devices.filter(({ type }) => ["Arc", "Ace", "Simulator"].includes(type));
    const [only, other] = known.filter(({ name, device_id }) => [undefined, name, device_id].includes(instrument));
    if (only && !other) return only;
    throw this.client.fault(
      `the server has ${only ? "more than one" : "no"} Otii${instrument === undefined ? "" : ` named "${instrument}"`}`,
      known.length > 0 ? `Choose an instrument from: ${known.map(({ name }) => name).join(", ")}.` : "Plug it in.",
    );
  }

  private async openProject(): Promise<void> {
    const { client } = this;
    let { project_id } = await client.query("otii_get_active_project", {}, project);
    if (project_id === NONE) ({ project_id } = await client.query("otii_create_project", {}, project));
    this.project_id = project_id;
    const { recording_id } = await client.query("project_get_last_recording", { project_id }, lastRecording);
    this.earlierRecording_id = recording_id;
    if (recording_id === NONE) return;
    const { running } = await client.query(
      "recording_is_running",
      { recording_id },
      z.object({ running: z.boolean() }),
    );
    if (running) await client.request("project_stop_recording", { project_id });
  }

  private async configureSupply(): Promise<void> {
    const { mode, currentLimit_A = DEFAULT_LIMIT_A } = this.context.settings;
    await this.set("arc_set_supply_power_box", {});
    await this.set("arc_set_power_regulation", { mode: mode === "ampere" ? "inline" : "voltage" });
    if (mode !== "ampere") await this.set("arc_set_main_voltage", { value: this.channels.voltage_V });
    await this.set("arc_set_max_current", { value: currentLimit_A });
    // An output that is cut can be noticed, and one that limits cannot.
    await this.set("arc_set_src_cur_limit_enabled", { enable: false });
    await this.set("arc_set_range", { range: "low" });
  }

  private async configureChannels(): Promise<void> {
    const { channels } = this;
    const { logicVoltage_V = channels.voltage_V, baud, rate_Hz } = this.context.settings;
    const hasPort = logicVoltage_V >= EXPANSION_PORT_V.min && logicVoltage_V <= EXPANSION_PORT_V.max;
    if (channels.hasUart && !hasPort) {
      throw this.client.fault("the Otii's UART needs a logic level of 1.2 V to 5 V", "Give it as logic_voltage.");
    }
    if (hasPort) await this.set("arc_set_exp_voltage", { value: logicVoltage_V });
    await this.set("arc_enable_exp_port", { enable: hasPort });
    channels.inputs = hasPort ? ["i1", "i2"] : [];
    if (channels.hasUart) {
      await this.set("arc_set_uart_baudrate", { value: baud });
      await this.set("arc_enable_uart", { enable: true });
    }
    for (const channel of ["mc", "mv", ...channels.inputs, ...(channels.hasUart ? ["rx"] : [])]) {
      await this.set("arc_enable_channel", { channel, enable: true });
    }
    if (rate_Hz) await this.set("arc_set_channel_samplerate", { channel: "mc", value: rate_Hz });
  }

  /** No message tells of an overcurrent, and the samples after one would look like a sleeping load. */
  private checkOutput(): Promise<void> {
    return this.switching.run(async () => {
      const state = z.object({ value: z.boolean() });
      if (!this.isOn || (await this.client.query("arc_get_main", { device_id: this.device_id }, state)).value) return;
      throw this.client.fault(
        "the Otii's output has gone off, as it does after an overcurrent",
        "Check the load for a short, or raise current_limit.",
      );
    });
  }
}
