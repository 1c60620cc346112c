# An ESP-IDF component: build with -DEXTRA_COMPONENT_DIRS=<this folder>, and add ${WATTOMATA_PLAN} to the sources of the
# component that has the driver's headers.
set(drivers driver)
if("${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}" VERSION_GREATER_EQUAL 5.3)
  set(drivers esp_driver_gpio esp_driver_uart)
endif()
idf_component_register(SRCS ${WATTOMATA_SOURCES} port_esp_idf.c INCLUDE_DIRS . PRIV_REQUIRES ${drivers} esp_timer)
target_link_libraries(${COMPONENT_LIB} INTERFACE ${WATTOMATA_LIBS})
