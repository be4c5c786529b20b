#include "history.hpp"

#include <svs/detail/errors.hpp>

#include "source_lines.hpp"

namespace svs::detail::checked {

void report_stray(const origin& stray, bool is_write, const site* other) {
  std::string text = stray.in_key ? "a key of this loop" : "this task";
  text += is_write ? " writes" : " reads";
  text += stray.in_key ? " memory" : " outside its footprint";
  text += " at " + source_line_of(stray.code);
  if (other != nullptr)
    text += ", which conflicts with the task at " + std::string(other->file) + ":" +
            std::to_string(other->line);
  fatal_error(stray.where->file, stray.where->line, "%s", text.c_str());
}

void history::start_run() {
  shadow_.start_run();
  long_declared_ = {};
  strays_ = {};
  promised.start_run();
}

void history::allow_long(word begin, word end, bool is_write, const site* where) {
  long_allowed_[0].add(begin, end);
  if (is_write) long_allowed_[1].add(begin, end);
  if (where == nullptr) return;
  refuse_strays(begin, end, is_write, *where);
  long_declared_.of(is_write).add(begin, end, {where});
}

void history::refuse_strays(word begin, word end, bool is_write, const site& where) const {
  if (const origin* stray = strays_.conflict(begin, end, is_write))
    report_stray(*stray, strays_.writes.meets(begin, end) != nullptr, &where);
}

bool history::may_read_part(word begin, word end) {
  word found = 0;
  shadow_.for_each(begin, end,
                   [&](shadow::line& line, word bits) { found |= line.allowed[0] & bits; });
  return found != 0 || long_allowed_[0].meets(begin, end);
}

void history::stray(word begin, word end, bool is_write, const origin& from) {
  bool is_new = false;
  shadow_.for_each(begin, end, [&](shadow::line& line, word bits) {
    if (((line.declared[1] | (is_write ? line.declared[0] : 0)) & bits) != 0)
      report_stray(from, is_write, line.where);
    is_new |= (bits & ~line.strayed[is_write]) != 0;
    line.strayed[is_write] |= bits;
  });
  if (!is_new) return;
  if (const origin* other = long_declared_.conflict(begin, end, is_write))
    report_stray(from, is_write, other->where);
  strays_.of(is_write).add(begin, end, from);
}

void history::forget(word begin, word end) {
  shadow_.forget(begin, end);
  for (byte_sets* sets : {&long_declared_, &strays_}) {
    sets->reads.remove(begin, end);
    sets->writes.remove(begin, end);
  }
}

}  // namespace svs::detail::checked
