/* Firmware for the encoder board, an Arduino Uno or Nano (ATmega328P at 16 MHz).
 *
 * The board counts a rotary encoder's edges, reads two handle buttons, and sends this line 200
 * times a second, where HH is the XOR of the bytes between $ and *:
 *
 *     $TM,<micros>,<count>,<buttons>*<HH>\r\n
 *
 * The UART's receiver is never enabled, and its transmit pin is the only output. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <util/atomic.h>

#if defined(ARDUINO) && !defined(__AVR_ATmega328P__)
#error "This firmware needs an ATmega328P: choose Arduino Uno or Arduino Nano under Tools > Board."
#endif

#define BAUD 115200
#define BAUD_TOL 3 /* percent; a 16 MHz clock gives a baud rate error of 2.1% */
#include <util/setbaud.h>

/* The input pins, each with its pull-up enabled. PD2 to PD6 are the Arduino's D2 to D6. */
#define CHANNEL_A _BV(PD2)
#define CHANNEL_B _BV(PD3)
#define LEFT_BUTTON _BV(PD4)
#define RIGHT_BUTTON _BV(PD5)
#define SINGLE_CHANNEL _BV(PD6) /* wired to ground for an encoder with no channel B */

#define MILLISECONDS_PER_LINE 5
/* How long a button must hold a new state before the change is accepted. */
#define DEBOUNCE_MILLISECONDS 10
#define TIMER_TICKS_PER_MICROSECOND (F_CPU / 8 / 1000000)

static volatile uint32_t count; /* unsigned, so that overflow is defined */
static volatile uint32_t milliseconds;
static volatile uint8_t buttons;
static uint8_t channels;
static bool is_single_channel;

/* Returns the encoder's levels, with channel A in bit 0 and channel B in bit 1. */
static uint8_t read_channels(void) {
    return (PIND & (CHANNEL_A | CHANNEL_B)) >> PD2;
}

/* Counts an encoder edge. A quadrature encoder counts every edge, so chatter cancels out. A
 * single-channel sensor counts only rising edges, so its signal must not bounce. */
ISR(INT0_vect) {
    /* The count's change, indexed by previous and current levels. A leads B going forward. */
    static const int8_t STEPS[4][4] = {{0, 1, -1, 0}, {-1, 0, 0, 1}, {1, 0, 0, -1}, {0, -1, 1, 0}};
    const uint8_t now = read_channels();
    count += is_single_channel ? (now & ~channels & 1) : STEPS[channels][now];
    channels = now;
}

ISR(INT1_vect, ISR_ALIASOF(INT0_vect));

/* Updates one bit of `buttons` from a raw reading. Call it once a millisecond. */
static void debounce(uint8_t button, bool is_down) {
    static uint8_t changed_milliseconds[2];
    const uint8_t bit = 1 << button;
    if (is_down == (bool)(buttons & bit)) {
        changed_milliseconds[button] = 0;
    } else if (++changed_milliseconds[button] == DEBOUNCE_MILLISECONDS) {
        changed_milliseconds[button] = 0;
        buttons ^= bit;
    }
}

ISR(TIMER1_COMPA_vect) {
    milliseconds++;
    debounce(0, !(PIND & LEFT_BUTTON));
    debounce(1, !(PIND & RIGHT_BUTTON));
}

/* Returns the time since reset, in microseconds. Call it with interrupts disabled. */
static uint32_t microseconds(void) {
    const uint16_t ticks = TCNT1;
    const bool has_just_wrapped = (TIFR1 & _BV(OCF1A)) && ticks < OCR1A / 2;
    return (milliseconds + has_just_wrapped) * 1000 + ticks / TIMER_TICKS_PER_MICROSECOND;
}

/* Transmits a string, and returns the XOR of its bytes. */
static uint8_t send(const char *text) {
    uint8_t checksum = 0;
    for (; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *text;
        checksum ^= *text;
    }
    return checksum;
}

static void send_line(uint32_t micros, int32_t total, uint8_t pressed) {
    static const char HEX[] = "0123456789ABCDEF";
    char digits[12];
    send("$");
    uint8_t checksum = send("TM,");
    checksum ^= send(ultoa(micros, digits, 10));
    checksum ^= send(",");
    checksum ^= send(ltoa(total, digits, 10));
    checksum ^= send((const char[]){',', '0' + pressed, 0});
    send((const char[]){'*', HEX[checksum >> 4], HEX[checksum & 15], '\r', '\n', 0});
}

/* Sleeps until the millisecond counter reaches `due`. */
static void wait_until(uint32_t due) {
    for (;;) {
        uint32_t now = 0;
        ATOMIC_BLOCK(ATOMIC_FORCEON) { now = milliseconds; }
        if ((int32_t)(now - due) >= 0) return;
        sleep_mode();
    }
}

int main(void) {
    PORTD = CHANNEL_A | CHANNEL_B | LEFT_BUTTON | RIGHT_BUTTON | SINGLE_CHANNEL;

    UBRR0 = UBRR_VALUE;
    UCSR0A = USE_2X ? _BV(U2X0) : 0;
    UCSR0B = _BV(TXEN0);

    TCCR1B = _BV(WGM12) | _BV(CS11); /* count from 0 to OCR1A at F_CPU / 8 */
    OCR1A = 1000 * TIMER_TICKS_PER_MICROSECOND - 1;
    TIMSK1 = _BV(OCIE1A);
    sei();

    wait_until(2); /* let the pull-ups charge long cables */
    is_single_channel = !(PIND & SINGLE_CHANNEL);
    channels = read_channels();
    EICRA = _BV(ISC00) | _BV(ISC10); /* interrupt on both edges */
    EIMSK = is_single_channel ? _BV(INT0) : _BV(INT0) | _BV(INT1);

    for (uint32_t due = MILLISECONDS_PER_LINE;; due += MILLISECONDS_PER_LINE) {
        uint32_t micros = 0, total = 0;
        wait_until(due);
        ATOMIC_BLOCK(ATOMIC_FORCEON) {
            micros = microseconds();
            total = count;
        }
        send_line(micros, (int32_t)total, buttons);
    }
}
