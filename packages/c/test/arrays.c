/* Writes each array of the steps in arrays.ts to the file NAME.RANK:  arrays MESH */
#include <coppice.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rank;

static void write_bytes(const char *name, const void *data, size_t bytes) {
  char path[64];
  snprintf(path, sizeof path, "%s.%d", name, rank);
  FILE *file = fopen(path, "wb");
  fwrite(data, 1, bytes, file);
  fclose(file);
}

#define PUT(name, array, length) write_bytes(name, array, (size_t)(length) * sizeof *(array))
#define PUT_NEW(name, type, array, length)                                                                             \
  do {                                                                                                                 \
    type *made = array;                                                                                                \
    PUT(name, made, length), free(made);                                                                               \
  } while (0)

static coppice_cells step(coppice_cells cells, double refine_below, double coarsen_above) {
  double *centres = coppice_centres(cells);
  int8_t *marks = malloc(cells.count + 1);
  for (int64_t c = 0; c < cells.count; c++)
    marks[c] = (centres[3 * c] < refine_below) - (centres[3 * c] > coarsen_above);
  const coppice_cells next = coppice_adapt(cells, marks, cells.count);
  free(centres), free(marks);
  return next;
}

static void put_faces(coppice_cells forest, const double *centres) {
  const coppice_ghosts ghosts = coppice_find_ghosts(forest, COPPICE_CORNER);
  PUT("ghostOwners", ghosts.owner, ghosts.count);
  PUT("ghostIndices", ghosts.global_index, ghosts.count);
  double *extended = calloc(3 * (forest.count + ghosts.count), sizeof *extended);
  memcpy(extended, centres, 3 * forest.count * sizeof *extended);
  coppice_exchange(ghosts, extended, forest.count + ghosts.count, 3 * sizeof *extended);
  PUT_NEW("extended", double, extended, 3 * (forest.count + ghosts.count));

  const coppice_faces faces = coppice_face_table(forest, ghosts);
  PUT("cell", faces.cell, faces.count), PUT("neighbour", faces.neighbour, faces.count);
  PUT("cellFace", faces.cell_face, faces.count), PUT("neighbourFace", faces.neighbour_face, faces.count);
  PUT("orientation", faces.orientation, faces.count), PUT("part", faces.part, faces.count);
  PUT("tag", faces.tag, faces.count), PUT("area", faces.area, faces.count),
      PUT("normal", faces.normal, 3 * faces.count);
  PUT("centre", faces.centre, 3 * faces.count), PUT("neighbourCentre", faces.neighbour_centre, 3 * faces.count);
}

static void put_nodes(coppice_cells old, coppice_cells forest) {
  const coppice_nodes nodes = coppice_number_nodes(forest, 2), old_nodes = coppice_number_nodes(old, 1);
  const int64_t hanging = nodes.count - nodes.independent_count;
  const int64_t counts[] = {nodes.owned_count, nodes.first_owned, nodes.global_count, nodes.global_independent_count};
  PUT("nodeCounts", counts, 4);
  PUT("cellStarts", nodes.cell_starts, nodes.cell_count + 1);
  PUT("cellNodes", nodes.cell_nodes, nodes.cell_starts[nodes.cell_count]);
  PUT("coordinates", nodes.coordinates, 3 * nodes.count);
  PUT("nodeOwners", nodes.owner, nodes.count), PUT("nodeIndices", nodes.global_index, nodes.count);
  PUT("rowStarts", nodes.row_starts, hanging + 1);
  PUT("masters", nodes.masters, nodes.row_starts[hanging]), PUT("weights", nodes.weights, nodes.row_starts[hanging]);
  int64_t count;
  PUT_NEW("onBoundary", int32_t, coppice_nodes_in_group(nodes, NULL, &count), count);
  PUT_NEW("xmin", int32_t, coppice_nodes_in_group(nodes, "xmin", &count), count);

  double *sum = malloc(3 * nodes.count * sizeof *sum), *shared = malloc(3 * nodes.count * sizeof *sum);
  for (int64_t i = 0; i < 3 * nodes.count; i++) shared[i] = sum[i] = nodes.coordinates[i] / (rank + 3);
  coppice_sum(nodes, sum, nodes.count, 3), coppice_share(nodes, shared, nodes.count, 3 * sizeof *shared);
  PUT_NEW("sum", double, sum, 3 * nodes.count);
  PUT_NEW("shared", double, shared, 3 * nodes.count);
  PUT_NEW("interpolated", double, coppice_interpolate(old_nodes, nodes, old_nodes.coordinates, old_nodes.count, 3),
          3 * nodes.count);
}

static void put_plain_mesh(coppice_engine *engine) {
  const double vertices[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 2, 0.5, 0};
  const uint8_t shapes[] = {COPPICE_QUAD, COPPICE_TRIANGLE};
  const int32_t cell_vertices[] = {0, 1, 2, 3, 1, 4, 3}, tip[] = {1};
  const coppice_group groups[] = {{.name = "tip", .tag = 7, .dimension = 2, .members = tip, .length = 1}};
  const coppice_mesh_arrays arrays = {vertices, 5, shapes, 2, cell_vertices, 7, groups, 1};
  const coppice_cells cells = coppice_uniform(coppice_create_mesh(engine, &arrays, NULL), 2);
  PUT_NEW("plainCentres", double, coppice_centres(cells), 3 * cells.count);
  PUT_NEW("plainTags", int32_t, coppice_tags(cells), cells.count);
}

int main(int argc, char **argv) {
#ifdef COPPICE_MPI
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  coppice_engine *engine = coppice_start_mpi(MPI_COMM_WORLD, NULL);
#else
  coppice_engine *engine = coppice_start(NULL);
#endif
  const coppice_cells old = step(coppice_uniform(coppice_read_mesh(engine, argv[argc - 1], NULL), 0), 0.9, 9);
  const coppice_cells balanced = coppice_balance(step(old, 0.2, 0.5), COPPICE_EDGE);
  double *weights = coppice_volumes(balanced);
  const coppice_cells forest = coppice_partition(balanced, weights, balanced.count);
  PUT_NEW("moved", double, coppice_move(balanced, forest, weights, balanced.count, sizeof *weights), forest.count);

  double *centres = coppice_centres(forest), *old_centres = coppice_centres(old);
  PUT("centres", centres, 3 * forest.count);
  PUT_NEW("levels", uint8_t, coppice_levels(forest), forest.count);
  PUT_NEW("shapes", uint8_t, coppice_shapes(forest), forest.count);
  PUT_NEW("trees", int32_t, coppice_trees(forest), forest.count);
  PUT_NEW("tags", int32_t, coppice_tags(forest), forest.count);
  put_faces(forest, centres);
  put_nodes(old, forest);

  const coppice_pairs pairs = coppice_overlay(old, forest);
  PUT("source", pairs.source, pairs.count), PUT("target", pairs.target, pairs.count);
  PUT_NEW("fetched", double, coppice_fetch(old, forest, old_centres, old.count, 24), 3 * pairs.source_count);
  const coppice_locations found = coppice_locate(forest, old_centres, old.count);
  PUT("foundCells", found.cell, found.count), PUT("foundRanks", found.rank, found.count);
  PUT("reference", found.reference, 3 * found.count);

  const coppice_cells cells = coppice_transition(forest, "conforming");
  double *values = coppice_transfer(old, cells, old_centres, old.count, 3, COPPICE_LINEAR);
  PUT("transferred", values, 3 * cells.count);
  coppice_save(cells, "saved.coppice", &(coppice_field){"u", cells.handle, values, cells.count, 3}, 1,
               "{\"time\":0.5}");
  const coppice_checkpoint saved = coppice_load(engine, "saved.coppice", NULL);
  PUT("loaded", saved.fields[0].values, saved.fields[0].count * saved.fields[0].components);
  PUT("state", saved.state, strlen(saved.state));
  coppice_free(saved);
  double *volumes = coppice_volumes(saved.cells);
  PUT("volumes", volumes, cells.count);
  coppice_value marks = coppice_call(engine, "markByDoerfler",
                                     COPPICE_WITH(coppice_object("cells", cells),
                                                  coppice_array("indicator", COPPICE_DOUBLE, volumes, cells.count, 0),
                                                  coppice_number("theta", 0.3)));
  PUT("marks", (int8_t *)marks.data, marks.length);
  put_plain_mesh(engine);

  coppice_release(&marks), free(weights), free(centres), free(old_centres), free(values), free(volumes);
  coppice_end(engine);
#ifdef COPPICE_MPI
  MPI_Finalize();
#endif
}
