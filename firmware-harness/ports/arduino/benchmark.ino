#include "wattomata.h"

void setup() { wm_benchmark(); }

void loop() {}
