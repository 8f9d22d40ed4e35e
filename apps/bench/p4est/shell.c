/* The benchmark's sphere shell on p4est. Prints one JSON object of counts and times.
 *
 *   shell LEVEL VTU_PREFIX PHASE...
 *
 * ../src/p4est.ts compiles it, runs it, and describes the phases. */
#include <math.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>
#include <p8est_iterate.h>
#include <p8est_lnodes.h>
#include <p8est_vtk.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BASE_LEVEL = 3 };

static int max_level, rank;
static char **phases;
static double cpu_start, wall_start;

static int wanted(const char *phase) {
  for (char **each = phases; *each; each++)
    if (strcmp(*each, phase) == 0) return 1;
  return 0;
}

static double milliseconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return 1e3 * now.tv_sec + 1e-6 * now.tv_nsec;
}

static void start(void) {
  MPI_Barrier(MPI_COMM_WORLD);
  cpu_start = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  wall_start = milliseconds(CLOCK_MONOTONIC);
}

/* Prints the slowest rank's times, and the sum of the ranks' counts. */
static void stop(const char *phase, long long count) {
  double times[2] = {milliseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_start, milliseconds(CLOCK_MONOTONIC) - wall_start};
  static const char *separator = "";
  MPI_Allreduce(MPI_IN_PLACE, times, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_LONG_LONG, MPI_SUM, MPI_COMM_WORLD);
  if (rank != 0 || !wanted(phase)) return;
  printf("%s\"%s\":{\"cpuMs\":%.3f,\"wallMs\":%.3f,\"count\":%lld}", separator, phase, times[0], times[1], count);
  separator = ",";
}

static int is_in_shell(p8est_t *forest, p4est_topidx_t tree, p8est_quadrant_t *leaf) {
  if (leaf->level >= max_level) return 0;
  const double unit = 1.0 / P8EST_ROOT_LEN, h = unit * P8EST_QUADRANT_LEN(leaf->level);
  const double x = unit * leaf->x + h / 2 - 0.513;
  const double y = unit * leaf->y + h / 2 - 0.487;
  const double z = unit * leaf->z + h / 2 - 0.471;
  return fabs(sqrt(x * x + y * y + z * z) - 0.371) < 0.9 * h;
}

/* An inner face counts once for each fine side, and on one rank only. */
static void count_face(p8est_iter_face_info_t *face, void *total) {
  if (face->sides.elem_count < 2) return;
  const p8est_iter_face_side_t *sides = (p8est_iter_face_side_t *)face->sides.array;
  const p8est_iter_face_side_t *fine = &sides[sides[1].is_hanging ? 1 : 0];
  if (!fine->is_hanging) *(long long *)total += !fine->is.full.is_ghost;
  else
    for (int i = 0; i < 4; i++) *(long long *)total += !fine->is.hanging.is_ghost[i];
}

static p8est_t *adapted_forest(p8est_connectivity_t *cube) {
  p8est_t *forest = p8est_new_ext(MPI_COMM_WORLD, cube, 0, BASE_LEVEL, 1, 0, NULL, NULL);
  p8est_refine(forest, 1, is_in_shell, NULL);
  return forest;
}

static void balance(p8est_t *forest, p8est_connect_type_t across, const char *phase) {
  start();
  p8est_balance(forest, across, NULL);
  stop(phase, forest->local_num_quadrants);
}

static void run_pipeline(p8est_connectivity_t *cube) {
  start();
  p8est_t *forest = adapted_forest(cube);
  p8est_balance(forest, P8EST_CONNECT_FACE, NULL);
  p8est_partition(forest, 0, NULL);
  p8est_ghost_t *ghosts = p8est_ghost_new(forest, P8EST_CONNECT_FACE);
  stop("pipeline", forest->local_num_quadrants);
  p8est_ghost_destroy(ghosts);
  p8est_destroy(forest);
}

static void run_face_phases(p8est_t *forest, const char *vtu_prefix) {
  balance(forest, P8EST_CONNECT_FACE, "faceBalance");
  start();
  p8est_partition(forest, 0, NULL);
  stop("partition", forest->local_num_quadrants);
  start();
  p8est_ghost_t *ghosts = p8est_ghost_new(forest, P8EST_CONNECT_FACE);
  stop("ghost", ghosts->ghosts.elem_count);
  if (wanted("faces")) {
    long long faces = 0;
    start();
    p8est_iterate(forest, ghosts, &faces, NULL, count_face, NULL, NULL);
    stop("faces", faces);
  }
  if (wanted("vtu")) {
    start();
    p8est_vtk_write_file(forest, NULL, vtu_prefix);
    stop("vtu", forest->local_num_quadrants);
  }
  p8est_ghost_destroy(ghosts);
}

static void run_corner_phases(p8est_t *forest) {
  static const char *const node_phases[] = {"nodes1", "nodes2", "nodes3"};
  balance(forest, P8EST_CONNECT_FULL, "cornerBalance");
  p8est_ghost_t *ghosts = p8est_ghost_new(forest, P8EST_CONNECT_FULL);
  for (int order = 1; order <= 3; order++) {
    if (!wanted(node_phases[order - 1])) continue;
    start();
    p8est_lnodes_t *nodes = p8est_lnodes_new(forest, ghosts, order);
    stop(node_phases[order - 1], nodes->owned_count);
    p8est_lnodes_destroy(nodes);
  }
  p8est_ghost_destroy(ghosts);
}

/* Every balance starts from the adapted forest. */
static void run_phases(p8est_connectivity_t *cube, const char *vtu_prefix) {
  start();
  p8est_t *adapted = adapted_forest(cube), *copy;
  stop("adapt", adapted->local_num_quadrants);
  if (wanted("faceBalance") || wanted("partition") || wanted("ghost") || wanted("faces") || wanted("vtu")) {
    run_face_phases(copy = p8est_copy(adapted, 0), vtu_prefix);
    p8est_destroy(copy);
  }
  if (wanted("edgeBalance")) {
    balance(copy = p8est_copy(adapted, 0), P8EST_CONNECT_EDGE, "edgeBalance");
    p8est_destroy(copy);
  }
  if (wanted("cornerBalance") || wanted("nodes1") || wanted("nodes2") || wanted("nodes3")) run_corner_phases(adapted);
  p8est_destroy(adapted);
}

int main(int argc, char **argv) {
  if (argc < 4) return fputs("usage: shell LEVEL VTU_PREFIX PHASE...\n", stderr), 2;
  max_level = atoi(argv[1]);
  phases = argv + 3;
  MPI_Init(NULL, NULL);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  sc_init(MPI_COMM_WORLD, 0, 0, NULL, SC_LP_SILENT);
  p4est_init(NULL, SC_LP_SILENT);
  p8est_connectivity_t *cube = p8est_connectivity_new_unitcube();

  if (rank == 0) printf("{\"version\":\"%s\",\"phases\":{", P4EST_PACKAGE_VERSION);
  if (wanted("pipeline")) run_pipeline(cube);
  if (argc > 4 || !wanted("pipeline")) run_phases(cube, argv[2]);
  if (rank == 0) puts("}}");

  p8est_connectivity_destroy(cube);
  sc_finalize();
  return MPI_Finalize();
}
