"""Short tasks are sent to a worker before it is free. None may be lost, made twice, blamed or held up."""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from studies.helpers import Step, starts, wait_for

from taktbench.runs.studies import shift
from taktbench.runs.studies.backlog import Backlog
from taktbench.runs.studies.worker import Worker


@pytest.fixture(autouse=True)
def every_task_counts_as_short(monkeypatch):
    monkeypatch.setattr(shift, "_SECONDS_AHEAD", 1000)


def served(steps):
    answers = []
    with closing(Worker()) as worker:
        worker.serve(Backlog(steps), answers.append)
    return answers


def test_a_crash_costs_only_its_own_task(tmp_path):
    answers = served(Step(number, tmp_path, dies=number == 30) for number in range(60))
    assert answers.pop(30).startswith("30: the worker process died of signal 9")
    assert answers == [*range(30), *range(31, 60)]
    assert starts(tmp_path) == [(number,) for number in range(60)]


def test_tasks_behind_a_long_one_go_to_another_worker(tmp_path):
    backlog = Backlog(Step(number, tmp_path, waits_for=31 if number == 30 else None) for number in range(40))
    first, second = [], []
    with ThreadPoolExecutor(1) as thread, closing(Worker()) as one, closing(Worker()) as other:
        serving = thread.submit(one.serve, backlog, first.append)
        wait_for(lambda: len(first) == 30)
        other.serve(backlog, second.append)
        serving.result()
    assert 30 in first and 31 in second
    assert sorted(first + second) == [*range(40)] == sorted(number for (number,) in starts(tmp_path))


def test_a_worker_that_holds_too_much_is_replaced_and_no_task_is_lost(tmp_path, monkeypatch):
    backlog, answers, processes = Backlog(Step(number, tmp_path) for number in range(60)), [], set()
    monkeypatch.setattr(
        shift.Shift, "_megabytes", lambda *_, **__: 1000 * (len(answers) > 10 and len(processes) == 1)
    )
    with closing(Worker()) as worker:
        worker.serve(backlog, lambda answer: (answers.append(answer), processes.add(worker.start())))
    assert answers == [*range(60)] and len(processes) == 2


def test_what_workers_say_reaches_the_user_once(tmp_path, caplog):
    """As that they are compiling."""
    with caplog.at_level(logging.INFO, "taktbench"):
        served(Step(number, tmp_path, says=f"at work in {tmp_path}") for number in range(2))
    assert caplog.messages == [f"at work in {tmp_path}"]
