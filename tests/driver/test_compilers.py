"""Where the user's compiler differs from the Clang that analyses the program."""

import random
import shutil
import unittest

from workspace import SQUARES, STRICT, Workspace

FIELDS = ["char {};", "short {};", "int {};", "long {};", "long double {};", "char {}[3];",
          "int {} = 1;", "const int {} = 1;", "int& {};", "unsigned {} : 3;", "long {} : 37;",
          "char {} : 7;", "int : 0;", "int : 5;", "[[no_unique_address]] char {};",
          "alignas(16) char {};", "union {{ char {}; }};", "private:", "protected:", "public:"]
# A class has at most one of each group.
MEMBERS = [["@() = default;", "@();", "explicit @(int);", "template <class T> @(T, T);"],
           ["@(const @&) = default;", "@(@&&) = delete;"], ["~@() = default;", "~@();"],
           ["@& operator=(const @&) = default;", "@& operator=(@&&);", "void operator=(@);"],
           ["virtual void act_@();"]]


def random_classes(seed: int, count: int) -> tuple[str, list[str]]:
    """Classes that hold and derive from each other, and expressions that show their layouts."""
    dice = random.Random(seed)
    text, measures, with_bits = "", [], set()
    for number in range(count):
        name = f"C{number}"
        earlier = [f"C{each}" for each in range(number - number % 6, number)]
        bases = [dice.choice(["", "", "", "virtual "]) + each
                 for each in earlier if dice.random() < 0.2]
        kinds = FIELDS + [f"{each} {{}};" for each in earlier]
        kinds += [f"[[no_unique_address]] {each} {{}};" for each in earlier
                  if each not in with_bits]
        fields = [dice.choice(kinds).format(f"f{index}") for index in range(dice.randrange(4))]
        if any(" : " in each for each in fields):
            with_bits.add(name)
        members = [dice.choice(group) for group in MEMBERS if dice.random() < 0.15]
        last = dice.choice(["", "char last;", "char last;"])
        holds_scalars = not any("C" in each or "&" in each for each in fields)
        packing = "[[gnu::packed]] " if holds_scalars and dice.random() < 0.15 else ""
        text += (f"struct {packing}{name} {': ' if bases else ''}{', '.join(bases)} {{ "
                 f"{' '.join(members).replace('@', name)} {' '.join(fields)} public: {last} }};\n"
                 f"struct D{number} : {name} {{ char tail; }};\n")
        measures += [f"sizeof({name})", f"alignof({name})", f"sizeof(D{number})",
                     f"__builtin_offsetof(D{number}, tail)"]
    return text, measures


class Layouts(Workspace):
    def expect_same_layouts(self, compiler: str, *flags: str) -> None:
        text, measures = random_classes(seed=1, count=300)
        prints = "".join(f'__builtin_printf("%zu\\n", {each});\n' for each in measures)
        self.write({"measure.cpp": f"{text}int main() {{ {prints} }}\n"})
        self.call(compiler, "-std=c++20", "-w", *flags, "measure.cpp", "-o", "measure")
        sizes = self.call("./measure").stdout.split()
        self.write({"agree.cpp": SQUARES + text + "".join(
            f"static_assert({each} == {size});\n" for each, size in zip(measures, sizes))})
        result = self.svs(f"--svs-cxx={compiler}", "--svs-explain", "-fsyntax-only", *flags,
                          "agree.cpp")
        self.assertIn("plan: independent", result.stdout, result.stderr[-1000:])

    def test_gcc(self) -> None:
        self.expect_same_layouts("g++")

    def test_gcc_with_an_older_abi(self) -> None:
        self.expect_same_layouts("g++", "-fabi-version=16")

    @unittest.skipUnless(shutil.which("clang++-14"), "needs Clang 14")
    def test_an_older_clang(self) -> None:
        self.expect_same_layouts("clang++-14")

    def test_what_clang_cannot_follow_is_sequential(self) -> None:
        for text, cause in [
            ("using Wide [[gnu::aligned(8)]] = int;\nstruct Bits { char c; Wide bits : 3; };\n",
             "the member at odd.cpp:11"),
            ("struct [[gnu::packed]] Tight { char c; int& to; };\n", "the member at odd.cpp:10"),
            ("struct Bit { int b : 1; };\nstruct Near { [[no_unique_address]] Bit bit; };\n",
             "the member at odd.cpp:11"),
            ('struct [[gnu::scalar_storage_order("big-endian")]] Big { int i; };\n',
             "'scalar_storage_order' in odd.cpp"),
        ]:
            self.write({"odd.cpp": SQUARES + text})
            self.assertIn(cause, self.svs("odd.cpp").stderr)
            self.assertFalse(self.uses_runtime("a.out"))


LIBRARY = ["-isystem", "system", "-include", "library.hpp"]
CALLS_BACK = """void all(long* cells) {
                  with_update(cells, 5, [](const auto& update) {
                    task for (long i = 0; i < 9; ++i) update(i);
                  });
                }"""


class Meanings(Workspace):
    def explain(self, text: str, *flags: str) -> str:
        self.write({"code.cpp": f"#include <svs/keywords.hpp>\n{text}"})
        return self.svs("--svs-explain", "-fsyntax-only", *flags, "code.cpp").stdout

    def test_adjacent_bit_fields_are_one_location(self) -> None:
        text = """struct { unsigned long low : 64; BETWEEN unsigned long high : 64; } bits;
                  void set() { task bits.low = 1; task bits.high = 2; }"""
        self.assertIn("may conflict", self.explain(text, "-DBETWEEN="))
        self.assertNotIn("may conflict", self.explain(text, "-DBETWEEN=int : 0;"))

    def test_a_flag_can_give_null_references_a_meaning(self) -> None:
        text = """int misses;
                  void look(int& cell) { if (&cell == nullptr) misses *= 3; }
                  void all(int** cells) { task for (int i = 0; i < 9; ++i) look(*cells[i]); }"""
        self.assertIn("writes misses", self.explain(text, "-fno-delete-null-pointer-checks"))

    def test_strict_floating_point_has_no_effects(self) -> None:
        text = """double third(double x) { return x / 3; }
                  void all(double* x) { task for (int i = 0; i < 9; ++i) x[i] = third(x[i]); }"""
        for flag in ("-frounding-math", "-ffp-model=strict"):
            self.assertIn("plan: independent",
                          self.explain(text, "--svs-cxx=clang++-19", STRICT, flag))

    def test_pointers_through_clangs_built_in_functions(self) -> None:
        annotated = """struct Cell { [[clang::annotate("saved")]] int value; };
                       void all(Cell* c) { task for (int i = 0; i < 9; ++i) c[i].value = i; }"""
        self.assertIn("plan: independent", self.explain(annotated, "--svs-cxx=clang++-19"))
        aligned = """void all(long* cells, int k) {
                       task for (int i = 0; i < 9; ++i) {
                         alignas(8) int places[4] = {i, i, i, i};
                         *__builtin_align_down(places + k, 8) = 0;
                         ++cells[places[k]];
                       }
                     }"""
        self.assertIn("plan: serialized", self.explain(aligned, "--svs-cxx=clang++-19"))

    def test_a_closure_of_a_system_header(self) -> None:
        self.write({"system/library.hpp": """
            inline const long& least(const long& a, const long& b) { return a < b ? a : b; }
            template <class Run> void with_update(long* cells, long spread, Run run) {
              const long most = 40;
              run([&](long i) { const long step = least(most, spread); ++cells[step * i]; });
            }"""})
        self.assertIn("compilers order differently", self.explain(CALLS_BACK, *LIBRARY))

    def test_captures_that_gcc_counts_or_orders_otherwise(self) -> None:
        for closure, is_disputed in [
            ("[&](long i) { ++cells[spread * i]; }", False),
            ("[&](long i) { if (typeid(spread) == typeid(i)) ++cells[i]; }", True),
            ("[&](auto i) { [&, step = spread] { ++cells[step * i]; }(); }", True),
        ]:
            self.write({"system/library.hpp": f"""#include <typeinfo>
                template <class Run> void with_update(long* cells, long spread, Run run) {{
                  run({closure});
                }}"""})
            explanation = self.explain(CALLS_BACK, *LIBRARY)
            self.assertEqual("compilers order differently" in explanation, is_disputed, closure)

    def test_a_system_header_may_specialise_the_standard_library(self) -> None:
        self.write({"system/library.hpp": """#include <unordered_set>
            struct Key { int value; bool operator==(const Key&) const = default; };
            inline long hashes;
            template <> struct std::hash<Key> {
              std::size_t operator()(Key key) const { hashes *= 3; return key.value; }
            };"""})
        text = "void add(std::unordered_set<Key>& keys) { task keys.insert({1}); task hashes = 1; }"
        self.assertRegex(self.explain(text, *LIBRARY), "may conflict|plan: serialized")

    def test_the_order_of_arguments_in_a_system_header(self) -> None:
        self.write({"system/library.hpp": """
            inline int next(int* state) { return ++*state; }
            inline int cell(int row, int column) { return row * 9 + column; }
            inline int place(int seed) { int* state = &seed; return cell(next(state), SECOND); }
            """})
        text = "void all(long* c) { task for (int i = 0; i < 9; ++i) ++c[place(i)]; }"
        self.assertIn("plan: serialized", self.explain(text, *LIBRARY, "-DSECOND=next(state)"))
        self.assertIn("plan: independent", self.explain(text, *LIBRARY, "-DSECOND=4"))


if __name__ == "__main__":
    unittest.main()
