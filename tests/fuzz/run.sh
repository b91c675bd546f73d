#!/usr/bin/env bash
# Fuzzes the graph reader, the workload reader, the snapshot opener, the store's records and the reader
# of each format that has a seed here, side by side.
# usage: tests/fuzz/run.sh BUILD_DIR SECONDS [graph|workload|snapshot|records|FORMAT ...]
set -euo pipefail
build=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
formats=(graphml gexf gml pajek dot node-link n-triples turtle)
for target in graph workload snapshot records "${formats[@]}"; do mkdir -p "$build/corpus/$target"; done
cd "$build/corpus"

# The first byte of a seed chooses the target's options.
seed() { { printf 0; printf '%b' "$2"; } >"$1"; }
seed graph/snap '# Undirected graph: x\n# FromNodeId\tToNodeId\n1\t2\r\n2\t3\nS\n'
seed graph/csv 'Title\n,from,to,w\n0,"a ""b""",caf\xe9,1.0\n1,c,"d\ne",2\n'
seed graph/mtx '%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 .5\n3 2 1e3\n'
seed graph/dimacs 'c x\np sp 3 2\na 1 2 9\na 2 3 9\n'
seed graph/metis '3 2 011\n7 2 9\n7 1 9 3 9\n7 2 9\n'
seed graph/konect '% sym unweighted\n1.0 2e0 {"w": 1}\n'
seed graph/weights "1 2 {'weight': np.float64(2.5)}\\n2 3 1,250\\n"
seed graph/times '1,2,2020-05-01T10:00:00.5+02:00\n2,3,5/6/20 1:05 PM\n3,4,1.6e9\n4,5,@1\n5,6,Fri 1 May 2020\n'
seed graph/pace 'p tw 3 2\n1 2\nc x\n2 3\n'
seed graph/changes '% sym dynamic\n1 2 +1 10\n2 1 -1 12\n\fop,from,to,time\nadd,1,2,2020-01-01\n'
seed graph/ways 'id,Source,Target,Type,cost,reverse_cost\n1,a,b,Undirected,1,-1\n\f2,b,NULL,,1,1\n'
seed graph/judged '#Row ID\tGene A\tGene B\tdate\n1\t7\t8\t2020-01-01\n2\t8\t9\t10:00\n3\t9\t7\t0.5\n'
seed graph/drawn '+---+---+\n| a | b |\n+---+---+\n| x | y |\nTotal|1\n(1 row)\n'
seed graph/adjacency '#x\n# GMT x\na: b "c d"\nb: c\nc:\n'
seed graph/utf16 '\xff\xfe1\0 \0002\0\n\0'
seed graphml/seed '<?xml version="1.0" encoding="cp1252"?><graphml><key id="w" for="edge" attr.name="weight"><default>1</default></key><graph edgedefault="undirected"><node id="a"><data key="label">x</data><graph><node id="b"/></graph></node><edge source="a" target="b" directed="true"><data key="w">2</data><data key="t">@5</data></edge></graph></graphml>'
seed gexf/seed '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="t"><default>@5</default></attribute></attributes><node id="a" label="x"/><edge source="a" target="b" weight="2" type="mutual"><attvalue for="0" value="@6"/><spell start="@1" end="@2"/></edge></graph></gexf>'
seed gml/seed '# x\nCreator "x"\ngraph [ directed 1 node [ id 1 label "a&#233;&amp;" ] node [ id 2 label "b" graphics [ x 1 ] ] edge [ source 1 target 2 t 5 value 2.5 ] ]'
seed pajek/seed '*Network n\n*Vertices 3 1\n1 "a b" 0.1 0.2 box\n2 b\n*Arcs :1 "r"\n1 2 2.5 t 5 [1-2]\n*Edgeslist\n1 2 -3\n*Matrix\n0 1\n*Vector v\n*Vertices 1\n7\n'
seed dot/seed '/* x */ strict digraph g { edge [weight=2]; a:p -> {b "c" + "d"} -> <e> [t=5, dir=back]; subgraph s { node [label=x] f, -1.5 } x=y // z\n}'
seed node-link/seed '{"directed": true, "nodes": [{"id": "a", "label": "x"}, {"id": [1, [2]]}], "links": [{"source": {"id": "a"}, "target": 1, "t": 5, "weight": -Infinity, "x": [null]}]}'
seed n-triples/seed '# x\n<x:a> <x:p> <x:\\u00e9> .\n_:b <x:p> "c"@en .\n'
seed turtle/seed '@prefix x: <x:> .\nBASE <y:/>\nx:a a <b>, [ x:p ( 1 _:b1 ) ] ; x:q """c"""^^x:d .\n'
seed graph/triples 'a likes b 7\nb knows c 8\n\f# gspdb: tab-separated names; columns: source, target, type\na\tb\tc\n'
for format in "${formats[@]}"; do cp "$format/seed" "graph/$format"; done
for packer in gzip bzip2 xz zstd; do
  { printf 0; printf '1 2\n2 3\n' | "$packer"; } >"graph/$packer"
done
seed workload/plain 'STATIC\nQ 1 2\nA 2 3\nF\n1,2\nd;1;2.0 # c\n'
printf '1Title\nop,from,to\nQ,"a b",c\nF,,\n' >workload/table
printf '1Q "a b" c\nA b\nP\ta b\t%%C3\nF\n' >workload/names
printf '2A 1 2 5\nA;2;3;0,5\nQ 1 3\nF\nA 1 2 1e-3 # c\n' >workload/weights
printf '3op,weight,from,to\nA,"0,5",a,b\nQ,,a,b\n' >workload/weighted-table
printf '>A 1 2 5 type=a key=7\nA,1,2,1,"key=x y",type="b ""c"""\nD 1 2 key=7\nF\nD 1 2\n' >workload/tags
for name in format1 format2 typed; do cp "$here/../fixtures/$name.lmdb/snapshot.capnp" "snapshot/$name"; done
record() { { printf '%b' "$1"; capnp encode "$here/../../schema/store.capnp" "$2" <<<"$3"; } >"records/$2-${1#*x}"; }
edges='edges = (count = 3, packed = 0x"02 03 05 00  04 06 81 80 80 80 80 80 80 e0 7f")'
record '\x00' StoreHeader '(format = 2, identity = 7, named = true, version = 3, features = 5)'
record '\x02' LongVersionRecord '(unixNanoseconds = 1, nodes = 3, edges = 2, reweighted = 1)'
record '\x04' VersionRun '(fingerprints = [1, 2], packed = 0x"02 02 06 04 04 00 00 00  02 00 00 01 03 02 02 00")'
record '\x06' LoadEnd "($edges, deadlines = [5, 6, 7], isLast = true, lastRow = 4, version = 2)"
record '\x08' NodeRun '(count = 2, packed = 0x"01 ff ff ff ff ff ff ff ff ff 01")'
record '\x09' NodeRun '(count = 3, packed = 0x"01 00 02", names = "abc")'
for kind in '\x0a' '\x0b'; do record "$kind" EdgeRun "($edges, lifetimes = 0x\"01 01 02  01 03 00\")"; done
for kind in '\x0c' '\x0d'; do record "$kind" LogRecord "($edges, added = true)"; done
record '\x0e' LoadHints '(weightColumn = "km")'
record '\x10' TagRun '(types = (count = 1, packed = 0x"01", names = "t"), places = 0x"00 00", keys = (count = 2, packed = 0x"01 01", names = "78"))'
record '\x8c' LogRecord "($edges, added = true)"

targets=("${@:3}")
((${#targets[@]})) || targets=(graph workload snapshot records "${formats[@]}")
jobs=()
for target in "${targets[@]}"; do
  fuzzer=("$build/tests/fuzz_$target")
  [[ -e ${fuzzer[0]} ]] || fuzzer=(env "GSPDB_FUZZ_FORMAT=$target" "$build/tests/fuzz_graph")
  "${fuzzer[@]}" "$target" -max_total_time="$2" -timeout=60 -malloc_limit_mb=8192 \
    -print_final_stats=1 -verbosity=0 -artifact_prefix="$target-" 2>"$target.log" &
  jobs+=($!)
done
status=0
for job in "${jobs[@]}"; do wait "$job" || status=1; done
if ((status == 0)); then grep number_of_executed_units ./*.log; else tail -n 40 ./*.log; fi
exit "$status"
