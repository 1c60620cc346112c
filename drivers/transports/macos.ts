import { spawn } from "node:child_process";
import type { EventEmitter } from "node:events";

const BUSY_POLL_MS = 2;
const IDLE_POLL_MS = 50;
const IDLE_AFTER_MS = 1000;

/**
 * After an hour or more, kqueue stops reporting a serial port's data (node-serialport issue 2787). So until the port
 * closes, its waiting read is also woken by a timer.
 */
export function pollForData(port: EventEmitter & { isOpen: boolean }, poller: EventEmitter): void {
  let lastData_ms = performance.now();
  port.on("data", () => {
    lastData_ms = performance.now();
  });
  const poll = (): void => {
    if (!port.isOpen) return;
    poller.emit("readable", null);
    setTimeout(poll, performance.now() - lastData_ms < IDLE_AFTER_MS ? BUSY_POLL_MS : IDLE_POLL_MS).unref();
  };
  poll();
}

/** Keeps a Mac from idle sleep until the function that it gives is called, or this process ends. */
export function keepAwake(): () => void {
  if (process.platform !== "darwin") return () => {};
  const child = spawn("caffeinate", ["-i", "-w", String(process.pid)], { stdio: "ignore" });
  child.on("error", () => {}).unref();
  return () => void child.kill();
}
