"""The study machinery: resuming and reporting on 100,000 stored runs.

    python benchmarks/store.py [--quick] [--out DIR]

The large folder is filled with copies of real result lines, under the keys of a study of that size. Every
time is that of a whole command or call.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from harness import Measurements, Record, flags, header, row

from taktbench.runs.provenance import cores, machine
from taktbench.runs.studies import Store, grid, read_study, run_study

METHOD_FILE = Path(__file__).resolve().parent.parent / "examples" / "my_method.py"
METHODS = grid("swaps", iterations=[1, 2, 5, 10, 20])
SEEDS = 20


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def command(*arguments: object) -> dict:
    words = [sys.executable, "-m", "taktbench.cli", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)


def fill(folder: Path, runs: int) -> Path:
    """Runs one seed of the study, and copies those lines for the others."""
    path, out = folder / "study.toml", folder / "out"
    path.write_text(
        f"method_files = [{json.dumps(str(METHOD_FILE))}]\nmethods = {json.dumps(METHODS)}\n"
        f'seeds = "1..{SEEDS}"\n[[instances]]\ngenerate = "pull-off"\n'
        f'seeds = "1..{runs // SEEDS // len(METHODS)}"\n'
    )
    study, store = read_study(path), Store(out)
    run_study(replace(study, groups=[replace(study.groups[0], seeds=[1])]), out, jobs=1)
    real = {(line["instance"], line["method"]): line for line in store.documents()}
    (plan,) = store.plans()
    with store.writing():
        for run in replace(plan, groups=[replace(plan.groups[0], seeds=range(2, SEEDS + 1))]).runs():
            line = real[run.case.name, run.method.spec] | {"key": run.key, "seed": run.seed}
            store.append(json.dumps(line).encode())
    return path


def large_folder(runs: int) -> Record:
    with tempfile.TemporaryDirectory() as scratch:
        study, out = fill(Path(scratch), runs), Path(scratch, "out")

        def resume() -> None:
            summary = run_study(read_study(study), out)
            assert (summary.performed, summary.reused) == (0, runs)

        def report() -> None:
            assert sum(each["runs"] for each in command("report", out)["summary"]) == runs

        return {"resume": timed(resume), "report": timed(report)}


def main() -> None:
    arguments = flags(__doc__, "store").parse_args()
    stored = 10_000 if arguments.quick else 100_000
    measured = Measurements(arguments.out)
    print(f"{machine()['processor']}, {cores()} cores\n")
    header()
    seconds = measured.of(large_folder, stored)
    for step in ("resume", "report"):
        row(
            f"{step} on {stored:,} stored runs",
            "under a minute",
            f"{seconds[step]:.1f} s",
            seconds[step] < 60,
        )


if __name__ == "__main__":
    main()
