import json
import logging
import os
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from taktbench.instances import generate_pull_off
from taktbench.runs.studies import Case


def lines(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def starts(folder):
    """Seed, process and parent process of each start of the method `gated`."""
    path = folder / "starts"
    return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def costly(seed, notes):
    """A recipe that notes each time it is made."""
    with Path(notes).open("a") as file:
        file.write(f"{seed} {os.getpid()}\n")
    if seed < 0:
        raise ValueError("no such line")
    return [Case(generate_pull_off(8, tables=tables, seed=seed), {"tables": tables}) for tables in (1, 2)]


class Step(NamedTuple):
    """A worker's task that notes its start, and may then wait for another's, die, or say something."""

    number: int
    folder: Path
    waits_for: int | None = None
    dies: bool = False
    says: str = ""
    hard_limits = (30, 8000)

    def prepare(self):
        pass

    def perform(self, clock):
        with (self.folder / "starts").open("a") as file:
            file.write(f"{self.number}\n")
        if self.waits_for is not None:
            wait_for(lambda: (self.waits_for,) in starts(self.folder))
        if self.dies:
            os.kill(os.getpid(), 9)
        if self.says:
            logging.getLogger("taktbench").info(self.says)
        return self.number

    def failed(self, reason, seconds):
        return f"{self.number}: {reason}"
