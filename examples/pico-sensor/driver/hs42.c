#include "hs42.h"

#define START_UP_US 1000u
#define CONVERSION_US 2000u

int8_t hs42_get_regs(uint8_t address, uint8_t *data, uint16_t length, struct hs42_dev *dev) {
  return dev->write(&address, 1) == 0 && dev->read(data, length) == 0 ? HS42_OK : HS42_E_COMM_FAIL;
}

int8_t hs42_set_reg(uint8_t address, uint8_t value, struct hs42_dev *dev) {
  uint8_t bytes[] = {address, value};
  return dev->write(bytes, sizeof bytes) == 0 ? HS42_OK : HS42_E_COMM_FAIL;
}

int8_t hs42_init(struct hs42_dev *dev) {
  static const struct hs42_config defaults = {HS42_OVERSAMPLING_1X};
  uint8_t id;
  if (!dev->read || !dev->write || !dev->delay_us) return HS42_E_NULL_PTR;
  int8_t result = hs42_get_regs(HS42_REG_CHIP_ID, &id, 1, dev);
  if (result == HS42_OK && id != HS42_CHIP_ID) result = HS42_E_DEV_NOT_FOUND;
  if (result == HS42_OK) result = hs42_set_config(&defaults, dev);
  return result == HS42_OK ? hs42_set_mode(HS42_STANDBY_MODE, dev) : result;
}

int8_t hs42_set_config(const struct hs42_config *config, struct hs42_dev *dev) {
  dev->config = *config;
  return hs42_set_reg(HS42_REG_CONFIG, (uint8_t)config->oversampling, dev);
}

int8_t hs42_set_mode(uint8_t mode, struct hs42_dev *dev) {
  int8_t result = hs42_set_reg(HS42_REG_MODE, mode, dev);
  dev->delay_us(START_UP_US);
  return result;
}

int8_t hs42_measure(struct hs42_data *data, struct hs42_dev *dev) {
  uint8_t bytes[2] = {0, 0};
  int8_t result = hs42_set_reg(HS42_REG_TRIGGER, 1, dev);
  if (result != HS42_OK) return result;
  dev->delay_us(CONVERSION_US << dev->config.oversampling);
  result = hs42_get_regs(HS42_REG_DATA, bytes, sizeof bytes, dev);
  data->humidity = (uint16_t)(bytes[0] << 8 | bytes[1]);
  return result;
}
