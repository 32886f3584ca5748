/* Promenade's encoder board, as a sketch for the Arduino IDE.
 *
 * Choose Arduino Uno or Arduino Nano under Tools > Board, choose the port, and press Upload.
 *
 * The program is in the tab firmware.c, which the IDE compiles with this file. It has its own
 * main(), so there is no setup() or loop(), and Arduino functions such as millis() do not work. */
