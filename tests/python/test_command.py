"""The `weberc` command that the package holds."""

import json
import signal
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import weberc
from support import COMMAND, PATIENCE, RENT, command, endless


def test_exit_codes() -> None:
    Path("rent.weber").write_text(RENT + "\nrequire pump at a")
    runs = ["rent.weber", "missing.weber", "rent.weber --nonsense", "rent.weber --pin pump=b"]
    assert [command(*words.split()).returncode for words in runs] == [0, 1, 2, 3]


def test_it_has_the_version_of_the_package_and_runs_as_a_module() -> None:
    printed = subprocess.check_output([sys.executable, "-m", "weberc", "--version"], text=True)
    assert printed == f"weberc {weberc.__version__}\n"


def test_a_file_name_need_not_be_unicode() -> None:
    Path("r\udce9nt.weber").write_text(RENT)
    assert "total 2, proved optimal" in command("r\udce9nt.weber").stdout


def test_ctrl_c_keeps_the_best_layout_so_far() -> None:
    Path("endless.weber").write_text(endless())
    words = [str(COMMAND), "endless.weber", "--progress", "always", "--time-limit", str(2 * PATIENCE)]
    with subprocess.Popen(words, stdout=PIPE, stderr=PIPE, text=True) as run:
        assert any(": best " in line for line in run.stderr or [])
        run.send_signal(signal.SIGINT)
        printed, said = run.communicate(timeout=PATIENCE)
    assert (run.returncode, "not proved optimal" in printed, "Traceback" in said) == (4, True, False)


def test_the_language_server_answers_and_ends_on_ctrl_c() -> None:
    request = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}})

    def as_at_a_terminal() -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([COMMAND, "lsp"], stdin=PIPE, stdout=PIPE, preexec_fn=as_at_a_terminal) as server:
        assert server.stdin and server.stdout
        server.stdin.write(f"Content-Length: {len(request)}\r\n\r\n{request}".encode())
        server.stdin.flush()
        length = int(server.stdout.readline().split(b":")[1])
        assert "hoverProvider" in json.loads(server.stdout.read(length + 2))["result"]["capabilities"]
        server.send_signal(signal.SIGINT)
        assert server.wait(PATIENCE) == -signal.SIGINT
