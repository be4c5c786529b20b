#include "translator/rewrite/insertions.hpp"

namespace svs::translator {
namespace {

long rank_of(unsigned depth, Layer layer) {
  return (long{depth} + 1) * 8 + static_cast<long>(layer);
}

std::string joined(const std::multimap<long, std::string>& texts) {
  std::string all;
  for (const auto& [rank, text] : texts) all += text;
  return all;
}

}  // namespace

clang::SourceLocation Insertions::last_token(const analysis::End& end) const {
  if (!end.before_semicolon) return end.token;
  const clang::SourceLocation next = edits_.next(end.token);
  return edits_.spelling(next) == ";" ? next : end.token;
}

void Insertions::open_before(clang::SourceLocation token, unsigned depth, Layer layer,
                             std::string text) {
  before_[token].emplace(rank_of(depth, layer), std::move(text));
}

void Insertions::open_after(clang::SourceLocation token, unsigned depth, Layer layer,
                            std::string text) {
  after_[token].emplace(rank_of(depth, layer), std::move(text));
}

void Insertions::close_before(clang::SourceLocation token, std::string text) {
  before_[token].emplace(0, std::move(text));
}

void Insertions::close_after(const analysis::End& end, unsigned depth, Layer layer,
                             std::string text) {
  after_[last_token(end)].emplace(-rank_of(depth, layer), std::move(text));
}

void Insertions::surround(const analysis::Span& span, Layer layer, std::string opening,
                          std::string closing) {
  open_before(span.first, span.depth, layer, std::move(opening));
  close_after(span.last, span.depth, layer, std::move(closing));
}

void Insertions::apply() {
  for (const auto& [token, texts] : before_) edits_.insert_before(token, joined(texts));
  for (const auto& [token, texts] : after_) edits_.insert_after(token, joined(texts));
}

}  // namespace svs::translator
