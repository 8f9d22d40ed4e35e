/* coppice: adaptive meshes as forests of trees, for C and C++. docs/c.md is the manual.
 *
 * - Objects are small structs, passed by value. None ever changes: each verb returns a new one. Give each to
 *   coppice_free when you are done with it, in any order; coppice_end frees the rest.
 * - A function that returns a pointer to an array has allocated it with malloc, and you free it. The arrays inside a
 *   struct belong to that object. Arrays that you pass are copied, and their lengths are checked.
 * - Indices start at 0. Points have x, y and z, also in 2D. Counts are this rank's unless they say global.
 * - All ranks must call each function, in the same order, unless it is marked "Alone". An error on one rank is then an
 *   error on all.
 * - An error prints its message and ends the program, unless you ask for `return_errors`.
 * - One thread at a time may use an engine and its objects. */
#ifndef COPPICE_H
#define COPPICE_H

#include <stddef.h>
#include <stdint.h>
#ifdef COPPICE_MPI
#include <mpi.h>
#endif

#ifdef __cplusplus
#include <initializer_list>
extern "C" {
#endif

/* The engine */

/* A child process that holds the meshes. It needs Node.js 20 or later. */
typedef struct coppice_engine coppice_engine;

typedef enum {
  COPPICE_OK,
  COPPICE_ERROR_INPUT,    /* A bad mesh, file, name, option or array. */
  COPPICE_ERROR_ARGUMENT, /* A null pointer or a value out of range; ranks that make different calls. */
  COPPICE_ERROR_LIMIT,    /* Too many cells, or too little memory. */
  COPPICE_ERROR_HANDLE,   /* An object that was freed, or is another engine's. */
  COPPICE_ERROR_SYSTEM,   /* The operating system refused. */
  COPPICE_ERROR_PROTOCOL, /* An unknown operation, an engine of another release, or too old a Node. */
  COPPICE_ERROR_ENGINE,   /* It cannot start, or has died. Only coppice_end is left to do. */
  COPPICE_ERROR_INTERNAL  /* A fault of coppice or of a plugin. */
} coppice_status;

/* Zero means the default throughout. */
typedef struct {
  /* Failed calls return NULL, an empty object or their status, and the engine stays usable. */
  int return_errors;
  /* Hears what a call dropped, changed or doubts: `kind` is "loss", "bad-cell" or "remark". It must not call the
   * engine. By default rank 0 prints the message. */
  void (*on_note)(const char *kind, const char *code, const char *message, void *user);
  void *user;
  const char *node; /* By default $COPPICE_NODE, or `node` on the PATH. */
  const char
      *engine; /* engine.js: by default $COPPICE_ENGINE, the one that CMake found, or that of `coppice` on the PATH. */
} coppice_options;

/* Starts an engine for this process alone. `options` may be NULL. Never returns NULL: see coppice_last_status. */
coppice_engine *coppice_start(const coppice_options *options);
#ifdef COPPICE_MPI
/* Starts an engine on each rank. They talk through a duplicate of `comm`, from the calling thread. */
coppice_engine *coppice_start_mpi(MPI_Comm comm, const coppice_options *options);
#endif
/* The same for Fortran's handle of a communicator. */
coppice_engine *coppice_start_fortran(int comm, const coppice_options *options);
/* Ends the engine and waits for it. Its objects must not be used again, not even to free them. */
void coppice_end(coppice_engine *engine);

/* The outcome of the last call, and its message or "". Alone. */
coppice_status coppice_last_status(const coppice_engine *engine);
const char *coppice_last_error(const coppice_engine *engine);
/* For watching its memory and time; 0 if it is known to be gone. Alone. */
int coppice_engine_pid(const coppice_engine *engine);

/* The first member of every object. `id` is 0 in the object that a failed call returns. */
typedef struct {
  coppice_engine *engine;
  int64_t id;
} coppice_handle;

/* Frees any object. Freeing it twice, or one that is all zeros, does no harm. Using it afterwards is an error. Alone.
 */
#define coppice_free(object) coppice_free_handle((object).handle)
void coppice_free_handle(coppice_handle handle);

/* Values: the options of some functions, and the arguments and results of the general call */

typedef enum {
  COPPICE_END,
  COPPICE_NIL,
  COPPICE_FLAG,
  COPPICE_NUMBER,
  COPPICE_TEXT,
  COPPICE_LIST,
  COPPICE_MAP,
  COPPICE_OBJECT,
  COPPICE_INT8,
  COPPICE_UINT8,
  COPPICE_INT16,
  COPPICE_UINT16,
  COPPICE_INT32,
  COPPICE_UINT32,
  COPPICE_FLOAT,
  COPPICE_DOUBLE
} coppice_type;

typedef struct {
  const char *name; /* In a map, and as an argument. */
  coppice_type type;
  double number; /* Of a number, or 0 or 1 of a flag. */
  coppice_handle object;
  void *data;      /* The entries of an array, the characters of a text, or the items of a list or map. */
  int64_t length;  /* How many of those. */
  int64_t columns; /* The entries in a row of an array, or 0 if it has one dimension. */
} coppice_value;

/* Some values, valid to the end of the statement: COPPICE_WITH(coppice_text("periodic", "x"), ...). NULL is none. */
#ifdef __cplusplus
#define COPPICE_WITH(...) (std::initializer_list<coppice_value>{__VA_ARGS__, coppice_value()}.begin())
#else
#define COPPICE_WITH(...) ((const coppice_value[]){__VA_ARGS__, {.type = COPPICE_END}})
#endif

/* These only point to what they are given. */
coppice_value coppice_flag(const char *name, int yes);
coppice_value coppice_number(const char *name, double number);
coppice_value coppice_text(const char *name, const char *text);
coppice_value coppice_array(const char *name, coppice_type type, const void *data, int64_t length, int64_t columns);
coppice_value coppice_list(const char *name, const coppice_value *items);
coppice_value coppice_map(const char *name, const coppice_value *items);
coppice_value coppice_handle_value(const char *name, coppice_handle handle);
#define coppice_object(name, object) coppice_handle_value(name, (object).handle)

/* Any operation of the engine, with the name and arguments that it has in TypeScript. Release the result. */
coppice_value coppice_call(coppice_engine *engine, const char *operation, const coppice_value *arguments);
/* The same for one that is not collective. Alone. */
coppice_value coppice_call_alone(coppice_engine *engine, const char *operation, const coppice_value *arguments);
/* An entry of a map or a count of an object, and an item of a list; or nil. They are still part of the result. */
coppice_value coppice_get(coppice_value map, const char *name);
coppice_value coppice_item(coppice_value list, int64_t index);
/* Frees a result's memory. The objects in it live on until coppice_free. */
void coppice_release(coppice_value *result);

/* Coarse meshes */

typedef enum {
  COPPICE_VERTEX,
  COPPICE_LINE,
  COPPICE_QUAD,
  COPPICE_TRIANGLE,
  COPPICE_HEX,
  COPPICE_TET,
  COPPICE_PRISM,
  COPPICE_PYRAMID
} coppice_shape;

typedef struct {
  coppice_handle handle;
  int dimension;
  int64_t tree_count;
} coppice_mesh;

/* A named part of a mesh: a region if it has the mesh's dimension, and else faces, edges or vertices. */
typedef struct {
  const char *name;
  int tag; /* Positive, or 0 to have one chosen. */
  int dimension;
  const int32_t *members; /* A region's cells, or else the vertices of one member after the other. */
  int64_t length;
  const uint8_t *sizes; /* For the faces of a 3D mesh: 3 or 4 for each. Otherwise NULL. */
  int64_t size_count;
} coppice_group;

typedef struct {
  const double *vertices; /* x, y, z of each. */
  int64_t vertex_count;
  const uint8_t *shapes; /* A coppice_shape for each cell. */
  int64_t cell_count;
  const int32_t *cell_vertices; /* One cell after the other. Quads and hexes count x fastest, as in p4est. */
  int64_t cell_vertex_count;
  const coppice_group *groups;
  int group_count;
} coppice_mesh_arrays;

/* The options are those of createMesh, such as periodic, schemes, layers, geometry and plugins. */
coppice_mesh coppice_read_mesh(coppice_engine *engine, const char *path, const coppice_value *options);
/* "square:quad", "cube:hex", "cube:hybrid", "brick:4x2x2", ... */
coppice_mesh coppice_built_in_mesh(coppice_engine *engine, const char *name, const coppice_value *options);
coppice_mesh coppice_create_mesh(coppice_engine *engine, const coppice_mesh_arrays *arrays,
                                 const coppice_value *options);
/* The tag that cells and faces have if this is their first group. Alone. */
int coppice_group_tag(coppice_mesh mesh, const char *name);

/* Forests */

/* A forest, whose cells are its leaves, or a transition of one. Cells are in the order of the space-filling curve. */
typedef struct {
  coppice_handle handle;
  int dimension;
  int64_t count;
  int64_t first; /* The global index of this rank's first cell. */
  int64_t global_count;
} coppice_cells;

typedef enum { COPPICE_FACE, COPPICE_EDGE, COPPICE_CORNER } coppice_adjacency;

/* Every tree refined to one level, dealt out evenly. */
coppice_cells coppice_uniform(coppice_mesh mesh, int level);
/* A forest, one step on: a positive mark refines a cell, and a family is coarsened if all its marks are negative. */
coppice_cells coppice_adapt(coppice_cells cells, const int8_t *marks, int64_t count);
/* The least refinement in which neighbours differ by at most one level. */
coppice_cells coppice_balance(coppice_cells forest, coppice_adjacency across);
/* The same leaves, dealt out evenly by a weight for each, or by count if `weights` is NULL and `count` 0. */
coppice_cells coppice_partition(coppice_cells forest, const double *weights, int64_t count);
/* Cells without hanging nodes, by "conforming" or "simplex", from a forest that is balanced across edges. */
coppice_cells coppice_transition(coppice_cells forest, const char *scheme);
/* The rest of a cycle in one call: balance, partition, and a transition unless that is NULL. */
coppice_cells coppice_finish(coppice_cells adapted, coppice_adjacency across, const char *transition);
/* The object in a result of the general call. */
coppice_cells coppice_as_cells(coppice_value value);
coppice_mesh coppice_as_mesh(coppice_value value);

/* One entry for each cell. Alone. */
uint8_t *coppice_levels(coppice_cells cells);
uint8_t *coppice_shapes(coppice_cells cells);
int32_t *coppice_trees(coppice_cells cells);
int32_t *coppice_tags(coppice_cells cells);
double *coppice_volumes(coppice_cells cells);
/* x, y, z of the mean of each cell's corners. Alone. */
double *coppice_centres(coppice_cells cells);

typedef struct {
  coppice_handle handle;
  int64_t count;
  const int32_t *cell;     /* The local cell that holds each point, or -1. */
  const int32_t *rank;     /* The rank that has its cell, or -1 outside the mesh. */
  const double *reference; /* Three coordinates in the local cell's reference shape. */
} coppice_locations;

/* `points` holds 3 * `count` numbers. Alone. */
coppice_locations coppice_locate(coppice_cells cells, const double *points, int64_t count);

/* Ghosts and faces */

/* The cells of other ranks that touch this rank's. In arrays and faces, ghost g comes at cells.count + g. */
typedef struct {
  coppice_handle handle;
  int64_t count;
  const int32_t *owner;
  const int64_t *global_index;
} coppice_ghosts;

coppice_ghosts coppice_find_ghosts(coppice_cells cells, coppice_adjacency across);
/* Fills in the ghosts' items. `data` has `count` items of `size` bytes: the local cells', and then the ghosts'. It goes
 * straight through MPI, and not through the engine. */
coppice_status coppice_exchange(coppice_ghosts ghosts, void *data, int64_t count, size_t size);

/* Each face of the local cells, once. Where a face hangs, each small face is a row, and `cell` is the small side. */
typedef struct {
  coppice_handle handle;
  int64_t count;
  const int32_t *cell, *neighbour;          /* Either may be a ghost. `neighbour` is -1 on the boundary. */
  const int8_t *cell_face, *neighbour_face; /* Each side's number for the face. */
  const uint8_t *orientation;
  const int32_t *part; /* Which part of the neighbour's face it is, or -1 if it does not hang. */
  const int32_t *tag;  /* Of its first group, or 0. */
  const double *area;
  const double *normal;                    /* x, y, z: a unit vector out of `cell`. */
  const double *centre, *neighbour_centre; /* x, y, z on either side. They differ on periodic faces alone. */
} coppice_faces;

coppice_faces coppice_face_table(coppice_cells cells, coppice_ghosts ghosts);

/* Nodes */

/* The nodes of Lagrange elements: first the independent ones that this rank owns, then its other independent ones,
 * then the hanging ones. Global numbers do not depend on the number of ranks. */
typedef struct {
  coppice_handle handle;
  int order;
  int64_t count, independent_count, owned_count;
  int64_t first_owned, global_count, global_independent_count;
  int64_t cell_count;
  const int32_t *cell_starts, *cell_nodes; /* Cell c has cell_nodes[k] for cell_starts[c] <= k < cell_starts[c + 1]. */
  const double *coordinates;
  const int32_t *owner;
  const int64_t *global_index;
  /* Node independent_count + r is the sum of weights[k] * value[masters[k]], row_starts[r] <= k < row_starts[r + 1]. */
  const int32_t *row_starts, *masters;
  const double *weights;
} coppice_nodes;

coppice_nodes coppice_number_nodes(coppice_cells cells, int order);
/* The nodes of a group, or with NULL those of the whole boundary, ascending. Their number goes to `count`. */
int32_t *coppice_nodes_in_group(coppice_nodes nodes, const char *name, int64_t *count);
/* Gives each node its owner's item. Like coppice_exchange, this and the next go straight through MPI. */
coppice_status coppice_share(coppice_nodes nodes, void *data, int64_t count, size_t size);
/* Gives each node the sum of all ranks' values, as after assembly. `values` has `components` for each node. */
coppice_status coppice_sum(coppice_nodes nodes, double *values, int64_t count, int components);

/* Data that follows the mesh */

typedef enum { COPPICE_CONSTANT, COPPICE_LINEAR } coppice_method;

/* Takes cell means to any other cells on the same coarse mesh, across levels, ranks and transitions, and keeps their
 * integral. `values` has `components` for each of `count` cells. COPPICE_LINEAR adds limited slopes. */
double *coppice_transfer(coppice_cells from, coppice_cells to, const double *values, int64_t count, int components,
                         coppice_method method);
/* Interpolates values at nodes. */
double *coppice_interpolate(coppice_nodes from, coppice_nodes to, const double *values, int64_t count, int components);
/* Takes items of any kind to the same cells in another partition. */
void *coppice_move(coppice_cells from, coppice_cells to, const void *data, int64_t count, size_t size);

/* For a transfer of your own: the pairs of an old and a new leaf of which one holds the other, in curve order. */
typedef struct {
  coppice_handle handle;
  int64_t count;
  int64_t source_count;  /* The old leaves, of any rank, that overlap this rank's new ones. */
  const int32_t *source; /* The old leaf, among those. */
  const int32_t *target; /* The new leaf. */
} coppice_pairs;

coppice_pairs coppice_overlay(coppice_cells from, coppice_cells to);
/* Takes an item for each local leaf of `from`, and returns those of the `source_count` leaves. */
void *coppice_fetch(coppice_cells from, coppice_cells to, const void *data, int64_t count, size_t size);

/* Files */

typedef struct {
  const char *name;
  coppice_handle on; /* The handle of cells or of nodes. */
  const double *values;
  int64_t count; /* Of those cells or nodes. */
  int components;
} coppice_field;

/* The extension chooses the format. The options are those of writeMesh, such as order and quality. */
coppice_status coppice_write(coppice_cells cells, const char *path, const coppice_field *fields, int field_count,
                             const coppice_value *options);
/* A checkpoint, which loads on any number of ranks. `state` is JSON or NULL. */
coppice_status coppice_save(coppice_cells cells, const char *path, const coppice_field *fields, int field_count,
                            const char *state);

typedef struct {
  coppice_handle handle;
  coppice_cells cells; /* An object of its own, which outlives the checkpoint. */
  const coppice_field *fields;
  int field_count;
  const char *state; /* JSON, or "". */
} coppice_checkpoint;

coppice_checkpoint coppice_load(coppice_engine *engine, const char *path, const coppice_value *options);

#ifdef __cplusplus
}
#endif
#endif
