file(GLOB driver ../driver/*.c ../driver/*.cpp)
idf_component_register(SRCS main.c ${driver} "${WATTOMATA_PLAN}" INCLUDE_DIRS ../driver)
