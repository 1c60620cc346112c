# The harness comes in as a component: -DEXTRA_COMPONENT_DIRS names the one that wattomata generates.
cmake_minimum_required(VERSION 3.16)
include("$ENV{IDF_PATH}/tools/cmake/project.cmake")
project(benchmark)
