#include "wattomata.h"

int main(void) {
  wm_benchmark();
  return 0;
}
