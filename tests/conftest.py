import gc
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from speller.log import take_news

for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[name] = "1"
os.environ["LP_NUM_THREADS"] = "0"  # the software renderer's; the other workers need the cores
os.environ.pop("WAYLAND_DISPLAY", None)
gc.set_threshold(50_000)  # a worker holds word lists of a million objects, which each full collection walks
settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def loopback(tmp_path_factory):
    """Each worker has an LSL session of its own, so tests never see each other's streams, or anybody else's."""
    from speller.acquisition.lsl import LOOPBACK_CONFIG

    path = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    path.write_text(LOOPBACK_CONFIG.read_text().replace("[lab]", f"[lab]\nSessionID = test-{os.getpid()}"))
    os.environ["LSLAPICFG"] = str(path)


@pytest.fixture(scope="session", autouse=True)
def display():
    """Never the user's own screen: tests flash, and press keys."""
    from Xlib.display import Display

    read, write = os.pipe()
    options = ["-displayfd", str(write), "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-terminate"]
    subprocess.Popen(["Xvfb", *options], pass_fds=[write], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    os.close(write)
    with os.fdopen(read) as pipe:
        os.environ["DISPLAY"] = f":{pipe.readline().strip()}"
    os.dup(Display().fileno())  # Xvfb ends with its last client; this one lasts until the process exits, as Qt's does


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SPELLER_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.devnull)  # no test is heard
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path / "hub"))  # and none has a language model unless it asks
    monkeypatch.chdir(tmp_path)
    take_news()  # an earlier test's
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def own_markers():
    """The marker stream lasts as long as its process, and a later test must not find it."""
    from speller.acquisition.publishing import publisher

    yield
    publisher.cache_clear()


@pytest.fixture(scope="session")
def recordings():
    folder = Path(os.environ.get("SPELLER_RECORDINGS") or Path(__file__).parents[2] / "shared" / "recordings")
    if not folder.is_dir():
        pytest.skip("needs real EEG, which may not be passed on: set SPELLER_RECORDINGS (docs/decoders.md)")
    return folder


@pytest.fixture
def heard(tmp_path, monkeypatch):
    """A sound card that writes to a file. Returns what gives all the samples so far."""
    import numpy as np

    (path := tmp_path / "out.raw").touch()
    (tmp_path / "alsa.conf").write_text(
        f'pcm.!default {{ type file; slave.pcm {{ type null }}; file "|cat >> \'{path}\'"; format "raw" }}'
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    return lambda: np.fromfile(path, np.int16).astype(float)


@pytest.fixture
def web():
    """A real HTTP server on loopback. It keeps each request's path and body, and refuses the first `refusals`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            server.refusals -= 1
            server.requests += [(self.path, body)] * (server.refusals < 0)
            self.send_response(200 if server.refusals < 0 else 500)
            self.end_headers()

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.refusals, server.place = [], 0, f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def brief_screening(monkeypatch):
    monkeypatch.setattr("speller.tasks.screening.screening._CHECKED_KEYS", {False: 2, True: 2})
    monkeypatch.setattr("speller.tasks.screening.screening._GAZE_S", {False: 6.0, True: 4.0})


@pytest.fixture
def cli(capsys):
    """Runs a command in this process. Returns its output, or with `fails` its error."""
    from speller import main

    def run(*arguments, fails=False):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        assert bool(ended.value.code) == fails, (ended.value.code, capsys.readouterr())
        return ended.value.code if isinstance(ended.value.code, str) else capsys.readouterr().out

    return run
