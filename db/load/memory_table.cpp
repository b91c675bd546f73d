#include "db/load/memory_table.hpp"

#include "db/load/arrow.hpp"
#include "db/load/table_feed.hpp"
#include "db/support/hooks.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

Value value_of(std::monostate /*missing*/) { return {}; }
Value value_of(const std::string& text) { return Value::of(std::string_view(text)); }
Value value_of(const EdgeTable::Opaque& other) {
  return Value::of(other.description, Value::Type::opaque);
}
template <class Plain>
Value value_of(const Plain& plain) {
  return Value::of(plain);
}
Value value_of(const EdgeTable::Value& value) {
  return std::visit([](const auto& held) { return value_of(held); }, value);
}

std::size_t size_of(const EdgeTable::Column& column) {
  return column.fetch ? column.size
                      : std::visit([](auto values) { return values.size(); }, column.values);
}

void copy_values(const EdgeTable::Column& from, std::size_t first, std::size_t count,
                 Column& into) {
  const auto copy = [&](auto values) {
    if (!from.fetch) values = values.subspan(first, count);
    if (values.size() != count)
      throw Error(ErrorCode::invalid_argument,
                  "a column's fetch gave another number of values than was asked");
    for (std::size_t row = 0; row < count; ++row) into.set(row, value_of(values[row]));
  };
  std::visit(copy, from.fetch ? from.fetch(first, count) : from.values);
}

// Ends so many rows, whose values are set, and passes the batch on if it is full.
class RowCounter {
 public:
  RowCounter(const Source& source, TableFeed& feed, std::uint64_t total)
      : source_(source), feed_(feed), total_(total) {}

  Batch& batch() { return *batch_; }
  [[nodiscard]] std::size_t room() const { return kBatchRows - batch_->rows(); }

  void add(std::size_t rows) {
    constexpr std::uint64_t kRowsPerReport = 64 * kBatchRows;
    for (std::size_t row = 0; row < rows; ++row) batch_->end_row(++done_);
    if (!batch_->is_full()) return;
    if (done_ % kRowsPerReport == 0)
      report_progress(source_.load().options.hooks, {"reading", "edges", done_, total_});
    feed_.take(*batch_);
  }
  void flush() { feed_.take(*batch_); }

 private:
  const Source& source_;
  TableFeed& feed_;
  std::uint64_t total_;
  std::uint64_t done_ = 0;
  std::unique_ptr<Batch> batch_ = std::make_unique<Batch>();
};

// Calls `read(source)`, and gives a BadInput from it the source's name.
template <class Read>
void read_from_memory(Load& load, const std::string& name, const char* format, const Read& read) {
  Source source(load, {name, false});
  source.begin(format, false);
  report_progress(load.options.hooks, {"reading", "edges", 0, 0});
  try {
    if (!load.options.read.node_name.empty())
      throw BadInput{
          "it has no attributes of nodes, so there is no use for " OPTION("--node-name")};
    read(source);
  } catch (const BadInput& problem) {
    throw source.origin().error(0, problem);
  }
}

void check_width(std::size_t columns) {
  if (columns < 2) throw BadInput{"it needs a column of sources and one of targets"};
}

}  // namespace

void read_table(const EdgeTable& table, Load& load) {
  read_from_memory(load, table.name, "table", [&](const Source& source) {
    check_width(table.columns.size());
    const std::size_t rows = size_of(table.columns[0]);
    Cells header;
    for (const EdgeTable::Column& column : table.columns) {
      if (size_of(column) != rows)
        throw BadInput{"its columns are not equally long", ErrorCode::invalid_argument};
      header.push_back(column.name);
    }
    if (std::ranges::all_of(header, &std::string::empty)) header.clear();
    TableFeed feed(source, std::move(header), table.columns.size(), table.ends);
    RowCounter counter(source, feed, rows);
    for (std::size_t first = 0; first < rows; first += kBatchRows) {
      const std::size_t count = std::min(kBatchRows, rows - first);
      for (const std::size_t column : feed.wanted_columns())
        copy_values(table.columns[column], first, count, counter.batch().column(column));
      counter.add(count);
    }
    counter.flush();
    if (source.keeps_isolated()) {
      std::visit(
          [&](auto ids) {
            for (const auto& id : ids) feed.add_node(value_of(id));
          },
          table.isolated);
    }
    feed.finish();
    warn_of_isolated(source, size_of({.values = table.isolated}));
  });
}

void read_arrow(ArrowArrayStream& stream, Load& load) {
  read_from_memory(load, "the table", "Arrow stream", [&](const Source& source) {
    ArrowReader reader(stream);
    if (!reader.is_table()) throw BadInput{"it is one column, and not a table"};
    const Cells header = reader.names();
    check_width(header.size());
    TableFeed feed(source, header, header.size(), Ends::anywhere);
    RowCounter counter(source, feed, 0);
    while (const std::optional<std::size_t> rows = reader.next()) {
      for (std::size_t first = 0, count = 0; first < *rows; first += count) {
        count = std::min(counter.room(), *rows - first);
        for (const std::size_t column : feed.wanted_columns())
          reader.copy(column, {first, count}, counter.batch().column(column),
                      counter.batch().rows());
        counter.add(count);
      }
      stop_if_interrupted(load.options.hooks);
    }
    counter.flush();
    feed.finish();
  });
}

}  // namespace gspdb::io
