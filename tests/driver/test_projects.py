"""Separate projects that use SvS through CMake, and the packages that bring it to them."""

import json
import re
import shutil
import unittest
from pathlib import Path

import harness
from workspace import CALLEE, CALLER, SQUARES, STRICT, SVS_CC, TREE, Workspace, caller_output

HEADING = "cmake_minimum_required(VERSION 3.25)\nproject(consumer CXX)\n"
SQUARES_PROJECT = f"""\
add_executable(squares squares.cpp)
svs_enable(squares OPTIONS {STRICT})
"""


def configure(test: Workspace, *options: str, generator: str = "Ninja") -> None:
    test.call("cmake", "-S", "my project", "-B", "out", "-G", generator, *options)


def build(test: Workspace, *options: str) -> list[str]:
    """Returns the sources that were compiled."""
    output = test.call("cmake", "--build", "out", "--parallel", "2", *options).stdout
    return sorted(re.findall(r"Building CXX object .*/(\w+\.cpp)\.o", output))


def write_project(test: Workspace, text: str, files: dict[str, str]) -> None:
    test.write({f"my project/{name}": contents
                for name, contents in {"CMakeLists.txt": HEADING + text, **files}.items()})


def write_library_project(test: Workspace, enable: str) -> None:
    write_project(test, f"""\
add_executable(caller caller.cpp)
target_link_libraries(caller consumer::steps)
add_subdirectory(steps)
{enable}
""", {"caller.cpp": CALLER, "steps/callee.cpp": CALLEE, "steps/choice.hpp": "",
        "steps/idle.cpp": "void idle() {}\n", "steps/CMakeLists.txt": """\
add_library(steps callee.cpp idle.cpp)
add_library(consumer::steps ALIAS steps)
target_compile_definitions(steps PRIVATE ${STEP_DEFINITIONS})
"""})


def check_rebuilds(test: Workspace, generator: str) -> None:
    write_library_project(test, f"""\
find_package(svs 0.1 REQUIRED)
svs_enable(caller OPTIONS {STRICT})
svs_enable(steps)
""")
    configure(test, f"-DCMAKE_PREFIX_PATH={TREE}", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache",
              generator=generator)
    test.assertEqual(build(test), ["callee.cpp", "caller.cpp", "idle.cpp"])
    test.expect_parallel("out/caller", caller_output(shared=False))
    test.assertEqual(build(test), [])

    for entry in json.loads(test.read("out/compile_commands.json")):
        test.assertTrue(Path(entry["file"]).is_relative_to(test.folder / "my project"))
        test.assertNotRegex(entry["command"], r"svs-cc|--svs|-W\S*svs")

    test.write({"my project/steps/idle.cpp": "void idle() { }\n"})
    test.assertEqual(build(test), ["idle.cpp"])
    test.write({"my project/steps/choice.hpp": "#define SHARED\n"})
    test.assertEqual(build(test), ["callee.cpp", "caller.cpp"])
    test.expect_output("out/caller", caller_output(shared=True))


class NinjaProject(Workspace):
    def test_a_changed_callee_rebuilds_its_callers(self) -> None:
        check_rebuilds(self, "Ninja")


class MakeProject(Workspace):
    def test_a_changed_callee_rebuilds_its_callers(self) -> None:
        check_rebuilds(self, "Unix Makefiles")


class WholeProject(Workspace):
    def test_the_toolchain_file_and_a_callees_own_flags(self) -> None:
        write_library_project(self, "")
        configure(self, "--toolchain", f"{TREE}/lib/cmake/svs/svs-toolchain.cmake")
        build(self)
        self.expect_parallel("out/caller", caller_output(shared=False))
        configure(self, "-DSTEP_DEFINITIONS=SHARED")
        self.assertIn("caller.cpp", build(self))
        self.expect_output("out/caller", caller_output(shared=True))

    def test_svs_cc_as_the_compiler_with_clang_and_a_precompiled_header(self) -> None:
        write_project(self, """\
add_executable(squares squares.cpp)
target_compile_features(squares PRIVATE cxx_std_20)
target_precompile_headers(squares PRIVATE <cstdio>)
""", {"squares.cpp": SQUARES})
        self.settings.update(CXX=str(SVS_CC), SVS_CXX="clang++-19")
        configure(self)
        build(self)
        self.expect_parallel("out/squares")
        self.assertEqual(build(self), [])


class FetchedProject(Workspace):
    def test_from_a_git_url(self) -> None:
        clone = self.folder / "svs"
        shutil.copytree(harness.ROOT, clone, symlinks=True, ignore=lambda folder, names: [
            name for name in names
            if name.startswith(".") or Path(folder, name, "CMakeCache.txt").exists()])
        git = ["git", "-C", "svs", "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for arguments in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "All"]):
            self.call(*git, *arguments)
        write_project(self, f"""\
include(FetchContent)
FetchContent_Declare(svs GIT_REPOSITORY {clone.as_uri()} GIT_TAG main)
FetchContent_MakeAvailable(svs)
{SQUARES_PROJECT}""", {"squares.cpp": SQUARES})
        # SvS takes minutes to compile, and this tree has just done so from the same sources.
        self.write({"reuse": """\
#!/bin/sh
for word; do
  [ "$previous" = -o ] && object=$word
  previous=$word
done
built=$TEST_TREE/${object#_deps/svs-build/}
[ -f "$built" ] && exec cp "$built" "$object"
exec "$@"
"""})
        configure(self, f"-DSVS_TRANSLATOR={TREE}/libexec/svs/svs-translate",
                  f"-DCMAKE_CXX_COMPILER_LAUNCHER={self.folder}/reuse")
        build(self, "--target", "squares")
        self.expect_parallel("out/squares")
        self.assertEqual(build(self, "--target", "squares"), [])


class Packages(Workspace):
    def test_an_installed_tree_can_be_moved(self) -> None:
        self.call("cmake", "--install", TREE, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        write_project(self, "find_package(svs REQUIRED)\n" + SQUARES_PROJECT,
                      {"squares.cpp": "#include <stddef.h>\n" + SQUARES})
        configure(self, f"-DCMAKE_PREFIX_PATH={prefix}")
        build(self)
        self.expect_parallel("out/squares")
        self.assertIn(f"{prefix}/lib/libsvs.so", self.call("ldd", "out/squares").stdout)

    def test_the_debian_package(self) -> None:
        self.call("cpack", "--config", TREE / "CPackConfig.cmake", "-B", self.folder)
        [package] = self.folder.glob("svs_*.deb")
        depends = self.call("dpkg-deb", "--field", package, "Depends").stdout
        self.assertLessEqual({"g++", "libclang-common-19-dev", "libclang-cpp19", "libllvm19",
                              "libhwloc15", "libtbb12"}, set(re.split(r"[ ,\n]", depends)))
        self.call("dpkg-deb", "--extract", package, "root")
        self.write({"squares.cpp": SQUARES})
        self.call("root/usr/bin/svs-cc", STRICT, "squares.cpp", "-o", "squares")
        self.expect_parallel("squares")
        for name in ("man/man1/svs-cc.1", "bash-completion/completions/svs-cc"):
            self.assertTrue((self.folder / "root/usr/share" / name).is_file(), name)

    def test_the_manuals_and_the_completion_know_every_option(self) -> None:
        def options_in(text: str) -> set[str]:
            return set(re.findall(r"--svs-[a-z]+", text.replace("\\-", "-")))

        def complete(line: str) -> str:
            script = 'source "$1"; COMP_LINE=$2 COMP_POINT=${#2}; _svs_cc; echo "${COMPREPLY[@]}"'
            return self.call("bash", "-c", script, "bash",
                             harness.ROOT / "tools/package/svs-cc.bash", line).stdout

        options = options_in(self.svs("--help").stdout)
        for page in ("tools/package/svs-cc.1", "docs/command-line.md"):
            self.assertEqual(options_in((harness.ROOT / page).read_text()), options, page)
        self.assertEqual(options_in(complete("svs-cc --")), options)
        self.assertEqual(complete("svs-cc a.cpp --svs-explain=j"), "json\n")
        self.assertEqual(complete("svs-cc -Werror=svs-s"), "svs-serialized\n")
        manual = harness.ROOT / "tools/package/svs-cc.1"
        self.assertEqual(self.call("man", "--warnings", "--local-file", manual).stderr, "")


if __name__ == "__main__":
    unittest.main()
