import json
import random
import subprocess
import sys
import sysconfig
from decimal import Decimal
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).parents[2]
COMMAND = Path(sysconfig.get_path("scripts")) / "weberc"

# Only a hang takes so many seconds.
PATIENCE = 300

RENT = "position a, b\nlet rent = 2\nunit pump { a: rent, b: 3 }"


def command(*words: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *words], capture_output=True, encoding="utf-8", timeout=PATIENCE)


def command_json(*words: str) -> Any:  # noqa: ANN401
    return json.loads(command(*words, "--format", "json").stdout, parse_float=Decimal)


def script(source: str) -> str:
    """What a program prints in an interpreter of its own, which it must leave in good order."""
    Path("script.py").write_text(source)
    run = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    return run.stdout


def endless() -> str:
    """Dense flows among 30 units, for which a layout comes at once and a proof never does."""
    draw = random.Random(1)
    lines = ["shape any", "distance manhattan", "grid bay 6 x 5 step (1, 1) capacity 1"]
    lines += [f"unit u{unit}" for unit in range(30)]
    lines += [f"link u{a} -- u{b}: {draw.randint(1, 99)} * distance" for a in range(30) for b in range(a)]
    return "\n".join(lines)
