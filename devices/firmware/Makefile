# make                            builds the firmware
# make flash PORT=/dev/ttyACM0    uploads it; add SPEED=57600 for a Nano with the old bootloader
# make rig                        builds the simavr test rig, which runs it without hardware

OUT ?= ../../target/firmware
PORT ?= /dev/ttyACM0
SPEED ?= 115200
WARNINGS = -std=gnu11 -Wall -Wextra -Werror

$(OUT)/treadmill.hex: $(OUT)/treadmill.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(OUT)/treadmill.elf: treadmill.c
	mkdir -p $(OUT)
	avr-gcc $(WARNINGS) -O2 -mmcu=atmega328p -DF_CPU=16000000UL $< -o $@

$(OUT)/rig: rig.c $(OUT)/treadmill.elf
	$(CC) $(WARNINGS) -O2 $< -o $@ -lsimavr -lelf

rig: $(OUT)/rig

flash: $(OUT)/treadmill.hex
	avrdude -c arduino -p atmega328p -P $(PORT) -b $(SPEED) -U flash:w:$<:i

.PHONY: rig flash
