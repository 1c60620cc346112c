# ESP-IDF reads this before any component, so the application can list WATTOMATA_PLAN among its sources.
include("${CMAKE_CURRENT_LIST_DIR}/sources.cmake")
idf_build_set_property(COMPILE_OPTIONS "${WATTOMATA_FLAGS}" APPEND)
