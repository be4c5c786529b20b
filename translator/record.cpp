#include "translator/record.hpp"

#include <clang/Basic/SourceManager.h>
#include <clang/Lex/HeaderSearch.h>
#include <clang/Lex/PPCallbacks.h>
#include <clang/Lex/Preprocessor.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <unordered_map>

namespace svs::translator {

using clang::SourceLocation;

struct Record::Data {
  // A file's headers yield some hundred thousand of these, so the rest is looked up on demand.
  struct Token {
    SourceLocation location;
    bool leading_space;
    bool names_macro;
  };
  struct ExpandedPragma {
    SourceLocation invocation;
    SideEffects::Pragma pragma;
  };

  explicit Data(clang::Preprocessor& watched)
      : preprocessor(watched), sources(watched.getSourceManager()) {}

  void see(const clang::Token& token) {
    if (token.isAnnotation()) {
      // The parser is handed the words of an OpenMP directive as if they were code.
      if (token.is(clang::tok::annot_pragma_openmp)) in_openmp_directive = true;
      if (token.is(clang::tok::annot_pragma_openmp_end)) in_openmp_directive = false;
      return;
    }
    if (in_openmp_directive || token.is(clang::tok::eof)) return;
    const clang::IdentifierInfo* name = token.getIdentifierInfo();
    tokens.push_back({token.getLocation(), token.hasLeadingSpace() || token.isAtStartOfLine(),
                      name != nullptr && name->hasMacroDefinition()});
  }

  // Indexes backwards and only as far as it must: edits lie in the user's code, which comes last.
  std::optional<TokenIndex> find(SourceLocation location) {
    if (indexed_total != tokens.size()) indexed_from = indexed_total = tokens.size();
    if (const auto known = indices.find(location.getRawEncoding()); known != indices.end()) {
      return known->second;
    }
    while (indexed_from > 0) {
      const SourceLocation candidate = tokens[--indexed_from].location;
      indices.emplace(candidate.getRawEncoding(), indexed_from);
      if (candidate == location) return indexed_from;
    }
    return std::nullopt;
  }

  SourceFile* file_at(SourceLocation location) {
    const auto found = file_indices.find(sources.getFileID(location));
    return found == file_indices.end() ? nullptr : &files[found->second];
  }

  [[nodiscard]] SourceLocation at(FileIndex file, std::size_t offset) const {
    return sources.getComposedLoc(file_ids[file], static_cast<unsigned>(offset));
  }

  // Lexes without preprocessing, up to the offset `end` or, if there is none, the directive's end.
  // The token that stopped it is the last of the result.
  [[nodiscard]] std::vector<TokenText> lex(FileIndex file, std::size_t begin,
                                           std::optional<std::size_t> end) const {
    const std::string_view text = files[file].text;
    clang::Lexer lexer(at(file, 0), preprocessor.getLangOpts(), text.data(), text.data() + begin,
                       text.data() + text.size());
    lexer.setParsingPreprocessorDirective(!end);
    std::vector<TokenText> result;
    for (;;) {
      clang::Token token;
      lexer.LexFromRawLexer(token);
      const std::size_t offset = sources.getFileOffset(token.getLocation());
      const bool stop = token.isOneOf(clang::tok::eod, clang::tok::eof) || (end && offset >= *end);
      result.push_back({stop ? std::string() : preprocessor.getSpelling(token),
                        token.hasLeadingSpace() || token.isAtStartOfLine(), false, offset});
      if (stop) return result;
    }
  }

  clang::Preprocessor& preprocessor;
  clang::SourceManager& sources;

  std::vector<Token> tokens;
  bool in_openmp_directive = false;
  std::unordered_map<SourceLocation::UIntTy, TokenIndex> indices;
  TokenIndex indexed_from = 0;
  TokenIndex indexed_total = 0;

  std::vector<SourceFile> files;
  std::vector<clang::FileID> file_ids;
  std::map<clang::FileID, FileIndex> file_indices;

  // Invocations are named by the location of the outermost macro's name.
  // An expansion can end in a macro's name, which then takes its arguments from the file.
  std::map<SourceLocation, SourceLocation> later_ends;
  std::vector<ExpandedPragma> pragmas;
  std::vector<SourceLocation> counter_uses;
};

class Record::Watcher : public clang::PPCallbacks {
 public:
  explicit Watcher(std::shared_ptr<Data> data)
      : data_(std::move(data)), counter_(data_->preprocessor.getIdentifierInfo("__COUNTER__")) {}

  void FileChanged(SourceLocation location, FileChangeReason reason,
                   clang::SrcMgr::CharacteristicKind kind, clang::FileID /*previous*/) override {
    const clang::FileID id = data_->sources.getFileID(location);
    const FileIndex index = data_->files.size();
    if (reason != EnterFile || !data_->file_indices.emplace(id, index).second) return;
    SourceFile file;
    file.text = data_->sources.getBufferData(id);
    file.system = clang::SrcMgr::isSystem(kind);
    if (const auto entry = data_->sources.getFileEntryRefForID(id)) {
      file.name = entry->getName();
      file.identity = &entry->getFileEntry();
    }
    if (includer_) {
      Inclusion& inclusion = data_->files[*includer_].inclusions.back();
      inclusion.entered = index;
      file.parent = includer_;
    }
    data_->files.push_back(std::move(file));
    data_->file_ids.push_back(id);
  }

  void InclusionDirective(SourceLocation hash, const clang::Token& keyword, llvm::StringRef spelled,
                          bool angled, clang::CharSourceRange /*name*/,
                          clang::OptionalFileEntryRef entry, llvm::StringRef /*search_path*/,
                          llvm::StringRef /*relative_path*/, const clang::Module* /*module*/,
                          bool /*imported*/, clang::SrcMgr::CharacteristicKind /*kind*/) override {
    includer_.reset();
    SourceFile* file = data_->file_at(hash);
    const clang::tok::PPKeywordKind directive = keyword.getIdentifierInfo()->getPPKeywordID();
    if (file == nullptr || directive == clang::tok::pp___include_macros) return;
    file->inclusions.push_back(describe(hash, spelled, angled, entry));
    file->inclusions.back().next = directive == clang::tok::pp_include_next;
    includer_ = static_cast<FileIndex>(file - data_->files.data());
  }

  void HasInclude(SourceLocation operand, llvm::StringRef spelled, bool angled,
                  clang::OptionalFileEntryRef entry,
                  clang::SrcMgr::CharacteristicKind /*kind*/) override {
    if (SourceFile* file = data_->file_at(operand)) {
      file->probes.push_back(describe(operand, spelled, angled, entry));
    }
  }

  void PragmaDirective(SourceLocation location, clang::PragmaIntroducerKind introducer) override {
    if (introducer == clang::PIK_HashPragma) {
      if (SourceFile* file = data_->file_at(location)) {
        file->pragmas.push_back(data_->sources.getFileOffset(location));
      }
    } else if (introducer == clang::PIK__Pragma) {
      // Clang has put the operand, unquoted and ended by a line break, under a lexer of its own.
      const auto* lexer = static_cast<clang::Lexer*>(data_->preprocessor.getCurrentLexer());
      const llvm::StringRef text = llvm::StringRef(lexer->getBufferLocation()).split('\n').first;
      data_->pragmas.push_back(
          {data_->sources.getExpansionLoc(location), {data_->tokens.size(), text.trim().str()}});
    }
  }

  void MacroExpands(const clang::Token& name, const clang::MacroDefinition& /*definition*/,
                    clang::SourceRange range, const clang::MacroArgs* /*arguments*/) override {
    if (name.getIdentifierInfo() == counter_) {
      data_->counter_uses.push_back(data_->sources.getExpansionLoc(range.getBegin()));
    } else if (range.getBegin().isMacroID() && range.getEnd().isFileID()) {
      data_->later_ends[data_->sources.getExpansionLoc(range.getBegin())] = range.getEnd();
    }
  }

 private:
  [[nodiscard]] Inclusion describe(SourceLocation location, llvm::StringRef spelled, bool angled,
                                   clang::OptionalFileEntryRef entry) const {
    Inclusion inclusion;
    inclusion.offset = data_->sources.getFileOffset(location);
    inclusion.spelled = spelled;
    inclusion.quoted = !angled;
    if (entry) {
      inclusion.found = entry->getName();
      inclusion.identity = &entry->getFileEntry();
    }
    return inclusion;
  }

  std::shared_ptr<Data> data_;
  const clang::IdentifierInfo* counter_;
  std::optional<FileIndex> includer_;  // the file of the latest #include
};

Record::Record(clang::Preprocessor& preprocessor) : data_(std::make_shared<Data>(preprocessor)) {
  preprocessor.addPPCallbacks(std::make_unique<Watcher>(data_));
  preprocessor.setTokenWatcher([data = data_](const clang::Token& token) { data->see(token); });
}

Record::~Record() = default;

const std::vector<SourceFile>& Record::files() const { return data_->files; }

bool Record::included_once(FileIndex file) const {
  const auto entry = data_->sources.getFileEntryRefForID(data_->file_ids[file]);
  return entry && data_->preprocessor.getHeaderSearchInfo().getFileInfo(*entry).isPragmaOnce;
}

Directive Record::directive(FileIndex file, std::size_t offset) const {
  const std::vector<TokenText> tokens = data_->lex(file, offset, std::nullopt);
  Directive result{{}, tokens.back().offset};
  for (std::size_t i = 1; i + 1 < tokens.size(); ++i) result.words.push_back(tokens[i].spelling);
  return result;
}

Position Record::position(FileIndex file, std::size_t offset) const {
  const clang::PresumedLoc presumed = data_->sources.getPresumedLoc(data_->at(file, offset));
  Position result{presumed.getLine(), std::nullopt};
  if (presumed.getFilename() != data_->files[file].name) result.renamed = presumed.getFilename();
  return result;
}

TokenIndex Record::index(SourceLocation token) const {
  if (const auto found = data_->find(token)) return *found;
  // The parser splits a `>>` that closes two templates, and gives each half a location of its own.
  if (token.isValid()) {
    const SourceLocation whole =
        token.isMacroID() ? data_->sources.getImmediateExpansionRange(token).getBegin() : token;
    for (const SourceLocation candidate :
         {whole, token.getLocWithOffset(-1), whole.getLocWithOffset(-1)}) {
      const auto found = data_->find(candidate);
      if (found && this->token(*found).spelling.starts_with(">>")) return *found;
    }
  }
  throw std::logic_error("no token at " + token.printToString(data_->sources));
}

SourceLocation Record::location(TokenIndex token) const {
  return token < data_->tokens.size() ? data_->tokens[token].location : SourceLocation();
}

TokenText Record::token(TokenIndex token) const {
  const Data::Token& seen = data_->tokens[token];
  const clang::SourceManager& sources = data_->sources;
  llvm::SmallString<32> buffer;
  return {data_->preprocessor.getSpelling(sources.getSpellingLoc(seen.location), buffer).str(),
          seen.leading_space, seen.names_macro,
          sources.getFileOffset(sources.getFileLoc(seen.location))};
}

Piece Record::piece(TokenIndex token) const {
  const clang::SourceManager& sources = data_->sources;
  const std::vector<Data::Token>& tokens = data_->tokens;
  const SourceLocation begin = sources.getExpansionLoc(tokens[token].location);
  const auto belongs = [&](TokenIndex other) {
    return other < tokens.size() && sources.getExpansionLoc(tokens[other].location) == begin;
  };
  TokenIndex first = token;
  TokenIndex last = token;
  while (belongs(first - 1)) --first;
  while (belongs(last + 1)) ++last;

  SourceLocation end = sources.getExpansionRange(tokens[last].location).getEnd();
  if (const auto later = data_->later_ends.find(begin); later != data_->later_ends.end()) {
    end = std::max(end, later->second);
  }
  const unsigned length =
      clang::Lexer::MeasureTokenLength(end, sources, data_->preprocessor.getLangOpts());
  return {data_->file_indices.at(sources.getFileID(begin)),
          sources.getFileOffset(begin),
          sources.getFileOffset(end) + length,
          first,
          last,
          tokens[token].location.isMacroID()};
}

std::vector<TokenText> Record::written_tokens(const Piece& piece) const {
  std::vector<TokenText> tokens = data_->lex(piece.file, piece.begin, piece.end);
  tokens.pop_back();
  tokens.front().leading_space = data_->tokens[piece.first].leading_space;
  return tokens;
}

SideEffects Record::side_effects(const Piece& piece) const {
  const auto inside = [&](SourceLocation location) {
    return data_->at(piece.file, piece.begin) <= location &&
           location < data_->at(piece.file, piece.end);
  };
  SideEffects effects;
  for (const Data::ExpandedPragma& seen : data_->pragmas) {
    if (inside(seen.invocation)) effects.pragmas.push_back(seen.pragma);
  }
  effects.counter_uses = static_cast<std::size_t>(
      std::count_if(data_->counter_uses.begin(), data_->counter_uses.end(), inside));
  return effects;
}

}  // namespace svs::translator
