# The harness comes in as a module: -DEXTRA_ZEPHYR_MODULES names the folder that wattomata generates.
cmake_minimum_required(VERSION 3.20)
find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(benchmark)

file(GLOB driver driver/*.c driver/*.cpp)
target_sources(app PRIVATE src/main.c ${driver})
target_include_directories(app PRIVATE driver)
