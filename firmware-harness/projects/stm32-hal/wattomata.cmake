# Include this at the end of the CMakeLists.txt that STM32CubeMX wrote.
# WATTOMATA_FIRMWARE is the folder that wattomata generates.
add_subdirectory("${WATTOMATA_FIRMWARE}" wattomata)
file(GLOB driver "${CMAKE_CURRENT_LIST_DIR}/driver/*.c" "${CMAKE_CURRENT_LIST_DIR}/driver/*.cpp")
target_sources(${CMAKE_PROJECT_NAME} PRIVATE ${driver})
target_include_directories(${CMAKE_PROJECT_NAME} PRIVATE "${CMAKE_CURRENT_LIST_DIR}/driver")
target_link_libraries(${CMAKE_PROJECT_NAME} wattomata)
