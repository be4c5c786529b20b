// Edits on its own: each case edits tokens of a small program, and checks the rendered text or
// what both compilers make of it.
#include "translator/edits.hpp"

#include <clang/Basic/SourceManager.h>
#include <gtest/gtest.h>

#include <map>
#include <optional>

#include "translator/driver/system.hpp"
#include "translator/front_end.hpp"

namespace svs::translator {
namespace {

using clang::SourceLocation;
using Files = std::map<std::string, std::string>;

class EditsTest : public testing::Test {
 protected:
  // `main.cpp` must end in a token and a line break.
  void edit(const Files& files, const std::function<void()>& change, driver::Words flags = {}) {
    for (const auto& [name, text] : files) {
      driver::make_directories(driver::directory_of(path(name)));
      driver::write_file(path(name), text);
    }
    ParseJob job{path("main.cpp"), std::move(flags), false, {}, {}};
    job.before = [&](clang::Preprocessor& preprocessor) { edits_.emplace(preprocessor); };
    job.after = [&](Parsed& parsed) {
      last_ =
          parsed.sources.getLocForEndOfFile(parsed.sources.getMainFileID()).getLocWithOffset(-2);
      change();
      for_gcc_ = edits_->render({"", false});
      for_clang_ = edits_->render({"", true});
    };
    error_ = parse(job).error;
  }

  // The last token that is spelled so.
  [[nodiscard]] SourceLocation token(const std::string& spelling) const {
    SourceLocation location = last_;
    while (edits_->spelling(location) != spelling) location = edits_->previous(location);
    return location;
  }

  [[nodiscard]] std::string path(const std::string& name) const {
    return directory_.path() + "/in \\ put/" + name;
  }

  [[nodiscard]] std::string body() const {
    return for_gcc_.text.substr(for_gcc_.text.find('\n') + 1);
  }

  // The programs check themselves with static_assert.
  void expect_both_compilers_accept() const {
    ASSERT_EQ(error_, "");
    const std::string file = directory_.path() + "/rendered.cpp";
    for (const bool clang : {false, true}) {
      const std::string& text = (clang ? for_clang_ : for_gcc_).text;
      driver::write_file(file, text);
      const driver::Words command{clang ? "clang++-19" : SVS_TEST_CXX,
                                  "-std=c++20",
                                  "-fsyntax-only",
                                  "-Wall",
                                  "-Wextra",
                                  "-Werror",
                                  "-I",
                                  path("include"),
                                  file};
      EXPECT_TRUE(driver::run({command}).ok()) << text;
    }
  }

  driver::TemporaryDirectory directory_;
  std::optional<Edits> edits_;
  SourceLocation last_;
  Rendering for_gcc_;
  Rendering for_clang_;
  std::string error_;
};

TEST_F(EditsTest, EarlierInsertionsStandFurtherOut) {
  edit({{"main.cpp", "int a = 7 /* kept */;\n"}}, [&] {
    edits_->insert_before(token("7"), "f(");
    edits_->insert_after(token("7"), ", 1)");
    edits_->insert_before(token("7"), "not");
    edits_->insert_after(token("7"), "or 2");
  });
  EXPECT_EQ(body(), "int a = f(not 7 or 2, 1) /* kept */;\n");
}

TEST_F(EditsTest, ReplacementDropsInnerEditsAndKeepsLines) {
  edit({{"main.cpp", "int a = 1 +\n  2 + 3;\nint b;\n"}}, [&] {
    edits_->insert_before(token("1"), "(");
    edits_->insert_before(token("2"), "dropped");
    edits_->replace({token("1"), token("3")}, "six");
    edits_->replace({token("2"), token("2")}, "dropped");
    edits_->insert_after(token("3"), ")");
  });
  EXPECT_EQ(body(), "int a = (six\n  );\nint b;\n");
}

TEST_F(EditsTest, RangesThatOverlapInPartAreAnError) {
  edit({{"main.cpp", "int a = 1 + 2 + 3;\n"}}, [&] {
    edits_->replace({token("1"), token("2")}, "x");
    edits_->replace({token("2"), token("3")}, "y");
  });
  EXPECT_EQ(error_, "the translation failed: two replaced ranges overlap in part");
}

TEST_F(EditsTest, MacrosStayUnlessEditedInside) {
  const std::string macros = "#define KEY(x) if (x) {} else\n#define SUM (1 + 2)\n";
  edit({{"main.cpp", macros + "int f() { KEY(\n0) return SUM; return 9; }\n"}}, [&] {
    edits_->replace({token("if"), token("else")}, "/*key*/");
    const clang::SourceRange sum{edits_->previous(token("1")), edits_->next(token("2"))};
    edits_->insert_before(sum.getBegin(), "g(");
    edits_->insert_after(sum.getEnd(), ")");
    EXPECT_EQ(edits_->text({sum.getBegin(), edits_->next(sum.getEnd())}), "SUM;");
    EXPECT_EQ(edits_->text({token("1"), token("2")}), "1 + 2");
  });
  EXPECT_EQ(body(), macros + "int f() { /*key*/\n return g(SUM); return 9; }\n");
}

TEST_F(EditsTest, AnExpansionWrittenOutMeansTheSame) {
  const std::string text = R"code(constexpr int size = 1;
#define size size + 1
#define NOTHING(x)
#define WRAP(code) _Pragma("pack(push, 1)") code _Pragma("pack(pop)") NOTHING
WRAP(struct S { char c; int i; };
     constexpr int first = __COUNTER__;
     constexpr int line = __builtin_LINE();
     constexpr int value = size + 40;)(ignored)
static_assert(__LINE__ == 9 && __COUNTER__ == first + 1 && size == 2);
#ifdef EDITED
static_assert(sizeof(S) == 5 && line == 7 && value == 52);
#endif
;
)code";
  edit({{"main.cpp", text}}, [&] { edits_->replace({token("40"), token("40")}, "50"); });
  for_gcc_.text.insert(0, "#define EDITED\n");
  for_clang_.text.insert(0, "#define EDITED\n");
  expect_both_compilers_accept();
}

TEST_F(EditsTest, TheHalvesOfAShiftAreOneToken) {
  edit({{"main.cpp", "template <class> struct V {};\nV<V<int>> v;\n"}},
       [&] { edits_->insert_after(token(">>").getLocWithOffset(1), "const"); });
  EXPECT_EQ(body(), "template <class> struct V {};\nV<V<int>>const v;\n");
}

TEST_F(EditsTest, EditedHeadersAreWrittenOutOnce) {
  edit({{"sub/edited.hpp",
         "\xEF\xBB\xBF#pragma once\n#include \"beside.hpp\"\n#if "
         "!__has_include(\"beside.hpp\")\n"
         "#error\n#endif\nconstexpr int edited = 40 + beside, line = __LINE__;"},
        {"sub/beside.hpp", "#pragma once\nconstexpr int beside = 1;\n"},
        {"again.hpp", "#pragma once\n#include \"sub/edited.hpp\"\nstruct Again {};\n"},
        {"guarded.hpp", "#ifndef G\n#define G\nconstexpr int guarded = 60;\n#endif\n"},
        {"main.cpp", R"(#include "sub/edited.hpp"  // comment
#define NAME "again.hpp"
#include NAME
#include "again.hpp"
#include "guarded.hpp"
#include "guarded.hpp"
#line 100 "renamed.cpp"
#include "sub/edited.hpp"
static_assert(__LINE__ == 101 && __FILE__[0] == 'r' && line == 6);
static_assert(edited + guarded == 101);
)"}},
       [&] {
         edits_->replace({token("40"), token("40")}, "50");
         edits_->replace({token("60"), token("60")}, "50");
       });
  expect_both_compilers_accept();
  EXPECT_EQ(for_gcc_.inlined_headers,
            (driver::Words{path("sub/edited.hpp"), path("again.hpp"), path("guarded.hpp")}));
}

const Files dialect_headers{
    {"include/svs/svs.hpp", "#pragma once\nstruct Dialect {};\n"},
    {"include/svs/keywords.hpp", "#pragma once\n#include <svs/svs.hpp>\n#define task 1 +\n"}};

TEST_F(EditsTest, ThePrologueComesBeforeTheShortKeywords) {
  Files files = dialect_headers;
  files["main.cpp"] = "#include <svs/keywords.hpp>\nstatic_assert(task __LINE__ == 3);\n";
  edit(files,
       [&] {
         edits_->set_prologue("Dialect task;");
         edits_->set_epilogue("static_assert(task 1 == 2);");
       },
       {"-I", path("include")});
  expect_both_compilers_accept();
  EXPECT_TRUE(for_gcc_.inlined_headers.empty());
}

TEST_F(EditsTest, ForcedIncludesAreHeldWhenOneIsEdited) {
  Files files = dialect_headers;
  files["first.hpp"] = "constexpr int first = 1;\n";
  files["forced.hpp"] = "#include <svs/keywords.hpp>\nconstexpr int forced = first + 40;\n";
  files["main.cpp"] = "static_assert(__LINE__ == 1 && forced == 41);\n";
  edit(files,
       [&] {
         edits_->replace({token("40"), token("40")}, "forty");
         edits_->set_prologue("constexpr int forty = 40;");
       },
       {"-I", path("include"), "-include", path("first.hpp"), "-include", path("forced.hpp")});
  expect_both_compilers_accept();
  EXPECT_TRUE(for_gcc_.holds_forced_includes);
}

}  // namespace
}  // namespace svs::translator
