/* For another chip, change the origins and lengths. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

ENTRY(wm_reset_handler)

SECTIONS {
  .text : {
    KEEP(*(.vectors.core))
    KEEP(*(.vectors.chip))
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(4);
    wm_constructors_start = .;
    KEEP(*(SORT(.init_array.*)))
    KEEP(*(.init_array))
    wm_constructors_end = .;
  } > FLASH

  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  .data : ALIGN(4) {
    wm_data_start = .;
    *(.data .data.*)
    . = ALIGN(4);
    wm_data_end = .;
  } > RAM AT > FLASH
  wm_data_image = LOADADDR(.data);

  .bss (NOLOAD) : {
    . = ALIGN(4);
    wm_bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(4);
    wm_bss_end = .;
  } > RAM

  /* Where the C library starts its heap, should a driver use one. */
  end = .;
  wm_stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
