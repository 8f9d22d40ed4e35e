/* What must hold when things go wrong:  faults CASE.  A check that fails ends the program with its line. */
#define _XOPEN_SOURCE 700
#include <coppice.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static coppice_engine *engine;
static char last_note[64];

static void check(int holds, int line) {
  if (holds) return;
  fprintf(stderr, "faults.c:%d does not hold. Status %d: %s\n", line, coppice_last_status(engine),
          coppice_last_error(engine));
  abort();
}

#define CHECK(condition) check(condition, __LINE__)
#define FAILS(call, status) ((void)(call), CHECK(coppice_last_status(engine) == COPPICE_ERROR_##status))

static void hear(const char *kind, const char *code, const char *message, void *user) {
  CHECK(*code && *message && user == last_note);
  snprintf(last_note, sizeof last_note, "%s", kind);
}

static const coppice_options OPTIONS = {.return_errors = 1, .on_note = hear, .user = last_note};

static coppice_cells square(int level) {
  const coppice_mesh mesh = coppice_built_in_mesh(engine, "square:quad", NULL);
  const coppice_cells cells = coppice_uniform(mesh, level);
  coppice_free(mesh);
  return cells;
}

static double engine_figure(const char *name) {
  coppice_value status = coppice_call_alone(engine, "status", NULL);
  const double figure = coppice_get(status, name).number;
  coppice_release(&status);
  return figure;
}

static void bad_calls(void) {
  const coppice_cells cells = square(1);
  int8_t marks[5] = {1};
  double values[8] = {0};
  FAILS(coppice_read_mesh(engine, "absent.msh", NULL), INPUT);
  CHECK(strstr(coppice_last_error(engine), "absent.msh") != NULL);
  FAILS(coppice_read_mesh(engine, NULL, NULL), INPUT);
  FAILS(coppice_create_mesh(engine, NULL, NULL), INPUT);
  FAILS(coppice_built_in_mesh(engine, "line", COPPICE_WITH(coppice_flag("priodic", 1))), INPUT);
  FAILS(coppice_call(engine, "nothing", NULL), PROTOCOL);
  FAILS(coppice_adapt(cells, marks, 5), INPUT);
  FAILS(coppice_adapt(cells, marks, -1), ARGUMENT);
  FAILS(coppice_adapt(cells, NULL, 4), ARGUMENT);
  FAILS(coppice_balance(cells, (coppice_adjacency)3), INPUT);
  FAILS(coppice_partition(cells, values, 3), INPUT);
  FAILS(coppice_transfer(cells, cells, values, 8, 1, COPPICE_LINEAR), INPUT);
  FAILS(coppice_transfer(cells, cells, values, 4, 0, COPPICE_LINEAR), INPUT);
  FAILS(coppice_move(cells, cells, values, 8, sizeof *values), INPUT);
  FAILS(coppice_write(cells, "absent/folder/out.vtu", NULL, 0, NULL), INPUT);
  FAILS(coppice_save(cells, "out.coppice", NULL, 0, "{broken"), INPUT);
  FAILS(coppice_volumes(coppice_load(engine, "absent.coppice", NULL).cells), HANDLE);
  FAILS(square(30), LIMIT);

  const coppice_mesh mesh = coppice_built_in_mesh(engine, "square:quad", COPPICE_WITH(coppice_text("periodic", "x")));
  FAILS(coppice_group_tag(mesh, "inlet"), INPUT);
  CHECK(coppice_group_tag(mesh, "ymin") == 3);
  const coppice_cells periodic = coppice_uniform(mesh, 2);
  CHECK(chdir("inner") == 0 && coppice_write(periodic, "here.vtu", NULL, 0, NULL) == COPPICE_OK);
  CHECK(access("here.vtu", R_OK) == 0 && strcmp(last_note, "loss") == 0);
  coppice_free(mesh), coppice_free(periodic);

  const coppice_ghosts ghosts = coppice_find_ghosts(cells, COPPICE_FACE);
  FAILS(coppice_exchange(ghosts, values, 5, sizeof *values), INPUT);
  CHECK(coppice_exchange(ghosts, values, 4, sizeof *values) == COPPICE_OK);
  coppice_free(ghosts), coppice_free(ghosts), coppice_free((coppice_cells){.count = 0});
  FAILS(coppice_face_table(cells, ghosts), HANDLE);
  FAILS(coppice_exchange(ghosts, values, 4, sizeof *values), HANDLE);
  FAILS(coppice_volumes(periodic), HANDLE);
  FAILS(coppice_balance(coppice_adapt(cells, marks, 5), COPPICE_FACE), HANDLE);
  FAILS(coppice_call(engine, "volumes", COPPICE_WITH(coppice_object("cells", (coppice_cells){.count = 0}))), HANDLE);

  /* The engine shares our output, where printf must still wait for a slow reader. */
  CHECK(((fcntl(STDOUT_FILENO, F_GETFL) | fcntl(STDERR_FILENO, F_GETFL)) & O_NONBLOCK) == 0);
  /* None of this has harmed the engine, or left an object in it. */
  CHECK(coppice_adapt(cells, marks, 4).count == 7 && *coppice_last_error(engine) == 0 && engine_figure("handles") == 2);
}

static volatile sig_atomic_t signals;
static void count_signal(int number) { signals += number != 0; }

/* A solver that catches Ctrl-C can still save its state, and a profiler's timer breaks no transfer. */
static void interrupted(void) {
  const struct sigaction action = {.sa_handler = count_signal};
  sigaction(SIGINT, &action, NULL), sigaction(SIGALRM, &action, NULL);
  CHECK(getpgrp() == getpid() && kill(0, SIGINT) == 0 && signals == 1);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
  const coppice_cells cells = square(9);
  double *centres = coppice_centres(cells), *moved = coppice_move(cells, cells, centres, cells.count, 24);
  CHECK(moved && memcmp(centres, moved, 24 * cells.count) == 0 && centres[3 * cells.count - 2] == 1 - 0.5 / 512);
  CHECK(signals > 1 && coppice_save(cells, "saved.coppice", NULL, 0, NULL) == COPPICE_OK);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
  free(centres), free(moved);
}

static void kill_engine(void) {
  siginfo_t ended;
  kill(coppice_engine_pid(engine), SIGKILL);
  waitid(P_PID, coppice_engine_pid(engine), &ended, WEXITED | WNOWAIT);
}

/* Writing to it would raise SIGPIPE. */
static void engine_killed(void) {
  const coppice_cells cells = square(1);
  kill_engine();
  FAILS(coppice_balance(cells, COPPICE_FACE), ENGINE);
  CHECK(strstr(coppice_last_error(engine), "signal 9") != NULL && waitpid(-1, NULL, WNOHANG) < 0);
  FAILS(coppice_volumes(cells), ENGINE);
}

/* The plugin prints the engine's process id, and never returns. */
static void endless_call(void) {
  FAILS(coppice_built_in_mesh(engine, "line", COPPICE_WITH(coppice_text("plugins", "./endless.js"))), ENGINE);
}

static void cycles(void) {
  double engine_bytes = 0;
  size_t own_bytes = 0;
  size_t __sanitizer_get_current_allocated_bytes(void);
  coppice_cells cells = square(2);
  for (int cycle = 0; cycle < 10000; cycle++) {
    if (cycle == 2000) engine_bytes = engine_figure("resident"), own_bytes = __sanitizer_get_current_allocated_bytes();
    int8_t marks[19];
    for (int c = 0; c < cells.count; c++) marks[c] = cycle % 2 ? -(c / 4 == 0) : c == 0;
    const coppice_cells next = coppice_adapt(cells, marks, cells.count);
    CHECK(next.count == (cycle % 2 ? 16 : 19));
    coppice_free(cells);
    cells = next;
    if (cycle % 10 > 0) continue;
    const coppice_ghosts ghosts = coppice_find_ghosts(cells, COPPICE_FACE);
    coppice_free(coppice_face_table(cells, ghosts)), coppice_free(ghosts), free(coppice_volumes(cells));
  }
  /* Its size swings between collections. */
  CHECK(engine_figure("handles") == 1 && engine_figure("resident") < engine_bytes + 32e6);
  CHECK(__sanitizer_get_current_allocated_bytes() == own_bytes);
}

static void over_4_gb(void) {
  const int64_t length = (INT64_C(1) << 29) + 3;
  double *values = calloc(length, sizeof *values);
  for (int64_t i = 0; i < length; i += 4099) values[i] = (double)i;
  values[length - 1] = -1;
  coppice_value back =
      coppice_call(engine, "echo", COPPICE_WITH(coppice_array("value", COPPICE_DOUBLE, values, length, 0)));
  CHECK(back.length == length && memcmp(back.data, values, length * sizeof *values) == 0);
  coppice_release(&back), free(values);
}

#ifdef COPPICE_MPI
/* On 3 ranks. What one rank gets wrong is an error on all, and they go on together. */
static void one_rank_fails(void) {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const coppice_cells cells = square(1), lone = square(0);
  const int8_t marks[] = {1, 1, 1};
  double values[] = {1, 1, 1, 1, 1, 1, 1, 1};
  FAILS(coppice_adapt(cells, marks, cells.count + (rank == 1)), INPUT);
  CHECK(strncmp(coppice_last_error(engine), "Rank 1: ", 8) == 0);
  FAILS(coppice_adapt(cells, rank == 2 ? NULL : marks, cells.count), ARGUMENT);
  FAILS(coppice_partition(cells, rank == 0 ? (double[]){NAN} : values, cells.count), INPUT);
  FAILS(coppice_built_in_mesh(engine, rank == 2 ? "nothing" : "line", NULL), INPUT);
  FAILS(rank == 0 ? coppice_balance(cells, COPPICE_FACE) : coppice_adapt(cells, marks, cells.count), ARGUMENT);
  FAILS(coppice_move(cells, cells, values, cells.count, rank == 1 ? 4 : 8), INPUT);
  FAILS(coppice_write(cells, "absent/folder/out.vtu", NULL, 0, NULL), INPUT);
  const coppice_ghosts ghosts = coppice_find_ghosts(cells, COPPICE_FACE);
  FAILS(coppice_exchange(ghosts, values, cells.count + ghosts.count + (rank == 0), 8), INPUT);
  FAILS(coppice_exchange(ghosts, values, cells.count + ghosts.count, rank == 0 ? 4 : 8), ARGUMENT);
  coppice_free(ghosts);
  CHECK(engine_figure("handles") == 2);

  /* Two ranks have no leaf of `lone`. */
  const coppice_cells weighed = coppice_partition(lone, lone.count ? values : NULL, lone.count);
  double *moved = coppice_transfer(weighed, cells, values, weighed.count, 2, COPPICE_LINEAR);
  CHECK(moved && moved[2 * cells.count - 1] == 1);
  free(moved);
  CHECK(coppice_write(lone, "lone.vtu", &(coppice_field){"u", lone.handle, values, lone.count, 2}, 1, NULL) ==
        COPPICE_OK);
  CHECK(coppice_number_nodes(lone, 2).global_count == 9);

  if (rank == 1) kill_engine();
  FAILS(coppice_adapt(cells, marks, cells.count), ENGINE);
  FAILS(coppice_uniform(coppice_built_in_mesh(engine, "line", NULL), 1), HANDLE);

  /* Ranks 1 and 2 make a forest of their own, and rank 0 cannot start. */
  MPI_Comm part;
  MPI_Comm_split(MPI_COMM_WORLD, rank > 0, -rank, &part);
  coppice_end(engine);
  engine = coppice_start_mpi(part, &(coppice_options){.return_errors = 1, .node = rank ? NULL : "/absent/node"});
  MPI_Comm_free(&part);
  if (rank == 0) FAILS(0, ENGINE);
  else CHECK(square(2).first == (rank == 1 ? 8 : 0));
}
#endif

int main(int argc, char **argv) {
  const char *name = argv[argc - 1];
  if (strcmp(name, "interrupted") == 0) setpgid(0, 0);
  const coppice_options *options = strcmp(name, "fatal") == 0 ? NULL : &OPTIONS;
#ifdef COPPICE_MPI
  MPI_Init(&argc, &argv);
  engine = coppice_start_mpi(MPI_COMM_WORLD, options);
  if (options) one_rank_fails();
#else
  engine = coppice_start(options);
#endif
  if (!options) coppice_adapt(square(1), (int8_t[]){1}, 1);
  if (strcmp(name, "bad calls") == 0) bad_calls();
  if (strcmp(name, "interrupted") == 0) interrupted();
  if (strcmp(name, "engine killed") == 0) engine_killed();
  if (strcmp(name, "endless call") == 0) endless_call();
  if (strcmp(name, "cycles") == 0) cycles();
  if (strcmp(name, "over 4 GB") == 0) over_4_gb();
  coppice_end(engine);
#ifdef COPPICE_MPI
  MPI_Finalize();
#else
  if (waitpid(-1, NULL, WNOHANG) >= 0) return 1;
#endif
  return puts("held") < 0;
}
