// N-Triples and Turtle, as Serd reads them. Each statement is an edge from its subject to its
// object, and its predicate is the type.
#include <array>
#include <cstdio>
#include <exception>

#include <fmt/format.h>
#include <serd/serd.h>

#include "db/load/formats/formats.hpp"
#include "db/load/table_feed.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

enum class RdfSyntax { n_triples, turtle };

std::string_view text_of(const SerdNode& node) {
  return {reinterpret_cast<const char*>(node.buf), node.n_bytes};
}

// Serd is written in C, so no exception may pass through it. Each callback keeps its own for later.
class RdfReader {
 public:
  RdfReader(GraphFile& file, RdfSyntax syntax)
      : file_(file),
        is_turtle_(syntax == RdfSyntax::turtle),
        file_mark_(hash_id(file.start())),
        scanner_(file.pieces()) {}

  void run() {
    const char* format = is_turtle_ ? "Turtle" : "N-Triples";
    file_.refuse_weights(format);
    file_.begin_file(format, false);
    file_.sink().propose_kind(IdKind::name);
    parse();
    feed_.finish();
    if (literals_ != 0) {
      file_.warn(fmt::format("{} statement(s) have a literal for their object, and so are no edges",
                             literals_));
    }
    if (has_labelled_blanks_ && (file_.load().reports.size() > 1 || file_.appends()))
      file_.warn("a blank node that has the label of one in another file was taken for that one");
  }

 private:
  void parse() {
    const std::unique_ptr<SerdReader, void (*)(SerdReader*)> reader(
        serd_reader_new(is_turtle_ ? SERD_TURTLE : SERD_NTRIPLES, this, nullptr, on_base, on_prefix,
                        on_statement, nullptr),
        serd_reader_free);
    if (!reader || !names_) throw std::bad_alloc();
    serd_reader_set_strict(reader.get(), true);
    serd_reader_set_error_sink(reader.get(), on_error, this);
    stack_start_ = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
    // A byte at a time, so that the scanner knows the line of each statement.
    const SerdStatus status = serd_reader_read_source(
        reader.get(), on_read, [](void* self) { return of(self).failure_ ? 1 : 0; }, this, nullptr,
        1);
    if (failure_) std::rethrow_exception(failure_);
    if (status > SERD_FAILURE || scanner_.peek() != ByteScanner::kEnd)
      throw BadInput{.cause = "this is no whole statement", .line = scanner_.line()};
  }

  static RdfReader& of(void* self) { return *static_cast<RdfReader*>(self); }
  template <class Body>
  SerdStatus guard(const Body& body) noexcept {
    try {
      if (!failure_) with_line([&] { return scanner_.line(); }, body);
    } catch (...) {
      failure_ = std::current_exception();
    }
    return failure_ ? SERD_ERR_UNKNOWN : SERD_SUCCESS;
  }

  static std::size_t on_read(void* byte, std::size_t /*size*/, std::size_t /*count*/, void* self) {
    RdfReader& reader = of(self);
    int next = ByteScanner::kEnd;
    reader.guard([&] {
      reader.check_limits();
      next = reader.scanner_.take();
    });
    *static_cast<unsigned char*>(byte) = static_cast<unsigned char>(next);
    return next == ByteScanner::kEnd ? 0 : 1;
  }
  // Serd calls itself for each bracket, and has no limit of its own.
  void check_limits() {
    constexpr std::uintptr_t kMostStackBytes = std::uintptr_t{128} << 10U;
    if (stack_start_ - reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) >
        kMostStackBytes)
      throw BadInput{"its brackets are nested too deeply, some hundreds of levels",
                     ErrorCode::limit};
    check_token_size(++bytes_since_statement_);
  }

  static SerdStatus on_error(void* self, const SerdError* error) {
    return of(self).guard([&] {
      std::array<char, 200> text{};
      // NOLINTNEXTLINE(*-valist.Uninitialized): Serd has started it.
      std::ignore = std::vsnprintf(text.data(), text.size(), error->fmt, *error->args);
      throw BadInput{fmt::format("the {} is faulty: {}",
                                 of(self).is_turtle_ ? "Turtle" : "N-Triples",
                                 printable(trim_space(text.data())))};
    });
  }
  static SerdStatus on_base(void* self, const SerdNode* iri) {
    return serd_env_set_base_uri(of(self).names_.get(), iri);
  }
  static SerdStatus on_prefix(void* self, const SerdNode* name, const SerdNode* iri) {
    return serd_env_set_prefix(of(self).names_.get(), name, iri);
  }
  static SerdStatus on_statement(void* self, SerdStatementFlags /*flags*/,
                                 const SerdNode* /*graph*/, const SerdNode* subject,
                                 const SerdNode* predicate, const SerdNode* object,
                                 const SerdNode* /*datatype*/, const SerdNode* /*language*/) {
    return of(self).guard([&] { of(self).add({subject, object, predicate}); });
  }

  void add(const std::array<const SerdNode*, 3>& terms) {
    bytes_since_statement_ = 0;
    if (terms[1]->type == SERD_LITERAL) return void(++literals_);
    for (std::size_t column = 0; column < terms.size(); ++column)
      spell(*terms[column], texts_[column]);
    const auto value = [&](std::size_t column) {
      return Value::of(texts_[column], Value::Type::quoted_field);
    };
    feed_.add_edge(value(0), value(1), value(2), scanner_.line());
  }

  // An IRI in full, without its angle brackets.
  void spell(const SerdNode& node, std::string& text) {
    text = text_of(node);
    if (node.type == SERD_BLANK) return spell_blank(text);
    const bool is_relative = node.type == SERD_URI && !serd_uri_string_has_scheme(node.buf);
    if (node.type == SERD_URI &&
        (!is_relative || serd_env_get_base_uri(names_.get(), nullptr)->n_bytes == 0)) {
      if (text.empty()) text = "<>";
      return;
    }
    SerdNode whole = serd_env_expand_node(names_.get(), &node);
    if (whole.buf == nullptr) throw BadInput{"the prefix of " + excerpt(text) + " is not declared"};
    const std::unique_ptr<SerdNode, void (*)(SerdNode*)> owner(&whole, serd_node_free);
    text = text_of(whole);
  }

  // In Turtle, Serd calls the nodes that have no label b1, b2 and so on, and makes a label b1 into
  // B1. The former must not be taken for those of another file.
  void spell_blank(std::string& label) {
    const bool is_numbered = is_turtle_ && label.size() > 1 && label[1] >= '0' && label[1] <= '9';
    if (is_numbered && label[0] == 'b') {
      label = fmt::format("_:{:08x}-{}", file_mark_ >> 32U, label.substr(1));
      return;
    }
    if (is_numbered && label[0] == 'B') label[0] = 'b';
    label.insert(0, "_:");
    has_labelled_blanks_ = true;
  }

  GraphFile& file_;
  bool is_turtle_;
  std::uint64_t file_mark_;
  ByteScanner scanner_;
  TableFeed feed_{file_, {"subject", "object", "predicate"}, 3, Ends::of_graph};
  std::unique_ptr<SerdEnv, void (*)(SerdEnv*)> names_{serd_env_new(nullptr), serd_env_free};
  std::array<std::string, 3> texts_;
  std::exception_ptr failure_;
  std::uintptr_t stack_start_ = 0;
  std::size_t bytes_since_statement_ = 0;
  std::uint64_t literals_ = 0;
  bool has_labelled_blanks_ = false;
};

bool is_blank_or_remark(std::string_view line) {
  return trim(line).empty() || trim(line).starts_with('#');
}

// As in: <a> <b> "c" .
bool is_statement(std::string_view line) {
  const Cells words = cells_of(std::string(line.substr(0, line.find('"'))), kBlanks);
  return words.size() >= 2 && (words[0].starts_with('<') || words[0].starts_with("_:")) &&
         words[1].starts_with('<') && words[1].find(':') != std::string::npos &&
         (trim(line).ends_with('.') || line.find(". #") != std::string_view::npos);
}

// Options for a table mean that its lines are to be read as one.
bool is_n_triples(GraphFile& file) {
  const Sample& sample = file.sample();
  if (file.is_told_layout() || sample.extension == ".ttl") return false;
  const auto first = std::ranges::find_if_not(sample.lines, is_blank_or_remark);
  return first != sample.lines.end() &&
         (sample.extension == ".nt"
              ? trim(*first).starts_with('<') || trim(*first).starts_with("_:")
              : is_statement(*first));
}

bool is_turtle(GraphFile& file) {
  const Sample& sample = file.sample();
  const auto first = std::ranges::find_if_not(sample.lines, is_blank_or_remark);
  if (file.is_told_layout() || first == sample.lines.end()) return false;
  const std::string line = lower_case(trim(*first));
  const bool has_iri = line.find('<') != std::string::npos;
  return sample.extension == ".ttl" || line.starts_with("@prefix ") || line.starts_with("@base ") ||
         (has_iri && (line.starts_with("prefix ") || line.starts_with("base <")));
}

}  // namespace

FormatReader n_triples_reader() {
  return {.sign = Sign::lines, .recognises = is_n_triples, .read = [](GraphFile& file) {
            RdfReader(file, RdfSyntax::n_triples).run();
          }};
}

FormatReader turtle_reader() {
  return {.sign = Sign::lines, .recognises = is_turtle, .read = [](GraphFile& file) {
            RdfReader(file, RdfSyntax::turtle).run();
          }};
}

}  // namespace gspdb::io
