# The records of the LMDB store. docs/format.md describes the tables, the keys and the packing.
# No field may be removed, renumbered or given another meaning. A new field needs a new format
# number, because an older release's `compact` rewrites the records and drops what it does not know.
@0xd3a6f1c27b94e851;

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("gspdb::schema");

struct StoreHeader {
  format @0 :UInt32;
  identity @1 :UInt64;       # Random; tells this database's snapshots from another's.
  named @2 :Bool;            # Node ids are names, not integers.
  version @3 :UInt64;
  oldestVersion @4 :UInt64;
  foldedVersion @5 :UInt64;  # The edge table holds history up to here, and the log the rest.
  edgeRuns @6 :UInt64;
  logChanges @7 :UInt64;
  features @8 :UInt16;       # From format 2 on: a bit for each. docs/format.md lists them.
}

struct VersionRecord {
  unixNanoseconds @0 :Int64;
  fingerprint @1 :UInt64;    # A hash of this version's changes and the fingerprint before it.
  nodes @2 :UInt64;
  edges @3 :UInt64;
  added @4 :UInt64;
  removed @5 :UInt64;
  changesSoFar @6 :UInt64;   # Added and removed, summed over the versions after the first.
}

# From format 2 on, a version that needs these further fields has this record instead. A
# VersionRecord reads as one in which they are zero.
struct LongVersionRecord {
  unixNanoseconds @0 :Int64;
  fingerprint @1 :UInt64;
  nodes @2 :UInt64;
  edges @3 :UInt64;
  added @4 :UInt64;
  removed @5 :UInt64;
  changesSoFar @6 :UInt64;
  reweighted @7 :UInt64;     # Edges with a new weight, which count as both added and removed.
  tags @8 :UInt64;           # With types or keys: how many tags there are so far.
}

# Consecutive versions that have a time of the user's, in place of a record for each.
struct VersionRun {
  fingerprints @0 :List(UInt64);
  packed @1 :Data;           # Eight varints for each, or nine with types or keys.
}

struct NodeRun {
  count @0 :UInt32;
  packed @1 :Data;           # Varints: each integer id, or each name's length.
  names @2 :Data;
}

# Consecutive tags. A tag is what tells the edges of one pair apart: a type, a key, or both.
struct TagRun {
  types @0 :NodeRun;         # The names of the types that occur in this run, each once.
  places @1 :Data;           # Varints: for each tag, its type's place among those.
  keys @2 :NodeRun;          # For each tag, its key as text. A missing type or key is empty.
}

struct PackedEdges {
  count @0 :UInt32;
  packed @1 :Data;           # The edges, then any weights, and then any tags.
}

struct EdgeRun {
  edges @0 :PackedEdges;
  lifetimes @1 :Data;        # For the edges that do not simply exist from version 1 on.
}

# What a timed load leaves for the next, in one part or several.
struct LoadEnd {
  edges @0 :PackedEdges;     # Those that expire later, without weights.
  deadlines @1 :List(Int64); # For each of them, in Unix nanoseconds.
  isLast @2 :Bool;
  lastRow @3 :Int64;         # Its time, likewise.
  version @4 :UInt64;        # The latest after that load.
}

# A hint for later loads, without which the database is still whole. So it needs no feature.
struct LoadHints {
  weightColumn @0 :Data;     # The name or number of the column that the weights came from.
  typeColumn @1 :Data;
  keyColumn @2 :Data;
}

struct LogRecord {
  edges @0 :PackedEdges;
  added @1 :Bool;            # Otherwise removed.
}
