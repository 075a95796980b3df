/* stream dd-29|eagle SECTORS COMMAND…: reads that many sectors under interrupts, and prints what it took as JSON. */
#include "../../client/spindle.h"
#include <sys/time.h>

enum { TIMEOUT_NS = 1000000000, IOPB = 0x100, BUFFER = 0x2000 };

static spindle disks;
static uint8_t memory[1 << 17];
static int interrupt;
static long data_bytes;

static int read_memory(void *user, const spindle_access *access, uint8_t *data) {
  (void)user;
  memcpy(data, memory + access->address * (access->bytes / access->count), access->bytes);
  return 1;
}

static int write_memory(void *user, const spindle_access *access, const uint8_t *data) {
  (void)user;
  if (access->address >= BUFFER) data_bytes += (long)access->bytes;
  memcpy(memory + access->address * (access->bytes / access->count), data, access->bytes);
  return 1;
}

static void on_event(void *user, const spindle_event *event) {
  (void)user;
  interrupt = event->interrupt;
}

static void require(int holds, const char *problem) {
  if (holds) return;
  fprintf(stderr, "stream: %s\n", problem);
  exit(1);
}

static void await_interrupt(void) {
  while (!interrupt) {
    require(disks.next != SPINDLE_IDLE, "no interrupt will come");
    require(spindle_until(&disks, disks.now + TIMEOUT_NS) == SPINDLE_OK, disks.error);
  }
}

static void dka(unsigned function, long value) {
  uint16_t acc = (uint16_t)value;
  require(spindle_fn(&disks, SPINDLE_NOW, "dcu/0", "DKA", function, &acc) == SPINDLE_OK, disks.error);
}

/* 18 sectors on each of 10 head groups. The next head group is selected while a track's last sector is read. */
static void stream_dd29(long sectors) {
  long n;
  dka(07, 0);
  dka(01, 01000);
  await_interrupt();
  for (n = 0; n < sectors; n++) {
    if (n % 180 == 0) {
      dka(05, n / 180);
      await_interrupt();
    }
    dka(014, BUFFER);
    dka(02, n % 18);
    if (n % 18 == 17) dka(04, (n / 18 + 1) % 10);
    await_interrupt();
  }
}

static void out(unsigned port, uint8_t value) {
  require(spindle_outb(&disks, SPINDLE_NOW, port, value) == SPINDLE_OK, disks.error);
}

/* 46 sectors on each of 20 heads, and two tracks to an IOPB. */
static void stream_eagle(long sectors) {
  uint8_t *iopb = memory + IOPB;
  long n;
  out(0xEE43, IOPB >> 8);
  for (n = 0; n < sectors; n += 92) {
    memset(iopb, 0, 24);
    iopb[0x0] = 0x12; /* Read, with an interrupt */
    iopb[0x4] = 7;
    iopb[0x5] = 0x80; /* Drive Type 2 */
    iopb[0x6] = (uint8_t)(n / 46 % 20);
    iopb[0x8] = (uint8_t)(n / 920);
    iopb[0x9] = (uint8_t)(n / 920 >> 8);
    iopb[0xA] = 92;
    iopb[0xD] = BUFFER >> 8;
    out(0xEE44, 0x90); /* GO, and clear the last interrupt */
    await_interrupt();
    require(iopb[3] == 0, "a read failed");
  }
}

static double seconds(void) {
  struct timeval time;
  gettimeofday(&time, NULL);
  return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

int main(int argc, char **argv) {
  const spindle_callbacks callbacks = {NULL, read_memory, write_memory, on_event};
  double start;
  require(argc > 3, "usage: stream dd-29|eagle SECTORS COMMAND...");
  require(spindle_start(&disks, (const char *const *)argv + 3, &callbacks) == SPINDLE_OK, disks.error);
  start = seconds();
  (strcmp(argv[1], "eagle") == 0 ? stream_eagle : stream_dd29)(atol(argv[2]));
  printf("{\"wallSeconds\":%f,\"virtualNs\":%" PRId64 ",\"bytes\":%ld,\"commands\":%" PRIu64 ",\"exchanges\":%" PRIu64 "}\n",
         seconds() - start, disks.now, data_bytes, disks.commands, disks.exchanges);
  return spindle_close(&disks);
}
