# A Zephyr module: build your application with -DEXTRA_ZEPHYR_MODULES=<this folder>.
if(CONFIG_WATTOMATA)
  include("${CMAKE_CURRENT_LIST_DIR}/sources.cmake")
  zephyr_include_directories("${CMAKE_CURRENT_LIST_DIR}")
  zephyr_compile_options(${WATTOMATA_FLAGS})
  zephyr_link_libraries(${WATTOMATA_LIBS})
  zephyr_library_named(wattomata)
  zephyr_library_sources(${WATTOMATA_SOURCES} "${CMAKE_CURRENT_LIST_DIR}/port_zephyr.c")
  # As a part of the application, the plan finds the driver's headers.
  target_sources(app PRIVATE "${WATTOMATA_PLAN}")
endif()
