// A ByteScanner as the input of a strict JSON parser. Python writes NaN and Infinity into JSON,
// which has no such numbers, so these come out as strings.
#pragma once

#include <iterator>
#include <string>

#include "db/io/byte_scanner.hpp"

namespace gspdb::io {

class JsonBytes {
 public:
  class Iterator {
   public:
    // NOLINTBEGIN(*-identifier-naming): the standard fixes these names.
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;
    // NOLINTEND(*-identifier-naming)

    explicit Iterator(JsonBytes* bytes) : bytes_(bytes) {}
    char operator*() const { return static_cast<char>(bytes_->peek()); }
    Iterator& operator++() { return bytes_->advance(), *this; }
    // Only for comparing with the end.
    bool operator==(const Iterator& /*end*/) const { return bytes_->peek() == ByteScanner::kEnd; }

   private:
    JsonBytes* bytes_;
  };

  explicit JsonBytes(ByteScanner& scanner) : scanner_(scanner) {}

  Iterator begin() { return Iterator(this); }
  Iterator end() { return Iterator(this); }

 private:
  int peek() {
    if (!queued_.empty()) return static_cast<unsigned char>(queued_.front());
    const int byte = scanner_.peek();
    if (is_in_string_ || (byte != 'N' && byte != 'I' && byte != '-')) return byte;
    scanner_.append_next(queued_);
    if (byte != '-' || scanner_.peek() == 'I') {
      scanner_.append_while(queued_, [&](int next) {
        return next >= 'A' && next <= 'z' && next != ']' && queued_.size() < 10;
      });
      if (queued_ == "NaN" || queued_ == "Infinity" || queued_ == "-Infinity")
        queued_ = '"' + queued_ + '"';
    }
    return queued_.front();
  }

  void advance() {
    if (!queued_.empty()) return void(queued_.erase(0, 1));
    const int byte = scanner_.take();
    if (byte == '"' && !is_escaped_) is_in_string_ = !is_in_string_;
    is_escaped_ = is_in_string_ && byte == '\\' && !is_escaped_;
    // The parser keeps all that it has read since the last string or number began.
    const bool may_begin_value = !is_in_string_ && (byte == ',' || byte == ':');
    check_token_size(token_bytes_ = may_begin_value ? 0 : token_bytes_ + 1);
  }

  ByteScanner& scanner_;
  std::string queued_;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  std::size_t token_bytes_ = 0;
};

}  // namespace gspdb::io
