"""Running the release build of weberc."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target/release/weberc"


@dataclass(frozen=True)
class Recipe:
    family: str
    units: int
    positions: int
    n: int
    capacity: int | None = None

    def write(self, seed: int, path: Path) -> Path:
        flags = f"--family {self.family} --units {self.units} --positions {self.positions} --chain {self.n}"
        flags += f" --seed {seed}" + (f" --capacity {self.capacity}" if self.capacity else "")
        with path.open("w") as model:
            subprocess.run([BINARY, "generate", *flags.split()], stdout=model, check=True)
        return path


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    result: dict[str, Any]


def run(*arguments: str | Path, binary: Path = BINARY) -> Run:
    """Time the whole process."""
    command = [binary, *arguments, "--format", "json", "--stats"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start
    result = json.loads(printed)
    if result["status"] == "invalid":
        raise SystemExit(f"{command}: {result['diagnostics']}")
    return Run(seconds, usage.ru_maxrss * 1024 / 1e6, result)


def prove(model: Path) -> Run:
    proved = run(model, "--memory", "4G", "--time-limit", "600")
    if proved.result["status"] != "optimal":
        raise SystemExit(f"{model}: weberc has no proof")
    return proved


def convert(model: Path, suffix: str) -> Path:
    target = model.with_suffix(suffix)
    subprocess.run([BINARY, "convert", model, target], stderr=subprocess.DEVNULL, check=True)
    return target
