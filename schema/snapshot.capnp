# The snapshot file: named arrays that are mapped and used in place. docs/format.md lists them.
@0xb7e2c94d5a1f3068;

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("gspdb::schema");

struct Snapshot {
  format @0 :UInt32;
  identity @1 :UInt64;       # These three say which version of which database it holds.
  version @2 :UInt64;
  fingerprint @3 :UInt64;
  sections @4 :List(Section);
  alignment @5 :Data;        # Zeros that put the first section on a 64-byte boundary.
  checksum @6 :Data;         # The last word of the file: a hash of all before the first section.
}

struct Section {
  name @0 :Text;
  checksum @1 :UInt64;       # Of the chunks, taken together.
  chunks @2 :List(Data);     # Each a segment, one straight after the other: together, one array.
  padding @3 :Data;          # At least 64 zeros, so that vector loads may overrun the array.
}
