// Grey images, and the PGM files that hold them: binary (P5) or plain (P2), of 8 or 16 bits.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "line_reader.hpp"

namespace sample {

struct image {
  int width = 0, height = 0;
  std::vector<float> pixels;  // row by row; 0 is black and 255 white, whatever the file's scale
};

// `name` is for messages. Of a file that holds several images, this gives the first.
image decode_pgm(const std::string& name, std::string_view bytes);
inline image read_pgm(const std::string& path) { return decode_pgm(path, read_file(path)); }

// Binary, 8 bits. Pixels are rounded and clamped.
std::string encode_pgm(const image& picture);

}  // namespace sample
