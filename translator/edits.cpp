#include "translator/edits.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>

#include "translator/driver/text.hpp"
#include "translator/record.hpp"
#include "translator/render.hpp"

namespace svs::translator {
namespace {

struct Change {
  std::string before;
  std::string after;
  // A replaced range has its text on the first token, and an empty one on each of the others.
  std::optional<std::string> replacement;
};

using Changes = std::map<TokenIndex, Change>;

struct Replacement {
  TokenIndex first;
  TokenIndex last;
  std::string text;
};

std::string joined(std::string left, std::string_view right) {
  append_apart(left, right);
  return left;
}

void append_token(std::string& out, const TokenText& token) {
  if (token.leading_space && !out.empty() && out.back() != ' ') out += ' ';
  append_apart(out, token.spelling);
}

Changes with_replacements(Changes changes, std::vector<Replacement> replacements) {
  // Outermost first; of two equal ranges, the later edit.
  std::reverse(replacements.begin(), replacements.end());
  std::stable_sort(replacements.begin(), replacements.end(), [](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : a.last > b.last;
  });
  const Replacement* outer = nullptr;
  for (const Replacement& range : replacements) {
    if (outer != nullptr && range.first <= outer->last) {
      if (range.last > outer->last) throw std::logic_error("two replaced ranges overlap in part");
      continue;
    }
    outer = &range;
    for (TokenIndex token = range.first; token <= range.last; ++token) {
      Change& change = changes[token];
      if (token != range.first) change.before.clear();
      if (token != range.last) change.after.clear();
      change.replacement = token == range.first ? range.text : "";
    }
  }
  return changes;
}

// Turns the changes of one piece's tokens into a change of its text.
class PieceWriter {
 public:
  PieceWriter(const Record& record, const Changes& changes, const Piece& piece)
      : record_(record),
        changes_(changes),
        piece_(piece),
        file_text_(record.files()[piece.file].text),
        splice_{piece.begin, piece.end, ""},
        reached_(piece.begin) {}

  Splice write() && {
    if (changed_inside()) {
      write_tokens();
    } else {
      splice_.text = joined(joined(change(piece_.first).before, between(piece_.begin, piece_.end)),
                            change(piece_.last).after);
    }
    return std::move(splice_);
  }

 private:
  [[nodiscard]] Change change(TokenIndex token) const {
    const auto found = changes_.find(token);
    return found == changes_.end() ? Change() : found->second;
  }

  [[nodiscard]] std::string_view between(std::size_t begin, std::size_t end) const {
    return file_text_.substr(begin, end - begin);
  }

  [[nodiscard]] bool changed_inside() const {
    return std::any_of(changes_.lower_bound(piece_.first), changes_.upper_bound(piece_.last),
                       [&](const auto& entry) {
                         const auto& [token, edit] = entry;
                         return edit.replacement ||
                                (token != piece_.first && !edit.before.empty()) ||
                                (token != piece_.last && !edit.after.empty());
                       });
  }

  // Keeps the tokens of a macro's arguments on their own lines, where the order allows.
  void advance_to(std::size_t offset) {
    if (offset <= reached_ || offset >= piece_.end) return;
    for (const char c : between(reached_, offset)) {
      if (c == '\n') splice_.text += '\n';
    }
    reached_ = offset;
  }

  // The token was not expanded where it stood, as in `#define size size + 1`.
  void hide_macro(const std::string& name) {
    if (!hidden_macros_.insert(name).second) return;
    splice_.directives_before += "#pragma push_macro(\"" + name + "\")\n#undef " + name + '\n';
    splice_.directives_after += "#pragma pop_macro(\"" + name + "\")\n";
  }

  void write_pragmas(const SideEffects& effects, TokenIndex before) {
    for (const SideEffects::Pragma& pragma : effects.pragmas) {
      if (pragma.before != before) continue;
      splice_.text += " _Pragma(" + driver::string_literal(pragma.text) + ") ";
    }
  }

  void write_tokens() {
    const SideEffects effects = piece_.expansion ? record_.side_effects(piece_) : SideEffects();
    for (TokenIndex index = piece_.first; index <= piece_.last; ++index) {
      const Change edit = change(index);
      TokenText token = record_.token(index);
      if (token.names_macro && !edit.replacement) hide_macro(token.spelling);
      token.spelling =
          joined(joined(edit.before, edit.replacement.value_or(token.spelling)), edit.after);
      write_pragmas(effects, index);
      if (token.spelling.empty()) continue;
      advance_to(token.offset);
      append_token(splice_.text, token);
    }
    write_pragmas(effects, piece_.last + 1);
    // Later uses of __COUNTER__ must not give the values that are now written out.
    for (std::size_t i = 0; i < effects.counter_uses; ++i) {
      splice_.directives_after += "#if __COUNTER__\n#endif\n";
    }
  }

  const Record& record_;
  const Changes& changes_;
  const Piece& piece_;
  std::string_view file_text_;
  Splice splice_;
  std::size_t reached_;
  std::set<std::string> hidden_macros_;
};

}  // namespace

class Edits::State {
 public:
  explicit State(clang::Preprocessor& preprocessor) : record(preprocessor) {}

  [[nodiscard]] std::pair<TokenIndex, TokenIndex> indices(clang::SourceRange tokens) const {
    const TokenIndex first = record.index(tokens.getBegin());
    const TokenIndex last = record.index(tokens.getEnd());
    if (last < first) throw std::logic_error("a range of tokens ends before it begins");
    return {first, last};
  }

  [[nodiscard]] Splices splices() const {
    const Changes changes = with_replacements(insertions, replacements);
    Splices result;
    for (auto next = changes.begin(); next != changes.end();) {
      const Piece piece = record.piece(next->first);
      Splice splice = PieceWriter(record, changes, piece).write();
      std::vector<Splice>& earlier = result[piece.file];
      // A replaced range leaves no trail of the blanks between its tokens.
      const std::string_view text = record.files()[piece.file].text;
      const bool removed = next->first == piece.first && next->second.replacement == "";
      if (removed && !earlier.empty() &&
          text.find_first_not_of(' ', earlier.back().end) == splice.begin) {
        splice.begin = earlier.back().end;
      }
      earlier.push_back(std::move(splice));
      next = changes.upper_bound(piece.last);
    }
    return result;
  }

  Record record;
  Changes insertions;
  std::vector<Replacement> replacements;
  std::string prologue;
  std::string epilogue;
};

Edits::Edits(clang::Preprocessor& preprocessor) : state_(std::make_unique<State>(preprocessor)) {}

Edits::~Edits() = default;

void Edits::insert_before(clang::SourceLocation token, const std::string& text) {
  append_apart(state_->insertions[state_->record.index(token)].before, text);
}

void Edits::insert_after(clang::SourceLocation token, const std::string& text) {
  std::string& after = state_->insertions[state_->record.index(token)].after;
  after = joined(text, after);
}

void Edits::replace(clang::SourceRange tokens, const std::string& text) {
  const auto [first, last] = state_->indices(tokens);
  state_->replacements.push_back({first, last, text});
}

std::string Edits::text(clang::SourceRange tokens) const {
  const Record& record = state_->record;
  const auto [first, last] = state_->indices(tokens);
  std::string result;
  for (TokenIndex index = first; index <= last;) {
    const Piece piece = record.piece(index);
    // A whole invocation stays one, so that the back end expands it with its own headers.
    if (piece.first == index && piece.last <= last) {
      for (const TokenText& token : record.written_tokens(piece)) append_token(result, token);
      index = piece.last + 1;
    }
    for (; index <= std::min(last, piece.last); ++index) append_token(result, record.token(index));
  }
  return result;
}

clang::SourceLocation Edits::next(clang::SourceLocation token) const {
  return state_->record.location(state_->record.index(token) + 1);
}

clang::SourceLocation Edits::previous(clang::SourceLocation token) const {
  return state_->record.location(state_->record.index(token) - 1);
}

std::string Edits::spelling(clang::SourceLocation token) const {
  return state_->record.token(state_->record.index(token)).spelling;
}

void Edits::set_prologue(std::string lines) { state_->prologue = std::move(lines); }

void Edits::set_epilogue(std::string lines) { state_->epilogue = std::move(lines); }

bool Edits::empty() const { return state_->insertions.empty() && state_->replacements.empty(); }

Rendering Edits::render(const RenderOptions& options) const {
  return translator::render(state_->record, state_->splices(), state_->prologue, state_->epilogue,
                            options);
}

}  // namespace svs::translator
