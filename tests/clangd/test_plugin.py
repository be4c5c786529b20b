"""Speaks LSP to the real clangd with the plugin loaded. Takes the folder of svs-clangd."""

import re
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

import harness
import lsp

TOOLS = Path(sys.argv[1]).resolve()

LIBRARY = """\
#pragma once
void log_value(int value);
inline int twice(int value) { return 2 * value; }
inline int noisy(int value) {
  log_value(value);
  return value;
}
"""

HEAD = """\
#include "library.hpp"
#include <svs/keywords.hpp>
"""

SUM = HEAD + """\
double total(const double* terms, int n) {
  double sum = 0;
  task for (int i = 0; i < n; ++i) sum += terms[i] * 2;
  return sum;
}
"""


def loop(body: str) -> str:
    return HEAD + f"void f(int* a, int n) {{\n  task for (int i = 0; i < n; ++i) {body}\n}}\n"


def make_project(test: type[unittest.TestCase], *flags: str) -> Path:
    folder = Path(test.enterClassContext(tempfile.TemporaryDirectory(" with space"))).resolve()
    (folder / "library.hpp").write_text(LIBRARY)
    (folder / "compile_flags.txt").write_text("\n".join(["-xc++", "-std=c++20", *flags]))
    return folder


def messages(diagnostics: list[lsp.Json]) -> list[str]:
    return [each["message"] for each in diagnostics]


class Session(unittest.TestCase):
    """One clangd for all the tests of a class, which must still be alive after them."""

    flags: list[str] = []
    settings: dict[str, str] = {}
    folder: Path
    editor: lsp.Editor

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = make_project(cls, *cls.flags)
        cls.editor = lsp.Editor([TOOLS / "svs-clangd"], cls.settings)

    @classmethod
    def tearDownClass(cls) -> None:
        assert cls.editor.close() == 0

    def type(self, text: str, name: str = "main.cpp") -> list[lsp.Json]:
        return self.editor.type(self.folder / name, text)


class Editing(Session):
    def test_a_body_in_a_header_is_read(self) -> None:
        self.assertEqual(self.type(loop("a[i] = twice(a[i]);")), [])

    def test_a_warning_and_its_notes_are_those_of_svs_cc(self) -> None:
        text = loop("a[i] = noisy(a[i]);")
        [warning] = self.type(text)
        shown = [("main.cpp", warning["range"]["start"], warning["message"])]
        shown += [(Path(note["location"]["uri"]).name, note["location"]["range"]["start"],
                   note["message"]) for note in warning["relatedInformation"]]

        (self.folder / "saved").mkdir()
        (self.folder / "saved/main.cpp").write_text(text)
        printed = harness.run([TOOLS / "svs-cc", "-fsyntax-only", "-I.", "saved/main.cpp"],
                              cwd=self.folder).stderr
        expected = re.findall(r"(\w+\.\w+):(\d+):\d+: (?:warning|note): (.*)", printed)
        self.assertEqual([(file, str(at["line"] + 1), message.lower())
                          for file, at, message in shown],
                         [(file, line, message.lower()) for file, line, message in expected])
        self.assertEqual(warning["severity"], 2)
        self.assertRegex(warning["message"], r"'log_value'.*\[-Wsvs-serialized\]$")
        self.assertIn("library.hpp", [file for file, _, _ in shown])

    def test_an_error_comes_and_goes(self) -> None:
        [error] = self.type(loop("if (a[i] == 0) break;"))
        self.assertEqual((error["severity"], error["message"]), (1, "'break' cannot leave a task"))
        self.assertEqual(self.type(loop("if (a[i] == 0) continue;")), [])

    def test_the_fix_for_a_sum_cures_it(self) -> None:
        [warning] = self.type(SUM)
        [fix] = warning["codeActions"]
        [edits] = fix["edit"]["changes"].values()
        fixed = lsp.apply_edits(SUM, edits)
        self.assertEqual(fixed, HEAD + """\
double total(const double* terms, int n) {
  double sum = 0;
  svs::reducer<double> sum_parts;
  task for (int i = 0; i < n; ++i) sum_parts.add(terms[i] * 2);
  sum += sum_parts.value();
  return sum;
}
""")
        self.assertEqual(self.type(fixed), [])

    def test_no_fix_for_a_sum_that_has_an_alias(self) -> None:
        [warning] = self.type(SUM.replace("sum = 0;", "sum = 0;\n  if (n == 1) terms = &sum;"))
        self.assertFalse(warning.get("codeActions"))

    def test_a_task_in_a_header_is_reported_there_and_at_its_include(self) -> None:
        header = "#pragma once\n" + loop("log_value(a[i]);").replace("void f", "inline void f")
        [warning] = self.type(header, "tasks.hpp")
        self.assertEqual(warning["range"]["start"], {"line": 4, "character": 2})

        (self.folder / "tasks.hpp").write_text(header)
        [warning] = self.type('\n#include "tasks.hpp"\nvoid g(int* a) { f(a, 9); }\n', "user.cpp")
        self.assertIn("[-Wsvs-serialized]", warning["message"])
        self.assertEqual(warning["range"]["start"]["line"], 1)

    def test_half_typed_code_is_survived(self) -> None:
        text = loop("anyorder { a[i] += noisy(i); }")
        for token in re.compile(r"\w+|\S").finditer(text, text.index("task ")):
            start, end = token.span()
            for broken in (text[:start], text[:start] + text[end:]):
                self.assertNotIn("not checked", str(messages(self.type(broken))), broken)
        self.assertIn("[-Wsvs-serialized]", messages(self.type(text))[0])

    def test_a_broken_header_stops_the_analysis(self) -> None:
        (self.folder / "broken.hpp").write_text("inline int broken() { return undeclared; }\n")
        found = self.type('#include "broken.hpp"\n' + loop("a[i] = broken();"), "other.cpp")
        self.assertEqual([each.get("code") for each in found], ["undeclared_var_use"])

    def test_completion_works_in_a_task(self) -> None:
        self.type(loop("a[i] = twi"))
        found = self.editor.request("textDocument/completion",
                                    textDocument={"uri": (self.folder / "main.cpp").as_uri()},
                                    position={"line": 3, "character": 45})
        self.assertIn("twice", [item["filterText"] for item in found["items"]])


class Options(Session):
    flags = ["-Werror", "-Wno-svs-no-gain"]
    settings = {"SVS_CLANGD_REMARKS": "1"}

    def test_a_remark_gives_the_plan(self) -> None:
        self.assertEqual(messages(self.type(loop("a[i] = twice(i);"))),
                         ["Plan: independent; reads a; writes a[i] [-Rsvs-plan]"])

    def test_warning_options_count(self) -> None:
        self.assertEqual(self.type(loop("log_value(a[i]);"))[0]["severity"], 1)
        [remark] = messages(self.type(SUM))
        self.assertRegex(remark, "^Plan: ")


class Impatient(Session):
    settings = {"SVS_CLANGD_TIMEOUT_MS": "1"}

    def test_a_long_analysis_is_stopped(self) -> None:
        many_tasks = "{" + "task for (int j = 0; j < n; ++j) a[j] += twice(a[i]);" * 100 + "}"
        self.assertEqual(messages(self.type(loop(many_tasks))), [
            "This file's tasks are not checked: their analysis took more than 1 ms"])

    def test_a_file_without_tasks_is_not_analyzed(self) -> None:
        self.assertEqual(self.type(HEAD + "int f() { return noisy(1); }\n"), [])


class Launching(unittest.TestCase):
    def complaint_about(self, version_line: str | None) -> str:
        other = make_project(type(self)) / "clangd"
        if version_line:
            other.write_text(f"#!/bin/sh\necho '{version_line}'\n")
            other.chmod(0o755)
        result = harness.run([TOOLS / "svs-clangd"], {"SVS_CLANGD": str(other)}, check=False)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        return result.stderr

    def test_a_missing_clangd(self) -> None:
        self.assertIn("cannot find", self.complaint_about(None))

    def test_another_version(self) -> None:
        self.assertRegex(self.complaint_about("Debian clangd version 14.0.6"),
                         r"needs clangd \d+, but .* is version 14")

    def test_a_clangd_that_takes_no_plugin(self) -> None:
        version = harness.run([TOOLS / "svs-clangd", "--version"]).stdout.splitlines()[0]
        self.assertIn("cannot load a plugin", self.complaint_about(version))

    def test_from_a_path_with_a_space(self) -> None:
        prefix = make_project(type(self))
        (prefix / "bin").mkdir()
        shutil.copy(TOOLS / "svs-clangd", prefix / "bin")
        for folder in ("libexec", "include"):
            (prefix / folder).symlink_to(TOOLS.parent / folder)
        editor = lsp.Editor([prefix / "bin/svs-clangd"])
        self.addCleanup(editor.close)
        [warning] = editor.type(prefix / "main.cpp", loop("log_value(a[i]);"))
        self.assertIn("[-Wsvs-serialized]", warning["message"])


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]])
