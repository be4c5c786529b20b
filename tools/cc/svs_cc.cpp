#include "translator/driver/driver.hpp"

int main(int argc, char** argv) { svs::driver::run_driver({argv + 1, argv + argc}); }
