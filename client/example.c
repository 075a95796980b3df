/*
 * A small Multibus host with its own memory and clock. It formats a track of a blank disk on a Xylogics 450, writes
 * it and reads it back, all under interrupts. Sections are those of the Model 450 User's Manual.
 *
 *   cc -std=c99 -o example client/example.c && ./example npx spindle attach client/example.yaml
 */
#include "spindle.h"

enum { IOPB_LOW = 0xEE42, IOPB_HIGH = 0xEE43, CSR = 0xEE44 };
enum { GO = 0x80, ERROR_RESET = 0x40, INTERRUPT_RESET = 0x10 };
enum { WRITE = 1, READ = 2, FORMAT = 7, AUTO_UPDATE = 0x80, INTERRUPT_ENABLE = 0x10 };
enum { SUCCESS = 0x00, HEADER_NOT_FOUND = 0x05, SLAVE_ACK_ERROR = 0x0E };
enum { IOPB = 0x100, WRITTEN = 0x1000, READ_BACK = 0x5000, MEMORY_BYTES = 0xA000 };
enum { CYLINDER = 100, SECTORS = 32, TRACK_BYTES = SECTORS * 512, INSTRUCTION_NS = 2000 };

typedef struct {
  spindle disks;
  int64_t now;
  int interrupt;
  uint8_t memory[MEMORY_BYTES];
} computer;

static int read_memory(void *user, const spindle_access *access, uint8_t *data) {
  if (access->address + access->bytes > MEMORY_BYTES) return 0;
  memcpy(data, ((computer *)user)->memory + access->address, access->bytes);
  return 1;
}

static int write_memory(void *user, const spindle_access *access, const uint8_t *data) {
  if (access->address + access->bytes > MEMORY_BYTES) return 0;
  memcpy(((computer *)user)->memory + access->address, data, access->bytes);
  return 1;
}

static void on_event(void *user, const spindle_event *event) {
  ((computer *)user)->interrupt = event->interrupt;
}

static void require(computer *c, int holds, const char *problem) {
  if (holds) return;
  fprintf(stderr, "example: %s\n", problem);
  spindle_close(&c->disks);
  exit(1);
}

/* The access happens at the processor's time, and the processor waits for it to end. */
static void out(computer *c, unsigned port, uint8_t value) {
  require(c, spindle_outb(&c->disks, c->now, port, value) == SPINDLE_OK, c->disks.error);
  c->now = c->disks.now;
}

/* An emulator would execute an instruction in each turn of this loop. */
static void run_until_interrupt(computer *c) {
  while (!c->interrupt) {
    require(c, c->disks.next != SPINDLE_IDLE, "no interrupt will ever come");
    c->now += INSTRUCTION_NS;
    require(c, spindle_run_to(&c->disks, c->now) == SPINDLE_OK, c->disks.error);
  }
}

/* Runs one IOPB on the whole track (2.6.1), and checks its completion code. */
static void execute(computer *c, const char *what, int command, unsigned buffer, int expected) {
  uint8_t *iopb = c->memory + IOPB;
  memset(iopb, 0, 24);
  iopb[0x0] = (uint8_t)(AUTO_UPDATE | INTERRUPT_ENABLE | command);
  iopb[0x4] = 5;    /* 64 words in a burst */
  iopb[0x5] = 0x40; /* Drive Type 1, unit 0 */
  iopb[0x8] = CYLINDER;
  iopb[0xA] = SECTORS;
  iopb[0xC] = (uint8_t)buffer;
  iopb[0xD] = (uint8_t)(buffer >> 8);
  out(c, IOPB_LOW, IOPB & 0xFF);
  out(c, IOPB_HIGH, IOPB >> 8);
  out(c, CSR, GO);
  run_until_interrupt(c);
  printf("%8.3f ms  %-26s code %02X\n", (double)c->now / 1e6, what, iopb[3]);
  require(c, iopb[3] == expected, "that is the wrong completion code");
  out(c, CSR, INTERRUPT_RESET | ERROR_RESET);
}

int main(int argc, char **argv) {
  static computer c;
  const spindle_callbacks callbacks = {&c, read_memory, write_memory, on_event};
  int at;
  if (argc < 2) {
    fprintf(stderr, "usage: %s spindle attach example.yaml\n", argv[0]);
    return 2;
  }
  require(&c, spindle_start(&c.disks, (const char *const *)argv + 1, &callbacks) == SPINDLE_OK, c.disks.error);
  for (at = 0; at < TRACK_BYTES; at++) c.memory[WRITTEN + at] = (uint8_t)(at * 7 + at / 512);

  execute(&c, "Read a blank track", READ, READ_BACK, HEADER_NOT_FOUND);
  execute(&c, "Format it", FORMAT, 0, SUCCESS);
  execute(&c, "Write it", WRITE, WRITTEN, SUCCESS);
  execute(&c, "Read it", READ, READ_BACK, SUCCESS);
  require(&c, memcmp(c.memory + WRITTEN, c.memory + READ_BACK, TRACK_BYTES) == 0, "the data came back changed");
  execute(&c, "Read into missing memory", READ, MEMORY_BYTES, SLAVE_ACK_ERROR);
  printf("%d bytes came back as written\n", TRACK_BYTES);
  return spindle_close(&c.disks);
}
