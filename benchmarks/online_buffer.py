"""The online buffer's targets, on 21 lines: one from each class of Otto, Otto and Scholl's 50-task instances.

python benchmarks/online_buffer.py --data DIR [--quick]
"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean, median

import numpy as np
from harness import Measurements, Record, figures, flags, header, megabytes, row

from taktbench.instances import OnlineBuffer, read, write
from taktbench.instances.online_buffer.arrivals import arrivals
from taktbench.instances.online_buffer.coding import station_loads
from taktbench.runs import generate_lines, solve

A, B, C = (f"lookahead:depth=3,variant={variant}" for variant in "abc")
METHODS = ("fifo", "min-uw", A, B, C, "search")


class Enumeration:
    """The paper's depth 3, variant A, in NumPy: all sequences at once, each prefix worked out only once.

    The sequences run along the last axis, the first car fastest. With the few stations there, NumPy's inner
    loops would be short, which would slow it and flatter our ratio.
    """

    def __init__(self, line: OnlineBuffer) -> None:
        self.spare = np.array(line.lengths)[:, None] - line.cycle_time
        self.ones = np.ones(len(self.spare))
        self.zeros = [
            np.zeros((len(self.spare), line.buffer**cars)) for cars in (1, 2, 3)
        ]  # beats a scalar 0
        i, j, k = np.indices((line.buffer,) * 3).reshape(3, -1)
        self.repeats = np.where((i == j) | (j == k) | (i == k), np.inf, 0)

    def choose(self, positions: np.ndarray, above: np.ndarray, needs: np.ndarray, wanted: np.ndarray) -> int:
        """`above` is load less length, by station and car; `needs` goes by type of part and car.

        `wanted[k]` is how many parts of each type must be mounted by step k, where one is due at that step.
        """
        score, starts, cars = np.zeros(1), positions[:, None], above.shape[1]
        urgent = wanted.any(axis=0).nonzero()[0]
        needs, taken = needs[urgent, :, None], np.zeros((len(urgent), 1), np.int8)
        for step, zero in enumerate(self.zeros):
            over = (above[:, :, None] + starts[:, None, :]).reshape(zero.shape)
            if step < 2:
                starts = np.maximum(np.minimum(over, zero) + self.spare, zero)
            score = ((self.ones @ np.maximum(over, zero, out=over)).reshape(cars, -1) + score).ravel()
            if len(urgent):
                taken = (needs + taken[:, None, :]).reshape(len(urgent), -1)
                score += 1e7 * (taken < wanted[step, urgent, None]).any(axis=0)
        best = (score + self.repeats).reshape(-1, cars).min(axis=0)
        return int((best < best.min() + 1e-6).argmax())


def baseline(path: Path, cycles: int) -> Record:
    """Times the baseline's decisions alone; our times also hold drawing cars and keeping the stock."""
    line = read(path).replace(cycles=cycles).for_seed(1)
    options, lengths, size = arrivals(line), np.array(line.lengths), line.buffer
    loads, first_type = station_loads(line, options), np.cumsum([0, *(len(t.choices) for t in line.tasks)])
    needs = np.zeros((len(options), first_type[-1]), np.int8)
    np.put_along_axis(needs, options + first_type[:-1], 1, axis=1)
    enumeration, above = Enumeration(line), (loads - lengths).T
    due_by = np.zeros((cycles + line.due + 3, needs.shape[1]), int)
    np.add.at(due_by, np.maximum(0, np.arange(len(needs)) - size + 1) + line.due, needs)
    due_by = due_by.cumsum(axis=0)  # row t: the parts whose last cycle is before t
    stored, positions, mounted = list(range(size)), np.zeros(len(lengths)), np.zeros(needs.shape[1], int)
    seconds, released = 0.0, []
    for now in range(cycles):
        expiring = np.diff(due_by[now : now + 4], axis=0) > 0
        wanted = (np.clip(due_by[now + 1 : now + 4] - mounted, 0, 4) * expiring).astype(np.int8)
        state = (above[:, stored].copy(), needs[stored].T.copy(), wanted)
        start = time.perf_counter()
        choice = enumeration.choose(positions, *state)
        seconds += time.perf_counter() - start
        released.append(car := stored.pop(choice))
        stored.append(now + size)
        mounted += needs[car]
        positions = np.maximum(0, np.minimum(positions + loads[car], lengths) - line.cycle_time)
    same = solve(line, A).solution.sequence == released
    return {"seconds_per_decision": seconds / cycles, "same_decisions": bool(same)}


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
    rows: dict[str, list[Record]] = {name: [] for name in (*METHODS, "numpy")}
    for path in paths:
        for name in METHODS:
            rows[name].append(run(simulation, path, name, cycles))
        rows["numpy"].append(run(baseline, path, cycles))
    widest = max(paths, key=lambda path: len(read(path).assignment))
    printed = run(peak_memory, widest, long_run)["megabytes"]
    saved = run(peak_memory, widest, long_run, "--out", str(arguments.out / "long-run.json"))["megabytes"]

    def mean(name: str, column: str = "seconds_per_decision") -> float:
        return fmean(each[column] for each in rows[name])

    print("| Method | Utility work a cycle | Late parts | Microseconds a decision |\n|---|--:|--:|--:|")
    for name in METHODS:
        late = sum(each["late_parts"] for each in rows[name])
        print(f"| `{name}` | {mean(name, 'objective'):.2f} | {late} | {1e6 * mean(name):.2f} |")
    print(f"| NumPy enumeration | | | {1e6 * mean('numpy'):.2f} |\n| Bound | {mean(A, 'bound'):.2f} | | |")
    saving = 1 - mean("search", "objective") / mean(A, "objective")
    pairs = zip(rows["search"], rows[A], strict=True)
    by_line = median(1 - ours["objective"] / a["objective"] for ours, a in pairs if a["objective"])
    speed, slower = mean("numpy") / mean(A), mean(B) / mean(A)
    same = sum(each["same_decisions"] for each in rows["numpy"])
    print()
    header()
    for figure, target, measured, met in (
        ("`search` saves on A, in total", "at least 20%", f"{saving:.1%}", saving >= 0.2),
        ("`search` saves on A, on the median line", "at least 20%", f"{by_line:.1%}", by_line >= 0.2),
        ("A's speed over NumPy's", "at least 30", f"{speed:.1f}", speed >= 30),
        ("A's speed over NumPy's", "at least 50", f"{speed:.1f}", speed >= 50),
        ("Lines on which A and NumPy decide alike", f"{len(paths)}", f"{same}", same == len(paths)),
        ("B's time over A's", "at most 2", f"{slower:.2f}", slower <= 2),
        (f"MB for {long_run:,} cycles", "under 500", f"{printed:.0f}", printed < 500),
        (f"MB for {long_run:,} cycles, saved as JSON", "under 500", f"{saved:.0f}", saved < 500),
    ):
        row(figure, target, measured, met)


if __name__ == "__main__":
    main()
