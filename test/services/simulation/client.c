/* client COMMAND...: the corners of spindle.h that the example does not reach. It prints what it sees. */
#include "../../../client/spindle.h"

static spindle disks;
static uint8_t memory[1 << 16];

static int read_memory(void *user, const spindle_access *access, uint8_t *data) {
  (void)user;
  memcpy(data, memory + 2 * access->address, access->bytes);
  return 1;
}

static int write_memory(void *user, const spindle_access *access, const uint8_t *data) {
  (void)user;
  printf("write %s %u+%u; inside: %d\n", access->host, access->address, access->count, spindle_until(&disks, 0));
  memcpy(memory + 2 * access->address, data, access->bytes);
  return 1;
}

static void show(const char *what, int status) {
  printf("%s: %d %s\n", what, status, status ? disks.error : "");
}

/* Fills the RD51D's buffer from words of memory, and empties it to others. */
static void rd51d(unsigned words) {
  uint16_t ac = 02;
  int skip;
  spindle_command(&disks, SPINDLE_NOW, "wait hd");
  spindle_iot(&disks, SPINDLE_NOW, 06702, &ac, &skip);
  spindle_command(&disks, SPINDLE_NOW, "transfer hd out 0 256");
  spindle_command(&disks, SPINDLE_NOW, "wait hd");
  ac = 025;
  spindle_iot(&disks, SPINDLE_NOW, 06702, &ac, &skip);
  show("transfer", spindle_command(&disks, SPINDLE_NOW, "transfer hd in 1000 %u", words));
  printf("%d words, same: %d\n", (int)spindle_field(&disks, "words"), memcmp(memory, memory + 2000, 2 * words) == 0);
}

int main(int argc, char **argv) {
  const spindle_callbacks callbacks = {NULL, read_memory, write_memory, NULL};
  int at, status = spindle_start(&disks, (const char *const *)argv + 1, &callbacks);
  (void)argc;
  for (at = 0; at < 512; at++) memory[at] = (uint8_t)(at % 2 ? 255 - at : at % 13);
  show("start", status);
  if (status == SPINDLE_OK) {
    show("comment", spindle_command(&disks, 500, "# nothing"));
    show("two lines", spindle_command(&disks, SPINDLE_NOW, "time\ntime"));
    show("quotes", spindle_command(&disks, SPINDLE_NOW, "use \"},\\"));
    printf("now %" PRId64 "\n", disks.now);
    rd51d(256);
  }
  printf("exit %d\n", spindle_close(&disks));
  show("afterwards", spindle_until(&disks, 1));
  return 0;
}
