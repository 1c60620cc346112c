# With add_subdirectory, this gives the library wattomata, which holds main(). By itself it builds benchmark.elf:
#   cmake -S . -B build -DDRIVER="../driver/a.c;../driver/b.c" -DLIBS=hardware_spi
# ROOT is the folder that relative paths in DRIVER start from.
cmake_minimum_required(VERSION 3.17)
include(sources.cmake)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(PICO_SDK_PATH "$ENV{PICO_SDK_PATH}" CACHE PATH "The Pico SDK")
  set(PICO_NO_PICOTOOL 1 CACHE BOOL "Without picotool there is no .uf2 file, and nothing is downloaded")
  include("${PICO_SDK_PATH}/pico_sdk_init.cmake")
  project(benchmark C CXX ASM)
  pico_sdk_init()
  add_executable(benchmark)
  foreach(source IN LISTS DRIVER)
    get_filename_component(source "${source}" ABSOLUTE BASE_DIR "${ROOT}")
    get_filename_component(folder "${source}" DIRECTORY)
    target_sources(benchmark PRIVATE "${source}")
    target_include_directories(benchmark PRIVATE "${folder}")
  endforeach()
  target_link_libraries(benchmark PRIVATE wattomata ${LIBS})
  pico_add_extra_outputs(benchmark)
endif()

add_library(wattomata INTERFACE)
target_sources(wattomata INTERFACE ${WATTOMATA_SOURCES} "${WATTOMATA_PLAN}" "${CMAKE_CURRENT_LIST_DIR}/port_pico.c")
target_include_directories(wattomata INTERFACE "${CMAKE_CURRENT_LIST_DIR}")
target_compile_options(wattomata INTERFACE ${WATTOMATA_FLAGS})
target_link_libraries(wattomata INTERFACE pico_stdlib hardware_clocks ${WATTOMATA_LIBS})
