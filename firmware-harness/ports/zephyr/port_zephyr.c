/* Zephyr 3.7 or later, and the nRF Connect SDK. It takes the UART that the devicetree chooses as wattomata,uart, or else
 * the console's. The pins are marker-gpios and load-gpios of the node zephyr,user. */
#include <zephyr/device.h>
#include <zephyr/drivers/gpio.h>
#include <zephyr/drivers/uart.h>
#include <zephyr/kernel.h>
#include <zephyr/pm/device.h>
#include <zephyr/pm/policy.h>

#include "wattomata_queue.h"

#ifdef WM_SLEEP_WHILE_WAITING
#error "A driver's interrupt does not end this port's sleep, so it would be seen far too late."
#endif

#if DT_HAS_CHOSEN(wattomata_uart)
#define UART_NODE DT_CHOSEN(wattomata_uart)
#else
#define UART_NODE DT_CHOSEN(zephyr_console)
#endif
#define PINS_NODE DT_PATH(zephyr_user)

#if !DT_NODE_HAS_PROP(PINS_NODE, marker_gpios) || !DT_NODE_HAS_PROP(PINS_NODE, load_gpios)
#error "Give marker-gpios and load-gpios in the node zephyr,user of your devicetree overlay."
#endif
BUILD_ASSERT(DT_PROP_OR(UART_NODE, current_speed, WM_BAUD_RATE) == WM_BAUD_RATE,
             "The UART's current-speed is not the bench's baud rate.");

/* How often a UART without interrupts, such as RTT's, is asked for a command. */
#define POLL_MS 10

static const struct device *const uart = DEVICE_DT_GET(UART_NODE);
static const struct gpio_dt_spec marker = GPIO_DT_SPEC_GET(PINS_NODE, marker_gpios);
static const struct gpio_dt_spec load = GPIO_DT_SPEC_GET(PINS_NODE, load_gpios);

K_SEM_DEFINE(wm_byte_arrived, 0, 1);
static struct wm_queue received;
static bool has_interrupts;
static bool is_listening;

static void receive(const struct device *device, void *unused) {
  uint8_t byte;
  (void)unused;
  uart_irq_update(device);
  while (uart_irq_rx_ready(device) > 0 && uart_fifo_read(device, &byte, 1) == 1) wm_queue_put(&received, byte);
  k_sem_give(&wm_byte_arrived);
}

/* A receiver keeps the fast clock running, which on an nRF52 costs hundreds of times the sleep current. And while it
 * is on, the idle thread must not choose a state that would lose bytes. */
static void set_listening(bool on) {
  static struct pm_policy_latency_request stay_awake;
  if (on == is_listening) return;
  is_listening = on;
  if (on) pm_policy_latency_request_add(&stay_awake, 0);
  else pm_policy_latency_request_remove(&stay_awake);
#ifdef CONFIG_PM_DEVICE
  (void)pm_device_action_run(uart, on ? PM_DEVICE_ACTION_RESUME : PM_DEVICE_ACTION_SUSPEND);
#endif
}

struct wm_port wm_port_init(void) {
  struct wm_port port = {(uint32_t)sys_clock_hw_cycles_per_sec(), false, false};
  gpio_pin_configure_dt(&marker, GPIO_OUTPUT_INACTIVE);
  gpio_pin_configure_dt(&load, GPIO_OUTPUT_INACTIVE);
  has_interrupts = uart_irq_callback_user_data_set(uart, receive, NULL) == 0;
  if (has_interrupts) uart_irq_rx_enable(uart);
  set_listening(true);
  return port;
}

/* At 600 MHz, 32 bits would wrap within a call of 7 s. Zephyr offers 64 bits for fast counters. */
#ifdef CONFIG_TIMER_HAS_64BIT_CYCLE_COUNTER
uint64_t wm_port_ticks(void) { return k_cycle_get_64(); }
#else
uint64_t wm_port_ticks(void) { return wm_widen(k_cycle_get_32(), 0xffffffffu); }
#endif

/* The idle thread then enters the deepest state that the board's power management offers for that time. */
void wm_port_sleep(uint32_t ticks) {
#ifndef WM_SHALLOW_SLEEP
  set_listening(!wm_may_stop_listening());
#endif
  uint32_t poll_ticks = (uint32_t)sys_clock_hw_cycles_per_sec() / (1000 / POLL_MS);
  if (!has_interrupts && is_listening && ticks > poll_ticks) ticks = poll_ticks;
  k_sem_take(&wm_byte_arrived, K_CYC(ticks));
}

void wm_port_marker(bool high) { gpio_pin_set_dt(&marker, high); }

void wm_port_load(bool on) { gpio_pin_set_dt(&load, on); }

/* Polling does not say when a UART's FIFO has run empty, so that is worked out from the baud rate. */
void wm_port_send(uint8_t byte) {
  static uint64_t sent_at;
  set_listening(true);
  uint64_t now = wm_port_ticks();
  sent_at = (sent_at > now ? sent_at : now) + (uint32_t)sys_clock_hw_cycles_per_sec() / (WM_BAUD_RATE / 10) + 1;
  uart_poll_out(uart, byte);
  while (byte == '\n' && wm_port_ticks() < sent_at) k_busy_wait(10);
}

int wm_port_receive(void) {
  unsigned char byte;
  if (has_interrupts) return wm_queue_take(&received);
  return is_listening && uart_poll_in(uart, &byte) == 0 ? byte : WM_NO_BYTE;
}
