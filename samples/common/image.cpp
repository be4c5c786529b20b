#include "image.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace sample {
namespace {

// line_reader would decode the bytes as text, which a binary raster is not.
class pgm_reader {
 public:
  pgm_reader(const std::string& name, std::string_view bytes) : name_(name), bytes_(bytes) {}

  std::string_view word() {
    while (at_ < bytes_.size() && ends_word.find(bytes_[at_]) != std::string_view::npos) {
      skip_comment();
      advance_to(at_ + 1);
    }
    const std::size_t begin = at_;
    advance_to(bytes_.find_first_of(ends_word, at_));
    return bytes_.substr(begin, at_ - begin);
  }

  int integer(const std::string& what, int least, int most) {
    const std::string_view text = word();
    if (text.empty()) fail("the file ends where " + what + " should be");
    int value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < least || value > most) {
      fail("expected " + what + " from " + std::to_string(least) + " to " + std::to_string(most) +
           ", found " + quote(text));
    }
    return value;
  }

  // What follows the one blank that ends the header.
  std::string_view raster() {
    skip_comment();
    return bytes_.substr(std::min(at_ + 1, bytes_.size()));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    const std::string_view before = bytes_.substr(0, at_);
    const auto line = 1 + std::count(before.begin(), before.end(), '\n');
    throw input_error(name_ + ":" + std::to_string(line) + ": " + cause);
  }

 private:
  static constexpr std::string_view ends_word = " \t\r\n\v\f#";

  void advance_to(std::size_t place) { at_ = std::min(place, bytes_.size()); }
  void skip_comment() {
    if (bytes_.substr(at_).starts_with('#')) advance_to(bytes_.find_first_of("\r\n", at_));
  }

  const std::string& name_;
  std::string_view bytes_;
  std::size_t at_ = 0;
};

}  // namespace

image decode_pgm(const std::string& name, std::string_view bytes) {
  constexpr int longest_side = 46340;  // its square still fits an int
  pgm_reader reader(name, bytes);
  const std::string_view magic = reader.word();
  if (magic != "P5" && magic != "P2") reader.fail("not a PGM image, which starts with P5 or P2");
  image picture;
  picture.width = reader.integer("a width", 1, longest_side);
  picture.height = reader.integer("a height", 1, longest_side);
  const int white = reader.integer("the value of white", 1, 65535);

  const bool binary = magic == "P5";
  const std::size_t count = static_cast<std::size_t>(picture.width) * picture.height;
  const std::size_t bytes_each = binary && white > 255 ? 2 : 1;
  const std::string_view raster = reader.raster();
  if (raster.size() < count * bytes_each) {
    reader.fail("the file is too short for " + std::to_string(count) + " pixels");
  }
  const auto byte = [&](std::size_t place) { return static_cast<unsigned char>(raster[place]); };
  picture.pixels.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    const int value = !binary           ? reader.integer("a pixel", 0, white)
                      : bytes_each == 1 ? byte(i)
                                        : byte(2 * i) * 256 + byte(2 * i + 1);
    if (value > white) reader.fail("pixel " + std::to_string(i) + " is brighter than white");
    picture.pixels[i] = static_cast<float>(value * 255.0 / white);
  }
  return picture;
}

std::string encode_pgm(const image& picture) {
  std::string bytes =
      "P5\n" + std::to_string(picture.width) + ' ' + std::to_string(picture.height) + "\n255\n";
  for (const float pixel : picture.pixels) {
    bytes += static_cast<char>(std::lround(std::clamp(pixel, 0.0F, 255.0F)));
  }
  return bytes;
}

}  // namespace sample
