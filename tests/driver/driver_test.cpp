// The driver's parsers and its include scanner, on good and on mangled input.
#include <gtest/gtest.h>

#include <random>

#include "translator/driver/back_end.hpp"
#include "translator/driver/command.hpp"
#include "translator/driver/formats.hpp"
#include "translator/driver/include_scan.hpp"
#include "translator/driver/peers.hpp"
#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

std::string random_text(std::mt19937& random, std::string_view alphabet) {
  std::string text(random() % 12, ' ');
  for (char& c : text) c = alphabet[random() % alphabet.size()];
  return text;
}

constexpr std::string_view awkward_characters = "ab \t\r\n\"'\\@\xFF";

TEST(ResponseFile, FollowsGccsRules) {
  EXPECT_EQ(parse_response_file(" -c\r\n'a b'\"c'd\" e\\ f \"\" \\\""),
            (Words{"-c", "a bc'd", "e f", "", "\""}));
  EXPECT_EQ(parse_response_file("'never closed"), Words{"never closed"});
  EXPECT_EQ(parse_response_file("ends\\"), Words{"ends"});
  EXPECT_EQ(parse_response_file(std::string("a\0b", 3)), Words{"a"});
}

TEST(ResponseFile, AnyTextParsesAndAnyWordsComeBack) {
  std::mt19937 random(1);
  for (int round = 0; round < 3000; ++round) {
    Words words = parse_response_file(random_text(random, awkward_characters));
    words.push_back(random_text(random, awkward_characters));
    ASSERT_EQ(parse_response_file(format_response_file(words)), words);
  }
}

TEST(ResponseFile, WhatCannotBeReadIsLeftToTheCompiler) {
  const Words words{"@", "@/", "@/no/such/file", "@-"};
  EXPECT_EQ(expand_response_files(words), words);
}

TEST(Command, TellsValuesFromInputs) {
  const Command command = parse_command(
      split("-MF d.cpp -MT t.cc -include i.cpp -oo.cpp a.cc b.o -x c++ c.txt -xc d.cpp "
            "-x none e.hpp --param p.cpp -Xlinker x.cpp -S -c",
            ' '));
  EXPECT_EQ(command.inputs(Argument::Kind::Source), (Words{"a.cc", "c.txt"}));
  EXPECT_EQ(command.inputs(Argument::Kind::Header), Words{"e.hpp"});
  EXPECT_EQ(command.inputs(Argument::Kind::OtherInput), (Words{"b.o", "d.cpp"}));
  EXPECT_EQ(command.output_for("a.cc"), "o.cpp");
  EXPECT_EQ(command.goal, Goal::Assembly);
}

TEST(Command, FindsTheDepfile) {
  const auto depfiles = [](const char* line) {
    return parse_command(split(line, ' ')).depfiles_for("src/a.cpp");
  };
  EXPECT_EQ(depfiles("-c"), Words{});
  EXPECT_EQ(depfiles("-c -MD -o out.dir/b.cpp.o"), Words{"out.dir/b.cpp.d"});
  EXPECT_EQ(depfiles("-c -MMD -MFx"), Words{"x"});
  EXPECT_EQ(depfiles("-c -Wp,-MD,y"), Words{"y"});
}

TEST(BackEnd, ClangGetsOnlyWhatChangesTheProgram) {
  const BackEnd back_end = parse_probe(
      "#define __GNUC__ 12\n#define __cplusplus 202002L\n#define __INT_MAX__ 1\n#define W 2\nodd\n",
      "Target: t\n#include <...> search starts here:\n /no/such dir\nEnd of search list.\n "
      "other\n");
  const Command command = parse_command(
      split("-g -Wall -O2 -fdeps-format=p1689r5 -fmodule-mapper=m -fmodules-ts -fno-rtti -mtune=z "
            "-Wp,-UX -Xclang -include-pch -Xclang p.pch -Xclang -include -Xclang p -o x -c a.cpp",
            ' '));
  EXPECT_EQ(clang_arguments(command, back_end, "inc"),
            split("--target=t|-std=gnu++20|-DW=2|-D__svs_back_end__GNUC__=12|"
                  "-D__svs_back_end__cplusplus=202002L|-D__malloc__(...)=__malloc__|-O2|-fno-rtti|"
                  "-Xclang|-include|-Xclang|p|-U|X|-Iinc|-nostdinc|-Xclang|-internal-isystem|"
                  "-Xclang|/no/such dir",
                  '|'));
  EXPECT_EQ(unsupported_option(command), std::nullopt);
  EXPECT_EQ(unsupported_option(parse_command({"-funsigned-bitfields"})), "-funsigned-bitfields");
}

TEST(Depfile, NamesTheOriginalAndWhatTheCompilerMissed) {
  const DepfileChanges changes{"/t m/a.cpp", "a#.cpp", "/w/./", {"$h.hpp"}, true};
  EXPECT_EQ(amend_depfile("a.o: /t\\ m/a.cpp /w/./b.hpp", changes),
            "a.o: a\\#.cpp \\\n $$h.hpp b.hpp\n$$h.hpp:\n");
  EXPECT_EQ(amend_depfile("b.o: b.cpp\n", changes), std::nullopt);
}

TEST(Text, StringLiteralsHoldAnyName) {
  EXPECT_EQ(string_literal("a\"\\\n1?\?/"), R"("a\"\\\0121?\?/")");
}

class Files : public testing::Test {
 protected:
  std::string put(const std::string& name, const std::string& text) {
    const std::string path = directory_.path() + '/' + name;
    make_directories(directory_of(path));
    write_file(path, text);
    return path;
  }

  Dialect scan(const std::string& text, const std::string& options = "") {
    const Words words = split(replace_all(options, "%", directory_.path()), ' ');
    return scan_includes(parse_command(words), directory_.path() + "/main.cpp", text);
  }

  Summary summary() {
    return {{{put("a.cpp", "one"), digest("one"), false}}, {"f"}, true, "B\n C"};
  }

  TemporaryDirectory directory_;
};

TEST_F(Files, TheScanFollowsEveryWayToAHeader) {
  put("lib/tasks.hpp", "#ifdef X\n  #  include /* why */ \\\n <svs/svs.hpp>\n#endif");
  put("lib/near.hpp", "#include \"near.hpp\"\n#include \"tasks.hpp\"");
  put("first/tasks.hpp", "#include_next <tasks.hpp>");
  put("usr/include/host.hpp", "#include HOST_PLUGIN");
  EXPECT_EQ(scan("\xEF\xBB\xBF#include \"lib/near.hpp\""), Dialect::Likely);
  for (const char* option : {"-I%/lib", "-isystem %/lib", "-idirafter%/lib", "-iquote %/lib",
                             "-Wp,-I%/lib", "-I%/first -I%/lib"}) {
    EXPECT_EQ(scan("#include \"tasks.hpp\"", option), Dialect::Likely) << option;
  }
  EXPECT_EQ(scan("", "-include %/lib/tasks.hpp"), Dialect::Likely);
  EXPECT_EQ(scan("#include <host.hpp>", "--sysroot=% -I%/lib -DHOST_PLUGIN=<tasks.hpp>"),
            Dialect::Likely);
  EXPECT_EQ(scan("#include <host.hpp>", "--sysroot=%"), Dialect::No);
  EXPECT_EQ(scan("#include NAME(x)"), Dialect::Unknown);
  EXPECT_EQ(scan("#include <tasks.hpp>", "-I%/first"), Dialect::No);
  EXPECT_EQ(scan("// #include <svs/svs.hpp>\n#include <vector>\n#\n#define /*"), Dialect::No);
}

TEST_F(Files, ASummaryHoldsUntilAnInputChanges) {
  const std::string bytes = encode_summary(summary());
  const std::optional<Summary> read = decode_current_summary(bytes);
  ASSERT_TRUE(read);
  EXPECT_EQ(read->symbols, Words{"f"});
  EXPECT_EQ(read->bitcode, "B\n C");
  EXPECT_TRUE(read->loose_floating_point);
  remove_regular_file(read->inputs[0].path);
  EXPECT_FALSE(decode_current_summary(bytes));
  put("a.cpp", "two");
  EXPECT_FALSE(decode_current_summary(bytes));
}

TEST_F(Files, ADamagedSummaryIsNone) {
  const std::string bytes = encode_summary(summary());
  EXPECT_FALSE(decode_current_summary(replace_all(bytes, "summary 1", "summary 2")));
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string flipped = bytes;
    flipped[at] ^= 4;
    EXPECT_FALSE(decode_current_summary(flipped)) << at;
    EXPECT_FALSE(decode_current_summary(bytes.substr(0, at))) << at;
  }
}

TEST(Fields, NonsenseUnderARightChecksumIsRejected) {
  const auto sealed = [](const std::string& body) {
    return "svs summary 1 " + digest(body) + '\n' + body;
  };
  EXPECT_TRUE(Fields::decode("summary", sealed("a 1 b\n")));
  for (const char* body : {"a", "a 1", "a 2 b\n", "a -1 b\n", "a 99999999999999999999 b\n"}) {
    EXPECT_FALSE(Fields::decode("summary", sealed(body))) << body;
  }
  std::mt19937 random(2);
  for (int round = 0; round < 3000; ++round) {
    EXPECT_FALSE(decode_current_summary(sealed("input " + random_text(random, "01 \n/"))));
  }
}

TEST(Peers, DefinitionsAreToldFromCalls) {
  for (const char* text : {"void f(int (*g)()) {", "int A::f() const\n{", "auto f() -> int {",
                           "f::f(int x) : x_(x) {}", "template <> void f<int>() {"}) {
    EXPECT_TRUE(may_define(text, "f")) << text;
  }
  for (const char* text :
       {"void f(int);", "g(f(1), 2) {", "void ff() {", "void f2() {", "f(", "f"}) {
    EXPECT_FALSE(may_define(text, "f")) << text;
  }
}

}  // namespace
}  // namespace svs::driver
