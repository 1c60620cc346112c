/* Types and constants of the HS42, an imaginary humidity sensor. */
#ifndef HS42_DEFS_H
#define HS42_DEFS_H

#include <stdint.h>

#define HS42_I2C_ADDRESS UINT8_C(0x44)
#define HS42_CHIP_ID UINT8_C(0x42)

#define HS42_REG_CHIP_ID UINT8_C(0x00)
#define HS42_REG_CONFIG UINT8_C(0x01)
#define HS42_REG_MODE UINT8_C(0x02)
#define HS42_REG_TRIGGER UINT8_C(0x03)
#define HS42_REG_DATA UINT8_C(0x04)

#define HS42_OK INT8_C(0)
#define HS42_E_NULL_PTR INT8_C(-1)
#define HS42_E_COMM_FAIL INT8_C(-2)
#define HS42_E_DEV_NOT_FOUND INT8_C(-3)

#define HS42_SLEEP_MODE UINT8_C(0)
#define HS42_STANDBY_MODE UINT8_C(1)

enum hs42_oversampling { HS42_OVERSAMPLING_1X, HS42_OVERSAMPLING_2X, HS42_OVERSAMPLING_4X, HS42_OVERSAMPLING_8X };

/* The bus functions return 0 if they work. */
typedef int8_t (*hs42_read_fptr_t)(uint8_t *data, uint16_t length);
typedef int8_t (*hs42_write_fptr_t)(const uint8_t *data, uint16_t length);
typedef void (*hs42_delay_fptr_t)(uint32_t us);

struct hs42_config {
  enum hs42_oversampling oversampling;
};

struct hs42_data {
  /* In hundredths of a percent. */
  uint16_t humidity;
};

struct hs42_dev {
  hs42_read_fptr_t read;
  hs42_write_fptr_t write;
  hs42_delay_fptr_t delay_us;
  struct hs42_config config;
};

#endif
