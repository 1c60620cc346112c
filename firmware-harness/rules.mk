# What the ports' Makefiles share. Set these on the command line, or under codegen.flags in the automaton:
#   DRIVER    the driver's sources, C or C++
#   INCLUDES  folders with headers, besides those of DRIVER
#   FLAGS     more flags for the compiler
#   LIBS      more flags for the linker
#   IMAGE     which image to build, where the plan has several

SOURCES = wattomata.c wattomata_link.c wattomata_table.c $(PORT) $(PLAN) $(DRIVER)
CXX_SOURCES = $(filter %.cpp %.cc %.cxx,$(SOURCES))
C_SOURCES = $(filter-out $(CXX_SOURCES),$(SOURCES))
OBJECTS = $(addsuffix .o,$(basename $(notdir $(SOURCES))))
COMPILE = $(MACHINE) -Wall -Wextra -I. $(addprefix -I,$(sort $(dir $(DRIVER))) $(INCLUDES)) \
	$(addprefix -DWM_IMAGE=,$(IMAGE)) $(PLAN_FLAGS) $(FLAGS) -c
LINK ?= $(CC)

# All is compiled each time: that takes a moment, and a stale object would spoil a measurement.
.PHONY: benchmark.elf clean
benchmark.elf:
	$(CC) -std=gnu11 $(COMPILE) $(C_SOURCES)
	$(if $(CXX_SOURCES),$(CXX) -std=gnu++14 $(CXX_MACHINE) $(COMPILE) $(CXX_SOURCES))
	$(LINK) $(MACHINE) $(OBJECTS) $(LINK_FLAGS) $(PLAN_LIBS) $(LIBS) -o $@
	$(AFTER_LINK)

clean:
	$(RM) $(OBJECTS) benchmark.elf benchmark.hex benchmark.bin
