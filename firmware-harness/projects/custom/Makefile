# FIRMWARE is the folder that wattomata generates. Set CC, AR and CFLAGS for your chip.
.PHONY: libbenchmark.a
libbenchmark.a:
	$(CC) $(CFLAGS) -I"$(FIRMWARE)" -Idriver -c "$(FIRMWARE)"/wattomata*.c port_custom.c driver/led.c
	$(AR) rcs $@ wattomata*.o port_custom.o led.o
