"""Long work is announced as a whole, and what cannot be done is refused before it."""

from itertools import count

import pytest

from exactent import Law
from exactent.cli.reports import fit_report
from exactent.distribution import steps
from exactent.distribution.overview import Overview
from exactent.progress import listening, report_progress


class Recorder:
    def __init__(self):
        self.progress, self.estimates = [], []

    def advance(self, stage, done, total):
        self.progress.append((stage, done, total))

    def expect(self, seconds, cheaper):
        self.estimates.append(seconds)


@pytest.fixture
def slow_clock(monkeypatch):
    """Each step seems to take two seconds."""
    ticks = count(step=2)
    monkeypatch.setattr(steps, "time", type("Clock", (), {"monotonic": lambda: next(ticks)}))


def test_steps_report_the_whole(slow_clock):
    def work(item):
        report_progress("inner", 1, 2)
        return item + 1

    with listening(recorder := Recorder()):
        assert steps.in_steps("rows", work, range(400), "", shares_work=False) == list(range(1, 401))
    assert set(recorder.estimates) == {800}
    assert {(stage, total) for stage, _, total in recorder.progress} == {("rows", 400)}
    assert recorder.progress[-1] == ("rows", 400, 400)


def test_many_rows_are_announced_and_a_notice_stands_once(cli, write, slow_clock):
    path = write("site,a,b,c\n" + "".join(f"s{i},{i + 1},2,3\n" for i in range(20)))
    said = cli.run("test", path, "--all-rows", "--counts", "--against", "1,2,3").stderr
    assert "estimated to take about 40 seconds" in said
    assert said.count("paired in their order") == 1
    assert "s0, s1, s2 and 17 more" in said


def test_a_row_past_the_limits_is_refused_before_any_is_tested(cli, write, monkeypatch):
    monkeypatch.delattr(fit_report, "fit_sample")
    path = write("site,a,b,c\nfirst,1,2,3\nlast,1,2,30000000\n")
    assert "'last'" in cli.error("test", path, "--all-rows", "--counts", "--against", "1,2,3")


def test_the_overview_is_announced_before_it_starts():
    class Stop(Exception):
        def expect(self, seconds, cheaper):
            raise Stop(seconds)

    with pytest.raises(Stop) as caught, listening(Stop()):
        Overview(Law("linear:10000"), 40_000, base="e", digits=10, effort=1).quantiles()
    assert 40 < caught.value.args[0] < 300


def test_a_family_past_the_limits_is_refused_before_it_is_built(cli, monkeypatch):
    monkeypatch.delattr(Law, "_set_cells")
    assert "10,000 distinct" in cli.error("distribution", "linear:4e6", "-n", 100, "--cdf", 4)
