"""A file server on loopback that misbehaves on request. It is a process of its own, as a real one is.

Each line of ``faults`` in its folder spoils one request for a raster; ``requests`` logs paths and bytes sent.
"""

import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.do_GET()

    def do_GET(self):
        # Only a proxy is asked for a whole URL.
        name = re.sub(r"^http://[^/]+/proxied", "", self.path.split("?")[0]).lstrip("/")
        folder, file = Path(name.split("/")[0]), Path(name)
        fault = self.next_fault(folder) if name.endswith(".tif") and self.command == "GET" else ""
        content = file.read_bytes() if file.is_file() else None
        if content is None or fault.isdecimal():
            self.log(folder, name, 0)
            return self.send_error(int(fault or 404))
        whole, asked = len(content), re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        asked = None if fault == "whole" else asked
        if asked:
            content = content[int(asked[1]) : int(asked[2]) + 1]
        if fault == "garbage":
            content = content[: len(content) // 2]
        self.log(folder, name, len(content) if self.command == "GET" else 0)
        self.send_response(206 if asked else 200)
        self.send_header("Content-Length", str(len(content)))
        if asked:
            self.send_header("Content-Range", f"bytes {asked[1]}-{int(asked[1]) + len(content) - 1}/{whole}")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(content[: len(content) // 2] if fault in ("cut", "stall") else content)
        if fault == "stall":
            (folder / "stalled").touch()
            threading.Event().wait()
        return None

    def next_fault(self, folder):
        file = folder / "faults"
        first, *rest = (file.read_text().split() if file.exists() else []) or [""]
        if first:
            file.write_text("\n".join(rest))
        return first

    def log(self, folder, name, size):
        if folder.is_dir():
            with (folder / "requests").open("a") as log:
                log.write(f"{name} {size}\n")

    def log_message(self, *_):
        pass


if __name__ == "__main__":
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(server.server_port, flush=True)
    sys.stdin.read()
