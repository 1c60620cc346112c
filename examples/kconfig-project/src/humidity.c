#include "node.h"

int16_t humidity_read(void) {
  int32_t percent = ((int32_t)adc_read(1) * 125 >> 10) - 6;
  return (int16_t)(percent < 0 ? 0 : percent > 100 ? 100 : percent);
}

#ifdef CONFIG_DEW_POINT
/* The rule of thumb: one degree less for each 5 % below saturation. */
int16_t dew_point(int16_t temperature, int16_t humidity) { return (int16_t)(temperature - 2 * (100 - humidity)); }
#endif
