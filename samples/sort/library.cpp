#include "sort.hpp"

void sort_keys(key* keys, key* /*spare*/, long size) { std::sort(keys, keys + size); }
