#include "node.h"

enum { TEMPERATURE, HUMIDITY, DEW_POINT, PRESSURE, READINGS };

volatile uint8_t registers[REG_COUNT];
int16_t readings[READINGS];

/* Linear in 32 steps: what the converter reads, against what it should. */
static const int16_t calibration[33] = {0,   31,  63,  96,  127, 160, 191, 224, 257, 288, 321, 352, 385, 417, 448, 481, 512,
                                        543, 576, 607, 639, 672, 703, 736, 767, 800, 831, 864, 897, 928, 961, 992, 1024};

static int16_t convert(uint8_t channel) {
  registers[REG_ADC_CHANNEL] = channel;
  uint16_t raw = (uint16_t)(registers[REG_ADC_HIGH] << 8 | registers[REG_ADC_LOW]) & 1023;
  int16_t below = calibration[raw / 32];
  return (int16_t)(below + (calibration[raw / 32 + 1] - below) * (int16_t)(raw % 32) / 32);
}

int16_t adc_read(uint8_t channel) {
#ifdef CONFIG_MEDIAN_FILTER
  int16_t sorted[7];
  for (uint8_t count = 0; count < 7; count++) {
    int16_t value = convert(channel);
    uint8_t slot = count;
    for (; slot > 0 && sorted[slot - 1] > value; slot--) sorted[slot] = sorted[slot - 1];
    sorted[slot] = value;
  }
  return sorted[3];
#else
  return convert(channel);
#endif
}

#ifdef CONFIG_HISTORY
int16_t history[CONFIG_HISTORY_LENGTH][READINGS];

static void remember(void) {
  static uint16_t next;
  for (uint8_t index = 0; index < READINGS; index++) history[next][index] = readings[index];
  if (++next == CONFIG_HISTORY_LENGTH) next = 0;
}
#endif

int main(void) {
#ifdef CONFIG_UART
  uart_print(CONFIG_NODE_NAME " is up\n");
#endif
  for (;;) {
#ifdef CONFIG_TEMPERATURE
    readings[TEMPERATURE] = temperature_read();
#endif
#ifdef CONFIG_HUMIDITY
    readings[HUMIDITY] = humidity_read();
#endif
#ifdef CONFIG_DEW_POINT
    readings[DEW_POINT] = dew_point(readings[TEMPERATURE], readings[HUMIDITY]);
#endif
#ifdef CONFIG_PRESSURE
    readings[PRESSURE] = pressure_read();
#endif
#ifdef CONFIG_HISTORY
    remember();
#endif
#ifdef CONFIG_RADIO
    radio_send((uint8_t *)readings, sizeof readings);
#endif
#ifdef CONFIG_SHELL
    shell_poll(readings, READINGS);
#endif
#ifdef CONFIG_WATCHDOG
    registers[REG_WATCHDOG] = 0x5a;
    registers[REG_WATCHDOG] = 0xa5;
#endif
  }
}
