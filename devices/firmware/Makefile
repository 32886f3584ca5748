# make                            builds the firmware
# make flash PORT=/dev/ttyACM0    uploads it; add SPEED=57600 for a Nano with the old bootloader
# make rig                        builds the simavr test rig, which runs it without hardware
# make sketch                     builds it as the Arduino IDE does, with Debian's arduino-builder

OUT ?= ../../target/firmware
PORT ?= /dev/ttyACM0
SPEED ?= 115200
WARNINGS = -std=gnu11 -Wall -Wextra -Werror

$(OUT)/treadmill.hex: $(OUT)/treadmill.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(OUT)/treadmill.elf: treadmill/firmware.c
	mkdir -p $(OUT)
	avr-gcc $(WARNINGS) -O2 -mmcu=atmega328p -DF_CPU=16000000UL $< -o $@

$(OUT)/rig: rig.c $(OUT)/treadmill.elf
	$(CC) $(WARNINGS) -O2 $< -o $@ -lsimavr -lelf

# The Arduino core of Debian 12 uses DECIMAL_DIG, which its compiler does not define for C++.
$(OUT)/sketch/treadmill.ino.elf: treadmill/treadmill.ino treadmill/firmware.c
	mkdir -p $(@D)
	arduino-builder -hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder \
		-prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__ \
		-tools /usr/bin -fqbn arduino:avr:uno -build-path $(abspath $(@D)) $<

rig: $(OUT)/rig

sketch: $(OUT)/sketch/treadmill.ino.elf

flash: $(OUT)/treadmill.hex
	avrdude -c arduino -p atmega328p -P $(PORT) -b $(SPEED) -U flash:w:$<:i

.PHONY: rig sketch flash
