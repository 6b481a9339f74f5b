"""The sweep as a long run: threads, progress, interrupts, checkpoints and its books."""

import signal
from fractions import Fraction
from functools import partial

import pytest

from lattepy import Monitor, OptionError, Options, Polyhedron, VerificationError
from lattepy.counting.sweep import packed
from lattepy.counting.sweep.exact import ExactLayer
from lattepy.counting.sweep.front import Front
from lattepy.counting.sweep.job import SweepJob
from lattepy.execution.pools import ThisThread
from lattepy.io.matrices import row_text
from tests.faults import FAULTS, inject
from tests.long_runs import saved_work, wait_until
from tests.structured import box_rows, table

SWEEP = Options("sweep")
MAGIC = 1047649905  # 6 x 6 tables with margins 4
TABLE = Polyhedron.from_inequalities(*table([4] * 6, [4] * 6))


@pytest.fixture
def as_a_job(monkeypatch):
    """Its turns, slices and shards are small."""
    monkeypatch.setattr("lattepy.execution.portfolio.LEAST_TURN", 500_000)
    monkeypatch.setattr("lattepy.execution.portfolio.MOST_TURN", 500_000)
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 200_000)
    monkeypatch.setattr(packed, "SHARD_STATES", 2)
    monkeypatch.setattr(ThisThread, "least_budget", 1000)
    monkeypatch.setattr("lattepy.execution.runner.REPORT_SECONDS", 0)


def text(rows, equations):
    lines = [(len(rows) + len(equations), len(rows[0])), *equations, *rows]
    numbers = row_text([len(equations), *range(1, len(equations) + 1)])
    return "\n".join([*map(row_text, lines), f"linearity {numbers}\n"])


def test_threads_share_the_levels(as_a_job, monkeypatch):
    counts, kernel = [], packed.Transition

    class Watched:
        def __init__(self, *arguments):
            self.transition = kernel(*arguments)

        def __getattr__(self, name):
            return getattr(self.transition, name)

        def advance(self, budget, most_steps, threads):
            counts.append(threads)
            return self.transition.advance(budget, most_steps, threads)

    monkeypatch.setattr(packed, "Transition", Watched)
    assert TABLE.count(options=SWEEP._replace(threads=5)) == MAGIC
    assert max(counts) == 5


class Stopping(Monitor):
    """It stops a run after some reports of new work by a sweep that leads."""

    wants_progress, inherited, sweep_leads = True, 0, False

    def __init__(self, reports):
        super().__init__()
        self.reports = reports

    def resumed(self, done):
        self.inherited += done.work

    def progress(self, done, seconds_left):
        self.reports -= self.sweep_leads and done.work > self.inherited
        if not self.reports:
            raise TimeoutError


@pytest.mark.parametrize(
    ("margins", "options", "exact"),
    [([7] * 8, Options(), False), ([1000] * 5, SWEEP, False), ([4] * 6, SWEEP, True)],
)
def test_a_stopped_sweep_resumes_with_its_work(
    as_a_job, monkeypatch, tmp_path, margins, options, exact
):
    polytope = Polyhedron.from_inequalities(*table(margins, margins))
    expected = polytope.count(options=SWEEP)
    if exact:
        monkeypatch.setattr("lattepy.counting.sweep.packing.MOST_BITS", 0)
    options, inherited = options._replace(checkpoint=tmp_path / "saved"), []
    advance = SweepJob.advance

    def watched(job, *arguments):
        monitor.sweep_leads = job.owner.leads
        return advance(job, *arguments)

    monkeypatch.setattr(SweepJob, "advance", watched)
    for _ in range(3):
        with pytest.raises(TimeoutError):
            polytope.count(options=options, monitor=(monitor := Stopping(3)))
        inherited.append(monitor.inherited)
    monitor = Stopping(-1)
    assert polytope.count(options=options, monitor=monitor) == expected
    assert 0 == inherited[0] < inherited[1] < inherited[2] < monitor.inherited


@pytest.mark.parametrize("question", ["sum", "marginals"])
def test_other_questions_are_stopped_and_resumed(as_a_job, tmp_path, question):
    """Two passes are not saved midway, so marginals begin again."""
    ask = partial(TABLE.sum, {(2, 1, *[0] * 34): 1}) if question == "sum" else TABLE.marginals
    options, monitor = SWEEP._replace(checkpoint=tmp_path / "saved"), Stopping(5)
    monitor.sweep_leads = True
    with pytest.raises(TimeoutError):
        ask(options=options, monitor=monitor)
    monitor = Stopping(-1)
    assert ask(options=options, monitor=monitor) == ask(options=SWEEP)
    assert bool(monitor.inherited) == (question != "marginals")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_a_checkpoint_and_no_result(folder, number):
    """The count would take hours. The second run goes on from the first one's work."""
    margins, work = [30 + k for k in range(12)], 0
    folder.write("tables", text(*table(margins, margins)))
    for _ in range(2):
        line = "count --sweep --memory=2G --checkpoint=saved --checkpoint-interval=0.001 tables"
        with folder.start(line) as process:
            wait_until(lambda: saved_work(folder / "saved") > work)  # noqa: B023
            process.send_signal(number)
            printed, said = process.communicate()
        assert (process.returncode, printed, "Resuming" in said) == (-number, "", work > 0)
        work = saved_work(folder / "saved")


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("method", ["sweep", "halving"])
def test_a_lost_or_doubled_unit(as_a_job, monkeypatch, fault, method):
    dice = Polyhedron.from_inequalities(box_rows([(1, 10**9)] * 9), [[-(4 * 10**9)] + [1] * 9])
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="lost or done twice"):
        (TABLE if method == "sweep" else dice).count(options=SWEEP)


@pytest.mark.parametrize("times", [0, 2])
@pytest.mark.parametrize("exact", [False, True])
def test_a_lost_or_doubled_state(monkeypatch, times, exact):
    if exact:
        monkeypatch.setattr("lattepy.counting.sweep.packing.MOST_BITS", 0)
    stage, harmed = Front.stage, []

    def faulty(front, level):
        layer = front.state[1][-1]
        if level == layer.level == 9 and not layer.filling and front not in harmed:
            harmed.append(front)
            if isinstance(layer, ExactLayer):
                layer.weights[next(iter(layer.weights))] *= times
            elif times:
                layer.table.load(layer.table.dump()[: layer.slot])
            else:
                records, layout = layer.table.dump(), layer.layout
                layer.table = packed.Table(*layout[1:], False, 1, [], 1, 0, layer.setting.allowance)
                layer.table.load(records[layer.slot :])
        return stage(front, level)

    monkeypatch.setattr(Front, "stage", faulty)
    with pytest.raises(VerificationError, match="a state was lost or done twice"):
        TABLE.count(options=SWEEP)


def test_a_wrong_dilate_is_noticed_though_an_interior_repeats_it(monkeypatch):
    from lattepy.counting.sweep.sweeper import Sweeper

    count = Sweeper.count

    def wrong(*given):
        return (n := (yield from count(*given))) + (n == 24)

    monkeypatch.setattr(Sweeper, "count", wrong)
    with pytest.raises(VerificationError, match="fit no polynomial"):
        Polyhedron.from_inequalities(*table([1] * 4, [1] * 4)).dilated(99).count(options=SWEEP)


def test_volumes_from_dilates():
    birkhoff = Polyhedron.from_inequalities(*table([1] * 4, [1] * 4))
    assert birkhoff.volume(method="sweep") == Fraction(11, 11340)  # OEIS A078524, A078525
    half = birkhoff.dilated(Fraction(3, 2))
    assert half.volume(method="sweep") == half.volume(method="cones")
    triangle = Polyhedron.from_vertices([(0, 0), (Fraction(5, 2), 0), (1, Fraction(7, 3))])
    assert triangle.volume(method="sweep") == Fraction(35, 12)
    with pytest.raises(OptionError, match="does not apply"):
        triangle.integral({(1, 0): 1}, method="sweep")


def test_the_memory_flag(folder):
    folder.write("tables", text(*table([4] * 6, [4] * 6)))
    assert folder.run("count --sweep --memory=1.5G tables").stdout.split() == [str(MAGIC)]
    assert "budget of 2,048 bytes" in folder.run("count --sweep --memory=2K tables", 1).stderr
    assert "numOfLatticePoints" not in folder.new_files()
    assert "--memory" in folder.run("count --memory=lots tables", 1).stderr
