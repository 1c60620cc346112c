#include "node.h"

void uart_print(const char *text) {
  for (; *text; text++) {
    while (!registers[REG_UART_READY]) continue;
    registers[REG_UART] = (uint8_t)*text;
  }
}

void uart_print_number(int16_t number) {
  char text[8] = {[6] = '\n'};
  char *first = text + 6;
  uint16_t rest = (uint16_t)(number < 0 ? -number : number);
  do *--first = (char)('0' + rest % 10);
  while (rest /= 10);
  if (number < 0) *--first = '-';
  uart_print(first);
}

#ifdef CONFIG_SHELL
char shell_line[32];

void shell_poll(const int16_t *readings, uint8_t count) {
  static uint8_t length;
  char typed = (char)registers[REG_UART];
  if (typed != '\n') {
    if (typed && length < sizeof shell_line) shell_line[length++] = typed;
    return;
  }
  if (length > 0 && shell_line[0] == 'r') {
    while (count--) uart_print_number(*readings++);
  } else {
    uart_print("Commands:\n  read   print the last readings\n  help   print this\n");
  }
  length = 0;
}
#endif
