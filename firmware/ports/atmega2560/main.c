/* Arduino Mega 2560 at 16 MHz. Keys 0-7: port A, 8-15: port C, 16-23: port L, 24-29: port K0-K5.
 * Onset: K6. Brightness: PWM on OC2A (B4, Arduino pin 10). Serial: USART0 at 115200 baud. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "runner.h"

#define RECEIVED_SIZE 128u
#define HUNG_TICKS (BOARD_TICK_HZ / 10u)

static volatile uint8_t received[RECEIVED_SIZE], head, tail;
static volatile uint8_t unfed_ticks;

/* After a watchdog reset the watchdog stays on at 15 ms, so it must be stopped before anything else. */
__attribute__((naked, used, section(".init3"))) static void stop_watchdog(void)
{
    MCUSR = 0;
    wdt_disable();
}

ISR(TIMER1_COMPA_vect)
{
    uint32_t outputs = runner_next_outputs();
    PORTA = (uint8_t)outputs;
    PORTC = (uint8_t)(outputs >> 8);
    PORTL = (uint8_t)(outputs >> 16);
    PORTK = (uint8_t)(outputs >> 24);
    /* Start again before the watchdog does it: after its reset, an older Mega's bootloader never ends. */
    if (++unfed_ticks > HUNG_TICKS)
        __asm__ volatile("jmp 0");
}

ISR(USART0_RX_vect)
{
    uint8_t byte = UDR0, next = (head + 1u) % RECEIVED_SIZE;
    if (next != tail) {
        received[head] = byte;
        head = next;
    }
}

int port_read(void)
{
    uint8_t byte;
    if (head == tail) {
        sleep_mode(); /* until the next byte or tick */
        return -1;
    }
    byte = received[tail];
    tail = (tail + 1u) % RECEIVED_SIZE;
    return byte;
}

int port_write(octet byte)
{
    if (!(UCSR0A & _BV(UDRE0)))
        return 0;
    UDR0 = byte;
    return 1;
}

void port_set_brightness(uint16_t brightness)
{
    OCR2A = (uint8_t)brightness;
}

void port_feed_watchdog(void)
{
    wdt_reset();
    unfed_ticks = 0;
}

int main(void)
{
    DDRA = DDRC = DDRL = 0xFF;
    DDRK = 0x7F;
    DDRB = _BV(PB4);

    TCCR2A = _BV(COM2A1) | _BV(WGM20); /* phase-correct PWM at 3.9 kHz, fully off at 0 */
    TCCR2B = _BV(CS21);

    UCSR0A = _BV(U2X0);
    UBRR0 = 16; /* 117647 baud, as the Mega's USB bridge also makes of 115200 */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    TCCR1B = _BV(WGM12) | _BV(CS10);
    OCR1A = F_CPU / BOARD_TICK_HZ - 1u;
    TIMSK1 = _BV(OCIE1A);

    runner_init();
    wdt_enable(WDTO_250MS);
    sei();
    for (;;)
        runner_poll();
}
