/* The C client of coppice. The meshes live in a child process, the engine; docs/protocol.md describes what is said to
 * it. In order: errors, frames, ranks, calls, the engine's process, and the functions of the header.
 *
 * A failure is noted in the engine by `fail`, and the call runs on with empty values until `conclude` reports it. That
 * is why most steps check nothing. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "coppice.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifndef COPPICE_ENGINE_PATH
#define COPPICE_ENGINE_PATH ""
#endif
#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0 /* SO_NOSIGPIPE does its work. */
#endif
#define COUNT(array) (sizeof(array) / sizeof *(array))
#define WITH COPPICE_WITH

extern char **environ;

enum {
  PROTOCOL = 1,
  ENGINE_FD = 3,
  BUFFER_BYTES = 1 << 14,
  SOCKET_BYTES = 1 << 20,
  HUGE_PAGE_BYTES = 1 << 21,
  PIECE_BYTES = 1 << 30
};
enum { TAG_NIL, TAG_FALSE, TAG_TRUE, TAG_NUMBER, TAG_TEXT, TAG_LIST, TAG_MAP, TAG_ARRAY, TAG_HANDLE, TAG_NEW_HANDLE };
static const size_t ENTRY_BYTES[] = {1, 1, 2, 2, 4, 4, 4, 8}; /* From COPPICE_INT8 on. */
static const coppice_value NIL = {.type = COPPICE_NIL}, END = {.type = COPPICE_END};

typedef struct {
  char *bytes;
  size_t length, room;
} buffer;

/* The arrays that a struct such as coppice_faces points into. They go when its handle is freed. */
typedef struct table {
  int64_t id;
  coppice_value columns;
  coppice_field *fields; /* Of a checkpoint. */
  struct table *next;
} table;

struct coppice_engine {
  coppice_options options;
  int socket; /* -1 once the engine is gone. */
  pid_t pid;
  int rank, size;
#ifdef COPPICE_MPI
  MPI_Comm comm;
#endif
  coppice_status status; /* Of the last call. */
  char message[4096];
  int is_shared; /* All ranks have this error. */
  char folder[PATH_MAX];
  buffer output, freed;
  table *tables;
  int64_t last_table;
  size_t read, filled;
  char input[BUFFER_BYTES];
};

/* Errors */

#ifdef COPPICE_MPI
static void pause_for(long nanoseconds) { nanosleep(&(struct timespec){0, nanoseconds}, NULL); }
#endif

static void end_program(const coppice_engine *e) {
  fflush(NULL);
#ifdef COPPICE_MPI
  if (e && e->comm != MPI_COMM_NULL) {
    pause_for(100000000); /* A launcher may drop what was printed just before an abort. */
    MPI_Abort(e->comm, EXIT_FAILURE);
  }
#else
  (void)e;
#endif
  exit(EXIT_FAILURE);
}

/* For what no call can report. */
static void fatal(const char *message) {
  fprintf(stderr, "coppice: %s\n", message);
  abort();
}

/* For bookkeeping. An array that finds no room is an ordinary error. */
static void *must(void *memory) {
  if (!memory) fatal("Out of memory.");
  return memory;
}

/* Notes the first error of a call. */
static void fail(coppice_engine *e, coppice_status status, const char *format, ...) {
  if (e->status) return;
  va_list values;
  va_start(values, format);
  vsnprintf(e->message, sizeof e->message, format, values);
  va_end(values);
  e->status = status;
}

static coppice_engine *begin(coppice_engine *e) {
  if (!e) fatal("An engine or object was used that was never made.");
  e->status = COPPICE_OK;
  e->is_shared = 0;
  return e;
}

static coppice_status conclude(coppice_engine *e) {
  if (!e->status || e->options.return_errors) return e->status;
  if (e->size > 1 && !e->is_shared) fprintf(stderr, "coppice: Rank %d: %s\n", e->rank, e->message);
  else if (e->rank == 0) fprintf(stderr, "coppice: %s\n", e->message);
#ifdef COPPICE_MPI
  if (e->is_shared) MPI_Barrier(e->comm);
#endif
  end_program(e);
  return e->status;
}

coppice_status coppice_last_status(const coppice_engine *e) { return e->status; }
const char *coppice_last_error(const coppice_engine *e) { return e->status ? e->message : ""; }

/* Frames */

/* Closes the socket, on which the engine ends, and returns its status. */
static int hang_up(coppice_engine *e) {
  int status = 0;
  if (e->socket < 0) return status;
  /* A process that the program has forked may hold the socket too. */
  if (waitpid(e->pid, &status, WNOHANG) == 0) shutdown(e->socket, SHUT_RDWR);
  close(e->socket);
  e->socket = -1;
  while (waitpid(e->pid, &status, 0) < 0 && errno == EINTR) {}
  return status;
}

static void lose_engine(coppice_engine *e) {
  const int was_running = e->socket >= 0, status = hang_up(e);
  if (was_running && WIFSIGNALED(status))
    fail(e, COPPICE_ERROR_ENGINE, "The engine was ended by signal %d. If nobody sent it, memory may have run out.",
         WTERMSIG(status));
  if (was_running) fail(e, COPPICE_ERROR_ENGINE, "The engine ended with exit code %d.", WEXITSTATUS(status));
  fail(e, COPPICE_ERROR_ENGINE, "The engine is not running.");
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static void send_bytes(coppice_engine *e, const char *bytes, size_t length) {
  while (length > 0 && e->socket >= 0) {
    const ssize_t sent = send(e->socket, bytes, least(length, PIECE_BYTES), MSG_NOSIGNAL);
    if (sent >= 0) bytes += sent, length -= (size_t)sent;
    else if (errno != EINTR) break;
  }
  if (length > 0) lose_engine(e);
}

/* Skips the bytes if `into` is NULL, and gives zeros once the engine is gone. */
static void receive_bytes(coppice_engine *e, char *into, size_t length) {
  while (length > 0 && e->socket >= 0) {
    size_t got = least(length, e->filled - e->read);
    if (got > 0) {
      if (into) memcpy(into, e->input + e->read, got);
      e->read += got;
    } else {
      const int direct = into && length >= BUFFER_BYTES;
      const ssize_t count =
          recv(e->socket, direct ? into : e->input, direct ? least(length, PIECE_BYTES) : BUFFER_BYTES, 0);
      if (count < 0 && errno == EINTR) continue;
      if (count <= 0) break;
      if (direct) got = (size_t)count;
      else e->read = 0, e->filled = (size_t)count;
    }
    if (into) into += got;
    length -= got;
  }
  if (length == 0) return;
  if (into) memset(into, 0, length);
  lose_engine(e);
}

static void append(buffer *to, const void *bytes, size_t length) {
  if (to->length + length > to->room) to->bytes = must(realloc(to->bytes, to->room = 2 * (to->length + length)));
  if (length > 0) memcpy(to->bytes + to->length, bytes, length);
  to->length += length;
}

static void put_byte(buffer *to, int value) { append(to, &(uint8_t){(uint8_t)value}, 1); }
static void put_count(buffer *to, size_t value) { append(to, &(uint32_t){(uint32_t)value}, 4); }
static void put_number(buffer *to, double value) { append(to, &value, 8); }
static void put_text(buffer *to, const char *text) { put_count(to, strlen(text)), append(to, text, strlen(text)); }

static int is_array(const coppice_value *v) { return v->type >= COPPICE_INT8 && v->type <= COPPICE_DOUBLE; }
static int has_items(const coppice_value *v) { return v->type == COPPICE_LIST || v->type == COPPICE_MAP; }
static size_t bytes_of(const coppice_value *v) { return (size_t)v->length * ENTRY_BYTES[v->type - COPPICE_INT8]; }

static size_t count_items(const coppice_value *items) {
  size_t count = 0;
  while (items && items[count].type != COPPICE_END) count++;
  return count;
}

static void put_value(coppice_engine *e, const coppice_value *v) {
  buffer *to = &e->output;
  const char *name = v->name ? v->name : "An argument";
  if (v->type == COPPICE_FLAG) put_byte(to, v->number != 0 ? TAG_TRUE : TAG_FALSE);
  else if (v->type == COPPICE_NUMBER) put_byte(to, TAG_NUMBER), put_number(to, v->number);
  else if (v->type == COPPICE_TEXT && v->data) put_byte(to, TAG_TEXT), put_text(to, v->data);
  else if (v->type == COPPICE_OBJECT) {
    if (v->object.id == 0) fail(e, COPPICE_ERROR_HANDLE, "%s is no object: the call that made it failed.", name);
    if (v->object.engine != e) fail(e, COPPICE_ERROR_HANDLE, "%s belongs to another engine.", name);
    put_byte(to, TAG_HANDLE), put_number(to, (double)v->object.id);
  } else if (has_items(v)) {
    const coppice_value *items = v->data;
    const size_t count = count_items(items);
    put_byte(to, v->type == COPPICE_LIST ? TAG_LIST : TAG_MAP), put_count(to, count);
    for (size_t i = 0; i < count; i++) {
      if (v->type == COPPICE_MAP) put_text(to, items[i].name ? items[i].name : "");
      put_value(e, &items[i]);
    }
  } else if (is_array(v)) {
    if (v->length < 0 || v->columns < 0 || (v->columns > 0 && v->length % v->columns != 0))
      fail(e, COPPICE_ERROR_ARGUMENT, "%s cannot have %lld values in rows of %lld.", name, (long long)v->length,
           (long long)(v->columns ? v->columns : 1));
    if (!v->data && v->length > 0) fail(e, COPPICE_ERROR_ARGUMENT, "%s is NULL.", name);
    put_byte(to, TAG_ARRAY), put_byte(to, (int)(v->type - COPPICE_INT8)), put_byte(to, v->columns > 0 ? 2 : 1);
    if (v->columns > 0) put_number(to, (double)(v->length / v->columns));
    put_number(to, (double)(v->columns > 0 ? v->columns : v->length));
  } else put_byte(to, TAG_NIL);
}

static void flush(coppice_engine *e) {
  send_bytes(e, e->output.bytes, e->output.length);
  e->output.length = 0;
}

/* Small arrays share one system call. Large ones go from where they lie. */
static void put_contents(coppice_engine *e, const coppice_value *v) {
  if (has_items(v))
    for (const coppice_value *item = v->data; item && item->type != COPPICE_END; item++) put_contents(e, item);
  else if (is_array(v) && bytes_of(v) < BUFFER_BYTES) append(&e->output, v->data, bytes_of(v));
  else if (is_array(v)) flush(e), send_bytes(e, v->data, bytes_of(v));
}

/* Sends nothing, and returns 0, if the call has failed so far or the frame holds a bad value. */
static int send_frame(coppice_engine *e, const coppice_value *items) {
  const coppice_value frame = coppice_list(NULL, items);
  e->output.length = 0;
  put_count(&e->output, 0);
  put_value(e, &frame);
  if (e->status) return 0;
  memcpy(e->output.bytes, &(uint32_t){(uint32_t)(e->output.length - 4)}, 4);
  put_contents(e, &frame);
  flush(e);
  return 1;
}

/* What is left of a frame's head. */
typedef struct {
  const char *at, *end;
} head;

static void *take(head *from, void *into, size_t length) {
  if (length > (size_t)(from->end - from->at)) fatal("The engine sent a broken frame.");
  memcpy(into, from->at, length);
  from->at += length;
  return into;
}

static int take_byte(head *from) { return *(uint8_t *)take(from, &(uint8_t){0}, 1); }
static size_t take_count(head *from) { return *(uint32_t *)take(from, &(uint32_t){0}, 4); }
static double take_number(head *from) { return *(double *)take(from, &(double){0}, 8); }

static char *take_text(head *from) {
  const size_t length = take_count(from);
  return take(from, must(calloc(length + 1, 1)), length);
}

static void *allocate(coppice_engine *e, size_t bytes) {
  void *memory = malloc(bytes > 0 ? bytes : 1);
  if (!memory) fail(e, COPPICE_ERROR_LIMIT, "There is no memory for an array of %zu bytes.", bytes);
#ifdef MADV_HUGEPAGE
  /* Faulting in small pages would take longer than the copy. */
  const size_t skipped = -(uintptr_t)memory % HUGE_PAGE_BYTES;
  if (memory && bytes >= 2 * HUGE_PAGE_BYTES) madvise((char *)memory + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
  return memory;
}

/* The whole head is here already, so each array's contents are the next thing on the socket. */
static coppice_value take_value(coppice_engine *e, head *from) {
  coppice_value v = NIL;
  const int tag = take_byte(from);
  if (tag == TAG_FALSE || tag == TAG_TRUE) v = coppice_flag(NULL, tag == TAG_TRUE);
  else if (tag == TAG_NUMBER) v = coppice_number(NULL, take_number(from));
  else if (tag == TAG_TEXT) v = coppice_text(NULL, take_text(from));
  else if (tag == TAG_LIST || tag == TAG_MAP) {
    const size_t count = take_count(from);
    coppice_value *items = must(calloc(count + 1, sizeof *items));
    for (size_t i = 0; i < count; i++) {
      const char *name = tag == TAG_MAP ? take_text(from) : NULL;
      items[i] = take_value(e, from);
      items[i].name = name;
    }
    v = tag == TAG_MAP ? coppice_map(NULL, items) : coppice_list(NULL, items);
  } else if (tag == TAG_ARRAY) {
    v = coppice_array(NULL, (coppice_type)(COPPICE_INT8 + (take_byte(from) & 7)), NULL, 1, 0);
    for (int axis = 0, axes = take_byte(from); axis < axes; axis++) {
      const int64_t extent = (int64_t)take_number(from);
      v.length *= extent;
      if (axis > 0) v.columns = axis == 1 ? extent : v.columns * extent;
    }
    receive_bytes(e, v.data = allocate(e, bytes_of(&v)), bytes_of(&v));
  } else if (tag == TAG_NEW_HANDLE) {
    const coppice_handle object = {e, (int64_t)take_number(from)};
    free(take_text(from));
    v = take_value(e, from);
    if (v.type != COPPICE_MAP) coppice_release(&v);
    v.type = COPPICE_OBJECT, v.object = object;
  }
  return v;
}

static coppice_value receive_frame(coppice_engine *e) {
  uint32_t length;
  receive_bytes(e, (char *)&length, 4);
  char *bytes = must(malloc((size_t)length + 1));
  receive_bytes(e, bytes, length);
  coppice_value frame = NIL;
  if (e->socket >= 0) frame = take_value(e, &(head){bytes, bytes + length});
  free(bytes);
  return frame;
}

static coppice_value *items_of(const coppice_value *v) {
  return has_items(v) || v->type == COPPICE_OBJECT ? v->data : NULL;
}

void coppice_release(coppice_value *v) {
  for (coppice_value *item = items_of(v); item && item->type != COPPICE_END; item++) coppice_release(item);
  free(v->data);
  free((void *)(uintptr_t)v->name);
  *v = NIL;
}

static void free_objects(const coppice_value *v) {
  if (v->type == COPPICE_OBJECT) coppice_free_handle(v->object);
  for (const coppice_value *item = items_of(v); item && item->type != COPPICE_END; item++) free_objects(item);
}

static coppice_value *find(const coppice_value *v, const char *name) {
  for (coppice_value *item = items_of(v); item && item->type != COPPICE_END; item++)
    if (item->name && strcmp(item->name, name) == 0) return item;
  return NULL;
}

coppice_value coppice_get(coppice_value v, const char *name) {
  const coppice_value *item = find(&v, name);
  return item ? *item : NIL;
}

coppice_value coppice_item(coppice_value v, int64_t index) {
  return has_items(&v) && index >= 0 && index < v.length ? items_of(&v)[index] : NIL;
}

static const char *text_of(coppice_value v) { return v.type == COPPICE_TEXT ? v.data : ""; }
static int is_text(coppice_value v, const char *text) { return strcmp(text_of(v), text) == 0; }

/* Ranks */

#ifdef COPPICE_MPI
enum { EXCHANGE_TAG = 1, REDUCE_TAG, HALO_TAG };

/* Waiting gives the core away, since on a small machine an engine may need it. */
static void rest(int *rounds) {
  if (++*rounds < 2000) sched_yield();
  else *rounds = 2000, pause_for(50000);
}

static int is_complete(MPI_Request *request) {
  int done;
  MPI_Test(request, &done, MPI_STATUS_IGNORE);
  return done;
}

static void complete(MPI_Request *request) {
  for (int rounds = 0; !is_complete(request);) rest(&rounds);
}

/* Opens each collective step, and closes each collective call. If any rank has failed, or they are not at the same
 * `step` of the same `call`, all get one error and the result is 0. So no rank waits for one that has given up. */
static int roll_call(coppice_engine *e, const char *call, double step) {
  if (e->size == 1 || e->is_shared) return !e->status;
  uint32_t hash = 0;
  for (const char *c = call; *c; c++) hash = 31 * hash + (uint8_t)*c;
  /* One maximum finds the first rank that failed, and the range of the steps and of the calls' names. */
  double most[] = {e->status ? e->size - e->rank : 0, step, -step, hash, -(double)hash};
  MPI_Request request;
  MPI_Iallreduce(MPI_IN_PLACE, most, (int)COUNT(most), MPI_DOUBLE, MPI_MAX, e->comm, &request);
  complete(&request);
  if (most[0] > 0) {
    const int first = e->size - (int)most[0];
    int status = (int)e->status;
    char message[sizeof e->message];
    memcpy(message, e->message, sizeof message);
    MPI_Bcast(&status, 1, MPI_INT, first, e->comm);
    MPI_Bcast(message, (int)sizeof message, MPI_CHAR, first, e->comm);
    e->status = COPPICE_OK;
    fail(e, (coppice_status)status, "Rank %d: %s", first, message);
  } else if (most[1] != -most[2] || most[3] != -most[4])
    fail(e, COPPICE_ERROR_ARGUMENT, "The ranks are out of step at %s. All must make the same collective calls.", call);
  e->is_shared = e->status != COPPICE_OK;
  return !e->status;
}

static void answer(coppice_engine *e, coppice_value first, coppice_value second) {
  send_frame(e, WITH(coppice_text(NULL, "answer"), first, second));
}

/* NBX (Hoefler, Siebert and Lumsdaine 2010): a rank enters a barrier once its messages have been taken, and takes
 * messages until the barrier opens. */
static void exchange_messages(coppice_engine *e, coppice_value ranks, coppice_value messages) {
  MPI_Request *sends = must(calloc((size_t)messages.length + 1, sizeof(MPI_Request))), barrier;
  for (int64_t i = 0; i < messages.length; i++) {
    const coppice_value message = coppice_item(messages, i);
    MPI_Issend(message.data, (int)message.length, MPI_BYTE, ((int32_t *)ranks.data)[i], EXCHANGE_TAG, e->comm,
               &sends[i]);
  }
  buffer senders = {0}, incoming = {0};
  int64_t taken = 0;
  for (int in_barrier = 0, rounds = 0; !in_barrier || !is_complete(&barrier);) {
    while (taken < messages.length && is_complete(&sends[taken])) taken++;
    if (!in_barrier && taken == messages.length) in_barrier = 1, MPI_Ibarrier(e->comm, &barrier);
    int has_come, length;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, EXCHANGE_TAG, e->comm, &has_come, &status);
    if (!has_come) {
      rest(&rounds);
      continue;
    }
    MPI_Get_count(&status, MPI_BYTE, &length);
    const coppice_value message = coppice_array(NULL, COPPICE_UINT8, must(malloc((size_t)length + 1)), length, 0);
    MPI_Recv(message.data, length, MPI_BYTE, status.MPI_SOURCE, EXCHANGE_TAG, e->comm, MPI_STATUS_IGNORE);
    append(&senders, &(int32_t){status.MPI_SOURCE}, 4), append(&incoming, &message, sizeof message);
  }
  append(&incoming, &END, sizeof(coppice_value));
  coppice_value list = coppice_list(NULL, (void *)incoming.bytes);
  answer(e, coppice_array(NULL, COPPICE_INT32, senders.bytes, list.length, 0), list);
  coppice_release(&list), free(senders.bytes), free(sends);
}

/* Returns 0, on all ranks, if the messages are too long. */
static int gather_messages(coppice_engine *e, coppice_value message) {
  const size_t size = (size_t)e->size;
  int *lengths = must(calloc(2 * size, sizeof *lengths)), *starts = lengths + size;
  MPI_Request request;
  const int length = (int)least((size_t)message.length, INT_MAX);
  MPI_Iallgather(&length, 1, MPI_INT, lengths, 1, MPI_INT, e->comm, &request), complete(&request);
  size_t total = 0;
  for (size_t rank = 0; rank < size; total += (size_t)lengths[rank++]) starts[rank] = (int)least(total, INT_MAX);
  if (total < INT_MAX) {
    char *all = must(malloc(total + 1));
    coppice_value *items = must(calloc(size + 1, sizeof *items));
    MPI_Iallgatherv(message.data, length, MPI_BYTE, all, lengths, starts, MPI_BYTE, e->comm, &request),
        complete(&request);
    for (size_t rank = 0; rank < size; rank++)
      items[rank] = coppice_array(NULL, COPPICE_UINT8, all + starts[rank], lengths[rank], 0);
    answer(e, coppice_list(NULL, items), END);
    free(all), free(items);
  } else fail(e, COPPICE_ERROR_LIMIT, "Cannot gather %zu bytes: MPI's limit is 2 GiB.", total), e->is_shared = 1;
  free(lengths);
  return total < INT_MAX;
}

/* As in JavaScript: NaN wins, and -0 is less than 0. */
static double lesser(double a, double b) { return a == b ? (1 / a < 0 ? a : b) : a < b || a != a ? a : b; }

/* Up a binomial tree and back, since MPI's own reduction may round differently from rank to rank. */
static void reduce(coppice_engine *e, const char *operation, coppice_value array) {
  const int count = (int)array.length, is_sum = strcmp(operation, "sum") == 0, is_min = strcmp(operation, "min") == 0;
  double *mine = array.data, *theirs = must(malloc(bytes_of(&array) + 1));
  MPI_Request request;
  int step = 1;
  for (; !(e->rank & step) && e->rank + step < e->size; step *= 2) {
    MPI_Irecv(theirs, count, MPI_DOUBLE, e->rank + step, REDUCE_TAG, e->comm, &request), complete(&request);
    for (int i = 0; i < count; i++)
      mine[i] = is_sum ? mine[i] + theirs[i] : is_min ? lesser(mine[i], theirs[i]) : -lesser(-mine[i], -theirs[i]);
  }
  const int parent = e->rank & (e->rank - 1);
  if (e->rank > 0) MPI_Isend(mine, count, MPI_DOUBLE, parent, REDUCE_TAG, e->comm, &request), complete(&request);
  MPI_Ibcast(mine, count, MPI_DOUBLE, 0, e->comm, &request), complete(&request);
  answer(e, array, END);
  free(theirs);
}

/* Carries out a collective step for the engine. */
static void serve_ranks(coppice_engine *e, const char *call, coppice_value frame) {
  const coppice_value type = coppice_item(frame, 0), first = coppice_item(frame, 2);
  int is_answered = roll_call(e, call, coppice_item(frame, 1).number);
  if (is_answered && is_text(type, "exchange")) exchange_messages(e, first, coppice_item(frame, 3));
  else if (is_answered && is_text(type, "gather")) is_answered = gather_messages(e, first);
  else if (is_answered) reduce(e, text_of(type), first);
  if (is_answered || e->socket < 0) return;
  const coppice_status status = e->status;
  e->status = COPPICE_OK;
  send_frame(e, WITH(coppice_text(NULL, "abort")));
  e->status = status;
}

/* Sends the items at the places `from` to the ranks that keep copies of them at the places `to`, or adds them there.
 * A list of places is a map of `ranks`, `starts` and `places`. The engine takes no part, so this costs what MPI does.
 */
static void pass_items(coppice_engine *e, coppice_value from, coppice_value to, char *data, size_t size, int adds) {
  if (e->size == 1) return;
  const coppice_value ranks[] = {coppice_get(to, "ranks"), coppice_get(from, "ranks")};
  const coppice_value places[] = {coppice_get(to, "places"), coppice_get(from, "places")};
  const int32_t *starts[] = {coppice_get(to, "starts").data, coppice_get(from, "starts").data};
  const int32_t *targets = places[0].data, *sources = places[1].data;
  char *packed[] = {must(malloc((size_t)places[0].length * size + 1)),
                    must(malloc((size_t)places[1].length * size + 1))};
  for (size_t i = 0; i < (size_t)places[1].length; i++)
    memcpy(packed[1] + i * size, data + (size_t)sources[i] * size, size);

  MPI_Datatype item;
  MPI_Type_contiguous((int)size, MPI_BYTE, &item), MPI_Type_commit(&item);
  MPI_Request *requests = must(calloc((size_t)(ranks[0].length + ranks[1].length) + 1, sizeof(MPI_Request))),
              *next = requests;
  for (int sends = 0; sends < 2; sends++)
    for (int64_t i = 0; i < ranks[sends].length; i++) {
      char *part = packed[sends] + (size_t)starts[sends][i] * size;
      const int count = starts[sends][i + 1] - starts[sends][i], rank = ((int32_t *)ranks[sends].data)[i];
      if (sends) MPI_Isend(part, count, item, rank, HALO_TAG, e->comm, next++);
      else MPI_Irecv(part, count, item, rank, HALO_TAG, e->comm, next++);
    }
  while (next > requests) complete(--next);
  MPI_Type_free(&item);

  for (size_t i = 0; i < (size_t)places[0].length; i++) {
    void *target = data + (size_t)targets[i] * size, *source = packed[0] + i * size;
    if (!adds) memcpy(target, source, size);
    else
      for (size_t k = 0; k < size / sizeof(double); k++) ((double *)target)[k] += ((double *)source)[k];
  }
  free(packed[0]), free(packed[1]), free(requests);
}
#else
#define roll_call(e, call, step) ((void)(call), !(e)->status)
#define serve_ranks(e, call, frame) ((void)(call), fatal("The engine sent a broken frame."))
#define pass_items(e, from, to, data, size, adds) ((void)(from), (void)(to))
#endif

/* Calls */

static void report(coppice_engine *e, coppice_value frame) {
  static const char *const kinds[] = {"", "input", "argument", "limit", "handle", "system", "protocol"};
  const coppice_value error = coppice_item(frame, 1), notes = coppice_item(frame, 2);
  for (int64_t i = 0; i < notes.length; i++) {
    const coppice_value note = coppice_item(notes, i);
    const char *kind = text_of(coppice_get(note, "kind")), *message = text_of(coppice_get(note, "message"));
    if (e->options.on_note) e->options.on_note(kind, text_of(coppice_get(note, "code")), message, e->options.user);
    else if (e->rank == 0) fprintf(stderr, "coppice: %s: %s\n", kind, message);
  }
  if (!is_text(coppice_item(frame, 0), "error")) return;
  for (size_t status = 1; status < COUNT(kinds); status++)
    if (is_text(coppice_get(error, "kind"), kinds[status]))
      fail(e, (coppice_status)status, "%s", text_of(coppice_get(error, "message")));
  fail(e, COPPICE_ERROR_INTERNAL, "%s", text_of(coppice_get(error, "stack")));
}

/* Waits for the reply to a frame, and returns its value. */
static coppice_value await_reply(coppice_engine *e, const char *call) {
  coppice_value result = NIL;
  for (int is_reply = 0; !is_reply;) {
    coppice_value frame = receive_frame(e);
    const coppice_value type = coppice_item(frame, 0);
    is_reply = e->socket < 0 || is_text(type, "result") || is_text(type, "error");
    if (is_reply) report(e, frame);
    else serve_ranks(e, call, frame);
    if (is_text(type, "result")) result = items_of(&frame)[1], items_of(&frame)[1] = NIL;
    coppice_release(&frame);
  }
  return result;
}

/* Whether a call is collective. */
enum { ALONE, TOGETHER };
/* The `step` of the roll call that closes a call. */
enum { RETURNED = -1 };

/* The arguments come in two lists: a function's own, and its caller's options. */
static coppice_value call(coppice_engine *e, int how, const char *name, const coppice_value *own,
                          const coppice_value *options) {
  begin(e);
  if (!name) name = "";
  buffer arguments = {0};
  append(&arguments, own, count_items(own) * sizeof *own);
  append(&arguments, options, count_items(options) * sizeof *options);
  append(&arguments, &END, sizeof *own);
  /* The engine follows the program's chdir, so that paths mean the same to both. */
  char folder[PATH_MAX];
  const int has_moved = getcwd(folder, sizeof folder) && strcmp(folder, e->folder) != 0;

  coppice_value result = NIL;
  if (send_frame(e,
                 WITH(coppice_text(NULL, "call"), coppice_text(NULL, name), coppice_map(NULL, (void *)arguments.bytes),
                      coppice_array(NULL, COPPICE_DOUBLE, e->freed.bytes, (int64_t)(e->freed.length / 8), 0),
                      coppice_text(NULL, has_moved ? folder : NULL)))) {
    e->freed.length = 0;
    result = await_reply(e, name);
    if (has_moved && !e->status) strcpy(e->folder, folder);
  }
  free(arguments.bytes);
  if (how == TOGETHER) (void)roll_call(e, name, RETURNED);
  if (!conclude(e)) return result;
  free_objects(&result), coppice_release(&result);
  /* So that the object made of it can tell its engine of the next error. */
  result.object.engine = e;
  return result;
}

coppice_value coppice_call(coppice_engine *e, const char *operation, const coppice_value *arguments) {
  return call(e, TOGETHER, operation, arguments, NULL);
}

coppice_value coppice_call_alone(coppice_engine *e, const char *operation, const coppice_value *arguments) {
  return call(e, ALONE, operation, arguments, NULL);
}

static table **table_of(coppice_handle handle) {
  table **link = &handle.engine->tables;
  while (*link && (*link)->id != handle.id) link = &(*link)->next;
  return link;
}

void coppice_free_handle(coppice_handle handle) {
  if (handle.id == 0) return;
  put_number(&handle.engine->freed, (double)handle.id);
  table **link = table_of(handle), *found = *link;
  if (!found) return;
  *link = found->next;
  free_objects(&found->columns), coppice_release(&found->columns), free(found->fields), free(found);
}

/* The engine's process */

static const char *choose(const char *option, const char *variable) {
  const char *value = option ? option : getenv(variable);
  return value && *value ? value : NULL;
}

/* Whether engine.js lies beside a file, once links are followed. */
static int is_beside(const char *file, char *engine) {
  if (!realpath(file, engine) || strlen(engine) + sizeof "engine.js" > PATH_MAX) return 0;
  strcpy(strrchr(engine, '/') + 1, "engine.js");
  return access(engine, R_OK) == 0;
}

static void find_engine(coppice_engine *e, char *engine) {
  const char *named = choose(e->options.engine, "COPPICE_ENGINE");
  if (realpath(named ? named : COPPICE_ENGINE_PATH, engine)) return;
  for (const char *folders = named ? NULL : getenv("PATH"); folders; folders = strchr(folders, ':')) {
    char command[PATH_MAX];
    folders += *folders == ':';
    snprintf(command, sizeof command, "%.*s/coppice", (int)strcspn(folders, ":"), folders);
    if (is_beside(command, engine)) return;
  }
  named = named ? named : *COPPICE_ENGINE_PATH ? COPPICE_ENGINE_PATH : "engine.js";
  fail(e, COPPICE_ERROR_ENGINE,
       "Cannot find the engine %s. Set COPPICE_ENGINE to dist/engine.js of the coppice package.", named);
}

/* What is meant for this program, its launcher or another Node program, and would mislead or stall the engine. */
static int is_withheld(const char *variable) {
  static const char *const prefixes[] = {"NODE_", "LD_PRELOAD=", "DYLD_INSERT_LIBRARIES=", "OMPI_", "PMI_",
                                         "PMIX_", "SLURM_"};
  for (size_t i = 0; i < COUNT(prefixes); i++)
    if (strncmp(variable, prefixes[i], strlen(prefixes[i])) == 0) return 1;
  return 0;
}

/* Not fork and exec: copying a solver's pages is slow, and upsets some of MPI's networks. Returns an errno. */
static int spawn(coppice_engine *e, const char *node, char *engine) {
  int pair[2], ends[2], problem = 0;
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, pair) < 0) return errno;
  for (int i = 0; i < 2; i++) {
    if ((ends[i] = fcntl(pair[i], F_DUPFD_CLOEXEC, ENGINE_FD + 1)) < 0) problem = errno;
    close(pair[i]);
    setsockopt(ends[i], SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BYTES}, sizeof(int));
#ifdef SO_NOSIGPIPE
    setsockopt(ends[i], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
  }
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, ends[1], ENGINE_FD);
#if __GLIBC__ * 100 + __GLIBC_MINOR__ >= 234
  posix_spawn_file_actions_addclosefrom_np(&files, ENGINE_FD + 1);
#endif
  /* A group of its own keeps Ctrl-C from the engine, so that a program which catches it can still save its state. */
  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  buffer variables = {0};
  for (char **each = environ; each && *each; each++)
    if (!is_withheld(*each)) append(&variables, each, sizeof *each);
  append(&variables, &(char *){NULL}, sizeof(char *));

  /* The engine's data is in arrays, so a small nursery does, and the process reaches its full size at once. */
  char nursery[] = "--max-semi-space-size=4";
  char *const arguments[] = {(char *)(uintptr_t)node, nursery, engine, (char[]){'0' + ENGINE_FD, 0}, NULL};
  if (!problem) problem = posix_spawnp(&e->pid, node, &files, &attributes, arguments, (void *)variables.bytes);
  posix_spawn_file_actions_destroy(&files), posix_spawnattr_destroy(&attributes), free(variables.bytes);
  close(ends[1]);
  if (problem) close(ends[0]);
  else e->socket = ends[0];
  return problem;
}

static void greet(coppice_engine *e) {
  static const char advice[] = "coppice needs Node.js 20 or later. Install it from https://nodejs.org or with your "
                               "package manager, and put it on the PATH or name it in COPPICE_NODE.";
  const char *named = choose(e->options.node, "COPPICE_NODE"), *node = named ? named : "node";
  char engine[PATH_MAX];
  find_engine(e, engine);
  const int problem = e->status ? 0 : spawn(e, node, engine);
  if (problem) fail(e, COPPICE_ERROR_ENGINE, "Cannot start %s: %s. %s", node, strerror(problem), advice);
  if (e->status) return;
  send_frame(e, WITH(coppice_text(NULL, "hello"),
                     coppice_map(NULL, WITH(coppice_number("protocol", PROTOCOL), coppice_number("pid", getpid()),
                                            coppice_number("rank", e->rank), coppice_number("size", e->size)))));
  coppice_value reply = await_reply(e, "start");
  coppice_release(&reply);
  if (e->socket >= 0) return;
  e->status = COPPICE_OK;
  fail(e, COPPICE_ERROR_ENGINE, "%s ended before it could run %s. %s", node, engine, advice);
}

static coppice_engine *new_engine(const coppice_options *options) {
  coppice_engine *e = must(calloc(1, sizeof *e));
  if (options) e->options = *options;
  e->socket = -1, e->size = 1;
#ifdef COPPICE_MPI
  e->comm = MPI_COMM_NULL;
#endif
  return e;
}

static coppice_engine *start(coppice_engine *e) {
  if (*(const char *)&(int){1} != 1) fail(e, COPPICE_ERROR_ENGINE, "coppice needs a little-endian machine.");
  if (!e->status) greet(e);
  if (!roll_call(e, "start", RETURNED)) hang_up(e);
  conclude(e);
  return e;
}

coppice_engine *coppice_start(const coppice_options *options) { return start(new_engine(options)); }

#ifdef COPPICE_MPI
coppice_engine *coppice_start_mpi(MPI_Comm comm, const coppice_options *options) {
  coppice_engine *e = new_engine(options);
  MPI_Comm_dup(comm, &e->comm);
  MPI_Comm_set_errhandler(e->comm, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(e->comm, &e->rank), MPI_Comm_size(e->comm, &e->size);
  return start(e);
}
#endif

coppice_engine *coppice_start_fortran(int comm, const coppice_options *options) {
#ifdef COPPICE_MPI
  return coppice_start_mpi(MPI_Comm_f2c(comm), options);
#else
  coppice_engine *e = new_engine(options);
  fail(e, COPPICE_ERROR_ARGUMENT, "Cannot use the communicator %d: coppice was built without COPPICE_MPI.", comm);
  return start(e);
#endif
}

void coppice_end(coppice_engine *e) {
  if (!e) return;
  hang_up(e);
  while (e->tables) coppice_free_handle((coppice_handle){e, e->tables->id});
#ifdef COPPICE_MPI
  int is_finalized;
  MPI_Finalized(&is_finalized);
  if (e->comm != MPI_COMM_NULL && !is_finalized) MPI_Comm_free(&e->comm);
#endif
  free(e->output.bytes), free(e->freed.bytes), free(e);
}

int coppice_engine_pid(const coppice_engine *e) { return e->socket < 0 ? 0 : e->pid; }

/* Values */

coppice_value coppice_flag(const char *name, int yes) {
  return (coppice_value){.name = name, .type = COPPICE_FLAG, .number = yes != 0};
}

coppice_value coppice_number(const char *name, double number) {
  return (coppice_value){.name = name, .type = COPPICE_NUMBER, .number = number};
}

coppice_value coppice_handle_value(const char *name, coppice_handle handle) {
  return (coppice_value){.name = name, .type = COPPICE_OBJECT, .object = handle};
}

coppice_value coppice_array(const char *name, coppice_type type, const void *data, int64_t length, int64_t columns) {
  return (coppice_value){
      .name = name, .type = type, .data = (void *)(uintptr_t)data, .length = length, .columns = columns};
}

coppice_value coppice_text(const char *name, const char *text) {
  return coppice_array(name, text ? COPPICE_TEXT : COPPICE_NIL, text, text ? (int64_t)strlen(text) : 0, 0);
}

coppice_value coppice_list(const char *name, const coppice_value *items) {
  return coppice_array(name, COPPICE_LIST, items, (int64_t)count_items(items), 0);
}

coppice_value coppice_map(const char *name, const coppice_value *items) {
  return coppice_array(name, COPPICE_MAP, items, (int64_t)count_items(items), 0);
}

/* Results */

static int64_t count_of(coppice_value v, const char *name) { return (int64_t)coppice_get(v, name).number; }
static void *column(coppice_value v, const char *name) { return coppice_get(v, name).data; }

/* The wire has no 64-bit integers, so global indices come as doubles. */
static int64_t *index_column(coppice_value v, const char *name) {
  const coppice_value array = coppice_get(v, name);
  for (int64_t i = 0; i < array.length; i++) {
    const int64_t index = (int64_t)((double *)array.data)[i];
    memcpy((double *)array.data + i, &index, sizeof index);
  }
  return array.data;
}

/* Hands a result's array, or that of a part of it, to the caller. */
static void *detach(coppice_value *result, coppice_value *array) {
  void *data = array ? array->data : NULL;
  if (array) array->data = NULL;
  free_objects(result), coppice_release(result);
  return data;
}

static void *array_of(coppice_value result) { return detach(&result, &result); }

/* Keeps a result for the struct that points into it. One that is no object of the engine gets a negative number. */
static coppice_handle keep(coppice_engine *e, coppice_value result) {
  if (e->status) return (coppice_handle){e, 0};
  table *kept = must(malloc(sizeof *kept));
  *kept = (table){result.type == COPPICE_OBJECT ? result.object.id : --e->last_table, result, NULL, e->tables};
  e->tables = kept;
  return (coppice_handle){e, kept->id};
}

coppice_mesh coppice_as_mesh(coppice_value v) {
  return (coppice_mesh){v.object, (int)count_of(v, "dimension"), count_of(v, "treeCount")};
}

coppice_cells coppice_as_cells(coppice_value v) {
  return (coppice_cells){v.object, (int)count_of(v, "dimension"), count_of(v, "cellCount"), count_of(v, "firstCell"),
                         count_of(v, "globalCellCount")};
}

/* Coarse meshes */

static coppice_mesh make_mesh(coppice_engine *e, const char *name, coppice_value source, const coppice_value *options) {
  coppice_value result = call(e, TOGETHER, name, WITH(source), options);
  const coppice_mesh mesh = coppice_as_mesh(result);
  coppice_release(&result);
  return mesh;
}

coppice_mesh coppice_read_mesh(coppice_engine *e, const char *path, const coppice_value *options) {
  return make_mesh(e, "readMesh", coppice_text("path", path), options);
}

coppice_mesh coppice_built_in_mesh(coppice_engine *e, const char *name, const coppice_value *options) {
  return make_mesh(e, "createMesh", coppice_text("source", name), options);
}

/* A list of `count` maps with room for `width` entries each, in one block that the caller frees. */
static coppice_value list_of_maps(const char *name, int count, size_t width) {
  const size_t maps = count > 0 ? (size_t)count : 0;
  coppice_value *block = must(calloc(maps * (width + 2) + 1, sizeof *block));
  for (size_t i = 0; i < maps; i++) block[i] = coppice_map(NULL, block + maps + 1 + i * (width + 1));
  return coppice_list(name, block);
}

coppice_mesh coppice_create_mesh(coppice_engine *e, const coppice_mesh_arrays *arrays, const coppice_value *options) {
  const coppice_mesh_arrays a = arrays ? *arrays : (coppice_mesh_arrays){0};
  const coppice_value groups = list_of_maps("groups", a.groups ? a.group_count : 0, 5);
  for (int64_t i = 0; i < groups.length; i++) {
    const coppice_group *group = &a.groups[i];
    coppice_value *entry = coppice_item(groups, i).data;
    *entry++ = coppice_text("name", group->name);
    *entry++ = coppice_number("dimension", group->dimension);
    *entry++ = coppice_array("members", COPPICE_INT32, group->members, group->length, 0);
    if (group->tag) *entry++ = coppice_number("tag", group->tag);
    if (group->sizes) *entry = coppice_array("sizes", COPPICE_UINT8, group->sizes, group->size_count, 0);
  }
  const coppice_value *source =
      WITH(coppice_array("vertices", COPPICE_DOUBLE, a.vertices, 3 * a.vertex_count, 3),
           coppice_array("shapes", COPPICE_UINT8, a.shapes, a.cell_count, 0),
           coppice_array("cellVertices", COPPICE_INT32, a.cell_vertices, a.cell_vertex_count, 0), groups);
  const coppice_mesh mesh = make_mesh(e, "createMesh", coppice_map("source", source), options);
  free(groups.data);
  return mesh;
}

int coppice_group_tag(coppice_mesh mesh, const char *name) {
  const coppice_value *arguments = WITH(coppice_object("mesh", mesh), coppice_text("name", name));
  return (int)coppice_call_alone(mesh.handle.engine, "solver.groupTag", arguments).number;
}

/* Forests */

static coppice_value adjacency(const char *name, coppice_adjacency across) {
  static const char *const names[] = {"face", "edge", "corner"};
  return (size_t)across < COUNT(names) ? coppice_text(name, names[across]) : coppice_number(name, across);
}

/* The first argument is an object, and tells the engine. */
static coppice_value ask(int how, const char *name, const coppice_value *arguments) {
  return call(arguments[0].object.engine, how, name, arguments, NULL);
}

static coppice_cells make_cells(const char *name, const coppice_value *arguments) {
  coppice_value result = ask(TOGETHER, name, arguments);
  const coppice_cells cells = coppice_as_cells(result);
  coppice_release(&result);
  return cells;
}

coppice_cells coppice_uniform(coppice_mesh mesh, int level) {
  return make_cells("uniform", WITH(coppice_object("mesh", mesh), coppice_number("level", level)));
}

coppice_cells coppice_adapt(coppice_cells cells, const int8_t *marks, int64_t count) {
  return make_cells("adapt",
                    WITH(coppice_object("cells", cells), coppice_array("marks", COPPICE_INT8, marks, count, 0)));
}

coppice_cells coppice_balance(coppice_cells forest, coppice_adjacency across) {
  return make_cells("balance", WITH(coppice_object("forest", forest), adjacency("across", across)));
}

coppice_cells coppice_partition(coppice_cells forest, const double *weights, int64_t count) {
  return make_cells("solver.partition", WITH(coppice_object("forest", forest),
                                             coppice_array("weights", COPPICE_DOUBLE, weights, count, 0)));
}

coppice_cells coppice_transition(coppice_cells forest, const char *scheme) {
  return make_cells("transition", WITH(coppice_object("forest", forest), coppice_text("scheme", scheme)));
}

coppice_cells coppice_finish(coppice_cells adapted, coppice_adjacency across, const char *transition) {
  return make_cells("finishCells", WITH(coppice_object("forest", adapted), adjacency("balance", across),
                                        coppice_text("transition", transition)));
}

static void *per_cell(const char *name, coppice_cells cells) {
  return array_of(ask(ALONE, name, WITH(coppice_object("cells", cells))));
}

uint8_t *coppice_levels(coppice_cells cells) { return per_cell("levels", cells); }
uint8_t *coppice_shapes(coppice_cells cells) { return per_cell("shapeIds", cells); }
int32_t *coppice_trees(coppice_cells cells) { return per_cell("trees", cells); }
int32_t *coppice_tags(coppice_cells cells) { return per_cell("tags", cells); }
double *coppice_volumes(coppice_cells cells) { return per_cell("volumes", cells); }
double *coppice_centres(coppice_cells cells) { return per_cell("centres", cells); }

coppice_locations coppice_locate(coppice_cells cells, const double *points, int64_t count) {
  const coppice_value v =
      ask(ALONE, "locate",
          WITH(coppice_object("cells", cells), coppice_array("points", COPPICE_DOUBLE, points, 3 * count, 3)));
  return (coppice_locations){keep(cells.handle.engine, v), coppice_get(v, "cells").length, column(v, "cells"),
                             column(v, "ranks"), column(v, "reference")};
}

/* Ghosts, faces and nodes */

coppice_ghosts coppice_find_ghosts(coppice_cells cells, coppice_adjacency across) {
  const coppice_value v =
      ask(TOGETHER, "solver.ghosts", WITH(coppice_object("cells", cells), adjacency("adjacency", across)));
  return (coppice_ghosts){keep(cells.handle.engine, v), count_of(v, "count"), column(v, "owners"),
                          index_column(v, "globalIndices")};
}

coppice_faces coppice_face_table(coppice_cells cells, coppice_ghosts ghosts) {
  const coppice_value v =
      ask(TOGETHER, "faceTable", WITH(coppice_object("cells", cells), coppice_object("ghosts", ghosts)));
  return (coppice_faces){keep(cells.handle.engine, v),
                         count_of(v, "count"),
                         column(v, "cell"),
                         column(v, "neighbour"),
                         column(v, "cellFace"),
                         column(v, "neighbourFace"),
                         column(v, "orientation"),
                         column(v, "part"),
                         column(v, "tag"),
                         column(v, "area"),
                         column(v, "normal"),
                         column(v, "centre"),
                         column(v, "neighbourCentre")};
}

coppice_nodes coppice_number_nodes(coppice_cells cells, int order) {
  const coppice_value v =
      ask(TOGETHER, "solver.nodes", WITH(coppice_object("cells", cells), coppice_number("order", order)));
  return (coppice_nodes){keep(cells.handle.engine, v), (int)count_of(v, "order"),
                         count_of(v, "count"),         count_of(v, "independentCount"),
                         count_of(v, "ownedCount"),    count_of(v, "firstOwned"),
                         count_of(v, "globalCount"),   count_of(v, "globalIndependentCount"),
                         count_of(v, "cellCount"),     column(v, "cellStarts"),
                         column(v, "cellNodes"),       column(v, "coordinates"),
                         column(v, "owners"),          index_column(v, "globalIndices"),
                         column(v, "rowStarts"),       column(v, "masters"),
                         column(v, "weights")};
}

int32_t *coppice_nodes_in_group(coppice_nodes nodes, const char *name, int64_t *count) {
  const coppice_value group = name ? coppice_text("name", name) : END;
  const coppice_value result =
      ask(TOGETHER, name ? "nodesInGroup" : "onBoundary", WITH(coppice_object("nodes", nodes), group));
  if (count) *count = result.length;
  return array_of(result);
}

static coppice_status update_copies(const char *name, coppice_handle handle, void *data, int64_t count, int64_t size,
                                    int adds) {
  coppice_engine *e = begin(handle.engine);
  const table *kept = *table_of(handle);
  const coppice_value halo = kept ? coppice_get(kept->columns, "halo") : NIL;
  if (!kept) fail(e, COPPICE_ERROR_HANDLE, "%s was given an object that has been freed, or was never made.", name);
  if (count != count_of(halo, "length"))
    fail(e, COPPICE_ERROR_INPUT, "%s needs %lld items, one for each %s, but was given %lld.", name,
         (long long)count_of(halo, "length"), text_of(coppice_get(halo, "item")), (long long)count);
  if (size < 1 || size > INT_MAX)
    fail(e, COPPICE_ERROR_ARGUMENT, "%s was given items of %lld bytes.", name, (long long)size);
  if (!data && count > 0) fail(e, COPPICE_ERROR_ARGUMENT, "%s was given NULL.", name);
  if (roll_call(e, name, (double)size)) {
    const coppice_value originals = coppice_get(halo, "originals"), copies = coppice_get(halo, "copies");
    if (adds) pass_items(e, copies, originals, data, (size_t)size, 1);
    pass_items(e, originals, copies, data, (size_t)size, 0);
  }
  return conclude(e);
}

coppice_status coppice_exchange(coppice_ghosts ghosts, void *data, int64_t count, size_t size) {
  return update_copies("coppice_exchange", ghosts.handle, data, count, (int64_t)size, 0);
}

coppice_status coppice_share(coppice_nodes nodes, void *data, int64_t count, size_t size) {
  return update_copies("coppice_share", nodes.handle, data, count, (int64_t)size, 0);
}

coppice_status coppice_sum(coppice_nodes nodes, double *values, int64_t count, int components) {
  return update_copies("coppice_sum", nodes.handle, values, count, components * (int64_t)sizeof *values, 1);
}

/* Data that follows the mesh */

static coppice_value list_of_fields(const coppice_field *fields, int count) {
  const coppice_value list = list_of_maps("fields", fields ? count : 0, 4);
  for (int64_t i = 0; i < list.length; i++) {
    coppice_value *entries = coppice_item(list, i).data;
    entries[0] = coppice_text("name", fields[i].name);
    entries[1] = coppice_handle_value("on", fields[i].on);
    entries[2] = coppice_number("components", fields[i].components);
    entries[3] = coppice_array("values", COPPICE_DOUBLE, fields[i].values, fields[i].count * fields[i].components, 0);
  }
  return list;
}

static double *transfer(coppice_field field, coppice_handle to, coppice_method method) {
  const char *how = method == COPPICE_CONSTANT ? "constant" : method == COPPICE_LINEAR ? "linear" : "unknown";
  const coppice_value fields = list_of_fields(&field, 1);
  coppice_value result =
      ask(TOGETHER, "transfer", WITH(coppice_handle_value("target", to), fields, coppice_text("method", how)));
  free(fields.data);
  return detach(&result, result.data ? find(result.data, "values") : NULL);
}

double *coppice_transfer(coppice_cells from, coppice_cells to, const double *values, int64_t count, int components,
                         coppice_method method) {
  return transfer((coppice_field){"values", from.handle, values, count, components}, to.handle, method);
}

double *coppice_interpolate(coppice_nodes from, coppice_nodes to, const double *values, int64_t count, int components) {
  return transfer((coppice_field){"values", from.handle, values, count, components}, to.handle, COPPICE_CONSTANT);
}

static void *carry(const char *name, coppice_cells from, coppice_cells to, const void *data, int64_t count,
                   size_t size) {
  const coppice_value items = coppice_array("data", COPPICE_UINT8, data, count * (int64_t)size, 0);
  return array_of(ask(
      TOGETHER, name,
      WITH(coppice_object("cells", from), coppice_object("target", to), coppice_number("size", (double)size), items)));
}

void *coppice_move(coppice_cells from, coppice_cells to, const void *data, int64_t count, size_t size) {
  return carry("solver.move", from, to, data, count, size);
}

void *coppice_fetch(coppice_cells from, coppice_cells to, const void *data, int64_t count, size_t size) {
  return carry("solver.fetch", from, to, data, count, size);
}

coppice_pairs coppice_overlay(coppice_cells from, coppice_cells to) {
  const coppice_value v = ask(TOGETHER, "overlay", WITH(coppice_object("source", from), coppice_object("target", to)));
  /* The old leaves come by global index, and are one run along the curve. */
  const int64_t count = coppice_get(v, "source").length;
  const double *global = column(v, "source"), first = count > 0 ? global[0] : 0;
  int32_t *source = column(v, "source"), last = -1;
  for (int64_t i = 0; i < count; i++) last = (int32_t)(global[i] - first), memcpy(source + i, &last, sizeof last);
  return (coppice_pairs){keep(from.handle.engine, v), count, last + 1, source, column(v, "target")};
}

/* Files */

static coppice_status store(const char *name, coppice_cells cells, const char *path, coppice_value fields,
                            const coppice_value *options) {
  coppice_value result = call(cells.handle.engine, TOGETHER, name,
                              WITH(coppice_text("path", path), coppice_object("cells", cells), fields), options);
  coppice_release(&result), free(fields.data);
  return cells.handle.engine->status;
}

coppice_status coppice_write(coppice_cells cells, const char *path, const coppice_field *fields, int field_count,
                             const coppice_value *options) {
  return store("writeMesh", cells, path, list_of_fields(fields, field_count), options);
}

coppice_status coppice_save(coppice_cells cells, const char *path, const coppice_field *fields, int field_count,
                            const char *state) {
  return store("saveCheckpoint", cells, path, list_of_fields(fields, field_count), WITH(coppice_text("state", state)));
}

coppice_checkpoint coppice_load(coppice_engine *e, const char *path, const coppice_value *options) {
  const coppice_value v = call(e, TOGETHER, "loadCheckpoint", WITH(coppice_text("path", path)), options);
  if (e->status) return (coppice_checkpoint){.handle = {e, 0}, .cells = {.handle = {e, 0}}, .state = ""};
  const coppice_cells cells = coppice_as_cells(coppice_get(v, "cells"));
  coppice_release(find(&v, "cells"));
  const coppice_value saved = coppice_get(v, "fields");
  coppice_field *fields = must(calloc((size_t)saved.length + 1, sizeof *fields));
  for (int64_t i = 0; i < saved.length; i++) {
    const coppice_value field = coppice_item(saved, i), on = coppice_get(field, "on"),
                        values = coppice_get(field, "values");
    const int64_t components = count_of(field, "components");
    fields[i] = (coppice_field){column(field, "name"), on.type == COPPICE_OBJECT ? on.object : cells.handle,
                                values.data, values.length / components, (int)components};
  }
  const coppice_handle handle = keep(e, v);
  e->tables->fields = fields;
  return (coppice_checkpoint){handle, cells, fields, (int)saved.length, text_of(coppice_get(v, "state"))};
}
