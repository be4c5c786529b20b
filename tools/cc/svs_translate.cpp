#include "translator/request.hpp"

int main(int argc, char** argv) { svs::translator::run_translator({argv + 1, argv + argc}); }
