// Options in messages. Each front end spells an option in its own way, so a message marks where it
// names one. Text from the user's data has passed through printable(), and so holds no mark.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <gspdb/error.hpp>

// As the tool spells it, with any value: "pass " OPTION("--ids name"). It is a macro so that it can
// stand in a format string.
#define OPTION(spelling) "\x02" spelling "\x03"  // NOLINT(*-macro-parentheses)

namespace gspdb {

std::vector<MessagePart> parts_of(std::string_view marked);
// As the tool shows it.
std::string without_marks(std::string_view marked);
// The error's message, to be made part of another.
std::string with_marks(const Error& error);

}  // namespace gspdb
