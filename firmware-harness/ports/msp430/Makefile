CC = msp430-elf-gcc
CXX = msp430-elf-g++
MCU = msp430fr5994
# The folder with msp430.h and the linker scripts, where the compiler does not find TI's support files by itself.
SUPPORT =
PORT_SOURCE = port_msp430.c
MACHINE = -mmcu=$(MCU) -Os -ffunction-sections -fdata-sections $(if $(SUPPORT),-I$(call quoted,$(SUPPORT)))
CXX_MACHINE = -fno-exceptions -fno-rtti -fno-threadsafe-statics
CXX_SUPPORT = wattomata_runtime.cpp
LINK = $(CC)
LINK_FLAGS = $(if $(SUPPORT),-L$(call quoted,$(SUPPORT))) -Wl,--gc-sections -lm

include rules.mk
