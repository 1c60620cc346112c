# For a microcontroller: make CC=avr-gcc SIZE=avr-size ARCH=-mmcu=atmega328p
SIZE ?= size
CFLAGS = $(ARCH) -std=c99 -Os -Wall -Wextra -ffreestanding -fno-common -fno-pic -fno-asynchronous-unwind-tables

-include .config

parts-y = main
parts-$(CONFIG_TEMPERATURE) += temperature
parts-$(CONFIG_HUMIDITY) += humidity
parts-$(CONFIG_PRESSURE) += pressure
parts-$(CONFIG_RADIO) += radio
parts-$(CONFIG_UART) += uart

# All parts in one relocatable object, which any compiler can make without a board's start-up code.
firmware.o: $(parts-y:%=src/%.c) src/node.h config.h
	$(CC) $(CFLAGS) -include config.h -nostdlib -r $(filter %.c,$^) -o $@

config.h: .config
	sed -n 's/^\(CONFIG_[A-Z_]*\)=/#define \1 /p' $< > $@

nfpvalues: firmware.o
	@$(SIZE) $< | awk 'NR == 2 { printf "{\"Size\": {\"ROM\": %d, \"RAM\": %d}}\n", $$1 + $$2, $$2 + $$3 }'

nfpkeys:
	@cat nfpkeys.json

clean:
	rm -f firmware.o config.h

.PHONY: nfpvalues nfpkeys clean
