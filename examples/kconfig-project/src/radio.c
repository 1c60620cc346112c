#include "node.h"

#define SHIFT(crc) ((uint8_t)((crc) << 1 ^ ((crc) & 0x80 ? 0x07 : 0)))

#ifdef CONFIG_CHECKSUM_CRC_TABLE
/* A CRC is linear, so an entry is the exclusive or of those of its bits. */
#define ROW_2(base) (base), (base) ^ 0x07
#define ROW_4(base) ROW_2(base), ROW_2((base) ^ 0x0e)
#define ROW_8(base) ROW_4(base), ROW_4((base) ^ 0x1c)
#define ROW_16(base) ROW_8(base), ROW_8((base) ^ 0x38)
#define ROW_32(base) ROW_16(base), ROW_16((base) ^ 0x70)
#define ROW_64(base) ROW_32(base), ROW_32((base) ^ 0xe0)
#define ROW_128(base) ROW_64(base), ROW_64((base) ^ 0xc7)
static const uint8_t table[256] = {ROW_128(0), ROW_128(0x89)};
#endif

uint8_t checksum_add(uint8_t checksum, uint8_t byte) {
#if defined CONFIG_CHECKSUM_CRC_TABLE
  return table[checksum ^ byte];
#elif defined CONFIG_CHECKSUM_CRC_BITWISE
  checksum ^= byte;
  for (uint8_t bit = 0; bit < 8; bit++) checksum = SHIFT(checksum);
  return checksum;
#else
  return (uint8_t)(checksum + byte);
#endif
}

#ifdef CONFIG_SCRAMBLE
static void scramble(uint8_t *packet, uint8_t length) {
  uint16_t state = 0x1ff;
  while (length--) {
    *packet++ ^= (uint8_t)state;
    for (uint8_t bit = 0; bit < 8; bit++) state = (uint16_t)(state >> 1 | ((state ^ state >> 5) & 1) << 8);
  }
}
#endif

void radio_send(uint8_t *packet, uint8_t length) {
  uint8_t checksum = 0;
  LOG("radio: the packet has this many bytes: ", length);
#ifdef CONFIG_SCRAMBLE
  scramble(packet, length);
#endif
  registers[REG_RADIO] = length;
  for (uint8_t index = 0; index < length; index++) {
    registers[REG_RADIO] = packet[index];
    checksum = checksum_add(checksum, packet[index]);
  }
  registers[REG_RADIO] = checksum;
}
