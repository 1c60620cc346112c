#include "wattomata.h"

void app_main(void) { wm_benchmark(); }
