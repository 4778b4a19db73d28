from dataclasses import replace

import pandas as pd
import pytest
from studies.exhibits import assert_exhibits_stand_alone

from taktbench.analysis import read_results, reproductions, write_report
from taktbench.analysis.published import published
from taktbench.analysis.report.parts import never
from taktbench.analysis.reproductions.online_buffer.lines import after
from taktbench.analysis.statistics import difference_test
from taktbench.instances import InputError, Matching
from taktbench.runs.studies import Recipe, run_study
from taktbench.runs.studies.running import check_study


def numbers(name):
    frame = published(f"luebben-2022-{name}", header=2).frame.drop(
        columns="runtime", level=1, errors="ignore"
    )
    return frame.map(lambda cell: float(cell.rstrip("%")), na_action="ignore").astype(float)


@pytest.mark.parametrize(("name", "empty"), [("table-5", 0), ("table-6", 1), ("table-7", 0)])
def test_published_rows_give_the_printed_means(name, empty):
    frame = numbers(name)
    assert len(frame) == 22 and frame.isna().sum().sum() == empty
    whole = frame.dropna(axis=1)
    assert whole.iloc[:-1].mean().tolist() == pytest.approx(whole.loc["Mean"].tolist(), abs=0.01)


def test_table_7_gives_the_published_t_tests():
    work = numbers("table-7").xs("UW", axis=1, level=1).iloc[:-1]
    printed = published("luebben-2022-t-tests").frame["p"].astype(float)
    for other in "BC":
        found = difference_test(work["A"] - work[other]).p
        assert found == pytest.approx(printed[f"A against {other}"], rel=0.03)


def test_the_last_column_of_table_8_is_in_days():
    frame = published("luebben-2022-table-8").frame
    seconds = frame["days a decision"].astype(float) * 86_400 * frame["cycles"].astype(float)
    assert seconds.tolist() == pytest.approx(list(pd.to_timedelta(frame["time"]).dt.total_seconds()), abs=1)


@pytest.mark.parametrize(
    ("counts", "verdict"), [([0] * 5, "holds"), ([0] * 999 + [1], "fails"), ([0, 0], "too little data")]
)
def test_one_exception_refutes_never(counts, verdict):
    assert never("", "", counts).verdict == verdict


def test_a_car_leaves_with_the_oldest_parts():
    products = [{"id": "1", "needs": ["A"]}, {"id": "2", "needs": ["B"]}, {"id": "3", "needs": ["A"]}]
    parts = [{"type": "A", "due": 5}, {"type": "B", "due": 0}, {"type": "A", "due": 2}]
    rest = after(Matching(name="state", products=products, parts=parts), "1")
    assert (rest.ids, rest.due_by_type()) == (("2", "3"), {"A": [4], "B": [-1]})


def test_with_data_the_bases_are_ottos(data):
    study = reproductions.built_in_study("online-buffer", "paper", data)
    check_study(study)
    groups = {group.name: group for group in study.groups}
    bases = [recipe.arguments["base"].name for recipe in groups["lines"].instances]
    assert bases == [f"instance_n=50_{number}" for number in range(1, 526)]
    classes = pd.read_csv(data / "otto" / "n50" / "optima.csv", dtype=str).iloc[:, 1:4].agg("-".join, axis=1)
    assert [recipe.tags["class"] for recipe in groups["lines"].instances] == classes.tolist()
    assert [recipe.tags["base"] for recipe in groups["variants"].instances] == [
        *numbers("table-7").index[:-1]
    ]
    assert all(method.endswith("replications=50/500") for method in groups["lines"].methods)


def test_data_without_ottos_set(tmp_path):
    with pytest.raises(InputError, match="fetch otto"):
        reproductions.built_in_study("online-buffer", "quick", tmp_path)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Short runs on two bases."""
    folder, study = tmp_path_factory.mktemp("online"), reproductions.built_in_study("online-buffer")

    def small(each):
        shorter = {"cycles": 100, "buffers": (2, 10), "lengths": (1.2, 2.0)}
        return replace(each, arguments=each.arguments | shorter) if isinstance(each, Recipe) else each

    groups = [replace(group, instances=[*map(small, group.instances[:2])]) for group in study.groups]
    assert run_study(replace(study, groups=groups), folder, jobs=1).errors == 0
    return folder, write_report(folder), read_results(folder)


def table(stored, name, heads=1):
    return pd.read_csv(stored[0] / "tables" / f"online-buffer-{name}.csv", index_col=[*range(heads)])


def test_every_part_is_made_from_the_same_lines(stored):
    folder, report, runs = stored
    assert not report.faults and not report.notes
    assert all((folder / "figures" / f"online-buffer-figure-{number}.pdf").exists() for number in (4, 6))
    digests = runs.groupby("group")["digest"].agg(set)
    assert len(digests["lines"]) == 4 and len(digests["variants"]) == 2
    assert digests["variants"] < digests["lines"] < digests["lengths"]
    assert digests["variants"] < digests["buffers"]


def test_figure_4_is_as_published(stored):
    example = table(stored, "example")
    assert example["utility work ours"].tolist() == example["utility work published"].tolist() == [1, 0]
    assert example["late parts ours"].tolist() == [0, 0]


def test_cells_are_those_of_their_runs(stored):
    runs = stored[2].query("group == 'lines'").set_index(["method", "balance", "base"]).sort_index()
    work = runs["objective"]
    assert table(stored, "table-5a").loc["BN-0.2-PM", "Min UW ours"] == work["min-uw", "vertical", "n=50_26"]
    assert table(stored, "table-6a").loc["Mean", "FiFo ours"] == pytest.approx(
        work["fifo", "horizontal"].mean()
    )
    late = runs["metrics.late_cycle_share"]["min-pt", "vertical", "n=50_1"]
    assert table(stored, "table-5b").loc["BN-0.2-PB", "Min PT ours"] == late
    wins = (work["fifo", "horizontal"] < work["fifo", "vertical"]).sum()
    assert table(stored, "wins").loc["FiFo", "horizontal wins ours"] == wins
    assert table(stored, "table-8").loc["FiFo", "cycles ours"] == 2 * 100
    lengths = table(stored, "station-length", 3).loc["PM", "vertical", "FiFo"]
    assert lengths["length 2"] < lengths["length 1.2"] == work["fifo", "vertical", "n=50_26"]
    assert lengths["published"] == pytest.approx(250.12, abs=0.01)


def test_the_mips_agree_with_variant_b(stored):
    answers = table(stored, "matching", 2)
    assert answers["agree"]["released", "paper-mip"] == 1 and not answers["disagree"].any()


def test_two_bases_give_no_verdict(stored):
    assert {claim.verdict for _, claim in stored[1].claims} == {"too little data"}


def test_each_table_and_figure_needs_only_its_own_groups(stored):
    assert_exhibits_stand_alone("online-buffer", stored[0])
