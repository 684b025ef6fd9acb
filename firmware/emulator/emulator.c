/* Runs the ATmega2560 image in simavr, with its UART on a pty and its pins traced.
 *
 *     emulator IMAGE.elf [CLOCK_ERROR [SPEED]]
 *
 * Prints the pty's path, then a line "SECONDS OUTPUTS BRIGHTNESS" whenever the pins change, and every 5 ms.
 * SECONDS is on the host's monotonic clock when SPEED is 1. CLOCK_ERROR 0.005 is a resonator 0.5% fast.
 * "b" stands for an older bootloader, which never ends after a watchdog reset.
 * On standard input, "h" hangs the main loop, "H" hangs the chip with interrupts off, and the end of input quits.
 * After "w", time stands still from 50 ms after the host's last byte until its next, so that a busy host never
 * seems a silent one; "r" lets it run freely again.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define NOMINAL_HZ 16000000
#define SLICE_CYCLES 4000
#define PATIENCE_CYCLES (NOMINAL_HZ / 20)
#define TRAP 0x3F000u /* an unused flash address */

enum { PORTA = 0x22, PORTC = 0x28, PORTL = 0x10B, PORTK = 0x108, OCR2A = 0xB3 }; /* DDR is one below each */

static int pty, waits_for_host;
static avr_cycle_count_t heard_cycle;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static void transmit(avr_irq_t *irq, uint32_t value, void *unused)
{
    unsigned char byte = value;
    (void)irq, (void)unused;
    if (write(pty, &byte, 1) < 0) { /* nobody listens, as on a real line */
    }
}

static void never_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr, (void)cycles;
}

static void open_pty(void)
{
    struct termios settings;
    pty = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (pty < 0 || grantpt(pty) || unlockpt(pty) || tcgetattr(pty, &settings)) {
        perror("pty");
        exit(1);
    }
    cfmakeraw(&settings);
    tcsetattr(pty, TCSANOW, &settings);
    puts(ptsname(pty));
    fflush(stdout);
}

static avr_t *load(const char *path)
{
    static elf_firmware_t image;
    avr_t *avr = avr_make_mcu_by_name("atmega2560");
    if (!avr || elf_read_firmware(path, &image))
        exit(1);
    avr_init(avr);
    image.frequency = NOMINAL_HZ;
    avr_load_firmware(avr, &image);
    avr->sleep = never_sleep;
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), transmit, NULL);
    return avr;
}

static uint32_t driven(const avr_t *avr, int port)
{
    return avr->data[port] & avr->data[port - 1];
}

enum { MCUSR = 0x54, WDRF = 0x08 };

static uint32_t pins(const avr_t *avr)
{
    return driven(avr, PORTA) | driven(avr, PORTC) << 8 | driven(avr, PORTL) << 16 | driven(avr, PORTK) << 24;
}

static void hang(avr_t *avr, int interrupts)
{
    while (!avr->sreg[S_I]) /* leave any interrupt handler first */
        avr_run(avr);
    avr->flash[TRAP] = 0xFF; /* rjmp to itself */
    avr->flash[TRAP + 1] = 0xCF;
    avr->pc = TRAP;
    avr->state = cpu_Running;
    avr->sreg[S_I] = interrupts;
}

static int old_bootloader;

static void exchange(avr_t *avr)
{
    unsigned char bytes[2]; /* a slice lasts about as long as this many bytes on the line */
    uint32_t quiet = 0;
    ssize_t count = read(pty, bytes, sizeof bytes);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &quiet);
    for (ssize_t index = 0; index < count; index++)
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), bytes[index]);
    if (count > 0)
        heard_cycle = avr->cycle;
    count = read(STDIN_FILENO, bytes, 1);
    if (count == 0)
        exit(0);
    if (count == 1 && (bytes[0] == 'h' || bytes[0] == 'H'))
        hang(avr, bytes[0] == 'h');
    old_bootloader |= count == 1 && bytes[0] == 'b';
    if (count == 1 && (bytes[0] == 'w' || bytes[0] == 'r'))
        waits_for_host = bytes[0] == 'w';
}

int main(int count, char **arguments)
{
    if (count < 2)
        return fputs("usage: emulator IMAGE.elf [CLOCK_ERROR [SPEED]]\n", stderr), 2;
    double hz = NOMINAL_HZ * (1 + (count > 2 ? atof(arguments[2]) : 0)), speed = count > 3 ? atof(arguments[3]) : 1;
    int output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* simavr's loader talks on standard output */
    avr_t *avr = load(arguments[1]);
    fflush(stdout);
    dup2(output, STDOUT_FILENO);
    open_pty();
    fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);

    double start = now();
    uint32_t last = 0;
    for (unsigned long slice = 1;; slice++) {
        while (avr->cycle < slice * SLICE_CYCLES) {
            if (avr_run(avr) == cpu_Crashed || (old_bootloader && avr->data[MCUSR] & WDRF))
                return 1;
            if (pins(avr) != last)
                printf("%.6f %u %u\n", start + avr->cycle / hz, last = pins(avr), avr->data[OCR2A]);
        }
        if (slice % 20 == 0) {
            printf("%.6f %u %u\n", start + avr->cycle / hz, last, avr->data[OCR2A]);
            fflush(stdout);
        }
        double ahead = start + avr->cycle / hz / speed - now();
        if (ahead > 0)
            usleep(ahead * 1e6);
        exchange(avr);
        while (waits_for_host && avr->cycle > heard_cycle + PATIENCE_CYCLES) {
            usleep(1000);
            exchange(avr);
        }
    }
}
