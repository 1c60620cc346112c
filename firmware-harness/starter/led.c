#include "led.h"

#include <stdbool.h>

#define LOOPS_PER_ROUND 200u
/* A bare write to a pin is over sooner than a meter takes a sample. These rounds stand for a real driver's bus traffic. */
#define SWITCHING_ROUNDS 10

/* The LED is the load that the harness makes its pulses with, so this works on every board, with no more wiring. */
void wm_port_load(bool on);

static void wait_rounds(uint8_t rounds) {
  for (volatile uint16_t loop = 0; loop < rounds * LOOPS_PER_ROUND; loop = loop + 1) continue;
}

void led_init(void) { led_off(); }

void led_on(void) {
  wm_port_load(true);
  wait_rounds(SWITCHING_ROUNDS);
}

void led_off(void) {
  wait_rounds(SWITCHING_ROUNDS);
  wm_port_load(false);
}

void led_flash(uint8_t length) {
  wm_port_load(true);
  wait_rounds(length);
  wm_port_load(false);
}
