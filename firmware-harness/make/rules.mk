# What the ports' Makefiles share. Set these on the command line, or under codegen.flags in the automaton:
#   DRIVER    the driver's sources, C or C++
#   INCLUDES  folders with headers, besides those of DRIVER
#   ROOT      the folder that relative paths in those two start from. Unlike them, it may hold blanks
#   FLAGS     more flags for the compiler
#   LIBS      more flags for the linker
#   IMAGE     which image to build, where the plan has several

# Assigned, so that variables of the same names in the environment have no say.
ROOT = .
DRIVER =
INCLUDES =
FLAGS =
LIBS =
IMAGE =

include plan.mk

quoted = "$(subst ",\",$(subst `,\`,$(subst $$,\$$,$1)))"
rooted = $(foreach path,$1,$2$(call quoted,$(if $(filter /%,$(path))$(findstring :,$(path)),,$(ROOT)/)$(path)))

CXX_FILES = %.cpp %.cc %.cxx
OWN_SOURCES = wattomata.c wattomata_link.c wattomata_table.c $(PORT_SOURCE) $(PLAN) \
	$(if $(filter $(CXX_FILES),$(PLAN) $(DRIVER)),$(CXX_SUPPORT))
C_SOURCES = $(filter-out $(CXX_FILES),$(OWN_SOURCES)) $(call rooted,$(filter-out $(CXX_FILES),$(DRIVER)))
CXX_SOURCES = $(strip $(filter $(CXX_FILES),$(OWN_SOURCES)) $(call rooted,$(filter $(CXX_FILES),$(DRIVER))))
OBJECTS = $(addsuffix .o,$(basename $(notdir $(OWN_SOURCES) $(DRIVER)))) $(if $(BOARD_SOURCE),wattomata_board.o)
COMPILE = $(MACHINE) -Wall -Wextra -I. $(call rooted,$(sort $(dir $(DRIVER))) $(INCLUDES),-I) \
	$(addprefix -DWM_IMAGE=,$(IMAGE)) $(PLAN_FLAGS) $(FLAGS) -c

# All is compiled each time: that takes a moment, and a stale object would spoil a measurement.
.PHONY: benchmark.elf clean
benchmark.elf:
	$(CC) -std=gnu11 $(COMPILE) $(C_SOURCES)
	$(if $(CXX_SOURCES),$(CXX) -std=gnu++14 $(CXX_MACHINE) $(COMPILE) $(CXX_SOURCES))
	$(if $(BOARD_SOURCE),$(CC) -std=gnu11 $(COMPILE) $(call quoted,$(BOARD_SOURCE)) -o wattomata_board.o)
	$(LINK) $(MACHINE) $(PLAN_FLAGS) $(FLAGS) $(OBJECTS) $(LINK_FLAGS) $(PLAN_LIBS) $(LIBS) -o $@
	$(AFTER_LINK)

clean:
	$(RM) $(OBJECTS) benchmark.elf benchmark.hex benchmark.bin
