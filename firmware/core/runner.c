#include "runner.h"

#define SLOTS 4u
#define AHEAD 2u       /* the pins show a tick this much later than the core counts it */
#define STALE_TICKS 20u /* with no fresh outputs for this long, the main loop hangs */

/* TI's COFF start-up code does not zero statics, so runner_init sets each before it is read. */
static board the_board;
static volatile uint32_t prepared[SLOTS];
static volatile octet made, taken; /* each has one writer, and is read in one access */
static octet answer[FRAME_WIRE_MAX];
static uint16_t answer_length, answer_sent;
static uint32_t outputs; /* these two belong to the timer's interrupt */
static uint16_t stale;

static unsigned waiting(void)
{
    return ((unsigned)made - taken) & 0xFFu;
}

void runner_init(void)
{
    board_init(&the_board);
    made = taken = 0;
    outputs = 0;
    stale = 0;
    answer_length = board_greeting(answer);
    answer_sent = 0;
}

uint32_t runner_next_outputs(void)
{
    unsigned ready = waiting();
    if (ready >= 1u && ready <= AHEAD) {
        outputs = prepared[taken % SLOTS];
        stale = 0;
    } else if (stale < STALE_TICKS) {
        stale++;
    } else {
        return 0; /* dark until the chip starts again */
    }
    taken = (octet)((taken + 1u) & 0xFFu); /* also when late: the core catches up, and no time is lost */
    return outputs;
}

void runner_poll(void)
{
    int byte;
    while (waiting() != AHEAD) {
        prepared[made % SLOTS] = board_tick(&the_board);
        made = (octet)((made + 1u) & 0xFFu);
        port_set_brightness(the_board.brightness);
        port_feed_watchdog(); /* reached only while both the timer and this loop run */
    }
    if (answer_sent < answer_length) {
        if (port_write(answer[answer_sent]))
            answer_sent++;
    } else if ((byte = port_read()) >= 0) {
        answer_length = board_receive(&the_board, (octet)byte, answer);
        answer_sent = 0;
    }
}
