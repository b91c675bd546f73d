#include "tools/python/arrow_data.hpp"

#include "db/load/arrow.hpp"

namespace gspdb::python {
namespace {

template <class Structure>
Structure* open_capsule(nb::handle capsule, const char* name) {
  auto* structure = static_cast<Structure*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (structure == nullptr) throw nb::python_error();
  if (structure->release == nullptr)
    throw Error(ErrorCode::bad_input, "the Arrow data has been read already");
  return structure;
}

// Its capsule goes on owning it.
template <class Structure>
int lend(const Structure* original, Structure* copy) {
  *copy = original != nullptr ? *original : Structure{};
  if (original != nullptr) copy->release = [](Structure* lent) { lent->release = nullptr; };
  return 0;
}

nb::object object_of(const io::Value& value) {
  using Type = io::Value::Type;
  if (value.type == Type::missing) return nb::none();
  if (value.type == Type::integer) return nb::int_(value.bits);
  if (value.type == Type::negative) return nb::int_(static_cast<std::int64_t>(value.bits));
  if (value.is_real()) return nb::float_(value.real());
  if (value.is_text()) return nb::str(value.text.data(), value.text.size());
  throw nb::type_error(
      "the Arrow data holds values that are no ids or weights; cast it to numbers or strings");
}

// Keeps the values as integers for as long as all are.
class ColumnBuilder {
 public:
  void add(const io::Value& value) {
    if (!list_ && value.type == io::Value::Type::integer) return integers_.push_back(value.bits);
    if (!list_) list_ = nb::list(nb::cast(integers_));
    list_->append(object_of(value));
  }
  nb::object take() { return list_ ? *list_ : to_array(std::move(integers_)); }

 private:
  std::vector<std::uint64_t> integers_;
  std::optional<nb::list> list_;
};

}  // namespace

ArrowData::ArrowData(nb::tuple capsules) : capsules_(std::move(capsules)) {
  if (capsules_.size() == 1) {
    stream_ = open_capsule<ArrowArrayStream>(capsules_[0], "arrow_array_stream");
    return;
  }
  schema_ = open_capsule<ArrowSchema>(capsules_[0], "arrow_schema");
  array_ = open_capsule<ArrowArray>(capsules_[1], "arrow_array");
  static constexpr auto kOwner = [](ArrowArrayStream* stream) {
    return static_cast<ArrowData*>(stream->private_data);
  };
  of_one_array_ = {
      [](ArrowArrayStream* stream, ArrowSchema* out) { return lend(kOwner(stream)->schema_, out); },
      [](ArrowArrayStream* stream, ArrowArray* out) {
        return lend(std::exchange(kOwner(stream)->array_, nullptr), out);
      },
      [](ArrowArrayStream*) { return ""; }, [](ArrowArrayStream*) {}, this};
}

std::optional<std::vector<std::string>> ArrowData::names() {
  const io::ArrowReader reader(*stream_);
  return reader.is_table() ? std::optional(reader.names()) : std::nullopt;
}

nb::list ArrowData::columns() {
  io::ArrowReader reader(*stream_);
  std::vector<ColumnBuilder> builders(reader.is_table() ? reader.names().size() : 1);
  const auto part = std::make_unique<io::Column>();
  while (const std::optional<std::size_t> rows = without_gil([&] { return reader.next(); })) {
    for (std::size_t column = 0; column < builders.size(); ++column) {
      for (std::size_t first = 0; first < *rows; first += io::kBatchRows) {
        const std::size_t count = std::min(io::kBatchRows, *rows - first);
        part->clear();
        reader.copy(column, {first, count}, *part, 0);
        for (std::size_t row = 0; row < count; ++row) builders[column].add((*part)[row]);
      }
    }
  }
  nb::list columns;
  for (ColumnBuilder& builder : builders) columns.append(builder.take());
  return columns;
}

}  // namespace gspdb::python
