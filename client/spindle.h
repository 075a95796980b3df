/*
 * spindle.h: a client for `spindle attach`, in C99 for POSIX systems. It also compiles as C++.
 * Include it, and link nothing. docs/emulators.md explains the loop. MIT licence.
 *
 * Times are nanoseconds of virtual time. A function that gives an int gives SPINDLE_OK, or another of the three
 * statuses with the reason in `error`. Nothing here is safe to call from two threads at once.
 */
#ifndef SPINDLE_H
#define SPINDLE_H

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/types.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
  SPINDLE_OK = 0,
  SPINDLE_REFUSED = 1, /* The command was not carried out, and the session goes on. */
  SPINDLE_LOST = -1    /* The session is over. Call spindle_close. */
};

#define SPINDLE_PROTOCOL 1
#define SPINDLE_NOW ((int64_t)0)   /* For `at`: Spindle's own present. */
#define SPINDLE_IDLE INT64_MAX     /* As `next`: nothing will happen unless you act. */
#define SPINDLE_NAME_BYTES 256

/* `address` and `count` are in the host's own unit. A parcel or word is two bytes, high byte first. */
typedef struct {
  int64_t t;
  const char *host;
  uint32_t address, count;
  size_t bytes;
} spindle_access;

/* A change in a controller's lines. Read the host's other flags with spindle_json_number(json, "done", ...). */
typedef struct {
  int64_t t;
  const char *controller;
  int slot; /* -1 where the controller has one set of lines. */
  int interrupt;
  const char *json;
} spindle_event;

/* What they are given lasts only for the call, and they may not give commands. */
typedef struct {
  void *user;
  /* Each gives 1, or 0 if nothing answers at the address. */
  int (*read_memory)(void *user, const spindle_access *access, uint8_t *data);
  int (*write_memory)(void *user, const spindle_access *access, const uint8_t *data);
  void (*on_event)(void *user, const spindle_event *event); /* May be NULL. */
} spindle_callbacks;

typedef struct {
  char *bytes;
  size_t size;
} spindle_buffer_;

typedef struct {
  int64_t now;                  /* Spindle's clock after the last command. */
  int64_t next;                 /* No event and no memory access comes before this, unless you act. */
  const char *reply;            /* The last reply, until the next command. */
  char error[512];
  uint64_t commands, exchanges; /* How many commands have been sent, and memory accesses answered. */

  /* The rest is private. */
  spindle_callbacks callbacks_;
  pid_t pid_;
  int to_, from_, is_lost_, is_busy_;
  char *greeting_;
  spindle_buffer_ in_, out_, data_;
  size_t in_start_, in_end_;
} spindle;

/* ---- JSON, as Spindle writes it: one line, with no spaces between tokens. ---- */

/* Gives the end of the value or key that begins at `at`. */
static inline const char *spindle_skip_(const char *at) {
  int depth = 0;
  for (; *at; at++) {
    if (*at == '"') {
      for (at++; *(at += strcspn(at, "\"\\")) == '\\' && at[1]; at += 2) {}
      if (*at != '"') return at + strlen(at);
    } else if (*at == '{' || *at == '[') {
      depth++;
    } else if (*at == '}' || *at == ']') {
      if (depth-- == 0) break;
    } else if (depth == 0 && (*at == ',' || *at == ':')) {
      break;
    }
  }
  return at;
}

/* The start of a member's value in the object at `json`, or NULL. */
static inline const char *spindle_json_find(const char *json, const char *key) {
  size_t length = strlen(key);
  if (!json || *json != '{') return NULL;
  while ((*json == '{' || *json == ',') && json[1] == '"') {
    const char *name = json + 2, *colon = spindle_skip_(json + 1);
    if (*colon != ':') return NULL;
    if (colon == name + length + 1 && memcmp(name, key, length) == 0) return colon + 1;
    json = spindle_skip_(colon + 1);
  }
  return NULL;
}

/* A member that is a whole number, true (1) or false (0); otherwise `fallback`. */
static inline int64_t spindle_json_number(const char *json, const char *key, int64_t fallback) {
  const char *value = spindle_json_find(json, key);
  if (!value) return fallback;
  if (*value == 't' || *value == 'f') return *value == 't';
  return *value == '-' || (*value >= '0' && *value <= '9') ? (int64_t)strtoll(value, NULL, 10) : fallback;
}

/* Copies a member that is text, cut to fit. Anything else gives "". */
static inline char *spindle_json_text(const char *json, const char *key, char *text, size_t size) {
  const char *at = spindle_json_find(json, key);
  size_t length = 0;
  if (at && *at == '"') {
    for (at++; *at && *at != '"' && length + 1 < size; at++) {
      int is_escape = *at == '\\' && at[1] && at[1] != 'u';
      at += is_escape;
      text[length++] = is_escape && *at == 'n' ? '\n' : *at;
    }
  }
  text[length] = 0;
  return text;
}

/* The first object of the list at `at`, or the one after the object at `at`; NULL at the end. */
static inline const char *spindle_next_item_(const char *at) {
  if (at && *at == '{') at = spindle_skip_(at);
  return at && (*at == '[' || *at == ',') && at[1] == '{' ? at + 1 : NULL;
}

/* ---- Base64 ---- */

static inline size_t spindle_encode_(const uint8_t *data, size_t bytes, char *text) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  size_t at, length = 0;
  for (at = 0; at < bytes; at += 3) {
    size_t left = bytes - at;
    uint32_t bits = (uint32_t)data[at] << 16 | (left > 1 ? (uint32_t)data[at + 1] << 8 : 0u) | (left > 2 ? data[at + 2] : 0u);
    text[length++] = digits[bits >> 18];
    text[length++] = digits[bits >> 12 & 63];
    text[length++] = left > 1 ? digits[bits >> 6 & 63] : '=';
    text[length++] = left > 2 ? digits[bits & 63] : '=';
  }
  return length;
}

static inline size_t spindle_decode_(const char *text, uint8_t *data) {
  size_t bytes = 0;
  uint32_t bits = 0;
  int held = 0;
  for (; *text && *text != '"' && *text != '='; text++) {
    int c = *text;
    int digit = c >= 'a' ? c - 'a' + 26 : c >= 'A' ? c - 'A' : c >= '0' ? c - '0' + 52 : c == '+' ? 62 : 63;
    bits = bits << 6 | (uint32_t)digit;
    if ((held += 6) >= 8) data[bytes++] = (uint8_t)(bits >> (held -= 8));
  }
  return bytes;
}

/* ---- The connection ---- */

static inline int spindle_lose_(spindle *s, const char *what, const char *why) {
  if (!s->is_lost_) snprintf(s->error, sizeof s->error, "%s%s%s", what, why ? ": " : "", why ? why : "");
  s->is_lost_ = 1;
  return SPINDLE_LOST;
}

static inline int spindle_reserve_(spindle *s, spindle_buffer_ *buffer, size_t size) {
  char *bytes;
  if (size <= buffer->size) return SPINDLE_OK;
  if (!(bytes = (char *)realloc(buffer->bytes, 2 * size))) return spindle_lose_(s, "out of memory", NULL);
  buffer->bytes = bytes;
  buffer->size = 2 * size;
  return SPINDLE_OK;
}

/* The connection is a socket, so that a dead Spindle gives an error and not SIGPIPE. */
static inline int spindle_send_(spindle *s, const char *text, size_t length) {
#ifdef MSG_NOSIGNAL
  const int flags = MSG_NOSIGNAL;
#else
  const int flags = 0;
#endif
  while (length > 0) {
    ssize_t sent = send(s->to_, text, length, flags);
    if (sent < 0 && errno == EINTR) continue;
    if (sent < 0) return spindle_lose_(s, "Spindle has ended", strerror(errno));
    text += sent;
    length -= (size_t)sent;
  }
  return SPINDLE_OK;
}

/* Gives the next line, which lasts until the one after it is asked for, or NULL. */
static inline const char *spindle_receive_(spindle *s) {
  size_t searched = 0;
  s->in_end_ -= s->in_start_;
  if (s->in_end_ > 0) memmove(s->in_.bytes, s->in_.bytes + s->in_start_, s->in_end_);
  s->in_start_ = 0;
  for (;;) {
    char *end;
    ssize_t got;
    if (spindle_reserve_(s, &s->in_, s->in_end_ + 8192)) return NULL;
    if ((end = (char *)memchr(s->in_.bytes + searched, '\n', s->in_end_ - searched))) {
      *end = 0;
      s->in_start_ = (size_t)(end + 1 - s->in_.bytes);
      return s->in_.bytes;
    }
    searched = s->in_end_;
    got = read(s->from_, s->in_.bytes + s->in_end_, s->in_.size - s->in_end_);
    if (got > 0) {
      s->in_end_ += (size_t)got;
    } else if (got == 0 || errno != EINTR) {
      spindle_lose_(s, "Spindle has ended", got == 0 ? "its standard error says why" : strerror(errno));
      return NULL;
    }
  }
}

static inline size_t spindle_unit_bytes_(const spindle *s, const char *host) {
  char name[SPINDLE_NAME_BYTES];
  const char *item = spindle_json_find(s->greeting_, "hosts");
  while ((item = spindle_next_item_(item))) {
    if (strcmp(spindle_json_text(item, "name", name, sizeof name), host) == 0) break;
  }
  return (size_t)spindle_json_number(item, "unitBytes", 1);
}

static inline int spindle_answer_memory_(spindle *s, const char *line) {
  char host[SPINDLE_NAME_BYTES];
  const char *text = spindle_json_find(line, "data");
  const spindle_callbacks *call = &s->callbacks_;
  spindle_access access;
  size_t unit, length;
  access.t = spindle_json_number(line, "t", 0);
  access.host = spindle_json_text(line, "host", host, sizeof host);
  access.address = (uint32_t)spindle_json_number(line, "address", 0);
  unit = spindle_unit_bytes_(s, host);
  s->exchanges++;
  if (text) {
    if (spindle_reserve_(s, &s->data_, strlen(text))) return SPINDLE_LOST;
    access.bytes = spindle_decode_(text + 1, (uint8_t *)s->data_.bytes);
    access.count = (uint32_t)(access.bytes / unit);
    if (call->write_memory(call->user, &access, (uint8_t *)s->data_.bytes)) return spindle_send_(s, "ok\n", 3);
    return spindle_send_(s, "nack\n", 5);
  }
  access.count = (uint32_t)spindle_json_number(line, "count", 0);
  access.bytes = access.count * unit;
  if (spindle_reserve_(s, &s->data_, access.bytes) || spindle_reserve_(s, &s->out_, 2 * access.bytes + 16)) return SPINDLE_LOST;
  if (!call->read_memory(call->user, &access, (uint8_t *)s->data_.bytes)) return spindle_send_(s, "nack\n", 5);
  memcpy(s->out_.bytes, "data ", 5);
  length = 5 + spindle_encode_((uint8_t *)s->data_.bytes, access.bytes, s->out_.bytes + 5);
  s->out_.bytes[length++] = '\n';
  return spindle_send_(s, s->out_.bytes, length);
}

static inline int spindle_await_reply_(spindle *s) {
  char controller[SPINDLE_NAME_BYTES];
  const char *line, *item;
  while ((line = spindle_receive_(s)) && spindle_json_find(line, "memory")) {
    if (spindle_answer_memory_(s, line)) return SPINDLE_LOST;
  }
  if (!line) return SPINDLE_LOST;
  s->reply = line;
  s->now = spindle_json_number(line, "t", s->now);
  s->next = spindle_json_number(line, "next", SPINDLE_IDLE);
  for (item = spindle_json_find(line, "events"); s->callbacks_.on_event && (item = spindle_next_item_(item));) {
    spindle_event event;
    event.t = spindle_json_number(item, "t", 0);
    event.controller = spindle_json_text(item, "controller", controller, sizeof controller);
    event.slot = (int)spindle_json_number(item, "slot", -1);
    event.interrupt = (int)spindle_json_number(item, "interrupt", 0);
    event.json = item;
    s->callbacks_.on_event(s->callbacks_.user, &event);
  }
  if (spindle_json_number(line, "ok", 0)) return SPINDLE_OK;
  spindle_json_text(line, "error", s->error, sizeof s->error);
  return SPINDLE_REFUSED;
}

/* Makes a pair of sockets above the standard descriptors, which no other program that we start inherits. */
static inline int spindle_socket_pair_(int ends[2]) {
  int made[2], n;
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, made) < 0) return 0;
  for (n = 0; n < 2; n++) {
    if ((ends[n] = fcntl(made[n], F_DUPFD, 3)) >= 0) fcntl(ends[n], F_SETFD, FD_CLOEXEC);
    close(made[n]);
  }
#ifdef SO_NOSIGPIPE
  n = 1;
  setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &n, sizeof n);
#endif
  return ends[0] >= 0 && ends[1] >= 0;
}

/* ---- The interface ---- */

/*
 * Starts Spindle and waits for its first line. `argv` ends with NULL, as { "spindle", "attach", "disks.yaml", NULL }.
 * Spindle shares our standard error. Call spindle_close afterwards, whatever this gives.
 */
static inline int spindle_start(spindle *s, const char *const argv[], const spindle_callbacks *callbacks) {
  int to[2] = {-1, -1}, from[2] = {-1, -1}, cause;
  const char *line;
  memset(s, 0, sizeof *s);
  s->callbacks_ = *callbacks;
  s->reply = "";
  s->pid_ = spindle_socket_pair_(to) && spindle_socket_pair_(from) ? fork() : -1;
  if (s->pid_ == 0) {
    dup2(to[1], STDIN_FILENO);
    dup2(from[1], STDOUT_FILENO);
    execvp(argv[0], (char *const *)argv);
    perror(argv[0]);
    _exit(127);
  }
  cause = errno;
  s->to_ = to[0];
  s->from_ = from[0];
  if (to[1] >= 0) close(to[1]);
  if (from[1] >= 0) close(from[1]);
  if (s->pid_ < 0) return spindle_lose_(s, "cannot start Spindle", strerror(cause));
  if (!(line = spindle_receive_(s))) return SPINDLE_LOST;
  if (spindle_json_number(line, "protocol", 0) != SPINDLE_PROTOCOL) return spindle_lose_(s, "this is not protocol 1", line);
  if (!(s->greeting_ = (char *)malloc(strlen(line) + 1))) return spindle_lose_(s, "out of memory", NULL);
  s->reply = strcpy(s->greeting_, line);
  s->next = spindle_json_number(line, "next", SPINDLE_IDLE);
  return SPINDLE_OK;
}

/* Gives any one console command, formatted as by printf, at the time `at` or at once if that has passed. */
#ifdef __GNUC__
__attribute__((format(printf, 3, 4)))
#endif
static inline int spindle_command(spindle *s, int64_t at, const char *format, ...) {
  va_list args;
  int stamp, length, status;
  if (s->is_lost_) return SPINDLE_LOST;
  if (s->is_busy_) {
    snprintf(s->error, sizeof s->error, "a callback may not give commands");
    return SPINDLE_REFUSED;
  }
  va_start(args, format);
  length = vsnprintf(NULL, 0, format, args);
  va_end(args);
  if (length < 0) return spindle_lose_(s, "cannot format a command", format);
  if (spindle_reserve_(s, &s->out_, (size_t)length + 32)) return SPINDLE_LOST;
  /* With the stamp, even a blank line or a comment gets a reply. */
  stamp = snprintf(s->out_.bytes, 32, "@%" PRId64 " ", at > 0 ? at : 0);
  va_start(args, format);
  vsnprintf(s->out_.bytes + stamp, (size_t)length + 1, format, args);
  va_end(args);
  if (strpbrk(s->out_.bytes, "\r\n")) {
    snprintf(s->error, sizeof s->error, "a command is one line, without its line end");
    return SPINDLE_REFUSED;
  }
  length += stamp;
  s->out_.bytes[length++] = '\n';
  s->commands++;
  s->reply = "";
  s->is_busy_ = 1;
  status = spindle_send_(s, s->out_.bytes, (size_t)length) ? SPINDLE_LOST : spindle_await_reply_(s);
  s->is_busy_ = 0;
  return status;
}

/* A number or flag of the last reply, or -1 if it has none. */
static inline int64_t spindle_field(const spindle *s, const char *name) {
  return spindle_json_number(s->reply, name, -1);
}

/* Runs up to and including the time `t`, but stops at the first event. For a processor that waits for an interrupt. */
static inline int spindle_until(spindle *s, int64_t t) {
  return spindle_command(s, SPINDLE_NOW, "until %" PRId64, t);
}

/* Runs everything up to and including `t`. It costs nothing before `next`, so call it after every instruction. */
static inline int spindle_run_to(spindle *s, int64_t t) {
  int status = s->is_lost_ ? SPINDLE_LOST : SPINDLE_OK;
  while (status == SPINDLE_OK && s->next != SPINDLE_IDLE && s->next <= t) status = spindle_until(s, t);
  return status;
}

/* A Multibus I/O port. SPINDLE_REFUSED means that nothing answers there. */
static inline int spindle_outb(spindle *s, int64_t at, unsigned port, uint8_t value) {
  return spindle_command(s, at, "outb %u %u", port, (unsigned)value);
}

static inline int spindle_inb(spindle *s, int64_t at, unsigned port, uint8_t *value) {
  int status = spindle_command(s, at, "inb %u", port);
  if (status == SPINDLE_OK) *value = (uint8_t)spindle_field(s, "value");
  return status;
}

/* An IOP's channel function, as "dcu/0", "DKA", 014. It may load the accumulator. */
static inline int spindle_fn(spindle *s, int64_t at, const char *channel, const char *kind, unsigned function, uint16_t *acc) {
  int status = spindle_command(s, at, "fn %s %s:%o %u", channel, kind, function, (unsigned)*acc);
  if (status == SPINDLE_OK) *acc = (uint16_t)spindle_field(s, "acc");
  return status;
}

/* A DECmate's IOT, from 06700 to 06707. */
static inline int spindle_iot(spindle *s, int64_t at, unsigned code, uint16_t *ac, int *skip) {
  int status = spindle_command(s, at, "iot %u %u", code, (unsigned)*ac);
  if (status != SPINDLE_OK) return status;
  *ac = (uint16_t)spindle_field(s, "ac");
  *skip = (int)spindle_field(s, "skip");
  return status;
}

/* Ends the session, and waits while Spindle saves the disks. Gives its exit status as a shell would, or -1. */
static inline int spindle_close(spindle *s) {
  int status = 0;
  pid_t ended = -1;
  if (s->to_ >= 0) {
    /* A process that we forked may hold a copy, which `close` alone would leave open. */
    shutdown(s->to_, SHUT_WR);
    close(s->to_);
  }
  if (s->from_ >= 0) close(s->from_);
  while (s->pid_ > 0 && (ended = waitpid(s->pid_, &status, 0)) < 0 && errno == EINTR) {}
  free(s->greeting_);
  free(s->in_.bytes);
  free(s->out_.bytes);
  free(s->data_.bytes);
  s->greeting_ = s->in_.bytes = s->out_.bytes = s->data_.bytes = NULL;
  s->reply = "";
  s->to_ = s->from_ = s->pid_ = -1;
  spindle_lose_(s, "the session is closed", NULL);
  if (ended < 0) return -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

#endif
