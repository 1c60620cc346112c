import type { TraceChunk, TraceHeader } from "../../src/measurement/trace/types.js";
import { requiredVoltage } from "../check-settings.js";
import type { Driver, DriverContext } from "../driver.js";
import type { UsbPort } from "../link.js";
import { decodeStream, drain, Watchdog } from "../reading.js";
import { checkModel, readScales } from "./calibration.js";
import { MonsoonDecoder } from "./decoder.js";
import {
  CALIBRATION_INTERVAL_MS,
  type MonsoonModel,
  PACKET_SIZE,
  PERIOD_S,
  REGISTER,
  readRegister,
  type Scales,
  START,
  STOP,
  setVoltage,
  writeRegister,
} from "./protocol.js";

const DEFAULT_LIMIT_A = 1;
const PASS_THROUGH_ON = 1;
/** The meter buffers only 3.2 ms, and each packet ends a transfer, so the host queues transfers for this long. */
const QUEUED_S = 0.2;
const QUEUED_TRANSFERS = Math.round(QUEUED_S / PERIOD_S);

export class MonsoonDriver implements Driver {
  readonly gapUncertainty = "the Monsoon does not tell exactly how long a loss was, so times after a gap may be off";
  private scales?: Scales;
  private decoder?: MonsoonDecoder;
  private identified = false;
  private isOn = false;

  constructor(
    private readonly port: UsbPort,
    private readonly context: DriverContext,
    private readonly model: MonsoonModel,
  ) {}

  async prepare(): Promise<Omit<TraceHeader, "source">> {
    const { port, model } = this;
    const { settings } = this.context;
    await port.controlOut(...STOP);
    await checkModel(port, model);
    this.identified = true;
    this.scales = await readScales(port, model);
    const limit = model.limitWord(settings.currentLimit_A ?? DEFAULT_LIMIT_A);
    await port.controlOut(...writeRegister(REGISTER.powerUpLimit, limit));
    await port.controlOut(...writeRegister(REGISTER.runLimit, limit));
    await port.controlOut(...writeRegister(REGISTER.voltageChannels, 0));
    await this.checkUsbPassThrough();
    await this.setOutput(true);
    return { quantity: "current", rate_Hz: 1 / PERIOD_S, channels: [] };
  }

  async *samples(stop: AbortSignal): AsyncGenerator<TraceChunk, void> {
    const { port, context } = this;
    const decoder = new MonsoonDecoder(this.model, this.scales as Scales, this.isOn);
    this.decoder = decoder;
    const queue = port.queueBulkIn(QUEUED_TRANSFERS, PACKET_SIZE);
    const source = { name: port.name, read: (timeout_s: number) => queue.read(timeout_s) };
    const startUp_s = (2 * CALIBRATION_INTERVAL_MS) / 1000;
    try {
      await drain(source, context);
      await port.controlOut(...START);
      yield* decodeStream(new Watchdog(source, context, "samples", { startUp_s }), decoder, () => stop.aborted);
    } finally {
      await port.controlOut(...STOP).catch(() => {});
      await queue.stop();
    }
  }

  isPlannedGap({ start_s }: TraceChunk): boolean {
    return !this.decoder?.afterLoss.has(Math.round(start_s / PERIOD_S));
  }

  async setOutput(on: boolean): Promise<void> {
    await this.port.controlOut(...setVoltage(on ? requiredVoltage(this.context.settings) : 0));
    this.isOn = on;
  }

  async release(): Promise<void> {
    if (this.identified) await this.port.controlOut(...setVoltage(0));
  }

  /** It is left as it is, since a debugger may depend on it. */
  private async checkUsbPassThrough(): Promise<void> {
    const [setting] = await this.port.controlIn(readRegister(REGISTER.usbPassThrough), 4);
    if (setting !== PASS_THROUGH_ON) return;
    this.context.observer.warn({
      code: "meter-remark",
      message: "the Monsoon's USB pass-through is on, and current that the load takes from it is not recorded",
      nextStep: "Unplug the load's USB cable, or set the pass-through to off or auto in the vendor's software.",
    });
  }
}
