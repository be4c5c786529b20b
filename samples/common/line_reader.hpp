// The one place where the samples' text formats are decoded and split into lines and words.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace sample {

// An input that cannot be used. The message reads "FILE:LINE: cause".
class input_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The bytes of a file or a pipe.
std::string read_file(const std::string& path);

// Compares ASCII letters without regard to their case.
bool same_word(std::string_view a, std::string_view b);

// A word in quotes, cut short and made printable, for a message.
std::string quote(std::string_view word);

// Takes UTF-8 or UTF-16, with or without a byte-order mark, and lines that end in LF, CRLF or CR.
// Each `what` names the expected field in a message, such as "a weight".
class line_reader {
 public:
  explicit line_reader(const std::string& path) : line_reader(path, read_file(path)) {}
  line_reader(std::string name, std::string bytes);

  // Moves to the next line that holds a word. Any of `comment_marks` hides the rest of its line.
  bool next_line(std::string_view comment_marks = "#");
  void rewind();

  // Characters that part words as blanks do, and characters that are words by themselves.
  void set_separators(std::string characters) { separators_ = std::move(characters); }
  void set_punctuation(std::string characters) { punctuation_ = std::move(characters); }

  // The next word of this line without taking it; empty at the end of the line.
  std::string_view peek() const;
  bool at_line_end() const { return peek().empty(); }
  // Takes the next word if it is `expected`, in either case.
  bool accept(std::string_view expected);
  void expect(std::string_view expected);
  void expect_line_end() const;

  std::string_view word(std::string_view what);
  long long integer(std::string_view what, long long least, long long most);
  long long to_integer(std::string_view word, std::string_view what, long long least,
                       long long most) const;
  // A finite number; Fortran's exponent letter D is taken too.
  double real(std::string_view what);

  // Fails unless the rest of the file is long enough for `count` records of `words_each` words.
  // After this check a header's count is safe to reserve memory for.
  void check_count(long long count, int words_each, std::string_view what) const;
  // The same for a number of vertices or rows, which need not appear in any of the `records`.
  void check_dimension(long long size, long long records, std::string_view what) const;

  const std::string& name() const { return name_; }
  long line() const { return line_; }
  [[noreturn]] void fail(const std::string& cause) const { fail_at(line_, cause); }
  [[noreturn]] void fail_at(long line, const std::string& cause) const;

 private:
  bool is_separator(char c) const;
  bool is_punctuation(char c) const { return punctuation_.find(c) != std::string::npos; }

  std::string name_, text_, separators_, punctuation_;
  std::size_t cursor_ = 0, line_end_ = 0, next_line_ = 0;
  long line_ = 0;
};

}  // namespace sample
