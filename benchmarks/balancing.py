"""Line balancing against the published optima, and the two generators against Otto's set. One core.

python benchmarks/balancing.py [--part NAME] [--data DIR] [--out DIR] [--quick]

A `--quick` sample judges no count.
"""

import argparse
import csv
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean, median, pstdev

from harness import Measurements, Record, cells, flags, header, peak_megabytes, verdict

from taktbench.instances import Balancing, InputWarning, check, generate_balancing, read, write
from taktbench.instances.balancing.generator import CLASSES, class_of
from taktbench.instances.balancing.precedence import order_strength
from taktbench.runs import generate_lines, solve

LIMIT = 10.0
Target = tuple[str, str, str, bool | None]
"""What, the target, the measured figure, and whether it is met; None where there is nothing to meet."""


class Bench:
    """The arguments, and the runs that are already on disk."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.data, self.out, self.quick = arguments.data, arguments.out, arguments.quick
        self.method, self.balance_limit = arguments.method, arguments.balance_time_limit
        self.measured, self.peak_mb = Measurements(self.out), 0.0

    def run(self, key: str, work: Callable[[], Record]) -> Record:
        row = self.measured.once(key, lambda: work() | {"peak_mb": peak_megabytes()})
        self.peak_mb = max(self.peak_mb, row["peak_mb"])
        return row

    def table(self, name: str, quick_step: int) -> list[Record]:
        with (self.data / name).open(newline="") as file:
            return list(csv.DictReader(file))[:: quick_step if self.quick else 1]

    def solved(self, file: str, reference: Record, what: str, **options: int) -> Record:
        def work() -> Record:
            result = solve(read(self.data / file, **options), self.method, time_limit=LIMIT)
            return {name: getattr(result, name) for name in ("status", "objective", "bound", "seconds")}

        row = self.run(f"{self.method} {file} {options}", work)
        return row | {"low": int(reference[f"{what}_lb"]), "high": int(reference[f"{what}_ub"])}

    def at_least(self, what: str, count: int, total: int, target: int, full: int) -> Target:
        return (
            what,
            f"at least {target} of {full}",
            f"{count} of {total}",
            None if self.quick else count >= target,
        )


def contradicts(row: Record) -> bool:
    return row["objective"] is None or row["objective"] < row["low"] or row["bound"] > row["high"]


def proofs(bench: Bench, name: str, rows: list[Record], target: int, full: int) -> Iterator[Target]:
    wrong = sum(map(contradicts, rows))
    proved = sum(row["status"] == "optimal" and row["seconds"] <= LIMIT for row in rows)
    seconds = [row["seconds"] for row in rows]
    yield f"{name}: contradict the reference", "0", str(wrong), wrong == 0
    yield bench.at_least(f"{name}: proved within 10 s", proved, len(rows), target, full)
    yield f"{name}: seconds, median and total", "", f"{median(seconds):.4f}, {sum(seconds):.1f}", None


def otto_rows(bench: Bench, folder: str, quick_step: int) -> list[Record]:
    return [
        bench.solved(f"otto/{folder}/{each['instance']}.alb", each, "stations") | {"name": each["instance"]}
        for each in bench.table(f"otto/{folder}/optima.csv", quick_step)
    ]


def otto(bench: Bench) -> Iterator[Target]:
    rows = otto_rows(bench, "n50", 25)
    agree = sum(not contradicts(row) and row["objective"] <= row["high"] for row in rows)
    yield "Otto, 50 tasks: values that agree", "all", f"{agree} of {len(rows)}", agree == len(rows)
    yield from proofs(bench, "Otto, 50 tasks", rows, 520, 525)


def salbp1(bench: Bench) -> Iterator[Target]:
    rows = [
        bench.solved(f"scholl/{each['file']}", each, "stations", cycle_time=int(each["cycle_time"]))
        for each in bench.table("scholl/salbp1_optima.csv", 20)
    ]
    yield from proofs(bench, "Scholl, SALBP-1", rows, 260, 269)


def salbp2(bench: Bench) -> Iterator[Target]:
    rows = [
        bench.solved(f"scholl/{each['file']}", each, "cycle_time", stations=int(each["stations"]))
        for each in bench.table("scholl/salbp2_optima.csv", 40)
    ]
    yield from proofs(bench, "Scholl, SALBP-2", rows, 270, 302)


def large(bench: Bench) -> Iterator[Target]:
    for row in otto_rows(bench, "n1000", 2):
        good = not contradicts(row) and row["low"] <= row["bound"] and row["objective"] <= row["high"]
        yield (
            f"{row['name']}: bound and stations",
            f"within the {row['low']} to {row['high']} of 2013, in 10 s + 10%",
            f"{row['bound']} to {row['objective']}, in {row['seconds']:.1f} s",
            good and row["seconds"] <= 1.1 * LIMIT,
        )


def make_lines(bench: Bench, name: str) -> Record:
    """Lines count as made if their files read back as feasible balances."""
    base, start, made = read(bench.data / f"otto/n50/{name}.alb"), time.perf_counter(), []
    for line in generate_lines(base, time_limit=LIMIT, balance_time_limit=bench.balance_limit):
        write(line, path := bench.out / "lines" / f"{line.name}.json")
        saved = read(path)
        given = {"tasks": saved.tasks, "stations": len(saved.assignment), "cycle_time": saved.cycle_time}
        if check(Balancing(objective="vertical", **given), {"stations": saved.assignment}).feasible:
            made.append(saved.source)
    return {"lines": made, "seconds": time.perf_counter() - start}


def lines(bench: Bench) -> Iterator[Target]:
    rows = [
        bench.run(
            f"lines {each['instance']} {bench.balance_limit}", partial(make_lines, bench, each["instance"])
        )
        for each in bench.table("otto/n50/optima.csv", 25)
    ]
    made = [source for row in rows for source in row["lines"]]
    yield bench.at_least("Lines: made", len(made), 2 * len(rows), 1050, 1050)
    proved = sum(each["cycle_time"]["status"] == "optimal" for each in made if each["balance"] == "vertical")
    yield bench.at_least("Lines: cycle times proved within 10 s", proved, len(rows), 500, 525)
    for balance in ("vertical", "horizontal"):
        proved = sum(each["status"] == "optimal" for each in made if each["balance"] == balance)
        yield (
            f"Lines: {balance} proved within {bench.balance_limit:g} s",
            "",
            f"{proved} of {len(rows)}",
            None,
        )
    yield "Lines: seconds in all", "", f"{sum(row['seconds'] for row in rows):.0f}", None


def describe(make: Callable[[], Balancing]) -> Record:
    base = make()
    times = [task.time or 0 for task in base.tasks]
    return {
        "strength": order_strength(base.tasks),
        "times": times,
        "stations": solve(base, time_limit=1).objective,
    }


def class_figures(rows: list[Record]) -> list[float]:
    times = [time for row in rows for time in row["times"]]
    strength, stations = (fmean(row[name] for row in rows) for name in ("strength", "stations"))
    return [strength, fmean(times), pstdev(times), stations]


def classes(bench: Bench) -> Iterator[Target]:
    theirs: dict[str | None, list[Record]] = defaultdict(list)
    for each in bench.table("otto/n50/optima.csv", 5):
        make = partial(read, bench.data / f"otto/n50/{each['instance']}.alb")
        theirs[class_of(each["instance"])].append(
            bench.run(f"class {each['instance']}", partial(describe, make))
        )
    table, pairs = [], []
    for kind in CLASSES:
        ours = [
            bench.run(
                f"class {kind.name} {seed}",
                partial(describe, partial(generate_balancing, 50, *kind, seed=seed)),
            )
            for seed in range(1, len(theirs[kind.name]) + 1)
        ]
        pairs.append(list(zip(class_figures(ours), class_figures(theirs[kind.name]), strict=True)))
        texts = (f"{a:.{d}f} / {b:.{d}f}" for (a, b), d in zip(pairs[-1], (3, 0, 0, 1), strict=True))
        table.append([kind.name, *texts])
    names = ("order strength", "mean time", "deviation of times", "stations")
    header("Class (ours / Otto's)", *names)
    for texts in table:
        cells(*texts)
    print()
    for name, column in zip(names, zip(*pairs, strict=True), strict=True):
        if name == "order strength":
            worst = max(abs(ours - otto) for ours, otto in column)
            target, measured, met = "at most 0.01", f"{worst:.3f}", worst <= 0.01
        else:
            worst = max(abs(ours / otto - 1) for ours, otto in column)
            target, measured, met = "at most 10%", f"{worst:.1%}", worst <= 0.1
        yield f"Classes: largest difference in {name}", target, measured, None if bench.quick else met


PARTS = {part.__name__: part for part in (otto, salbp1, salbp2, large, lines, classes)}


def main() -> None:
    parser = flags(__doc__, "balancing", tuple(PARTS), data=True)
    parser.add_argument("parts", nargs="*", metavar="PART", help="the same as --part")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--balance-time-limit", type=float, default=0.25, help="for each balance of a line")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
    if not (arguments.data / "otto").is_dir():
        parser.error("name the folder of the public sets with --data or TAKTBENCH_DATA")
    warnings.simplefilter("ignore", InputWarning)
    bench = Bench(arguments)
    chosen = dict.fromkeys([*arguments.parts, *(arguments.part or ())]) or PARTS
    targets = [target for name in chosen for target in PARTS[name](bench)]
    targets.append(
        ("Peak memory of the process", "under 2000 MB", f"{bench.peak_mb:.0f} MB", bench.peak_mb < 2000)
    )
    header()
    for what, target, measured, met in targets:
        cells(what, target, measured, verdict(met))


if __name__ == "__main__":
    main()
