/* A test rig that runs the firmware in simavr, no faster than real time, and connects its UART to
 * a pseudo-terminal. The argument `single` selects a single-channel sensor.
 *
 *     rig FIRMWARE.elf [single]
 *
 * The rig prints the terminal's name, and then reads commands from standard input, one to a line:
 *
 *     EDGES PER_SECOND BUTTONS
 *
 * A command turns the encoder by EDGES (backward if negative) at PER_SECOND edges a second, and
 * sets the BUTTONS bit mask with contact bounce. The rig prints "done" after each command. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { CPU_HERTZ = 16000000, CHANNEL_A = 2, CHANNEL_B, LEFT_BUTTON, RIGHT_BUTTON, SINGLE_CHANNEL };
/* A button bounces BOUNCES times, BOUNCE_CYCLES CPU cycles apart, which takes 26 ms in all. */
enum { BOUNCES = 60, BOUNCE_CYCLES = 7000 };

static avr_t *avr;
static int terminal;
static unsigned levels = 0xFF, position, buttons, bouncing, bounces_left;
static long edges_left;
static avr_cycle_count_t edge_cycles;

static void set_pin(int pin, unsigned level) {
    levels = (levels & ~(1u << pin)) | (level & 1) << pin;
    avr_ioport_external_t external = {.name = 'D', .mask = 0x7C, .value = levels};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &external);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin), level & 1);
}

/* Drives the encoder's two channels with the quadrature levels for `position`. */
static void set_channels(void) {
    set_pin(CHANNEL_A, (position + 1) >> 1);
    set_pin(CHANNEL_B, position >> 1);
}

/* A timer callback that moves the encoder one edge. Returns the next edge's cycle, or 0. */
static avr_cycle_count_t step_encoder(avr_t *unused, avr_cycle_count_t now, void *context) {
    (void)unused, (void)context;
    const int direction = edges_left > 0 ? 1 : -1;
    position += direction;
    edges_left -= direction;
    set_channels();
    return edges_left ? now + edge_cycles : 0;
}

/* A timer callback that toggles the bouncing buttons. Returns the next bounce's cycle, or 0. */
static avr_cycle_count_t bounce(avr_t *unused, avr_cycle_count_t now, void *context) {
    (void)unused, (void)context;
    const unsigned closed = --bounces_left % 2 ? buttons ^ bouncing : buttons;
    set_pin(LEFT_BUTTON, ~closed);
    set_pin(RIGHT_BUTTON, ~closed >> 1);
    return bounces_left ? now + BOUNCE_CYCLES : 0;
}

/* Copies a UART byte to the terminal. If the terminal is full, the byte is lost, as on a wire. */
static void transmit(avr_irq_t *unused, uint32_t value, void *context) {
    (void)unused, (void)context;
    const char byte = value;
    if (write(terminal, &byte, 1) < 0) return;
}

/* Replaces simavr's real-time sleep, because run_a_millisecond keeps time instead. */
static void skip_sleep(avr_t *unused, avr_cycle_count_t cycles) {
    (void)unused, (void)cycles;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

/* Simulates one millisecond, in step with real time. A delay of over 10 ms on a busy host is not
 * made up, because catching up would send lines in a burst. */
static void run_a_millisecond(void) {
    static double due;
    const double early = due - seconds();
    if (early > 0) usleep(early * 1e6);
    due = (early > -0.01 ? due : seconds()) + 0.001;
    const avr_cycle_count_t end = (avr->cycle / (CPU_HERTZ / 1000) + 1) * (CPU_HERTZ / 1000);
    while (avr->cycle < end) {
        const int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed) exit(1);
    }
}

/* Carries out one command, and runs 30 ms longer so that the board reports the result. */
static void run_command(long edges, long per_second, unsigned pressed) {
    edges_left = edges, edge_cycles = CPU_HERTZ / per_second;
    bouncing = buttons ^ pressed, buttons = pressed, bounces_left = BOUNCES + 1;
    if (edges) avr_cycle_timer_register(avr, edge_cycles, step_encoder, NULL);
    avr_cycle_timer_register(avr, BOUNCE_CYCLES, bounce, NULL);
    while (edges_left || bounces_left) run_a_millisecond();
    for (int left = 30; left; left--) run_a_millisecond();
}

static void open_terminal(void) {
    struct termios modes;
    terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal) || tcgetattr(terminal, &modes))
        exit(1);
    cfmakeraw(&modes);
    tcsetattr(terminal, TCSANOW, &modes);
}

int main(int argc, char **argv) {
    /* Send simavr's own messages to standard error, to keep them out of the replies. */
    FILE *const replies = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setlinebuf(replies);
    setbuf(stdin, NULL);

    static elf_firmware_t firmware;
    if (argc < 2 || elf_read_firmware(argv[1], &firmware)) return 2;
    firmware.frequency = CPU_HERTZ;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->sleep = skip_sleep;
    uint32_t flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
                            transmit, NULL);
    open_terminal();
    set_pin(SINGLE_CHANNEL, argc == 2);
    set_channels();
    run_command(0, 1, 0);
    fprintf(replies, "%s\n", ptsname(terminal));

    for (;;) {
        char line[80];
        long edges, per_second;
        unsigned pressed;
        run_a_millisecond();
        if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) < 1) continue;
        if (!fgets(line, sizeof line, stdin)) return 0;
        if (sscanf(line, "%ld %ld %u", &edges, &per_second, &pressed) != 3 || per_second < 1)
            return 2;
        run_command(edges, per_second, pressed);
        fprintf(replies, "done\n");
    }
}
