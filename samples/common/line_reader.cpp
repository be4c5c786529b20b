#include "line_reader.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>

namespace sample {
namespace {

// Rows that no entry mentions cost memory but no bytes in the file, so their number needs a limit
// of its own. This one keeps a damaged header from costing more than some tens of megabytes.
constexpr long long most_unmentioned = 1 << 22;

struct file_closer {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Each half of a surrogate pair is encoded by itself. Names stay distinct, which is all they need.
std::string from_utf16(std::string_view bytes, bool big_endian) {
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const unsigned first = static_cast<unsigned char>(bytes[i]);
    const unsigned second = static_cast<unsigned char>(bytes[i + 1]);
    const unsigned unit = big_endian ? first << 8 | second : second << 8 | first;
    if (unit < 0x80) {
      text += static_cast<char>(unit);
      continue;
    }
    if (unit < 0x800) {
      text += static_cast<char>(0xC0 | unit >> 6);
    } else {
      text += static_cast<char>(0xE0 | unit >> 12);
      text += static_cast<char>(0x80 | (unit >> 6 & 0x3F));
    }
    text += static_cast<char>(0x80 | (unit & 0x3F));
  }
  return text;
}

void decode(std::string& bytes) {
  const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFE\xFF") || (wide && bytes[0] == 0)) {
    bytes = from_utf16(bytes, true);
  } else if (bytes.starts_with("\xFF\xFE") || wide) {
    bytes = from_utf16(bytes, false);
  }
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // DOS's end-of-file mark
  // Byte-order marks also turn up inside files that were joined; no-break spaces in pasted text.
  for (const std::string_view blank : {"\xEF\xBB\xBF", "\xC2\xA0"}) {
    for (auto at = bytes.find(blank); at != std::string::npos; at = bytes.find(blank, at)) {
      bytes.replace(at, blank.size(), blank.size(), ' ');
    }
  }
}

std::string_view without_plus(std::string_view word) {
  return word.size() > 1 && word[0] == '+' && word[1] != '-' ? word.substr(1) : word;
}

std::string mismatch(std::string_view what, std::string_view found) {
  return "expected " + std::string(what) + ", found " +
         (found.empty() ? "the end of the line" : quote(found));
}

}  // namespace

std::string read_file(const std::string& path) {
  const std::unique_ptr<std::FILE, file_closer> file(std::fopen(path.c_str(), "rb"));
  if (!file) throw input_error(path + ": cannot open: " + std::strerror(errno));
  std::string bytes;
  char buffer[1 << 16];
  while (const std::size_t count = std::fread(buffer, 1, sizeof buffer, file.get())) {
    bytes.append(buffer, count);
  }
  if (std::ferror(file.get())) throw input_error(path + ": cannot read: " + std::strerror(errno));
  return bytes;
}

bool same_word(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower(x) == lower(y); });
}

std::string quote(std::string_view word) {
  constexpr std::size_t longest = 40;
  std::string shown(word.substr(0, longest));
  std::replace_if(shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + shown + (word.size() > longest ? "...'" : "'");
}

line_reader::line_reader(std::string name, std::string bytes) : name_(std::move(name)) {
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("PK\x03\x04") ||
      bytes.starts_with("BZh9") || bytes.starts_with("\xFD\x37zXZ")) {
    fail("the file is compressed; unpack it first");
  }
  text_ = std::move(bytes);
  decode(text_);
  if (const auto zero = text_.find('\0'); zero != std::string::npos) {
    fail_at(1 + std::count(text_.data(), text_.data() + zero, '\n'),
            "found a zero byte; the file is not UTF-8 or UTF-16 text");
  }
}

bool line_reader::next_line(std::string_view comment_marks) {
  const std::string_view text = text_;
  while (next_line_ < text.size()) {
    ++line_;
    cursor_ = next_line_;
    std::size_t end = cursor_;
    while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
    next_line_ = std::min(end + (text.substr(end, 2) == "\r\n" ? 2 : 1), text.size());
    const std::string_view content = text.substr(cursor_, end - cursor_);
    line_end_ = cursor_ + std::min(content.find_first_of(comment_marks), content.size());
    if (!at_line_end()) return true;
  }
  cursor_ = line_end_;
  return false;
}

void line_reader::rewind() {
  cursor_ = line_end_ = next_line_ = 0;
  line_ = 0;
}

bool line_reader::is_separator(char c) const {
  return c == ' ' || c == '\t' || c == '\f' || c == '\v' ||
         separators_.find(c) != std::string::npos;
}

std::string_view line_reader::peek() const {
  std::size_t begin = cursor_;
  while (begin < line_end_ && is_separator(text_[begin])) ++begin;
  std::size_t end = begin;
  while (end < line_end_ && !is_separator(text_[end]) && !is_punctuation(text_[end])) ++end;
  if (end == begin && end < line_end_) ++end;
  return std::string_view(text_).substr(begin, end - begin);
}

std::string_view line_reader::word(std::string_view what) {
  const std::string_view found = peek();
  if (found.empty()) fail(mismatch(what, found));
  cursor_ = static_cast<std::size_t>(found.data() - text_.data()) + found.size();
  return found;
}

bool line_reader::accept(std::string_view expected) {
  if (!same_word(peek(), expected)) return false;
  word(expected);
  return true;
}

void line_reader::expect(std::string_view expected) {
  if (!accept(expected)) fail(mismatch(quote(expected), peek()));
}

void line_reader::expect_line_end() const {
  if (!at_line_end()) fail(mismatch("the end of the line", peek()));
}

long long line_reader::integer(std::string_view what, long long least, long long most) {
  return to_integer(word(what), what, least, most);
}

long long line_reader::to_integer(std::string_view word, std::string_view what, long long least,
                                  long long most) const {
  const std::string_view digits = without_plus(word);
  long long value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (digits.empty() || end != digits.data() + digits.size()) fail(mismatch(what, word));
  if (error != std::errc() || value < least || value > most) {
    fail(mismatch(
        std::string(what) + " from " + std::to_string(least) + " to " + std::to_string(most),
        word));
  }
  return value;
}

double line_reader::real(std::string_view what) {
  const std::string_view found = word(what);
  std::string digits(without_plus(found));
  std::replace_if(digits.begin(), digits.end(), [](char c) { return lower(c) == 'd'; }, 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (end != digits.data() + digits.size()) {
    const bool comma = found.find(',') != std::string_view::npos;
    fail(mismatch(what, found) + (comma ? "; numbers take a decimal point and no commas" : ""));
  }
  if (error != std::errc() || !std::isfinite(value)) {
    fail(mismatch(std::string(what) + " in the range of a double", found));
  }
  return value;
}

void line_reader::check_count(long long count, int words_each, std::string_view what) const {
  // A word takes a character and a separator, but for the file's last.
  const auto room = static_cast<long long>(text_.size() - next_line_ + 1) / (2 * words_each);
  if (count > room) {
    fail("the header announces " + std::to_string(count) + " " + std::string(what) +
         ", but the rest of the file has room for at most " + std::to_string(room));
  }
}

void line_reader::check_dimension(long long size, long long records, std::string_view what) const {
  if (size - 2 * records > most_unmentioned) {
    fail("the header announces " + std::to_string(size) + " " + std::string(what) +
         ", of which more than " + std::to_string(most_unmentioned) + " would be unused");
  }
}

void line_reader::fail_at(long line, const std::string& cause) const {
  throw input_error(name_ + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause);
}

}  // namespace sample
