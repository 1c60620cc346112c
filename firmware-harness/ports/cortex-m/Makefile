CC = arm-none-eabi-gcc
CXX = arm-none-eabi-g++
CPU = cortex-m3
# The chip's serial port, pins and interrupts, and its memory.
BOARD_SOURCE = board.c
LINKER_SCRIPT = board.ld
PORT_SOURCE = port_cortex_m.c
MACHINE = -mcpu=$(CPU) -mthumb -Os -ffunction-sections -fdata-sections
CXX_MACHINE = -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-use-cxa-atexit
CXX_SUPPORT = wattomata_runtime.cpp
LINK = $(CC)
LINK_FLAGS = -T $(call quoted,$(LINKER_SCRIPT)) -nostartfiles --specs=nano.specs --specs=nosys.specs -Wl,--gc-sections -lm
AFTER_LINK = arm-none-eabi-objcopy -O binary benchmark.elf benchmark.bin

include rules.mk
