PORT_SOURCE = port_posix.c
MACHINE = -O2
LINK = $(if $(CXX_SOURCES),$(CXX),$(CC))
LINK_FLAGS = -lm

include rules.mk
