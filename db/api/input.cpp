#include <gspdb/input.hpp>

#include "db/api/guarded.hpp"
#include "db/io/text_source.hpp"

namespace gspdb {

Input Input::open(const std::filesystem::path& path) {
  return guarded([&] {
    return io::TextSource::open([&](io::SourceInfo& info) { return io::open_file(path, info); });
  });
}

Input Input::from_text(std::string text, std::string name) {
  return guarded([&] {
    return io::TextSource::open([&](io::SourceInfo& info) {
      info.name = std::move(name);
      return io::open_text(std::move(text), info);
    });
  });
}

Input Input::from_prompt(std::function<std::optional<std::string>()> next_line, std::string name) {
  return guarded([&] {
    return io::TextSource::open([&](io::SourceInfo& info) {
      info.name = std::move(name);
      return io::open_prompt(std::move(next_line), info);
    });
  });
}

Input::Input(std::unique_ptr<io::TextSource> source) : source_(std::move(source)) {}
Input::Input(Input&& other) noexcept = default;
Input& Input::operator=(Input&& other) noexcept = default;
Input::~Input() = default;

bool Input::is_terminal() const { return io::TextSource::of(*this).info().is_terminal; }

}  // namespace gspdb
