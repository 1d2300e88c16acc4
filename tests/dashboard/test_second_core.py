"""A busy server's second process gives the server's own results, and may fail at any time."""

import math
import sys
import threading
import time
from functools import partial

import pytest

from pages.ui import job_queue, second_core
from pages.ui.job_queue import in_turns
from pages.ui.second_core import SecondCore
from ssalt_core.base.context import computing, processor_time
from ssalt_core.inference.simulated_outcomes import simulated
from ssalt_core.inference.simulation import run_simulation
from ssalt_core.planning.solver import solve
from tests.helpers import capacitor
from tests.mix import mixed, seeds


@pytest.fixture(scope="module")
def second():
    yield (core := SecondCore())
    core.close()


@pytest.mark.usefixtures("all_runs")
@pytest.mark.parametrize("seed", seeds(11))
def test_any_study_gives_the_same_there(second, seed):
    solution = solve(mixed(seed), sized=False)
    if not solution.plan:
        solution = solve(capacitor(units=30 + seed))
    there = second.run(partial(simulated, solution, 20, 1))
    assert there
    assert repr(there) == repr(simulated(solution, 20, 1))


def test_its_time_counts_towards_the_deadline_of_a_click(second):
    call = partial(simulated, solve(capacitor()), 200, 1)
    before = processor_time() - time.thread_time()
    second.run(call)
    assert processor_time() - time.thread_time() > before + 0.003


def test_a_call_that_is_long_or_raises_or_does_not_pickle_is_left_to_the_server(second):
    assert second.run(partial(simulated, solve(capacitor()), 10**7, 1)) is None
    assert second.run(partial(math.sqrt, -1)) is None
    assert second.run(lambda: 7) is None
    assert second.run(partial(math.sqrt, 4)) == 2


def test_a_process_that_has_gone_is_started_anew(second):
    assert second.run(partial(abs, -1)) == 1
    second._process.kill()
    second._process.wait()
    assert not second.is_running
    assert second.run(partial(abs, -2)) == 2


def test_it_ends_with_the_server(second):
    assert second.run(partial(abs, -1)) == 1
    second._process.stdin.close()
    assert second._process.wait(60) == 0


@pytest.mark.parametrize("python", ["no-such-python", "broken"])
def test_where_none_can_start_the_server_does_the_work(monkeypatch, python):
    if python == "broken":
        monkeypatch.setattr(second_core, "__name__", "no_such_module")
    else:
        monkeypatch.setattr(sys, "executable", python)
    core, solution = SecondCore(), solve(capacitor())
    with computing(worker=core.run):
        handed_over = run_simulation(solution, 20, 1)
    assert handed_over == run_simulation(solution, 20, 1)
    assert not core.can_start


def test_it_starts_only_when_visitors_wait_and_they_are_served_meanwhile(monkeypatch):
    monkeypatch.setattr(second_core, "_CORES", 2)
    monkeypatch.setattr(job_queue, "_second_core", core := SecondCore())
    work, served = partial(simulated, solve(capacitor()), 20, 1), []
    others = [
        threading.Thread(target=in_turns, args=(partial(served.append, name),)) for name in "ab"
    ]

    def with_a_queue():
        for thread in others:
            thread.start()
        while len(job_queue._waiting) < len(others):
            time.sleep(0.001)
        return work(), len(served), threading.get_ident() in job_queue._running

    alone = in_turns(work)
    assert not core.is_running
    result, served_meanwhile, has_its_turn = in_turns(with_a_queue)
    assert core.is_running
    core.close()
    assert (repr(result), served_meanwhile, has_its_turn) == (repr(alone), 2, True)
