// The fixture of the tests that read graph files.
#pragma once

#include <set>

#include "tests/support/fixture.hpp"

namespace gspdb::test {

class GraphReader : public DatabaseTest {
 protected:
  std::set<Edge> read(const std::string& text, const ReadOptions& options = {},
                      const std::string& name = "g.txt") {
    return read_files({{name, text}}, options);
  }

  std::set<Edge> read_files(const std::vector<std::pair<std::string, std::string>>& files,
                            const ReadOptions& options = {}) {
    std::vector<Input> inputs;
    for (const auto& [name, text] : files) inputs.push_back(Input::from_text(text, name));
    loaded = load(path, inputs, {.mode = LoadMode::replace, .read = options});
    const std::vector<Edge> edges = edges_of(open(true).view());
    return {edges.begin(), edges.end()};
  }

  void expect_all(const std::set<Edge>& expected, const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      try {
        EXPECT_EQ(read(text), expected) << printable(text);
      } catch (const Error& error) {
        ADD_FAILURE() << printable(text) << ": " << error.what();
      }
    }
  }

  // The same, and with no warning.
  void expect_sure(const std::set<Edge>& expected, const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      expect_all(expected, {text});
      EXPECT_THAT(loaded.files.at(0).warnings, IsEmpty()) << printable(text);
    }
  }

  // Each text with part of its one warning.
  void expect_warned(const std::set<Edge>& expected,
                     const std::vector<std::pair<std::string, std::string>>& cases) {
    for (const auto& [text, warning] : cases) {
      expect_all(expected, {text});
      EXPECT_THAT(loaded.files.at(0).warnings, ElementsAre(HasSubstr(warning))) << printable(text);
    }
  }

  void expect_refused(const std::vector<std::pair<std::string, std::string>>& cases) {
    std::filesystem::remove_all(path);
    for (const auto& entry : cases) {
      SCOPED_TRACE(printable(entry.first));
      EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read(entry.first); }),
                  HasSubstr(entry.second));
      EXPECT_FALSE(exists(path));
    }
  }

  static std::string utf16(const std::string& ascii, bool little_endian) {
    std::string wide;
    for (const char byte : ascii)
      wide += little_endian ? std::string{byte, 0} : std::string{0, byte};
    return wide;
  }

  LoadReport loaded;
};

}  // namespace gspdb::test
