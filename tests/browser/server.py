"""Starting a dashboard and a Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SSALT = (sys.executable, "-m", "ssalt_core", "--port={port}")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command=SSALT, cwd=ROOT, port=None, **environment):
    """Yields the address and the process of a server that has seen no visitor."""
    port = port or free_port()
    process = subprocess.Popen(
        [str(word).format(port=port) for word in command],
        cwd=cwd,
        env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | environment,
        stdout=subprocess.DEVNULL,
    )
    try:
        for _ in range(300):
            try:
                _DIRECT.open(f"http://localhost:{port}/_stcore/health", timeout=5).close()
                break
            except OSError:
                assert process.poll() is None, "the server stopped"
                time.sleep(0.2)
        yield f"http://localhost:{port}", process
    finally:
        process.kill()
        process.wait()


def find_chromium(playwright):
    """The system's, or Playwright's, which is installed if need be. None if neither can be had."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    bundled = Path(playwright.chromium.executable_path)
    if not bundled.exists():
        install = [sys.executable, "-m", "playwright", "install", "chromium"]
        subprocess.run(install, capture_output=True, check=False)
    return str(bundled) if bundled.exists() else None


def launch(playwright, path):
    return playwright.chromium.launch(executable_path=path, args=QUIET)
