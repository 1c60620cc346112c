# For a CMake project from STM32CubeMX: add_subdirectory this folder, and link the library wattomata.
include(sources.cmake)
add_library(wattomata INTERFACE)
target_sources(wattomata INTERFACE ${WATTOMATA_SOURCES} "${WATTOMATA_PLAN}" "${CMAKE_CURRENT_LIST_DIR}/port_stm32_hal.c")
target_include_directories(wattomata INTERFACE "${CMAKE_CURRENT_LIST_DIR}")
target_compile_options(wattomata INTERFACE ${WATTOMATA_FLAGS})
target_link_libraries(wattomata INTERFACE ${WATTOMATA_LIBS})
