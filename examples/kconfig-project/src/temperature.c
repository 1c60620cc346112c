#include "node.h"

/* A thermistor's curve, in tenths of a degree. */
static const int16_t curve[17] = {1250, 1016, 763, 621, 520, 440, 371, 309, 250, 194, 139, 83, 22, -47, -132, -256, -400};

int16_t temperature_read(void) {
  int16_t raw = adc_read(0) & 1023;
  int16_t below = curve[raw / 64];
  int16_t value = (int16_t)(below + (curve[raw / 64 + 1] - below) * (raw % 64) / 64);
  LOG("temperature in tenths of a degree: ", value);
  return value;
}
