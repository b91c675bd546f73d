// A table function is a virtual table whose hidden columns are its arguments.
#include "tools/sqlite/tables.hpp"

#include <array>
#include <span>

#include "tools/sqlite/values.hpp"

namespace gspdb::sqlite {
namespace {

// What a column shows, if it is none of the C API's columns of ids.
constexpr int kStep = -1;
constexpr int kDistance = -2;

struct TableFunction {
  // The database, the nodes, and the options.
  [[nodiscard]] int arguments() const { return nodes + 2; }

  const char* name;
  const char* usage;
  const char* schema;
  std::span<const int> columns;
  int nodes;
};

// The hidden columns have names that no table of a join is likely to share.
constexpr std::array<int, 5> kPathColumns{kStep, GSPDB_NODES, kDistance, GSPDB_TYPES, GSPDB_KEYS};
constexpr TableFunction kPath{"gspdb_path", "gspdb_path(db, a, b [, options])",
                              "CREATE TABLE x(step, node, distance, type, key, gspdb_db HIDDEN, "
                              "gspdb_a HIDDEN, gspdb_b HIDDEN, gspdb_options HIDDEN)",
                              kPathColumns, 2};
constexpr std::array<int, 3> kReachColumns{GSPDB_NODES, kDistance, GSPDB_PARENTS};
constexpr TableFunction kReach{"gspdb_reach", "gspdb_reach(db, node [, options])",
                               "CREATE TABLE x(node, distance, parent, gspdb_db HIDDEN, "
                               "gspdb_node HIDDEN, gspdb_options HIDDEN)",
                               kReachColumns, 1};
constexpr std::size_t kMostArguments = 4;

// What is wrong with a plan. That is an error only if the plan is run, since SQLite also asks for
// plans for parts of a condition.
enum Flaw { kNoFlaw, kTooFewArguments, kArgumentComesLater };

[[noreturn]] void refuse(int flaw, const TableFunction& function) {
  if (flaw == kTooFewArguments)
    throw Failure(std::string("too few arguments for ") + function.usage);
  throw Failure(std::string("an argument of ") + function.name +
                " comes from a table that the join reads later; put that table first");
}

struct Table : sqlite3_vtab {
  template <class Body>
  int run(const Body& body) noexcept {
    return guarded(body, [this](const char* message) {
      sqlite3_free(zErrMsg);
      zErrMsg = sqlite3_mprintf("%s", message);
    });
  }

  const TableFunction& function;
  Connection& connection;
};

struct FreeValue {
  void operator()(sqlite3_value* value) const { sqlite3_value_free(value); }
};

class Cursor : public sqlite3_vtab_cursor {
 public:
  explicit Cursor(Table& table)
      : sqlite3_vtab_cursor{}, function_(table.function), reading_(table.connection.reading()) {}

  void start(std::span<sqlite3_value*> arguments) {
    row_ = count_ = 0;
    result_.reset();
    ids_ = {};
    keep(arguments);
    const std::string_view path = text_of(arguments[0], "the database's path");
    const Reading::View& view =
        reading_->view(path, options_of(arguments_[function_.nodes + 1].get()));
    std::array<gspdb_id, 2> nodes{};
    for (int index = 0; index < function_.nodes; ++index) {
      if (is_null(arguments[index + 1])) return;
      nodes[index] = node_of(arguments[index + 1], view.has_names);
    }
    gspdb_result* result = nullptr;
    function_.nodes == 2
        ? checked(gspdb_path, view.handle.get(), nodes.data(), &nodes[1], &result, &count_)
        : checked(gspdb_reach, view.handle.get(), nodes.data(), std::size_t{1}, &result, &count_);
    result_.reset(result);
    checked(gspdb_result_distances, result, &distances_);
  }

  void give(sqlite3_context* context, std::size_t column) {
    if (column >= function_.columns.size()) {
      const auto& argument = arguments_[column - function_.columns.size()];
      if (!argument) refuse(kArgumentComesLater, function_);  // Older releases tell no sooner.
      return sqlite3_result_value(context, argument.get());
    }
    const int shown = function_.columns[column];
    if (shown == kStep) return sqlite3_result_int64(context, row());
    if (shown == kDistance) return give_distance(context, distances_[row_]);
    if (row_ == 0 && (shown == GSPDB_TYPES || shown == GSPDB_KEYS)) return;
    if (ids_[shown] == nullptr) checked(gspdb_result_ids, result_.get(), shown, &ids_[shown]);
    if (ids_[shown] != nullptr) give_id(context, ids_[shown][row_]);
  }

  void advance() { ++row_; }
  [[nodiscard]] bool is_at_end() const { return row_ >= count_; }
  [[nodiscard]] sqlite3_int64 row() const { return static_cast<sqlite3_int64>(row_); }

 private:
  // SQLite may ask for the hidden columns too.
  void keep(std::span<sqlite3_value*> arguments) {
    arguments_ = {};
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      arguments_[index].reset(sqlite3_value_dup(arguments[index]));
      if (!arguments_[index]) throw std::bad_alloc();
    }
  }

  const TableFunction& function_;
  std::shared_ptr<Reading> reading_;
  std::array<std::unique_ptr<sqlite3_value, FreeValue>, kMostArguments> arguments_;
  Handle<gspdb_result> result_;
  const double* distances_ = nullptr;
  std::array<const gspdb_id*, GSPDB_KEYS + 1> ids_{};
  std::size_t row_ = 0;
  std::size_t count_ = 0;
};

Table& table_of(sqlite3_vtab_cursor* cursor) { return *static_cast<Table*>(cursor->pVtab); }
Cursor& cursor_of(sqlite3_vtab_cursor* cursor) { return *static_cast<Cursor*>(cursor); }

template <const TableFunction& kFunction>
int connect(sqlite3* sql, void* share, int /*count*/, const char* const* /*arguments*/,
            sqlite3_vtab** table, char** /*error*/) {
  if (const int code = sqlite3_declare_vtab(sql, kFunction.schema); code != SQLITE_OK) return code;
  sqlite3_vtab_config(sql, SQLITE_VTAB_DIRECTONLY);
  *table = new (std::nothrow) Table{{}, kFunction, connection_in(share)};
  return *table == nullptr ? SQLITE_NOMEM : SQLITE_OK;
}

// Accepts only an order of a join in which the arguments are known before this table is read.
int choose_plan(sqlite3_vtab* base, sqlite3_index_info* plan) {
  Table& table = *static_cast<Table*>(base);
  const TableFunction& function = table.function;
  for (int argument = 0; argument < function.arguments(); ++argument) {
    const int column = static_cast<int>(function.columns.size()) + argument;
    bool is_given = false;
    int usable = -1;
    for (int index = 0; index < plan->nConstraint; ++index) {
      const auto& constraint = plan->aConstraint[index];
      if (constraint.iColumn != column || constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
      is_given = true;
      if (constraint.usable != 0) usable = index;
    }
    if (is_given && usable < 0) return SQLITE_CONSTRAINT;
    if (is_given) plan->aConstraintUsage[usable] = {argument + 1, 1};
    if (is_given || plan->idxNum != kNoFlaw) continue;
    // Where the order of a join is fixed, SQLite hides such an argument, and compares it
    // afterwards.
    if ((plan->colUsed >> column & 1U) != 0) {
      plan->idxNum = kArgumentComesLater;
    } else if (argument + 1 < function.arguments()) {
      plan->idxNum = kTooFewArguments;
    }
  }
  const bool lacks_arguments = plan->idxNum != kNoFlaw;
  for (int index = 0; lacks_arguments && index < plan->nConstraint; ++index)
    plan->aConstraintUsage[index] = {};
  plan->estimatedRows = function.nodes == 2 ? 10 : 1000;
  plan->estimatedCost = lacks_arguments ? 1e30 : static_cast<double>(plan->estimatedRows);
  return SQLITE_OK;
}

int filter(sqlite3_vtab_cursor* cursor, int flaw, const char* /*plan*/, int count,
           sqlite3_value** arguments) {
  Table& table = table_of(cursor);
  return table.run([&] {
    if (flaw != kNoFlaw) refuse(flaw, table.function);
    cursor_of(cursor).start({arguments, static_cast<std::size_t>(count)});
  });
}

// It has no xCreate, so it exists under its own name and no schema can hold one.
template <const TableFunction& kFunction>
constexpr sqlite3_module kModule{
    .xConnect = connect<kFunction>,
    .xBestIndex = choose_plan,
    .xDisconnect = [](sqlite3_vtab* table) { return delete static_cast<Table*>(table), SQLITE_OK; },
    .xOpen =
        [](sqlite3_vtab* base, sqlite3_vtab_cursor** cursor) {
          Table& table = *static_cast<Table*>(base);
          return table.run([&] { *cursor = new Cursor(table); });
        },
    .xClose = [](sqlite3_vtab_cursor* cursor) { return delete &cursor_of(cursor), SQLITE_OK; },
    .xFilter = filter,
    .xNext = [](sqlite3_vtab_cursor* cursor) { return cursor_of(cursor).advance(), SQLITE_OK; },
    .xEof = [](sqlite3_vtab_cursor* cursor) { return cursor_of(cursor).is_at_end() ? 1 : 0; },
    .xColumn =
        [](sqlite3_vtab_cursor* cursor, sqlite3_context* context, int column) {
          return table_of(cursor).run([&] { cursor_of(cursor).give(context, column); });
        },
    .xRowid = [](sqlite3_vtab_cursor* cursor,
                 sqlite3_int64* row) { return *row = cursor_of(cursor).row(), SQLITE_OK; }};

template <const TableFunction& kFunction>
int add_table(sqlite3* sql, const ConnectionShare& connection) {
  return sqlite3_create_module_v2(sql, kFunction.name, &kModule<kFunction>,
                                  new ConnectionShare(connection), delete_as<ConnectionShare>);
}

}  // namespace

int add_tables(sqlite3* sql, const ConnectionShare& connection) {
  const int code = add_table<kPath>(sql, connection);
  return code != SQLITE_OK ? code : add_table<kReach>(sql, connection);
}

}  // namespace gspdb::sqlite
