/* An example driver, to be replaced by yours. */
#ifndef LED_H
#define LED_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void led_init(void);
void led_on(void);
void led_off(void);

/* On for `length` rounds of a busy loop, and then off. */
void led_flash(uint8_t length);

#ifdef __cplusplus
}
#endif

#endif
