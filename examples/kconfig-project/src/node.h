/* A made-up sensor node. It is built and weighed, and never run. */
#ifndef NODE_H
#define NODE_H

#include <stdint.h>

enum { REG_ADC_CHANNEL, REG_ADC_LOW, REG_ADC_HIGH, REG_UART, REG_UART_READY, REG_RADIO, REG_WATCHDOG, REG_COUNT };
extern volatile uint8_t registers[REG_COUNT];

int16_t adc_read(uint8_t channel);
int16_t temperature_read(void);
int16_t humidity_read(void);
int16_t dew_point(int16_t temperature, int16_t humidity);
int16_t pressure_read(void);
void radio_send(uint8_t *packet, uint8_t length);
void uart_print(const char *text);
void uart_print_number(int16_t number);
void shell_poll(const int16_t *readings, uint8_t count);

#ifdef CONFIG_LOG
#define LOG(text, number) (uart_print(text), uart_print_number(number))
#else
#define LOG(text, number) ((void)0)
#endif

#endif
