#include "node.h"

int16_t pressure_read(void) {
  static int32_t smoothed;
  int32_t raw = adc_read(2);
  int32_t hectopascal = 300 + (raw * 800 >> 10) - (raw * raw >> 17);
  smoothed = smoothed == 0 ? hectopascal * 8 : smoothed + hectopascal - smoothed / 8;
  return (int16_t)(smoothed / 8);
}
