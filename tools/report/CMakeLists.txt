configure_file(svs_report.py ${SVS_BINARY_DIR}/bin/svs-report COPYONLY)
install(PROGRAMS ${SVS_BINARY_DIR}/bin/svs-report DESTINATION bin)
