"""A row with one cell is a car without options, or a note. Neither may pass for the other."""

import pytest
from input.fuzzing import attempt, save_workbook

from taktbench.instances import read

HEADER, ROWS = "car,roof 1:2\n", ["B101,x\n", "B102,x\n"]


@pytest.fixture
def load(tmp_path):
    def saved_and_read(text):
        (tmp_path / "day.csv").write_text(text, encoding="utf-8")
        return attempt(read, tmp_path / "day.csv")

    return saved_and_read


def with_row(text, at):
    return "".join([HEADER, *ROWS[:at], f"{text}\n", *ROWS[at:]])


@pytest.mark.parametrize("at", range(3))
@pytest.mark.parametrize("name", ["B 103", "b 7", "spare", "#12"])
def test_an_id_is_read(load, name, at):
    day, _, warnings = load(with_row(f"{name},", at))
    assert (len(day.ids), day.ids[at], warnings) == (3, name, [])


@pytest.mark.parametrize("at", range(3))
@pytest.mark.parametrize("text", ["Test car", "VIP 1", "AB 123 CD", "Late shift"])
def test_what_may_be_either_is_named_in_a_warning_that_says_how_to_keep_it(load, text, at):
    day, _, (warning,) = load(with_row(text, at))
    assert day.ids == ["B101", "B102"]
    assert f"line {at + 2} ('{text}'); fill a second cell" in warning
    assert load(with_row(f"{text},0", at)).value.ids[at] == text
    assert load(with_row(f"# {text}", at)).value.ids == ["B101", "B102"]


@pytest.mark.parametrize("rows", ["B101,x\nB102,x\n", "Car 1,x\nCar 2,x\n"])
@pytest.mark.parametrize(
    "footer",
    [
        *("Printed on Monday", "Page 1", "Source: SAP", "2 cars", "Confidential", "Stand 03.01.2024"),
        *("\u00a9 Acme Motors", "All times are local time", "End of list\nJ Smith"),
    ],
)
def test_a_footer_is_left_out_with_a_warning(load, rows, footer):
    day, _, (warning,) = load(f"Monday, line 2\n\n{HEADER}{rows}{footer}\n")
    assert len(day.ids) == 2 and f"line 6 ('{footer.splitlines()[0]}')" in warning


def test_among_ids_with_spaces_any_name_is_an_id(load):
    assert load(f"{HEADER}Car 1,x\nTest car\nCar 2,x\n\nLast one\n").value.ids[1::2] == [
        "Test car",
        "Last one",
    ]


def test_a_cell_outside_the_id_column_is_no_id(load):
    day, _, (warning,) = load("model,car,roof 1:2\nvan,1,x\nLate shift\nvan,2,x\n")
    assert day.ids == ["1", "2"] and "Late shift" in warning


def test_the_footer_of_the_history_is_no_car(tmp_path):
    rows = [["car", "roof 1:2"], ["B101", "x"]]
    save_workbook({"cars": rows, "history": [*rows, ["Printed on Monday"]]}, tmp_path / "day.xlsx")
    assert [car.id for car in attempt(read, tmp_path / "day.xlsx").value.history] == ["B101"]
