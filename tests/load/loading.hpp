// The fixture of the tests that load a text with any options, and compare all that was stored.
#pragma once

#include <algorithm>

#include "tests/support/fixture.hpp"

namespace gspdb::test {

class Loading : public DatabaseTest {
 protected:
  static LoadOptions weighted(const std::string& column = "") {
    return {.read = {.weight_column = column}, .weighted = true};
  }
  static LoadOptions timed(const std::string& column, const std::string& end = "") {
    return {.read = {.time_column = column, .end_column = end}};
  }

  // Such as "a b 2, b c 3", sorted.
  static std::string edges_in(const View& view) {
    std::vector<std::string> edges;
    for (const EdgeInfo& edge : edge_infos_of(view)) edges.push_back(text_of(edge));
    std::ranges::sort(edges);
    std::string text;
    for (const std::string& edge : edges) text += (text.empty() ? "" : ", ") + edge;
    return text;
  }
  // Each version's time and edges, such as "2020-05-01: a b | 2020-05-02T10:00:00Z: a b, b c".
  std::string stored() {
    const Database database = open(true);
    if (!database.info().timed) return edges_in(database.view());
    std::string text;
    for (const VersionInfo& version : database.log()) {
      const std::string time = time_text(version.time);
      text += (text.empty() ? "" : " | ") +
              (time.ends_with("T00:00:00Z") ? time.substr(0, 10) : time) + ": " +
              edges_in(database.view(version.version));
    }
    return text;
  }

  // Into a new database, unless the options append.
  std::string read(const std::string& text, const LoadOptions& options = {}) {
    if (options.mode == LoadMode::create) std::filesystem::remove_all(path);
    Input input = Input::from_text(text, "g");
    loaded = load(path, {&input, 1}, options);
    return stored();
  }
  // With one warning that has this in it, or with none.
  void expect(const std::string& text, const LoadOptions& options, const std::string& edges,
              const std::string& warning = "") {
    SCOPED_TRACE(printable(text));
    try {
      EXPECT_EQ(read(text, options), edges);
    } catch (const Error& error) {
      FAIL() << error.what();
    }
    if (warning.empty()) {
      EXPECT_THAT(loaded.files.at(0).warnings, IsEmpty());
    } else {
      EXPECT_THAT(loaded.files.at(0).warnings, ElementsAre(HasSubstr(warning)));
    }
  }
  void expect_refused(const std::string& text, const LoadOptions& options, const std::string& cause,
                      ErrorCode code = ErrorCode::bad_input) {
    SCOPED_TRACE(printable(text.substr(0, 300)));
    EXPECT_THAT(error_of(code, [&] { read(text, options); }), HasSubstr(cause));
    EXPECT_FALSE(exists(path));
  }

  LoadReport loaded;
};

}  // namespace gspdb::test
