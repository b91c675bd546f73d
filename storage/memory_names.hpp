// The names of the databases in memory.
#pragma once

#include <filesystem>
#include <memory>

namespace gspdb::storage {

class Directory;

// Whether it is ":memory:" or ":memory:NAME", and no file has that name.
bool is_in_memory(const std::filesystem::path& path);
// Whether it is ":memory:" alone, which stands for another database each time that one is made.
bool is_nameless(const std::filesystem::path& path);

// A new database waits for its first handle, so that it can be loaded and then opened. A nameless
// one waits for the thread that made it, in place of any other. Throws already_exists.
void add_in_memory(const std::filesystem::path& path, std::shared_ptr<Directory> directory);
// Null if there is none.
std::shared_ptr<Directory> find_in_memory(const std::filesystem::path& path);
// From now on it ends with its last handle, and a nameless one is not found again.
void stop_waiting(const std::filesystem::path& path);

}  // namespace gspdb::storage
