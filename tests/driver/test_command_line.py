"""svs-cc in the place of a compiler."""

import signal
import subprocess
import time
import unittest
from pathlib import Path

import harness
from workspace import SQUARES, STRICT, SUM_OF_SQUARES, SVS_CC, TREE, Workspace

PLAIN = '#include <cstdio>\nint main() { std::printf("%ld\\n", __cplusplus); }\n'
HEADER = """\
#pragma once
#include "size.hpp"
#include <svs/keywords.hpp>
inline long squares[size];
static inline void unused() {}
inline void fill() { task for (int i = 0; i < size; ++i) squares[i] = i * i; }
"""
HEADER_FILES = {
    "src/fill.hpp": HEADER,
    "src/size.hpp": "#pragma once\nconstexpr int size = 1000;\n",
    "src/main.cpp": """\
#include <cstdio>
#include "fill.hpp"
int main() {
  fill();
  long sum = 0;
  for (long square : squares) sum += square;
  std::printf("%ld\\n", sum);
}
"""}


def dependencies(depfile: str) -> list[str]:
    rule = depfile.replace("\\\n", " ").splitlines()[0].replace("\\ ", "\0")
    return [word.replace("\0", " ") for word in rule.split()]


class PlainFiles(Workspace):
    def test_are_built_to_the_same_bytes_without_the_translator(self) -> None:
        self.write({"plain.cpp": PLAIN})
        svs_cc = self.svs_cc_with_translator("touch translator-ran")
        for compiler, name in ((svs_cc, "ours"), (Path("g++"), "theirs")):
            self.call(compiler, "-O2", "-c", "plain.cpp", "-o", f"{name}.o")
            self.call(compiler, f"{name}.o", "-o", name)
        self.assertEqual(*((self.folder / name).read_bytes() for name in ("ours", "theirs")))
        self.assertFalse((self.folder / "translator-ran").exists())

    def test_a_dialect_header_under_a_false_condition_changes_nothing(self) -> None:
        self.write({"plain.cpp": "#if 0\n#include <svs/svs.hpp>\n#endif\n" + PLAIN})
        self.svs("plain.cpp")
        self.assertFalse(self.uses_runtime("a.out"))
        self.assertEqual(self.call("./a.out").stdout, "201703\n")

    def test_exit_codes_and_signals_pass_through(self) -> None:
        self.write({"plain.cpp": PLAIN, "squares.cpp": SQUARES, "exits": "#!/bin/sh\nexit 42\n",
                    "dies": "#!/bin/sh\nkill -USR1 $$\n"})
        for source in ("plain.cpp", "squares.cpp"):
            for compiler, status in (("./exits", 42), ("./dies", -signal.SIGUSR1)):
                result = self.svs(f"--svs-cxx={compiler}", "-c", source, check=False)
                self.assertEqual(result.returncode, status)

    def test_version_and_help(self) -> None:
        version = self.svs("--version").stdout
        self.assertTrue(version.startswith(self.call("g++", "--version").stdout))
        self.assertRegex(version, r"\nsvs-cc \d+\.\d+\.\d+\n$")
        self.assertRegex(self.svs("--help").stdout, r"(?s)--svs-emit.*Usage: g\+\+")

    def test_mistakes_are_named(self) -> None:
        self.write({"plain.cpp": PLAIN, "loop": "@loop"})
        for arguments, message in (
                (["--svs-emitt"], "unknown option '--svs-emitt'"),
                (["--svs-explain=xml"], "use text, json or dot"),
                (["--svs-cxx="], "'--svs-cxx' needs a value"),
                (["--svs-cxx=no-such-compiler"], "cannot run 'no-such-compiler'"),
                (["--svs-emit", "plain.cpp"], "exactly one"),
                (["--svs-peer=other.cpp", "-c"], "peers need -MD"),
                (["@loop"], "does it include itself"),
                (["missing.cpp"], "missing.cpp: No such file"),
                (["-o"], "missing filename after")):
            with self.subTest(arguments):
                result = self.svs("plain.cpp", *arguments, check=False)
                self.assertEqual(result.returncode, 1)
                self.assertIn(message, result.stderr)
        self.assertIn("unknown warning option '-Wsvs-typo'",
                      self.svs("-Wsvs-typo", "-Wno-svs", "-E", "plain.cpp").stderr)

    def test_it_never_starts_itself(self) -> None:
        (self.folder / "c++").symlink_to(SVS_CC)
        result = self.call(SVS_CC, "-v", check=False, SVS_CXX=str(SVS_CC), PATH=str(self.folder))
        self.assertIn("c++ is svs-cc itself", result.stderr)

    def test_a_very_long_command_line(self) -> None:
        flags = "".join(f"-Wl,-L/{'x' * 200}{i}\n" for i in range(400))
        self.write({"plain.cpp": PLAIN, "flags": flags})
        self.svs("@flags", "plain.cpp")
        self.assertEqual(self.call("./a.out").stdout, "201703\n")


class Outputs(Workspace):
    def test_object_and_depfile_name_only_the_users_files(self) -> None:
        self.write(HEADER_FILES)
        for compiler in ("g++", "clang++-14"):
            with self.subTest(compiler):
                command = [f"--svs-cxx={compiler}", STRICT, "-g", "-Wall", "-Wextra", "-pedantic",
                           "-Werror", "-MMD", "-MP", "-MF", "deps.cpp", "-c", "src/main.cpp"]
                self.assertEqual(self.svs(*command).stderr, "")
                listed = [name for name in dependencies(self.read("deps.cpp"))
                          if not name.startswith(str(TREE))]
                self.assertEqual(listed[:2], ["main.o:", "src/main.cpp"])
                self.assertEqual(set(listed[2:]), {"src/fill.hpp", "src/size.hpp"})
                self.assertIn("\nsrc/fill.hpp:\n", self.read("deps.cpp"))
                self.assertNotIn(".svs", self.read("main.o"))
                lines = self.call("readelf", "--debug-dump=decodedline", "main.o").stdout
                self.assertRegex(lines, r"fill\.hpp +6 ")
                self.assertRegex(lines, r"main\.cpp +4 ")
                self.svs(f"--svs-cxx={compiler}", "main.o", "-o", "main")
                self.expect_parallel("main")

    def test_output_is_reproducible(self) -> None:
        self.write({"squares.cpp": SQUARES})
        for name in ("first", "second"):
            self.svs(STRICT, "-g", "squares.cpp", "-o", name)
        self.assertEqual(*((self.folder / name).read_bytes() for name in ("first", "second")))

    def test_standard_input_to_assembly(self) -> None:
        subprocess.run([SVS_CC, STRICT, "-S", "-x", "c++", "-", "-o", "squares.s"], input=SQUARES,
                       text=True, cwd=self.folder, env=harness.environment(self.settings),
                       check=True)
        self.svs("squares.s", "-o", "squares")
        self.expect_parallel("squares")

    def test_preprocessing_finds_the_headers(self) -> None:
        self.write({"squares.cpp": SQUARES})
        self.assertIn("task_keyword", self.svs("-E", "squares.cpp").stdout)
        self.assertEqual(dependencies(self.svs("-MM", "squares.cpp").stdout)[:2],
                         ["squares.o:", "squares.cpp"])

    def test_emitted_code_compiles_elsewhere_with_pkg_config(self) -> None:
        self.write(HEADER_FILES)
        self.svs(STRICT, "--svs-emit", "src/main.cpp", "-o", "emitted.cpp")
        flags = self.call("pkg-config", "--cflags", "--libs", "svs",
                          PKG_CONFIG_PATH=str(TREE / "lib/pkgconfig")).stdout.split()
        self.call("g++", "-std=c++20", "emitted.cpp", *flags, "-o", "main")
        self.expect_parallel("main")

    def test_odd_names_pass_through_a_response_file_and_no_shell(self) -> None:
        folder = "a dir; $(touch shell-ran)"
        self.write({f'{folder}/"q"\\n.txt': SQUARES.replace("sum);", "sum); puts(__FILE__);"),
                    "inner": f"-x c++ '{folder}/\"q\"\\\\n.txt'",
                    "outer": '-MD @inner -o "my program"'})
        self.svs(STRICT, "@outer")
        self.expect_parallel("my program", f'{SUM_OF_SQUARES}{folder}/"q"\\n.txt\n')
        self.assertIn(r"a\ dir;\ $$(touch\ shell-ran)/", self.read("my program.d"))
        self.assertFalse((self.folder / "shell-ran").exists())


class Flags(Workspace):
    def test_flags_that_only_gcc_knows_and_link_time_optimisation(self) -> None:
        self.write({"squares.cpp": SQUARES})
        self.svs(STRICT, "-O1", "-flto", "-fno-fat-lto-objects", "-fconcepts-diagnostics-depth=2",
                 "-fno-builtin-printf", "-mno-fancy-math-387", "-Wlogical-op", "-fmodules-ts",
                 "--param", "max-inline-insns-auto=5", "-c", "squares.cpp")
        self.call("ar", "rcs", "libsquares.a", "squares.o")
        self.svs("-flto", "-L.", "-lsquares", "-o", "squares")
        self.expect_parallel("squares")

    def test_the_analysis_sees_what_the_compiler_will(self) -> None:
        self.write({"wrapper": '#!/bin/sh\nexec g++ -DWRAPPED -Iwrapped "$@"\n',
                    "wrapped/extra.hpp": "",
                    "squares.cpp": SQUARES + """\
#include <extra.hpp>
enum Small { small };
static_assert(sizeof(Small) == 1 && char(-1) > 0 && WRAPPED && PASSED);
#if defined __clang__ || __GNUC__ < 12 || !__OPTIMIZE__ || !__SSE4_2__ || !_OPENMP || __cpp_rtti
#error
#endif
"""})
        plans = self.plans("--svs-cxx=./wrapper", "-fsyntax-only", "-O2", "-msse4.2", "-fopenmp",
                           "-fshort-enums", "-funsigned-char", "-fno-rtti",
                           "-Wp,-DPASSED", STRICT, "squares.cpp")
        self.assertEqual(plans, ["independent"])

    def test_a_task_behind_a_computed_include_is_found(self) -> None:
        self.write({**HEADER_FILES, "main.cpp": "#define QUOTE(x) #x\n#include QUOTE(fill.hpp)\n"})
        self.assertEqual(self.plans("-fsyntax-only", "-isystem", "src", "main.cpp"),
                         ["independent"])

    def test_precompiled_headers(self) -> None:
        self.write({**HEADER_FILES, "pch.hpp": '#include "src/fill.hpp"\n',
                    "other.cpp": "static_assert(size == 1000);\n"})
        self.svs("-x", "c++-header", "pch.hpp", "-o", "pch.hpp.gch")
        self.svs(STRICT, "-Winvalid-pch", "-Werror", "-include", "pch.hpp", "src/main.cpp",
                 "other.cpp", "-o", "main")
        self.expect_parallel("main")

    def test_ccache_inside_and_outside(self) -> None:
        self.write({"squares.cpp": SQUARES})
        for command in ((str(SVS_CC), "--svs-launcher=ccache"), ("ccache", str(SVS_CC))):
            with self.subTest(command):
                self.call("ccache", "--zero-stats")
                for _ in range(2):
                    self.call(*command, STRICT, "-MD", "-c", "squares.cpp")
                self.assertRegex(self.call("ccache", "--print-stats").stdout, r"cache_hit\t1\n")
                self.assertEqual(dependencies(self.read("squares.d"))[1], "squares.cpp")
                self.svs("squares.o", "-o", "squares")
                self.expect_parallel("squares")


class Linking(Workspace):
    def test_static(self) -> None:
        self.write({"squares.cpp": SQUARES})
        self.svs(STRICT, "-static", "squares.cpp", "-o", "squares")
        self.assertIn("request_workers", self.call("nm", "squares").stdout)
        self.assertFalse(self.uses_runtime("squares"))
        self.expect_output("squares", SUM_OF_SQUARES)

    def test_loaded_libraries_share_one_runtime(self) -> None:
        self.write({"squares.cpp": SQUARES.replace("int main", 'extern "C" void run'),
                    "host.cpp": """\
#include <dlfcn.h>
int main(int count, char** paths) {
  while (--count) {
    void* library = dlopen(paths[count], RTLD_NOW | RTLD_LOCAL);
    reinterpret_cast<void (*)()>(dlsym(library, "run"))();
    dlclose(library);
  }
}
"""})
        self.svs(STRICT, "-fPIC", "-c", "squares.cpp")
        for name in ("one.so", "two.so"):
            self.svs("-shared", "-Wl,--no-undefined", "squares.o", "-o", name)
            self.assertTrue(self.uses_runtime(name))
        self.svs("host.cpp", "-o", "host")
        result = self.call("./host", "./one.so", "./two.so", SVS_EAGER="1", SVS_THREADS="4")
        self.assertEqual(result.stdout, SUM_OF_SQUARES * 2)


class Failures(Workspace):
    def expect_sequential(self, result: subprocess.CompletedProcess[str], cause: str) -> None:
        self.assertRegex(result.stderr, r"warning: .* sequentially \[-Wsvs-serialized\]\n")
        self.assertIn(cause, result.stderr)
        self.assertFalse(self.uses_runtime("a.out"))
        self.expect_output("a.out", SUM_OF_SQUARES)

    def test_invalid_code_gets_the_compilers_own_errors(self) -> None:
        self.write({"bad.cpp": SQUARES.replace("i * i", "undeclared")})
        result = self.svs("-c", "bad.cpp", check=False)
        plain = self.call("g++", "-std=gnu++20", f"-I{TREE}/include", "-c", "bad.cpp", check=False)
        self.assertEqual((result.returncode, result.stderr), (1, plain.stderr))
        self.assertFalse((self.folder / "bad.o").exists())

    def test_misuse_inside_a_macro_is_an_error_and_leaves_no_output(self) -> None:
        self.write({"bad.cpp": "#include <svs/keywords.hpp>\n#define BAD(x) anyorder ++x\n"
                               "void f(int x) { BAD(x); }\n"})
        result = self.svs("-c", "bad.cpp", check=False)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"^bad\.cpp:3:\d+: error: .*anyorder")
        self.assertFalse((self.folder / "bad.o").exists())

    def test_a_warning_comes_once_at_the_users_line(self) -> None:
        self.write({**HEADER_FILES, "src/fill.hpp": HEADER + "inline void f() { int idle; }\n"})
        stderr = self.svs(STRICT, "-Wall", "-c", "src/main.cpp").stderr
        self.assertEqual(stderr.count("warning:"), 1, stderr)
        self.assertRegex(stderr, r"src/fill\.hpp:7:\d+: warning: unused variable")

    def test_code_that_only_clang_rejects(self) -> None:
        self.write({"gnu.cpp": SQUARES + "int f() { return __builtin_has_attribute(f, cold); }\n"})
        self.expect_sequential(self.svs("gnu.cpp"), "gnu.cpp:10:")

    def test_a_flag_that_changes_the_runtimes_layouts(self) -> None:
        self.write({"squares.cpp": SQUARES})
        self.expect_sequential(self.svs("-fpack-struct=1", "squares.cpp"), "'-fpack-struct=1'")

    def test_a_translator_that_crashes(self) -> None:
        self.write({"squares.cpp": SQUARES})
        svs_cc = self.svs_cc_with_translator("kill -KILL $$")
        self.expect_sequential(self.call(svs_cc, "squares.cpp"), "signal 'Killed'")
        self.assertEqual(self.call(svs_cc, "-Wno-svs-serialized", "-c", "squares.cpp").stderr, "")
        result = self.call(svs_cc, "-Werror", "-c", "squares.cpp", check=False)
        self.assertEqual(result.returncode, 1)
        self.assertFalse((self.folder / "squares.o").exists())

    def test_the_translators_time_is_limited(self) -> None:
        self.write({"squares.cpp": SQUARES})
        svs_cc = self.svs_cc_with_translator(
            'until [ "$(ulimit -S -t)" = 300 ]; do sleep 0.01; done; exit 7')
        self.assertIn("status 7", self.call(svs_cc, "-fsyntax-only", "squares.cpp").stderr)

    def test_a_compiler_that_rejects_the_translation(self) -> None:
        self.write({"squares.cpp": SQUARES, "picky": """\
#!/bin/sh
case "$*" in */0/squares.cpp*) echo 'not this' >&2; exit 1; esac
exec g++ "$@"
"""})
        self.expect_sequential(self.svs("--svs-cxx=./picky", "squares.cpp"), "not this")

    def test_a_signal_reaches_the_child_and_leaves_nothing_behind(self) -> None:
        self.write({"squares.cpp": SQUARES})
        svs_cc = self.svs_cc_with_translator("echo $$ >draft; mv draft started; exec sleep 100")
        with subprocess.Popen([svs_cc, "-c", "squares.cpp"], cwd=self.folder,
                              env=harness.environment(self.settings)) as process:
            while process.poll() is None and not (self.folder / "started").exists():
                time.sleep(0.01)
            process.terminate()
            self.assertEqual(process.wait(timeout=60), -signal.SIGTERM)
        self.assertFalse(Path("/proc", self.read("started").strip()).exists())


if __name__ == "__main__":
    unittest.main()
