# What the ports' CMake files share. It sets WATTOMATA_SOURCES, and plan.cmake the plan's source and flags.

# CMake hands some of these characters to the shell as they are.
foreach(folder "${CMAKE_CURRENT_LIST_DIR}" "${CMAKE_SOURCE_DIR}" "${CMAKE_BINARY_DIR}" "${ROOT}")
  if(folder MATCHES "[$`]")
    message(FATAL_ERROR "CMake cannot build safely in ${folder}. Rename it, or let wattomata measure do the build.")
  endif()
endforeach()

include("${CMAKE_CURRENT_LIST_DIR}/plan.cmake")
set(WATTOMATA_SOURCES
  "${CMAKE_CURRENT_LIST_DIR}/wattomata.c"
  "${CMAKE_CURRENT_LIST_DIR}/wattomata_link.c"
  "${CMAKE_CURRENT_LIST_DIR}/wattomata_table.c")
