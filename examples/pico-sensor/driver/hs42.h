/* A driver in the style of a sensor vendor's: a handle, bus callbacks and error codes. */
#ifndef HS42_H
#define HS42_H

#include "hs42_defs.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Checks the chip's id, and leaves it in standby with no oversampling. */
int8_t hs42_init(struct hs42_dev *dev);

int8_t hs42_get_regs(uint8_t address, uint8_t *data, uint16_t length, struct hs42_dev *dev);
int8_t hs42_set_reg(uint8_t address, uint8_t value, struct hs42_dev *dev);

int8_t hs42_set_config(const struct hs42_config *config, struct hs42_dev *dev);

/* @param mode HS42_SLEEP_MODE or HS42_STANDBY_MODE */
int8_t hs42_set_mode(uint8_t mode, struct hs42_dev *dev);

/* Starts one conversion, waits for it and reads it. */
int8_t hs42_measure(struct hs42_data *data, struct hs42_dev *dev);

#ifdef __cplusplus
}
#endif

#endif
