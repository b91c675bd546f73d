// gspdb: an embedded graph database for shortest-path queries on graphs that change.
//
// Start at load() and Database. Every function reports failure by throwing gspdb::Error. The
// library never prints, exits or installs a signal handler.
#pragma once

#include <gspdb/database.hpp>
#include <gspdb/error.hpp>
#include <gspdb/input.hpp>
#include <gspdb/load.hpp>
#include <gspdb/paths.hpp>
#include <gspdb/time.hpp>
#include <gspdb/types.hpp>
#include <gspdb/view.hpp>
#include <gspdb/workload.hpp>
