name: wattomata
build:
  cmake: .
  kconfig: Kconfig
