/* Loads a graph file, closes one crossing, and prints the shortest way before and after.
 *
 *     cc -std=c99 ferries.c $(pkg-config --cflags --libs gspdb) -o ferries
 *     ./ferries ferries.csv Dover Hull
 */
#include <gspdb/gspdb.h>
#include <stdio.h>
#include <stdlib.h>

static gspdb_message message;

static void check(gspdb_status status) {
  if (message.text[0] != 0) fprintf(stderr, "%s\n", message.text);
  if (status != GSPDB_OK) exit(1);
}

/* Prints the path in the latest version. The caller frees the result, which holds the names. */
static gspdb_result* show_path(gspdb_db* db, gspdb_id from, gspdb_id to, size_t* count) {
  gspdb_view* view;
  gspdb_result* path;
  const gspdb_id* nodes;
  const double* distances;
  check(gspdb_view_open(db, NULL, &view, &message));
  check(gspdb_path(view, &from, &to, &path, count, &message));
  check(gspdb_result_ids(path, GSPDB_NODES, &nodes, &message));
  check(gspdb_result_distances(path, &distances, &message));
  for (size_t step = 0; step < *count; ++step)
    printf("%s%s (%g)", step == 0 ? "" : " -> ", nodes[step].name, distances[step]);
  puts(*count == 0 ? "no path" : "");
  gspdb_free(view, NULL);
  return path;
}

int main(int argc, char** argv) {
  if (argc != 4) return fputs("usage: ferries FILE FROM TO\n", stderr), 2;
  const gspdb_id from = {.name = argv[2]};
  const gspdb_id to = {.name = argv[3]};

  gspdb_options* options;
  uint64_t version;
  check(gspdb_options_new(&options, &message));
  check(gspdb_options_set(options, "ids", "name", &message));
  check(gspdb_options_set(options, "weight_column", "3", &message));
  check(gspdb_load_file(":memory:", argv[1], options, &version, &message));
  gspdb_free(options, NULL);

  gspdb_db* db;
  size_t count;
  check(gspdb_open(":memory:", NULL, &db, &message));
  check(gspdb_index(db, NULL, &message));
  gspdb_result* before = show_path(db, from, to, &count);
  if (count >= 2) {
    const gspdb_id* nodes;
    check(gspdb_result_ids(before, GSPDB_NODES, &nodes, &message));
    const gspdb_change closure = {.kind = GSPDB_REMOVE_EDGE, .from = nodes[0], .to = nodes[1]};
    check(gspdb_commit(db, &closure, 1, NULL, &version, &message));
    gspdb_free(show_path(db, from, to, &count), NULL);
  }
  gspdb_free(before, NULL);
  gspdb_free(db, NULL);
  return 0;
}
