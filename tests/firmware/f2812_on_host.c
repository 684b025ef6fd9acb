/* The F2812 port against a register map in memory. Addresses are written out, so that the header is checked too. */
#include <assert.h>
#include <stdio.h>

#include "registers.h"
#include "runner.h"

static uint16_t map[0x8000], received[64], head, tail, sent, fed;
static int allowed, interrupts;
static void (*tick)(void);

uint16_t peek(uint16_t address)
{
    if (address == 0x705B)
        return (uint16_t)((tail > head) << 8);
    return address == 0x7057 ? received[head++] : address == 0x705A ? 0 : map[address];
}

void poke(uint16_t address, uint16_t value)
{
    int protected = (address >= 0x70C0 && address < 0x70E0) || (address >= 0x7010 && address < 0x7030);
    assert(allowed || !protected);
    assert(!(address == 0x70C1 && map[0x70E0])); /* dark before the pins drive */
    fed = (uint16_t)(fed + (address == 0x7025 && map[address] == 0x55 && value == 0xAA));
    sent = (uint16_t)(sent + (address == 0x7059));
    map[address] = value;
}

void allow_protected(int yes)
{
    allowed = yes;
}

void set_vector(uint16_t address, void (*handler)(void))
{
    assert(allowed && address == 0x0D4C);
    tick = handler;
}

void enable_interrupt_group_1(void)
{
    interrupts = 1;
}

static void run(int ticks)
{
    while (ticks--) {
        for (int polls = 0; polls < 8; polls++)
            runner_poll();
        tick();
    }
}

static void request(const octet *body, uint16_t length)
{
    octet wire[FRAME_WIRE_MAX];
    head = 0;
    tail = frame_encode(body, length, wire);
    for (uint16_t index = 0; index < tail; index++)
        received[index] = wire[index];
    run(10);
}

int main(void)
{
    const octet steady[] = {1, 6, 0x01, 0x80, 0xC0, 0x20}, bright[] = {2, 7, 255}, start[] = {3, 4, 200, 0, 0, 0};
    map[0x70E0] = 0xFFFF;
    port_init();
    assert(interrupts && !allowed && map[0x7021] == 0xA && !(map[0x7029] & 0x40));
    assert(((uint32_t)map[0x0C03] << 16 | map[0x0C02]) == 150000000 / 2000 - 1 && map[0x0CE2] == 0x40);
    assert(map[0x7053] == 40 && map[0x70D4] == 0x30); /* 37.5 MHz / (8 x 115200) - 1, on F4 and F5 */
    assert(map[0x70C0] == 0 && map[0x70C1] == 0xFFFF && map[0x70C4] == 0x80 && map[0x70C5] == 0xFFFF);
    run(10);
    assert(sent == 11 && fed >= 10 && !map[0x70E0] && !map[0x70E4]); /* the greeting, in the dark */
    request(steady, 6);                                              /* keys 0, 15, 22, 23 and 29 */
    assert(map[0x70E0] == 0x8001 && map[0x70E4] == 0x4140 && map[0x0CE1] == 1);
    request(bright, 3);
    assert(map[0x7506] == map[0x7507] + 1);
    request(start, 6);
    assert(map[0x70E4] == 0x8000); /* the onset pin */
    request(steady, 6);
    run(BOARD_SILENCE_TICKS);
    assert(!map[0x70E0] && !map[0x70E4]);
    request(steady, 6);
    port_init(); /* a reset leaves the statics as they were, and the timer may tick before the first poll */
    tick();
    assert(!map[0x70E0] && !map[0x70E4]);
    return puts("ok") < 0;
}
