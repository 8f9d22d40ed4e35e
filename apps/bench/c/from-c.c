/* The benchmark's sphere shell from C. Prints one JSON object of figures:  from-c LEVEL */
#define _POSIX_C_SOURCE 200809L
#include <coppice.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { BASE_LEVEL = 3, SMALL_CALLS = 10000 };

static coppice_engine *engine;

static double milliseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return 1e3 * now.tv_sec + 1e-6 * now.tv_nsec;
}

/* Of both processes with all their threads, and the system's time for copying between them. */
static double cpu_ms(void) {
  clockid_t of_engine;
  clock_getcpuclockid(coppice_engine_pid(engine), &of_engine);
  return milliseconds(CLOCK_PROCESS_CPUTIME_ID) + milliseconds(of_engine);
}

/* One level at a time, as a solver would: fetch the centres, work out marks, and send them. */
static void adapt_and_balance(coppice_mesh mesh, int max_level, const char *prefix) {
  const double start = cpu_ms();
  double marking = 0;
  coppice_cells cells = coppice_uniform(mesh, BASE_LEVEL);
  for (int level = BASE_LEVEL; level < max_level; level++) {
    marking -= cpu_ms();
    double *centres = coppice_centres(cells);
    uint8_t *levels = coppice_levels(cells);
    int8_t *marks = malloc(cells.count);
    const double width = 0.9 / (1 << level);
    for (int64_t c = 0; c < cells.count; c++) {
      const double x = centres[3 * c] - 0.513, y = centres[3 * c + 1] - 0.487, z = centres[3 * c + 2] - 0.471;
      marks[c] = levels[c] == level && fabs(sqrt(x * x + y * y + z * z) - 0.371) < width;
    }
    free(centres), free(levels);
    marking += cpu_ms();
    const coppice_cells next = coppice_adapt(cells, marks, cells.count);
    free(marks), coppice_free(cells);
    cells = next;
  }
  const coppice_cells balanced = coppice_balance(cells, COPPICE_FACE);
  free(coppice_levels(balanced));
  printf("\"%sall\":%f,\"%smarking\":%f,\"%scount\":%lld,", prefix, cpu_ms() - start, prefix, marking, prefix,
         (long long)balanced.count);
  coppice_free(cells), coppice_free(balanced);
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median, by the clock on the wall. */
static double small_call_ms(coppice_cells cells) {
  static double times[SMALL_CALLS];
  for (int i = 0; i < SMALL_CALLS; i++) {
    times[i] = -milliseconds(CLOCK_MONOTONIC);
    free(coppice_volumes(cells));
    times[i] += milliseconds(CLOCK_MONOTONIC);
  }
  qsort(times, SMALL_CALLS, sizeof *times, ascending);
  return times[SMALL_CALLS / 2];
}

int main(int argc, char **argv) {
  if (argc != 2) return fputs("usage: from-c LEVEL\n", stderr), 2;
  engine = coppice_start(NULL);
  const coppice_mesh mesh = coppice_built_in_mesh(engine, "cube:hex", NULL);
  const coppice_cells eight = coppice_uniform(mesh, 1);
  printf("{\"start\":%f,", cpu_ms());
  adapt_and_balance(mesh, atoi(argv[1]), "first ");
  adapt_and_balance(mesh, atoi(argv[1]), "second ");
  adapt_and_balance(mesh, atoi(argv[1]), "");
  printf("\"smallCall\":%f}\n", small_call_ms(eight));
  coppice_end(engine);
}
