"""As much of an LSP client as it takes to edit files and read their diagnostics."""

import json
import queue
import subprocess
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import harness

Json = dict[str, Any]


class Editor:
    def __init__(self, command: harness.Command, settings: Mapping[str, str] | None = None) -> None:
        settings = {"XDG_CONFIG_HOME": str(Path(__file__).resolve().with_name("config")),
                    **(settings or {})}
        self.server = subprocess.Popen([*command, "--log=error"], stdin=subprocess.PIPE,
                                       stdout=subprocess.PIPE, env=harness.environment(settings))
        self.messages: queue.Queue[Json | None] = queue.Queue()
        self.versions: dict[Path, int] = {}
        self.requests = 0
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()
        wanted = {"relatedInformation": True, "codeActionsInline": True}
        self.request("initialize", capabilities={"textDocument": {"publishDiagnostics": wanted}})

    def read(self) -> None:
        assert self.server.stdout
        while header := self.server.stdout.readline():
            self.server.stdout.readline()
            self.messages.put(json.loads(self.server.stdout.read(int(header.split(b":")[1]))))
        self.messages.put(None)

    def send(self, method: str, params: Json, **more: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def wait_for(self, wanted: Callable[[Json], bool]) -> Json:
        while message := self.messages.get(timeout=harness.TIMEOUT_SECONDS):
            if wanted(message):
                return message
        raise harness.Failure(f"clangd ended with status {self.server.wait()}")

    def request(self, method: str, **params: Any) -> Any:
        self.requests += 1
        self.send(method, params, id=self.requests)
        return self.wait_for(lambda message: message.get("id") == self.requests)["result"]

    def type(self, path: Path, text: str) -> list[Json]:
        """Makes `text` the unsaved content of a file, and returns its diagnostics."""
        version = self.versions[path] = self.versions.get(path, 0) + 1
        document = {"uri": path.as_uri(), "version": version}
        if version == 1:
            self.send("textDocument/didOpen",
                      {"textDocument": {**document, "languageId": "cpp", "text": text}})
        else:
            self.send("textDocument/didChange", {
                "textDocument": document, "contentChanges": [{"text": text}],
                "wantDiagnostics": True})
        published = self.wait_for(
            lambda message: message.get("method") == "textDocument/publishDiagnostics"
            and document.items() <= message["params"].items())
        return list(published["params"]["diagnostics"])

    def close(self) -> int:
        """Returns the server's exit status."""
        with self.server:
            try:
                self.request("shutdown")
                self.send("exit", {})
                self.reader.join(harness.TIMEOUT_SECONDS)
                return self.server.wait(harness.TIMEOUT_SECONDS)
            finally:
                self.server.kill()


def apply_edits(text: str, edits: list[Json]) -> str:
    """For ASCII text, where LSP's UTF-16 columns are also Python's."""
    lines = text.splitlines(keepends=True)

    def offset(position: Json) -> int:
        return sum(map(len, lines[:position["line"]])) + int(position["character"])

    for edit in reversed(sorted(edits, key=lambda each: offset(each["range"]["start"]))):
        start, end = offset(edit["range"]["start"]), offset(edit["range"]["end"])
        text = text[:start] + edit["newText"] + text[end:]
    return text
