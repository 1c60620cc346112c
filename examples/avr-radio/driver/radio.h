/* The driver of an imaginary radio: SPI with PB2 as chip select, and its interrupt line on INT0. */
#ifndef RADIO_H
#define RADIO_H

#include <stdbool.h>
#include <stdint.h>

/* Sets the microcontroller's pins up. */
void radio_attach(void);

void radio_reset(void);
void radio_init(void);
void radio_sleep(void);
void radio_wake(void);
void radio_set_level(uint8_t level);

/* Returns once the packet is on its way. */
void radio_send(const uint8_t *data, uint8_t length);
bool radio_has_sent(void);

/* Clears the interrupt and reads the status, whose two lowest bits say how often the packet was repeated. */
uint8_t radio_retries(void);

#endif
