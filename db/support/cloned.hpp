#pragma once

// GCC compiles a function with this mark, and all that it calls, a second time for processors with
// AVX2, and chooses between the two on loading. ThreadSanitizer cannot run code that early.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define GSPDB_CLONED [[gnu::target_clones("arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define GSPDB_CLONED
#endif
