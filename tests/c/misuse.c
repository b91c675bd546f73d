/* The C API as a C99 program sees it: right answers, and an error wherever its header promises one.
 * It needs only the installed package, and is meant to run under AddressSanitizer. */
#include <gspdb/gspdb.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static gspdb_message message;

static void expect(int holds, int line) {
  if (holds) return;
  fprintf(stderr, "line %d fails; the message is \"%s\"\n", line, message.text);
  exit(1);
}
#define EXPECT(condition) expect(condition, __LINE__)
#define OK(call) EXPECT((call) == GSPDB_OK)
#define FAILS(call, status, part) EXPECT((call) == (status) && strstr(message.text, part) != NULL)
#define INVALID(call, part) FAILS(call, GSPDB_INVALID_ARGUMENT, part)

static const gspdb_id a = {"a", 0}, b = {"b", 0}, c = {"c", 0}, nobody = {"nobody", 0};
static const gspdb_id seven = {NULL, 7}, eight = {NULL, 8};

/* Pairs of a name and a value, and then NULL. */
static gspdb_options* options_of(const char* const* words) {
  gspdb_options* options;
  OK(gspdb_options_new(&options, &message));
  for (; *words != NULL; words += 2) OK(gspdb_options_set(options, words[0], words[1], &message));
  return options;
}
#define OPTIONS(...) options_of((const char* const[]){__VA_ARGS__, NULL})

static gspdb_view* view_of(gspdb_db* db, gspdb_options* options) {
  gspdb_view* view;
  OK(gspdb_view_open(db, options, &view, &message));
  OK(gspdb_free(options, &message));
  return view;
}

static double distance_in(gspdb_db* db, gspdb_options* options, gspdb_id from, gspdb_id to) {
  gspdb_view* view = view_of(db, options);
  double distance;
  OK(gspdb_distances(view, &from, &to, 1, &distance, &message));
  OK(gspdb_free(view, &message));
  return distance;
}

static gspdb_db* make_database(void) {
  const gspdb_change changes[] = {{GSPDB_ADD_WEIGHTED_EDGE, a, b, 0.1, "road", &seven},
                                  {GSPDB_ADD_WEIGHTED_EDGE, b, c, 0.2, "road", &eight},
                                  {GSPDB_ADD_WEIGHTED_EDGE, a, c, 5, "ferry", &seven}};
  gspdb_options* kind = OPTIONS("ids", "name", "weighted", "true", "typed", "1", "keys", "integer");
  gspdb_options* when = OPTIONS("time", "2020-05-01");
  gspdb_db* db;
  uint64_t version;
  OK(gspdb_create(":memory:", kind, &db, &message));
  OK(gspdb_commit(db, changes, 3, when, &version, &message));
  EXPECT(version == 2);
  OK(gspdb_free(kind, &message));
  OK(gspdb_free(when, &message));
  return db;
}

static void test_options_of_views(gspdb_db* db) {
  EXPECT(gspdb_rounded(distance_in(db, NULL, a, c)) == 0.3);
  EXPECT(distance_in(db, OPTIONS("hops", "true"), a, c) == 1);
  EXPECT(distance_in(db, OPTIONS("types", "ferry"), a, c) == 5);
  EXPECT(distance_in(db, OPTIONS("avoid_types", "road", "reverse", "true"), c, a) == 5);
  EXPECT(distance_in(db, OPTIONS("avoid", "b"), a, c) == 5);
  EXPECT(distance_in(db, OPTIONS("avoid_edges", "b", "avoid_edges", "c"), a, c) == 5);
  EXPECT(distance_in(db, OPTIONS("ignore_direction", "true"), b, a) == 0.1);
  EXPECT(distance_in(db, OPTIONS("at", "2020-05-01"), a, b) == 0.1);
  EXPECT(isinf(distance_in(db, OPTIONS("max", "0.25"), a, c)));
  EXPECT(isinf(distance_in(db, OPTIONS("version", "1"), a, c)));
  EXPECT(isinf(distance_in(db, NULL, a, nobody)));
}

static void test_results(gspdb_db* db) {
  gspdb_view* view = view_of(db, NULL);
  const gspdb_id sources[] = {a, c, nobody}, targets[] = {b, a, a};
  double lengths[3];
  OK(gspdb_distances(view, sources, targets, 3, lengths, &message));
  EXPECT(lengths[0] == 0.1 && isinf(lengths[1]) && isinf(lengths[2]));
  OK(gspdb_distances(view, NULL, NULL, 0, NULL, &message));

  gspdb_result *path, *reach, *none;
  size_t count;
  OK(gspdb_path(view, &c, &a, &none, &count, &message));
  EXPECT(count == 0);
  OK(gspdb_path(view, &a, &c, &path, &count, &message));
  EXPECT(count == 3);
  OK(gspdb_reach(view, (const gspdb_id[]){b, nobody}, 2, &reach, &count, &message));
  EXPECT(count == 2);
  OK(gspdb_free(view, &message)); /* The results do not need it. */

  const gspdb_id* ids;
  const double* distances;
  OK(gspdb_result_ids(path, GSPDB_TYPES, &ids, &message));
  EXPECT(ids[0].name == NULL && strcmp(ids[2].name, "road") == 0);
  OK(gspdb_result_ids(path, GSPDB_KEYS, &ids, &message));
  EXPECT(ids[1].name == NULL && ids[1].number == 7 && ids[2].number == 8);
  OK(gspdb_result_ids(path, GSPDB_PARENTS, &ids, &message));
  EXPECT(strcmp(ids[0].name, "a") == 0 && strcmp(ids[2].name, "b") == 0);
  OK(gspdb_result_ids(reach, GSPDB_PARENTS, &ids, &message));
  EXPECT(strcmp(ids[0].name, "b") == 0 && strcmp(ids[1].name, "b") == 0);
  OK(gspdb_result_distances(reach, &distances, &message));
  EXPECT(distances[0] == 0 && distances[1] == 0.2);
  OK(gspdb_result_ids(reach, GSPDB_TYPES, &ids, &message));
  EXPECT(ids == NULL);
  INVALID(gspdb_result_ids(path, 0, &ids, &message), "no column");
  INVALID(gspdb_result_ids(path, GSPDB_NODES, NULL, &message), "`ids` is NULL");
  INVALID(gspdb_result_distances(path, NULL, &message), "`distances` is NULL");
  OK(gspdb_free(path, &message));
  INVALID(gspdb_result_distances(path, &distances, &message), "gspdb_result has been freed");
  EXPECT(distances == NULL);
  OK(gspdb_free(reach, &message));
  OK(gspdb_free(none, &message));
}

static int always(void* polls) { return ++*(int*)polls; }

static void test_null_arguments(gspdb_db* db) {
  gspdb_options* options = OPTIONS("threads", "1");
  gspdb_view* view = view_of(db, NULL);
  gspdb_result* result;
  gspdb_db* other = db;
  uint64_t number;
  size_t count = 1;
  double length;
  INVALID(gspdb_options_new(NULL, &message), "NULL");
  INVALID(gspdb_options_set(NULL, "max", "1", &message), "gspdb_options is NULL");
  INVALID(gspdb_options_set(options, NULL, "1", &message), "`name` is NULL");
  INVALID(gspdb_options_set(options, "max", NULL, &message), "`value` is NULL");
  INVALID(gspdb_options_interrupt(options, NULL, NULL, &message), "NULL");
  INVALID(gspdb_load_file(NULL, "f", NULL, &number, &message), "`path` is NULL");
  INVALID(gspdb_load_file("g", NULL, NULL, &number, &message), "`file` is NULL");
  INVALID(gspdb_load_file("g", "f", NULL, NULL, &message), "`version` is NULL");
  INVALID(gspdb_load_arrow("g", NULL, NULL, &number, &message), "`stream` is NULL");
  INVALID(gspdb_open(NULL, NULL, &other, &message), "`path` is NULL");
  EXPECT(other == NULL);
  INVALID(gspdb_open("g", NULL, NULL, &message), "`db` is NULL");
  INVALID(gspdb_create(NULL, NULL, &other, &message), "`path` is NULL");
  INVALID(gspdb_index(NULL, NULL, &message), "gspdb_db is NULL");
  INVALID(gspdb_commit(db, NULL, 1, NULL, &number, &message), "`changes` is NULL");
  INVALID(gspdb_view_open(db, NULL, NULL, &message), "`view` is NULL");
  INVALID(gspdb_view_narrow(view, NULL, NULL, &message), "`narrowed` is NULL");
  INVALID(gspdb_view_fact(view, GSPDB_VERSION, NULL, &message), "`value` is NULL");
  INVALID(gspdb_distances(view, NULL, &a, 1, &length, &message), "`sources` is NULL");
  INVALID(gspdb_distances(view, &a, &a, 1, NULL, &message), "`distances` is NULL");
  INVALID(gspdb_path(view, &a, NULL, &result, &count, &message), "`to` is NULL");
  EXPECT(result == NULL && count == 0);
  INVALID(gspdb_path(view, &a, &b, &result, NULL, &message), "`count` is NULL");
  INVALID(gspdb_reach(view, NULL, 1, &result, &count, &message), "`sources` is NULL");
  EXPECT(gspdb_index(NULL, NULL, NULL) == GSPDB_INVALID_ARGUMENT);
  OK(gspdb_free(NULL, &message));
  EXPECT(message.text[0] == 0);
  OK(gspdb_free(options, NULL));
  OK(gspdb_free(view, NULL));
}

static void test_wrong_arguments(gspdb_db* db) {
  gspdb_options* options = OPTIONS("max", "1");
  gspdb_options* ferri = OPTIONS("types", "ferri");
  gspdb_view *view = view_of(db, OPTIONS("strict", "true")), *other;
  gspdb_db* missing;
  uint64_t number;
  double length;
  INVALID(gspdb_options_set(options, "revrse", "true", &message), "did you mean 'reverse'");
  INVALID(gspdb_options_set(options, "hops", "yes", &message), "true or false");
  INVALID(gspdb_options_set(options, "max", "-1", &message), "0 or more");
  INVALID(gspdb_options_set(options, "mode", "add", &message), "'append'");
  INVALID(gspdb_index(db, options, &message), "max is no option for indexing");
  gspdb_options* stopping = OPTIONS("force", "true");
  OK(gspdb_options_interrupt(stopping, always, NULL, &message));
  INVALID(gspdb_index(db, stopping, &message), "is opened with");
  OK(gspdb_free(stopping, NULL));
  INVALID(gspdb_index((gspdb_db*)view, NULL, &message), "another type");
  INVALID(gspdb_index((gspdb_db*)&length, NULL, &message), "never was one");
  INVALID(gspdb_view_fact(view, 99, &number, &message), "no fact");
  INVALID(gspdb_distances(view, &seven, &a, 1, &length, &message), "names");
  FAILS(gspdb_distances(view, &nobody, &a, 1, &length, &message), GSPDB_NOT_FOUND, "nobody");
  FAILS(gspdb_view_narrow(view, ferri, &other, &message), GSPDB_NOT_FOUND, "ferry");
  FAILS(gspdb_open("no such database", NULL, &missing, &message), GSPDB_NOT_FOUND, "no such");
  OK(gspdb_options_set(options, "avoid_edges", "a", &message));
  INVALID(gspdb_view_open(db, options, &other, &message), "no target");

  /* The first change of each batch is right, and must not be stored. */
  gspdb_change batch[] = {{GSPDB_REMOVE_EDGES_OF, b, b, 0, NULL, NULL}, {0, a, b, 0, NULL, NULL}};
  INVALID(gspdb_commit(db, batch, 2, NULL, &number, &message), "no kind of change");
  batch[1] = (gspdb_change){GSPDB_ADD_WEIGHTED_EDGE, a, b, NAN, "road", &seven};
  INVALID(gspdb_commit(db, batch, 2, NULL, &number, &message), "weight");
  batch[1] = (gspdb_change){GSPDB_ADD_WEIGHTED_EDGE, a, b, 1, NULL, &seven};
  INVALID(gspdb_commit(db, batch, 2, NULL, &number, &message), "type");
  batch[1] = (gspdb_change){GSPDB_REMOVE_EDGE, a, b, 0, "", NULL};
  INVALID(gspdb_commit(db, batch, 2, NULL, &number, &message), "empty");
  OK(gspdb_commit(db, NULL, 0, NULL, &number, &message));
  EXPECT(number == 2);

  char long_path[4000];
  memset(long_path, '/', sizeof long_path - 2);
  strcpy(long_path + sizeof long_path - 2, "\1");
  EXPECT(gspdb_open(long_path, NULL, &missing, &message) == GSPDB_NOT_FOUND);
  EXPECT(strlen(message.text) == sizeof message.text - 1);
  OK(gspdb_free(options, NULL));
  OK(gspdb_free(ferri, NULL));
  OK(gspdb_free(view, NULL));
}

static void test_loading(const char* file) {
  gspdb_options* options = OPTIONS("undirected", "true");
  gspdb_db* db;
  uint64_t number;
  int polls = 0;
  OK(gspdb_load_file(":memory:ferries", file, options, &number, &message));
  EXPECT(number == 1 && strstr(message.text, "weighted=true") != NULL);
  FAILS(gspdb_load_file(":memory:ferries", file, NULL, &number, &message), GSPDB_ALREADY_EXISTS,
        "mode=append");
  OK(gspdb_open(":memory:ferries", NULL, &db, &message));
  gspdb_view* view = view_of(db, NULL);
  OK(gspdb_view_fact(view, GSPDB_NODE_COUNT, &number, &message));
  EXPECT(number == 5);
  OK(gspdb_free(view, NULL));
  OK(gspdb_free(db, NULL));

  OK(gspdb_options_interrupt(options, always, &polls, &message));
  EXPECT(gspdb_load_file(":memory:stopped", file, options, &number, NULL) == GSPDB_INTERRUPTED);
  EXPECT(polls > 0 && gspdb_open(":memory:stopped", NULL, &db, NULL) == GSPDB_NOT_FOUND);
  OK(gspdb_free(options, NULL));
}

static void test_stale_handles(gspdb_db* db) {
  gspdb_options* options = OPTIONS("hops", "true");
  gspdb_view *view = view_of(db, NULL), *other;
  uint64_t number;
  OK(gspdb_free(options, &message));
  INVALID(gspdb_view_open(db, options, &other, &message), "gspdb_options has been freed");
  OK(gspdb_free(db, &message));
  INVALID(gspdb_free(db, &message), "freed");
  INVALID(gspdb_view_open(db, NULL, &other, &message), "gspdb_db has been freed");
  OK(gspdb_view_fact(view, GSPDB_EDGE_COUNT, &number, &message)); /* It outlives the database. */
  EXPECT(number == 3);
  OK(gspdb_free(view, &message));
  INVALID(gspdb_view_fact(view, GSPDB_VERSION, &number, &message), "gspdb_view has been freed");
}

int main(int argc, char** argv) {
  EXPECT(argc == 2 && strncmp(gspdb_release(), "1.", 2) == 0);
  gspdb_db* db = make_database();
  test_options_of_views(db);
  test_results(db);
  test_null_arguments(db);
  test_wrong_arguments(db);
  test_loading(argv[1]);
  test_stale_handles(db);
  return 0;
}
