#include "led.h"

#include <stdbool.h>

#define TURNS_A_ROUND 200u

/* The LED is the load that the harness makes its pulses with, so this works on every board, with no more wiring. */
void wm_port_load(bool on);

void led_init(void) { led_off(); }

void led_on(void) { wm_port_load(true); }

void led_off(void) { wm_port_load(false); }

void led_flash(uint8_t length) {
  led_on();
  for (volatile uint16_t turn = 0; turn < length * TURNS_A_ROUND; turn = turn + 1) continue;
  led_off();
}
