#include "translator/driver/back_end.hpp"

#include <cstdlib>

#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

// clang-format off
// -fNAME and -fno-NAME change layouts, the language or predefined macros. A name may go on.
const Names meaningful_features = {
    "short-enums", "short-wchar", "unsigned-char", "signed-char", "char8_t",
    "exceptions", "rtti", "wrapv", "trapv", "strict-overflow", "strict-aliasing", "strict-enums",
    "openmp", "fast-math", "finite-math-only", "unsafe-math-optimizations", "associative-math",
    "reciprocal-math", "signed-zeros", "rounding-math", "trapping-math", "math-errno",
    "fp-contract=", "fp-model=", "ms-extensions", "builtin", "freestanding", "sized-deallocation",
    "aligned-new", "access-control", "operator-names", "gnu-keywords", "elide-constructors",
    "threadsafe-statics", "delete-null-pointer-checks", "template-depth", "constexpr-depth",
    "constexpr-steps", "bracket-depth", "visibility", "pic", "PIC", "pie", "PIE",
    "lax-vector-conversions", "dollars-in-identifiers", "experimental-library",
    "clang-abi-compat=", "macro-prefix-map=", "file-prefix-map=", "approx-func", "honor-nans",
    "honor-infinities", "fp-eval-method=", "fp-exception-behavior=", "cx-limited-range",
    "cx-fortran-rules", "complex-arithmetic=", "strict-float-cast-overflow", "check-new",
    "trivial-auto-var-init=", "relaxed-template-template-args"};
// They choose the compiler's headers or its macros, and mean nothing to the analysis otherwise.
const Names toolchain_options = {
    "--sysroot=", "-isysroot", "-stdlib=", "-nostdinc", "-nostdlibinc", "-B", "-specs", "--specs",
    "-target", "--target=", "--gcc-", "--config", "-fsanitize=", "-fno-sanitize=", "-fconcepts",
    "-fcoroutines", "-fabi-version="};
const Names preprocessor_options = {
    "-D", "-U", "-I", "-iquote", "-isystem", "-cxx-isystem", "-idirafter", "-iprefix",
    "-iwithprefix", "-iwithprefixbefore", "-imacros", "-include"};
const Names diagnostic_options = {
    "-fdiagnostics-color", "-fno-diagnostics-color", "-fcolor-diagnostics",
    "-fno-color-diagnostics", "-fno-caret-diagnostics", "-fdiagnostics-parseable-fixits",
    "-fno-show-column", "-fdiagnostics-absolute-paths"};
// clang-format on

// Each assertion holds in Clang 19. translator/layouts.cpp knows what to do if one does not.
constexpr std::string_view layout_probe = R"(
template <class Base> struct Derived : Base { char last; };
struct A { int i; char c; A() = default; };
struct B { int i; [[no_unique_address]] char c; };
struct C { int i; char c; private: int : 3; };
struct D { int i = 0; char c; };
typedef int Aligned __attribute__((aligned(8)));
struct E { char c; Aligned bits : 3; };
struct __attribute__((packed)) F { char c; int& r; };
static_assert(sizeof(Derived<A>) == 12, "svs:" "declared_constructor;");
static_assert(sizeof(Derived<B>) == 12, "svs:" "overlapping_member;");
static_assert(sizeof(Derived<C>) == 12, "svs:" "private_gap;");
static_assert(sizeof(Derived<D>) == 8, "svs:" "default_initializer;");
static_assert(sizeof(E) == 8, "svs:" "aligned_bit_field;");
static_assert(alignof(F) == 1, "svs:" "unpackable_member;");
)";

bool is_meaningful(std::string_view name) {
  if (consume(name, "-fno-") || consume(name, "-f")) {
    return starts_with_one_of(name, meaningful_features);
  }
  // Tuning changes nothing that a program can see, and Clang lacks some of GCC's values.
  if (name.starts_with("-m")) return !starts_with_one_of(name, {"-mtune=", "-mllvm"});
  return name.starts_with("-O") || is_one_of(name, {"-std=", "-pthread", "-trigraphs"});
}

// Each option as one word where it can be, since the copies from -Wp have no words.
Words spell(const Argument& option) {
  const bool one_word = option.value.empty() || option.name.ends_with('=');
  return one_word ? Words{option.name + option.value} : Words{option.name, option.value};
}

Words language_options(const Command& command, Dialect dialect) {
  Words options;
  if (dialect != Dialect::No) options.emplace_back(default_standard);
  for (const Argument& option : command.arguments) {
    if (is_meaningful(option.name) || starts_with_one_of(option.name, toolchain_options)) {
      append(options, spell(option));
    }
  }
  return options;
}

bool holds_builtin_headers(const std::string& directory) {
  return directory.ends_with("/include") && is_regular_file(directory + "/stdarg.h") &&
         !is_regular_file(directory + "/stdio.h");
}

void add_system_directories(Words& arguments, const BackEnd& back_end) {
  Words directories;
  Words replaced;
  for (const std::string& directory : back_end.system_directories) {
    // Intrinsics and stddef.h work only with their own compiler. The back end's directory stays,
    // last, for what Clang's lacks: omp.h, quadmath.h.
    const bool builtin = holds_builtin_headers(directory);
    if (builtin) replaced.push_back(directory);
    directories.push_back(builtin ? builtin_headers : directory);
  }
  arguments.emplace_back("-nostdinc");
  append(directories, replaced);
  for (const std::string& directory : directories) {
    append(arguments, {"-Xclang", "-internal-isystem", "-Xclang", directory});
  }
}

void add_macros(Words& arguments, const BackEnd& back_end) {
  for (const std::string& definition : back_end.macros) {
    const std::string name = definition.substr(0, definition.find('='));
    if (identifies_compiler(name)) {
      arguments.push_back("-D" + std::string(back_end_macro_prefix) + definition);
    } else if (!name.starts_with("__") && name != "_STDC_PREDEF_H") {
      arguments.push_back("-D" + definition);  // from a wrapper, or the distribution's defaults
    }
  }
  // GCC's omp.h names a deallocator in this attribute, which Clang rejects.
  arguments.emplace_back("-D__malloc__(...)=__malloc__");
}

Words probe_layouts(Words arguments, const std::string& directory) {
  append(arguments, {"-fsyntax-only", "-w", "-x", "c++", "-"});
  const MemoryFile source(layout_probe);
  const MemoryFile log;
  run({arguments, source.path(), "/dev/null", log.path(), directory, true});
  Words habits;
  for (const std::string& line : split(log.contents(), '\n')) {
    const std::size_t mark = line.find("svs:");
    if (mark == std::string::npos) continue;
    const auto name = line.begin() + static_cast<std::ptrdiff_t>(mark + 4);
    const auto end = std::find_if_not(name, line.end(), is_identifier_character);
    if (end != line.end() && *end == ';') habits.emplace_back(name, end);
  }
  return habits;
}

}  // namespace

BackEnd parse_probe(std::string_view macros, std::string_view log) {
  BackEnd back_end;
  for (const std::string& text : split(macros, '\n')) {
    std::string_view line = text;
    const std::size_t space = consume(line, "#define ") ? line.find(' ') : std::string_view::npos;
    if (space == std::string_view::npos) continue;
    const std::string name(line.substr(0, space));
    const std::string value(line.substr(space + 1));
    back_end.macros.push_back(name + '=' + value);
    if (name == "__cplusplus" && value.size() >= 4) back_end.standard = value.substr(2, 2);
    if (name == "__clang_major__") back_end.clang_version = std::atoi(value.c_str());
  }
  std::sort(back_end.macros.begin(), back_end.macros.end());
  bool in_list = false;
  for (const std::string& text : split(log, '\n')) {
    std::string_view line = text;
    if (consume(line, "Target: ")) {
      back_end.target = line;
    } else if (in_list && consume(line, " ")) {
      back_end.system_directories.emplace_back(line);
    } else {
      in_list = line == "#include <...> search starts here:";
    }
  }
  return back_end;
}

std::optional<BackEnd> probe_back_end(const std::string& compiler, const Command& command,
                                      Dialect dialect, const std::string& directory) {
  Words arguments{compiler};
  append(arguments, language_options(command, dialect));
  Words listing = arguments;
  append(listing, {"-E", "-dM", "-v", "-x", "c++", "/dev/null"});
  const MemoryFile macros;
  const MemoryFile log;
  if (!run({listing, "/dev/null", macros.path(), log.path(), directory, true}).ok()) return {};
  BackEnd back_end = parse_probe(macros.contents(), log.contents());
  if (back_end.target.empty()) return {};
  back_end.layout_habits = probe_layouts(arguments, directory);
  return back_end;
}

Words preprocessing_options(const Command& command) {
  Words options = language_options(command, Dialect::Unknown);
  for (const Argument& option : command.arguments) {
    if (is_one_of(option.name, preprocessor_options)) append(options, spell(option));
  }
  return options;
}

Words clang_arguments(const Command& command, const BackEnd& back_end,
                      const std::string& svs_headers) {
  Words arguments{"--target=" + back_end.target};
  if (!command.has({"-std="})) arguments.push_back("-std=gnu++" + back_end.standard);
  // Clang 19 changed two defaults to GCC's, and Clang 16 some layouts.
  if (back_end.clang_version != 0 && back_end.clang_version < 19) {
    append(arguments, {"-fno-sized-deallocation", "-fno-relaxed-template-template-args",
                       "-fclang-abi-compat=" + std::to_string(back_end.clang_version)});
  }
  for (const std::string& habit : back_end.layout_habits)
    arguments.push_back("-D" + std::string(layout_macro_prefix) + habit);
  add_macros(arguments, back_end);
  const bool names_headers = command.has({"-include"});
  for (const Argument& option : command.arguments) {
    if (option.name == "-include" || (option.name == "-include-pch" && !names_headers)) {
      // Past Clang's driver, which would prefer a precompiled header that another compiler made.
      const bool precompiled = option.name == "-include-pch";
      append(arguments, {"-Xclang", "-include", "-Xclang",
                         precompiled ? without_extension(option.value) : option.value});
    } else if (option.name.starts_with("-fopenmp=")) {
      arguments.emplace_back("-fopenmp");
    } else if (option.name == "-ftrapping-math" && back_end.clang_version == 0) {
      continue;  // it is GCC's default, and means much less there
    } else if (option.name == "-fno-diagnostics-show-caret") {
      arguments.emplace_back("-fno-caret-diagnostics");
    } else if (is_meaningful(option.name) || is_one_of(option.name, preprocessor_options) ||
               starts_with_one_of(option.name, diagnostic_options)) {
      append(arguments, spell(option));
    }
  }
  arguments.push_back("-I" + svs_headers);
  if (command.check) arguments.emplace_back("-DSVS_CHECK");
  add_system_directories(arguments, back_end);
  return arguments;
}

Words checking_options(const std::optional<BackEnd>& back_end) {
  // This way round, the code is instrumented and the sanitizer's own library is not linked. Under
  // link-time optimisation GCC would put the instrumentation off, and then forget it.
  Words options{"-DSVS_CHECK", "-g", "-Xpreprocessor", "-fsanitize=thread", "-fno-lto"};
  if (!back_end) return options;
  // Calls are of no interest. And GCC would read both children of a node in order to choose one.
  append(options,
         back_end->clang_version == 0
             ? Words{"--param=tsan-instrument-func-entry-exit=0", "-fno-hoist-adjacent-loads"}
             : Words{"-Xclang", "-mllvm", "-Xclang", "-tsan-instrument-func-entry-exit=0"});
  return options;
}

std::optional<std::string> unsupported_option(const Command& command) {
  for (const Argument& option : command.arguments) {
    const std::string word = option.name + option.value;
    const std::string name = word.substr(0, word.find('='));
    const bool beyond_clang =
        is_one_of(name,
                  {"-fsingle-precision-constant", "-funsigned-bitfields", "-fno-signed-bitfields",
                   "-fsso-struct", "-fnon-call-exceptions", "-fwide-exec-charset"}) ||
        (name == "-fexec-charset" && !word.ends_with("-8"));
    if (beyond_clang || is_one_of(name, {"-fpack-struct", "-D_GLIBCXX_DEBUG", "-m32", "-mx32"}))
      return word;
  }
  return std::nullopt;
}

}  // namespace svs::driver
