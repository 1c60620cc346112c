#include "wattomata_link.h"

#define CRC_START 0xffffu
#define CRC_DIGITS 4

static uint16_t sent_crc;

/* What has come since the last '@'. The longest command is "r ffff ffff*ffff". */
static struct {
  char text[16];
  uint8_t length;
  bool is_open;
} incoming;

/* CRC-16/CCITT-FALSE, without a table. */
static uint16_t crc_add(uint16_t crc, char character) {
  crc ^= (uint16_t)((uint16_t)(uint8_t)character << 8);
  for (uint8_t bit = 0; bit < 8; bit++) crc = (uint16_t)((crc & 0x8000u) ? (uint16_t)(crc << 1) ^ 0x1021 : crc << 1);
  return crc;
}

static void send(char character) {
  sent_crc = crc_add(sent_crc, character);
  wm_port_send((uint8_t)character);
}

static void send_hex(uint32_t value, uint8_t min_digits) {
  bool has_begun = false;
  for (uint8_t position = 8; position > 0; position--) {
    uint8_t digit = (uint8_t)((uint8_t)(value >> 24) >> 4);
    value <<= 4;
    has_begun = has_begun || digit != 0 || position <= min_digits;
    if (has_begun) send((char)(digit < 10 ? '0' + digit : 'a' + digit - 10));
  }
}

void wm_line_open(char letter) {
  wm_port_send('@');
  sent_crc = CRC_START;
  send(letter);
}

void wm_line_field(uint32_t value) {
  send(' ');
  send_hex(value, 1);
}

void wm_line_ticks(uint64_t ticks) {
  uint32_t high = (uint32_t)(ticks >> 32);
  send(' ');
  send_hex(high, 0);
  send_hex((uint32_t)ticks, high != 0 ? 8 : 1);
}

void wm_line_close(void) {
  uint16_t crc = sent_crc;
  send('*');
  send_hex(crc, CRC_DIGITS);
  send('\r');
  send('\n');
}

/* Reads the digits that follow `separator` at `*offset`, and moves past them. */
static bool read_field(uint8_t *offset, char separator, uint16_t *value) {
  if (*offset >= incoming.length || incoming.text[*offset] != separator) return false;
  uint8_t first = ++*offset;
  for (*value = 0; *offset < incoming.length; ++*offset) {
    char digit = incoming.text[*offset];
    if (!(digit >= '0' && digit <= '9') && !(digit >= 'a' && digit <= 'f')) break;
    *value = (uint16_t)(*value << 4 | (digit <= '9' ? digit - '0' : digit - 'a' + 10));
  }
  return *offset > first && *offset - first <= 4;
}

static void parse_command(struct wm_command *command) {
  struct wm_command found = {incoming.text[0] == 'r' ? WM_RUN : WM_IDENTIFY, 0, 0};
  uint8_t offset = 1;
  if (incoming.text[0] != 'r' && incoming.text[0] != 'i') return;
  if (!read_field(&offset, ' ', &found.token)) return;
  if (found.request == WM_RUN && !read_field(&offset, ' ', &found.batch)) return;
  uint16_t crc = CRC_START;
  for (uint8_t index = 0; index < offset; index++) crc = crc_add(crc, incoming.text[index]);
  uint16_t received_crc;
  if (read_field(&offset, '*', &received_crc) && offset == incoming.length && received_crc == crc) *command = found;
}

static void receive_character(char character, struct wm_command *command) {
  if (character == '@') {
    incoming.length = 0;
    incoming.is_open = true;
  } else if (incoming.is_open) {
    incoming.text[incoming.length++] = character;
    bool is_complete = incoming.length > CRC_DIGITS && incoming.text[incoming.length - 1 - CRC_DIGITS] == '*';
    incoming.is_open = !is_complete && incoming.length < sizeof incoming.text;
    if (is_complete) parse_command(command);
  }
}

bool wm_read_command(struct wm_command *command) {
  while (command->request == WM_NO_REQUEST) {
    int byte = wm_port_receive();
    if (byte < 0) return byte != WM_HOST_GONE;
    receive_character((char)byte, command);
  }
  return true;
}
