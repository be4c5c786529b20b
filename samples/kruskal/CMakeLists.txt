svs_sample(kruskal SOURCES kruskal.cpp DRIVER driver.cpp)
svs_sample_peer(kruskal plain SOURCES plain.cpp)

svs_sample_test(kruskal road ARGS --vertices 3000)
svs_sample_test(kruskal power_law ARGS --shape power-law --vertices 1000 EXPECT "components 1$")
svs_sample_test(kruskal no_edges ARGS --vertices 1 EXPECT "weight 0 .0 edges")
svs_sample_test(kruskal repeats_and_loops ARGS --input <input>
  INPUT "p sp 4 5\na 1 2 7\na 2 1 -3\na 2 3 4\na 1 3 4\na 4 4 1\n"
  EXPECT "vertices 4, edges 3, components 2$" "weight 1 .2 edges")
svs_sample_test(kruskal cut_short ARGS --input <input> INPUT "p sp 3 2\na 1 2 1000000\n"
  REJECTS "cut_short.txt:2: the header announces 2 arcs")

function(kruskal_reference file components forest)
  svs_sample_test(kruskal ${file} ARGS --input ${SVS_DATA_DIR}/graphs/${file}
    EXPECT "components ${components}$" "forest weight ${forest} edges")
endfunction()
kruskal_reference(rome99.gr 1 "1186386 .3352")
kruskal_reference(VT.gr 756 "22622956 .97219")
kruskal_reference(ca-GrQc.txt 355 "4887 .4887")
kruskal_reference(USAir97.mtx 1 "6.1165 .331")
kruskal_reference(Lederberg.mtx 554 "8289 .8289")
