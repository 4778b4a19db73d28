"""The online buffer's targets, on 21 lines: one from each class of Otto, Otto and Scholl's 50-task instances.

python benchmarks/online_buffer.py --data DIR [--quick]
"""

import subprocess
import sys
from pathlib import Path
from statistics import fmean, median

from harness import Measurements, Record, figures, flags, header, megabytes, row

from taktbench.instances import read, write
from taktbench.runs import generate_lines, solve

A, B, C = (f"lookahead:depth=3,variant={variant}" for variant in "abc")
METHODS = ("fifo", "min-uw", A, B, C, "search")


def simulation(path: Path, method: str, cycles: int) -> Record:
    line = read(path)
    solve(line.replace(cycles=10), method)  # a first call also pays for dispatch and threads
    result = solve(line.replace(cycles=cycles), method, time_limit=3600)
    return figures(result, "objective", "bound") | result.metrics


def peak_memory(path: Path, cycles: int, *options: str) -> Record:
    """Of the command, with its check. It is started by a small process, whose memory it would inherit."""
    command = [sys.executable, "-m", "taktbench.cli", "solve", str(path), "--method", A, *options]
    command += ["--cycles", str(cycles), "--time-limit", "3600"]
    meter = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(
        subprocess.run([sys.executable, "-c", meter, *command], check=True, stdout=subprocess.PIPE).stdout
    )
    return {"megabytes": megabytes(peak)}


def line_file(data: Path, number: int, out: Path) -> Path:
    """The lines of the paper's Table 7: the first of each class, balanced horizontally."""
    path = out / f"n50_{number}-horizontal.json"
    if not path.exists():
        base = read(data / "otto" / "n50" / f"instance_n=50_{number}.alb")
        write(generate_lines(base, time_limit=1, balance_time_limit=0.5).horizontal, path)
    return path


def main() -> None:
    arguments = flags(__doc__, "online_buffer", data=True).parse_args()
    run = Measurements(arguments.out).of
    cycles, long_run = (3_000, 200_000) if arguments.quick else (10_000, 5_000_000)
    paths = [
        line_file(arguments.data, n, arguments.out) for n in range(1, 76 if arguments.quick else 526, 25)
    ]
    rows: dict[str, list[Record]] = {name: [] for name in METHODS}
    for path in paths:
        for name in METHODS:
            rows[name].append(run(simulation, path, name, cycles))
    widest = max(paths, key=lambda path: len(read(path).assignment))
    printed = run(peak_memory, widest, long_run)["megabytes"]
    saved = run(peak_memory, widest, long_run, "--out", str(arguments.out / "long-run.json"))["megabytes"]

    def mean(name: str, column: str = "seconds_per_decision") -> float:
        return fmean(each[column] for each in rows[name])

    print("| Method | Utility work a cycle | Late parts | Microseconds a decision |\n|---|--:|--:|--:|")
    for name in METHODS:
        late = sum(each["late_parts"] for each in rows[name])
        print(f"| `{name}` | {mean(name, 'objective'):.2f} | {late} | {1e6 * mean(name):.2f} |")
    print(f"| Bound | {mean(A, 'bound'):.2f} | | |")
    saving = 1 - mean("search", "objective") / mean(A, "objective")
    pairs = zip(rows["search"], rows[A], strict=True)
    by_line = median(1 - ours["objective"] / a["objective"] for ours, a in pairs if a["objective"])
    slower = mean(B) / mean(A)
    print()
    header()
    for figure, target, measured, met in (
        ("`search` saves on A, in total", "at least 20%", f"{saving:.1%}", saving >= 0.2),
        ("`search` saves on A, on the median line", "at least 20%", f"{by_line:.1%}", by_line >= 0.2),
        ("B's time over A's", "at most 2", f"{slower:.2f}", slower <= 2),
        (f"MB for {long_run:,} cycles", "under 500", f"{printed:.0f}", printed < 500),
        (f"MB for {long_run:,} cycles, saved as JSON", "under 500", f"{saved:.0f}", saved < 500),
    ):
        row(figure, target, measured, met)


if __name__ == "__main__":
    main()
