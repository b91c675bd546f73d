/* The C API of gspdb, for C99 and for other languages to bind. Its binary interface only grows.
 *
 * Failures. A function returns GSPDB_OK or the kind of failure, and no exception leaves it. Its
 * last argument takes a message, and may be NULL. A function that fails sets the handle or array
 * that it would have given to NULL, and any count or version to 0.
 *
 * Handles. A function that gives one gives it to the caller, who passes it to gspdb_free(). They
 * may be freed in any order, since each keeps alive what it needs. A handle is checked before it is
 * used: one that is NULL, freed or of another type is GSPDB_INVALID_ARGUMENT. So is NULL for any
 * other pointer, except for `options`, `message` and an array of no items.
 *
 * Memory. Unless a function says otherwise, it keeps no pointer that it was given. Text is UTF-8
 * and ends with a 0 byte.
 *
 * Threads. Every function may be called from many threads at once, also on one handle. A handle may
 * even be freed while calls use it; they finish first. In a child of fork(), an inherited database
 * or view is GSPDB_UNUSABLE. */
#ifndef GSPDB_GSPDB_H
#define GSPDB_GSPDB_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gspdb_options gspdb_options;
typedef struct gspdb_db gspdb_db;
typedef struct gspdb_view gspdb_view;
typedef struct gspdb_result gspdb_result;
struct ArrowArrayStream; /* https://arrow.apache.org/docs/format/CStreamInterface.html */

/* Later releases may add kinds of failure. */
typedef int32_t gspdb_status;
enum {
  GSPDB_OK = 0,
  GSPDB_INVALID_ARGUMENT = 1, /* The call itself is wrong. */
  GSPDB_BAD_INPUT = 2,        /* A file or a table cannot be read as a graph. */
  GSPDB_NOT_FOUND = 3,        /* No such file, database, version, type or node. */
  GSPDB_ALREADY_EXISTS = 4,
  GSPDB_NOT_A_DATABASE = 5,
  GSPDB_DAMAGED = 6,
  GSPDB_NEWER_FORMAT = 7, /* A later release wrote the database. */
  GSPDB_READ_ONLY = 8,
  GSPDB_BUSY = 9, /* Another writer held the database for longer than `busy_timeout`. */
  GSPDB_IO = 10,  /* The system refused something. */
  GSPDB_LIMIT = 11,
  GSPDB_OUT_OF_MEMORY = 12,
  GSPDB_INTERRUPTED = 13, /* See gspdb_options_interrupt(). */
  GSPDB_UNUSABLE = 14     /* Its files are gone, or it was inherited. Open it again. */
};

/* After a failure, one line that says why. After a success it is empty, or has a line for each
 * thing that a person should see, such as a doubt about how a file was read. Each thread needs its
 * own. A text that is too long is cut short. */
typedef struct gspdb_message {
  char text[2048];
} gspdb_message;

/* A node or a key: the name, or the number if `name` is NULL. A database's nodes are all of one
 * kind, and the other kind is GSPDB_INVALID_ARGUMENT. */
typedef struct gspdb_id {
  const char* name;
  uint64_t number;
} gspdb_id;

/* Such as "1.2.0". The text is static. */
const char* gspdb_release(void);

/* Frees a handle of any type, and so closes a database. NULL is accepted, and does nothing. */
gspdb_status gspdb_free(void* handle, gspdb_message* message);

/* ---- Options ----
 * Each function below lists those that it takes, and refuses any other. They mean what the Python
 * package's keywords do. A function copies them, so they may then be changed or freed. */

gspdb_status gspdb_options_new(gspdb_options** options, gspdb_message* message);

/* The value is text, such as "true", "2.5" or "2020-05-01". `types`, `avoid_types`, `avoid` and
 * `avoid_edges` are lists, and each call adds an item; an edge is two items, its source and its
 * target. An unknown name or a wrong value is GSPDB_INVALID_ARGUMENT. */
gspdb_status gspdb_options_set(gspdb_options* options, const char* name, const char* value,
                               gspdb_message* message);

/* For loading, opening and creating. The load, or every later call on that database and its views,
 * such as gspdb_index(), can then be stopped. Long calls and waits poll `should_stop(context)`, on
 * the thread that made the call. If that is not 0, the call ends with GSPDB_INTERRUPTED and stores
 * nothing. It must not use the database. Both pointers are kept for as long as the database, or a
 * view or a result of it, is in use. `context` may be NULL. */
gspdb_status gspdb_options_interrupt(gspdb_options* options, int (*should_stop)(void* context),
                                     void* context, gspdb_message* message);

/* ---- Databases ----
 * A `path` is a directory, or ":memory:" or ":memory:NAME" for a database in memory. Opening
 * ":memory:" takes the one that this thread has just loaded, or else makes an empty one. */

/* Stores the edges of a graph file, all of them durably or none, and gives the version that has
 * them. The database may be open meanwhile.
 * Options: mode (create, append, replace or sync), undirected, keep_undirected, keep_isolated,
 * weighted, typed, ids, node_name, format, encoding, delimiter, header, skip_missing,
 * source_column, target_column, weight_column, type_column, key_column, time_column, end_column,
 * time_format, every, expire, time, force, busy_timeout, threads. */
gspdb_status gspdb_load_file(const char* path, const char* file, const gspdb_options* options,
                             uint64_t* version, gspdb_message* message);

/* The same for a stream of record batches, which it reads once. The caller releases the stream. */
gspdb_status gspdb_load_arrow(const char* path, struct ArrowArrayStream* stream,
                              const gspdb_options* options, uint64_t* version,
                              gspdb_message* message);

/* Options: read_only, busy_timeout (in seconds), threads, upkeep. */
gspdb_status gspdb_open(const char* path, const gspdb_options* options, gspdb_db** db,
                        gspdb_message* message);

/* Makes an empty database, and opens it.
 * Options: ids and keys (integer or name), weighted, typed, keep_undirected, busy_timeout, threads,
 * upkeep. */
gspdb_status gspdb_create(const char* path, const gspdb_options* options, gspdb_db** db,
                          gspdb_message* message);

/* Builds and saves every index that pays, unless they are current.
 * Options: force, grail_labels, reachability_labels, reachability_hubs, hub_distances, hierarchy,
 * landmarks, distance_labels, label_seconds, label_bytes, threads. */
gspdb_status gspdb_index(gspdb_db* db, const gspdb_options* options, gspdb_message* message);

/* The kinds of change. */
enum {
  GSPDB_ADD_EDGE = 1, /* With its nodes, unless it exists. Only where there are no weights. */
  GSPDB_ADD_WEIGHTED_EDGE = 2, /* The same where there are weights. One that exists gets this. */
  GSPDB_SET_WEIGHT = 3,        /* GSPDB_NOT_FOUND unless the edge exists. */
  GSPDB_REMOVE_EDGE = 4,       /* All from `from` to `to`, or those with a `type` or `key`. */
  GSPDB_ADD_NODE = 5,          /* This and the next take only `from`. */
  GSPDB_REMOVE_EDGES_OF = 6
};

/* `type` and `key` are NULL for none. An edge that is added needs each that the database has. */
typedef struct gspdb_change {
  int32_t kind;
  gspdb_id from;
  gspdb_id to;
  double weight;
  const char* type;
  const gspdb_id* key;
} gspdb_change;

/* Stores a batch of changes, in order, all of them durably or none. It gives the version that has
 * them, which is a new one only if the graph is now different.
 * Options: time. */
gspdb_status gspdb_commit(gspdb_db* db, const gspdb_change* changes, size_t count,
                          const gspdb_options* options, uint64_t* version, gspdb_message* message);

/* ---- Views ----
 * A view is the graph at one version. It never changes, and blocks nobody. A path's distance is the
 * sum of its weights, or the number of its edges where there are none. An unknown node has no
 * paths; with the option `strict`, it is GSPDB_NOT_FOUND. */

/* Of the latest version, unless the option `at`, also called `version`, gives a number or a time.
 * It takes the options of gspdb_view_narrow() too. */
gspdb_status gspdb_view_open(gspdb_db* db, const gspdb_options* options, gspdb_view** view,
                             gspdb_message* message);

/* Another view of the same version, whose options add to those of the first: the lower `max`
 * holds, both lists are avoided, and a second `reverse` undoes the first.
 * Options: max, reverse, ignore_direction, avoid, avoid_edges, types, avoid_types, hops, strict,
 * threads. */
gspdb_status gspdb_view_narrow(const gspdb_view* view, const gspdb_options* options,
                               gspdb_view** narrowed, gspdb_message* message);

/* The facts about a view. Those that answer yes or no are 1 or 0. */
enum {
  GSPDB_VERSION = 1,
  GSPDB_NODE_COUNT = 2,
  GSPDB_EDGE_COUNT = 3,
  GSPDB_HAS_NAMES = 4, /* Otherwise its nodes are numbers. */
  GSPDB_HAS_WEIGHTS = 5,
  GSPDB_HAS_TYPES = 6,
  GSPDB_HAS_KEYS = 7
};
gspdb_status gspdb_view_fact(const gspdb_view* view, int32_t fact, uint64_t* value,
                             gspdb_message* message);

/* Fills the caller's `distances` with that from each source to its target, or with infinity where
 * there is no path. Each array has `count` items. Many pairs are answered on all threads. */
gspdb_status gspdb_distances(const gspdb_view* view, const gspdb_id* sources,
                             const gspdb_id* targets, size_t count, double* distances,
                             gspdb_message* message);

/* A distance as the tool prints it, without the noise that adding leaves in its last digits. */
double gspdb_rounded(double distance);

/* One shortest path. The result has `count` nodes, both ends included, or 0 if there is none. It
 * must be freed even then. */
gspdb_status gspdb_path(const gspdb_view* view, const gspdb_id* from, const gspdb_id* to,
                        gspdb_result** result, size_t* count, gspdb_message* message);

/* The `count` nodes that any of the sources reaches, nearest first, the sources included. */
gspdb_status gspdb_reach(const gspdb_view* view, const gspdb_id* sources, size_t source_count,
                         gspdb_result** result, size_t* count, gspdb_message* message);

/* ---- Results ----
 * Each array has an item for each of the result's nodes. The arrays and their names belong to the
 * result, and are valid until it is freed. One of no items may be NULL. */

/* How far each node is from the start of the path, or from the nearest source. */
gspdb_status gspdb_result_distances(const gspdb_result* result, const double** distances,
                                    gspdb_message* message);

/* The columns of ids. The last two are NULL unless it is a path in a database that has those. Their
 * first item, where no edge leads, is all 0. */
enum {
  GSPDB_NODES = 1,
  GSPDB_PARENTS = 2, /* The node before each on a shortest path. A source is its own. */
  GSPDB_TYPES = 3,   /* As a name, the type of the edge that leads to each node. */
  GSPDB_KEYS = 4     /* The key of that edge. */
};
gspdb_status gspdb_result_ids(const gspdb_result* result, int32_t column, const gspdb_id** ids,
                              gspdb_message* message);

#ifdef __cplusplus
}
#endif

#endif
