/* ESP-IDF 5. It takes UART0 on the pins that the boot loader uses, and reads esp_timer, which counts on through light
 * sleep by the less exact RTC clock. The marker is GPIO4, and the load GPIO5.
 * Reference: ESP-IDF Programming Guide, "Sleep Modes" and "System Time". */
#include "driver/gpio.h"
#include "driver/uart.h"
#include "esp_sleep.h"
#include "esp_timer.h"
#include "freertos/FreeRTOS.h"
#include "wattomata_port.h"

#ifdef WM_SLEEP_WHILE_WAITING
#error "A driver's interrupt does not end this port's sleep, so it would be seen far too late."
#endif

#ifndef WM_MARKER_PIN
#define WM_MARKER_PIN 4
#endif
#ifndef WM_LOAD_PIN
#define WM_LOAD_PIN 5
#endif

#define UART UART_NUM_0
/* It must be larger than the UART's FIFO. */
#define RECEIVE_BUFFER 256
/* Going into light sleep and out again takes about a millisecond. */
#define MIN_LIGHT_SLEEP_US 3000u

/* The byte that ended a wait. */
static int early_byte = WM_NO_BYTE;

static int read_byte(TickType_t limit) {
  uint8_t byte;
  return uart_read_bytes(UART, &byte, 1, limit) == 1 ? byte : WM_NO_BYTE;
}

struct wm_port wm_port_init(void) {
  struct wm_port port = {1000000, false, false};
  gpio_config_t pins = {.pin_bit_mask = 1ULL << WM_MARKER_PIN | 1ULL << WM_LOAD_PIN, .mode = GPIO_MODE_OUTPUT};
  uart_config_t line = {
      .baud_rate = WM_BAUD_RATE,
      .data_bits = UART_DATA_8_BITS,
      .parity = UART_PARITY_DISABLE,
      .stop_bits = UART_STOP_BITS_1,
      .flow_ctrl = UART_HW_FLOWCTRL_DISABLE,
      .source_clk = UART_SCLK_DEFAULT,
  };
  ESP_ERROR_CHECK(gpio_config(&pins));
  wm_port_marker(false);
  wm_port_load(false);
  ESP_ERROR_CHECK(uart_driver_install(UART, RECEIVE_BUFFER, 0, 0, NULL, 0));
  ESP_ERROR_CHECK(uart_param_config(UART, &line));
  /* Some chips would let all pins float in light sleep: the load, and the driver's chip selects. */
  esp_sleep_enable_gpio_switch(false);
  return port;
}

uint64_t wm_port_ticks(void) { return (uint64_t)esp_timer_get_time(); }

/* Deep sleep would end in a reboot. The UART receives nothing in light sleep. */
void wm_port_sleep(uint32_t ticks) {
#ifndef WM_SHALLOW_SLEEP
  if (wm_may_stop_listening() && ticks >= MIN_LIGHT_SLEEP_US) {
    esp_sleep_enable_timer_wakeup(ticks);
    if (esp_light_sleep_start() == ESP_OK) return;
  }
#endif
  if (early_byte == WM_NO_BYTE) early_byte = read_byte(ticks / (1000 * portTICK_PERIOD_MS) + 1);
}

void wm_port_marker(bool high) { gpio_set_level((gpio_num_t)WM_MARKER_PIN, high); }

void wm_port_load(bool on) { gpio_set_level((gpio_num_t)WM_LOAD_PIN, on); }

void wm_port_send(uint8_t byte) {
  uart_write_bytes(UART, &byte, 1);
  if (byte == '\n') uart_wait_tx_done(UART, portMAX_DELAY);
}

int wm_port_receive(void) {
  int byte = early_byte;
  early_byte = WM_NO_BYTE;
  return byte == WM_NO_BYTE ? read_byte(0) : byte;
}
