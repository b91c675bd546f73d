// The tests of release 1.0 include this header by its old path.
#pragma once

#include "db/search/bidirectional_search.hpp"
