CC = avr-gcc
CXX = avr-g++
MCU = atmega328p
F_CPU = 16000000
PORT_SOURCE = port_avr.c
# Tables made of the plan's choices would be copied to RAM.
MACHINE = -mmcu=$(MCU) -DF_CPU=$(F_CPU)UL -Os -ffunction-sections -fdata-sections -fno-tree-switch-conversion
CXX_MACHINE = -fno-exceptions -fno-rtti -fno-threadsafe-statics
CXX_SUPPORT = wattomata_runtime.cpp
LINK = $(CC)
LINK_FLAGS = -Wl,--gc-sections
AFTER_LINK = avr-objcopy -O ihex -j .text -j .data benchmark.elf benchmark.hex

include rules.mk
