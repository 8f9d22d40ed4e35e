/* A parallel finite volume code: a blob drifts once across a periodic box, and the mesh follows it.
 *
 *   mpirun -n 4 ./advection [MESH [MAX_LEVEL [OUTPUT]]]
 *
 * MESH is a built-in square or cube of any shape, such as square:triangle or cube:hex. */
#include <coppice.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MIN_LEVEL = 3, STEPS_PER_MESH = 8 };
static const double VELOCITY[3] = {1, 1, 0}, END_TIME = 1;

static double blob(const double *point) { return exp(-(pow(point[0] - 0.5, 2) + pow(point[1] - 0.5, 2)) / 0.02); }

static double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

static double *sample_blob(coppice_cells cells) {
  double *centres = coppice_centres(cells), *u = calloc(cells.count + 1, sizeof *u);
  for (int64_t c = 0; c < cells.count; c++) u[c] = blob(&centres[3 * c]);
  free(centres);
  return u;
}

/* Refines where u is large, two cells ahead of the blob, and coarsens where it has passed. */
static coppice_cells adapt(coppice_engine *engine, coppice_cells cells, const double *u, int max_level) {
  coppice_value marks = coppice_call(
      engine, "markByThreshold",
      COPPICE_WITH(coppice_object("cells", cells), coppice_array("indicator", COPPICE_DOUBLE, u, cells.count, 0),
                   coppice_number("refineAbove", 0.05), coppice_number("coarsenBelow", 0.02),
                   coppice_number("buffer", 2), coppice_number("minLevel", MIN_LEVEL),
                   coppice_number("maxLevel", max_level)));
  coppice_cells adapted = coppice_adapt(cells, marks.data, marks.length);
  coppice_cells next = coppice_finish(adapted, COPPICE_FACE, NULL); /* Balance and partition. */
  coppice_release(&marks);
  coppice_free(adapted);
  return next;
}

/* Takes some upwind steps on one mesh, and returns the time that it has reached. */
static double advance(coppice_cells cells, double *owned, double time) {
  coppice_ghosts ghosts = coppice_find_ghosts(cells, COPPICE_FACE);
  coppice_faces faces = coppice_face_table(cells, ghosts);
  const int64_t count = cells.count + ghosts.count;
  double *volumes = coppice_volumes(cells), *flow = calloc(faces.count + 1, sizeof *flow);
  double *u = calloc(count + 1, sizeof *u), *change = calloc(count + 1, sizeof *change);
  memcpy(u, owned, cells.count * sizeof *u);

  /* No cell may lose more than it holds in one step. */
  for (int64_t f = 0; f < faces.count; f++) {
    if (faces.neighbour[f] < 0) continue;
    for (int axis = 0; axis < 3; axis++) flow[f] += faces.area[f] * faces.normal[3 * f + axis] * VELOCITY[axis];
    change[flow[f] > 0 ? faces.cell[f] : faces.neighbour[f]] += fabs(flow[f]);
  }
  double longest_step = END_TIME;
  for (int64_t c = 0; c < cells.count; c++) longest_step = fmin(longest_step, 0.9 * volumes[c] / change[c]);
  longest_step = over_ranks(longest_step, MPI_MIN);

  for (int step = 0; step < STEPS_PER_MESH && time < END_TIME; step++) {
    const double dt = fmin(longest_step, END_TIME - time);
    coppice_exchange(ghosts, u, count, sizeof *u);
    memset(change, 0, count * sizeof *change);
    /* Both ranks at a cut work out the same flux, and each keeps its own cell's share. */
    for (int64_t f = 0; f < faces.count; f++) {
      if (faces.neighbour[f] < 0) continue;
      const double flux = flow[f] * u[flow[f] > 0 ? faces.cell[f] : faces.neighbour[f]];
      change[faces.cell[f]] -= flux;
      change[faces.neighbour[f]] += flux;
    }
    for (int64_t c = 0; c < cells.count; c++) u[c] += dt * change[c] / volumes[c];
    time += dt;
  }

  memcpy(owned, u, cells.count * sizeof *u);
  free(volumes), free(flow), free(u), free(change);
  coppice_free(faces), coppice_free(ghosts);
  return time;
}

/* The integral of |u - v|, or of |u| without v. */
static double distance(coppice_cells cells, const double *u, const double *v) {
  double *volumes = coppice_volumes(cells), sum = 0;
  for (int64_t c = 0; c < cells.count; c++) sum += volumes[c] * fabs(u[c] - (v ? v[c] : 0));
  free(volumes);
  return over_ranks(sum, MPI_SUM);
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int max_level = argc > 2 ? atoi(argv[2]) : 7;

  coppice_engine *engine = coppice_start_mpi(MPI_COMM_WORLD, NULL);
  coppice_mesh mesh = coppice_built_in_mesh(
      engine, argc > 1 ? argv[1] : "square:quad",
      COPPICE_WITH(coppice_list("periodic", COPPICE_WITH(coppice_text(NULL, "x"), coppice_text(NULL, "y")))));
  coppice_cells cells = coppice_uniform(mesh, MIN_LEVEL);
  double *u = sample_blob(cells);
  for (int level = MIN_LEVEL; level < max_level; level++) {
    coppice_cells next = adapt(engine, cells, u, max_level);
    coppice_free(cells), free(u);
    cells = next;
    u = sample_blob(cells);
  }

  const double first_mass = distance(cells, u, NULL);
  for (double time = advance(cells, u, 0); time < END_TIME; time = advance(cells, u, time)) {
    coppice_cells next = adapt(engine, cells, u, max_level);
    double *moved = coppice_transfer(cells, next, u, cells.count, 1, COPPICE_LINEAR);
    coppice_free(cells), free(u);
    cells = next;
    u = moved;
  }

  double *exact = sample_blob(cells);
  const double mass = distance(cells, u, NULL), error = distance(cells, u, exact);
  if (rank == 0)
    printf("cells %lld\nchange of mass %.1e\nerror %.6f\n", (long long)cells.global_count, mass / first_mass - 1,
           error / mass);
  const coppice_field field = {"u", cells.handle, u, cells.count, 1};
  coppice_write(cells, argc > 3 ? argv[3] : "advection.vtu", &field, 1, NULL);

  free(u), free(exact);
  coppice_end(engine);
  return MPI_Finalize();
}
