svs_sample(billiards SOURCES billiards.cpp DRIVER driver.cpp table.cpp)
svs_sample_peer(billiards plain SOURCES plain.cpp)

svs_sample_test(billiards many ARGS --balls 4000 --time 1 --contact 0.02)
svs_sample_test(billiards crowded ARGS --balls 400 --cover 0.6 --time 1)
# With so short a contact the check allows balls to overlap by about a millionth of a diameter.
svs_sample_test(billiards hard_discs ARGS --balls 200 --time 10 --contact 1e-9)
svs_sample_test(billiards one_ball ARGS --balls 1 --time 100 EXPECT "^[1-9][0-9]+ hits")
