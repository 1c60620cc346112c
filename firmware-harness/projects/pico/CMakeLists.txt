# WATTOMATA_FIRMWARE is the folder that wattomata generates. It holds main().
cmake_minimum_required(VERSION 3.17)
set(PICO_SDK_PATH "$ENV{PICO_SDK_PATH}" CACHE PATH "The Pico SDK")
set(PICO_NO_PICOTOOL 1 CACHE BOOL "Without picotool there is no .uf2 file, and nothing is downloaded")
include("${PICO_SDK_PATH}/pico_sdk_init.cmake")
project(benchmark C CXX ASM)
pico_sdk_init()
add_subdirectory("${WATTOMATA_FIRMWARE}" wattomata)

file(GLOB driver driver/*.c driver/*.cpp)
add_executable(benchmark ${driver})
target_include_directories(benchmark PRIVATE driver)
target_link_libraries(benchmark PRIVATE wattomata hardware_i2c hardware_spi)
pico_add_extra_outputs(benchmark)
