svs_sample(bfs SOURCES bfs.cpp DRIVER driver.cpp)
svs_sample_peer(bfs plain SOURCES plain.cpp)

svs_sample_test(bfs road ARGS --vertices 3000)
svs_sample_test(bfs power_law ARGS --shape power-law --vertices 3000 --source 2999
  EXPECT "from 2999: reached 3000,")
svs_sample_test(bfs one_vertex ARGS --vertices 1 EXPECT "reached 1, max depth 0$")
svs_sample_test(bfs ids_with_gaps ARGS --input <input> INPUT "30 10\n30 20\n20 30\n99 99\n"
  EXPECT "vertices 4, edges 2$" "from 10: reached 3, max depth 2$")
svs_sample_test(bfs no_such_source ARGS --vertices 4 --source 4 REJECTS "has no vertex 4")

function(bfs_reference file size result)
  svs_sample_test(bfs ${file} ARGS --input ${SVS_DATA_DIR}/graphs/${file}
    EXPECT "^${size}$" "^${result}$")
endfunction()
bfs_reference(rome99.gr "vertices 3353, edges 4831" "from 1: reached 3353, max depth 44")
bfs_reference(VT.gr "vertices 97975, edges 106242" "from 1: reached 95672, max depth 535")
bfs_reference(facebook_combined.txt "vertices 4039, edges 88234" "from 0: reached 4039, max depth 6")
bfs_reference(wiki-Vote.txt "vertices 7115, edges 100762" "from 3: reached 7066, max depth 5")
bfs_reference(ca-GrQc.txt "vertices 5242, edges 14484" "from 13: reached 4, max depth 1")
bfs_reference(luxembourg_osm.mtx "vertices 114599, edges 119666"
  "from 1: reached 114599, max depth 1034")
bfs_reference(USAir97.mtx "vertices 332, edges 2126" "from 1: reached 332, max depth 5")
bfs_reference(Lederberg.mtx "vertices 8843, edges 41532" "from 1: reached 8212, max depth 11")
