"""The scheduler's policy, on fake candidates whose estimates may be far off."""

from itertools import permutations
from math import inf

import pytest

from lattepy import LimitError, Monitor, Options
from lattepy.execution.portfolio import LEAST_SHARE, TRY_MEMORY, Candidate, Portfolio
from lattepy.execution.runner import Runner
from lattepy.execution.units import Outcome, Statistics

SECOND = 1e9


class Fake(Candidate):
    """It takes `work`, claims `error` times what is left, and holds `rate` bytes a nanosecond."""

    def __init__(self, work, error=1.0, rate=0.0, start=0.0, name="fake"):
        self.work, self.error, self.rate, self.start = work, error, rate, start
        self.name, self.methods, self.held, self.closed = name, (name,), 0, False

    def steps(self):
        try:
            yield from self.afford(self.start)
            while self.spent < self.work:
                if self.error is not None:
                    self.left = self.error * (self.work - self.spent)
                step = min(self.allowance, self.work - self.spent)
                self.needs = self.rate * (self.spent + step)
                if self.needs > self.memory:
                    yield 0
                else:
                    self.held = self.needs
                    yield step
            return self.name
        finally:
            self.closed = True


class Quitter(Candidate):
    name = "quitter"

    def steps(self):
        yield 1000
        yield inf


def total_work(*candidates, memory=inf):
    portfolio = Portfolio(candidates)
    assert portfolio.advance(inf, memory)
    assert portfolio.spent == pytest.approx(sum(each.spent for each in candidates))
    return portfolio.spent


@pytest.mark.parametrize("works", [*permutations([1, 3, 50]), [1] * 8, [9, 8, 7, 6, 5, 4, 3, 2, 1]])
def test_right_estimates_cost_little_more_than_the_best(works):
    assert total_work(*(Fake(work * SECOND) for work in works)) < 1.5 * SECOND


def test_hopeless_rivals_cost_a_few_percent():
    assert total_work(Fake(1e6 * SECOND), Fake(10 * SECOND), Fake(1e4 * SECOND)) < 10.3 * SECOND


@pytest.mark.parametrize("slow", [2, 10, 1000, 10**6])
@pytest.mark.parametrize("error", [1e-3, 0])
def test_a_boast_costs_about_the_work_of_the_best(slow, error):
    assert total_work(Fake(slow * SECOND, error), Fake(SECOND)) < 2.5 * SECOND


@pytest.mark.parametrize("slow", [2, 10, 40, 1000, 10**6])
@pytest.mark.parametrize("error", [1, 1e-3])
def test_the_best_finishes_though_it_claims_a_thousand_times_its_work(slow, error):
    work = total_work(Fake(slow * SECOND, error), Fake(SECOND, 1000))
    assert work < min(1.2 * slow, 1.1 / LEAST_SHARE) * SECOND


def test_no_claim_starves_a_candidate():
    assert total_work(Fake(1e9 * SECOND), Fake(SECOND, 1e30)) < 1.1 / LEAST_SHARE * SECOND


def test_a_candidate_with_no_estimate_gets_a_small_share_and_may_win():
    assert total_work(Fake(1e6 * SECOND, None), Fake(SECOND)) < 1.15 * SECOND
    assert total_work(Fake(100 * SECOND), Fake(SECOND, None)) < 1.15 * SECOND


def test_a_sampled_job_that_is_nearly_done_keeps_the_lead():
    class Chain:
        """A job of 40 equal units, which foresees them exactly."""

        method = "chain"

        def units(self):
            return [*range(40)]

        def worker(self):
            return self

        def advance(self, agenda, budget):
            agenda.pop()
            return Outcome({}, Statistics(work=int(SECOND) // 40), agenda)

        def probe(self, unit, draw):
            return SECOND / 40, []

    class Sampled(Candidate):
        def steps(self):
            return (yield from Runner(Options(threads=1)).steps(Chain(), self))

    class Revised(Fake):
        """It learns late that it is a little faster."""

        def estimate(self):
            return self.work - self.spent if first.spent > SECOND else 9 * SECOND

    first, second = Sampled(), Revised(0.8 * SECOND)
    total_work(first, second)
    assert first.finished and second.spent < SECOND / 4


def test_a_long_step_waits_until_it_is_due():
    dear = Fake(SECOND, start=SECOND / 2)
    assert total_work(dear, Fake(SECOND)) == SECOND
    assert total_work(Fake(SECOND, start=SECOND / 2), Fake(100 * SECOND)) < 1.6 * SECOND


def test_a_try_that_may_lose_holds_little_memory():
    hungry = Fake(30 * SECOND, 0.3, rate=1)
    total_work(hungry, Fake(10 * SECOND))
    assert TRY_MEMORY / 2 < hungry.held <= TRY_MEMORY


@pytest.mark.parametrize(("try_memory", "grows"), [(TRY_MEMORY, False), (inf, True)])
def test_only_forms_of_a_named_method_grow_while_they_are_tied(try_memory, grows):
    forms = [Fake(SECOND, None) for _ in range(2)]
    for form in forms:
        form.try_memory = try_memory
    total_work(*forms, memory=4e9)
    assert (min(form.memory for form in forms) > TRY_MEMORY) == grows


def test_a_clear_leader_gets_all_the_memory():
    assert total_work(Fake(SECOND, rate=1), Fake(10 * SECOND)) < 1.2 * SECOND
    assert total_work(Fake(SECOND, rate=1), Fake(SECOND, rate=1)) < 2 * SECOND


def test_one_that_passes_the_budget_leaves_the_rest_to_another():
    hungry = Fake(SECOND, rate=1)
    assert total_work(hungry, Fake(10 * SECOND), memory=5e8) < 10.6 * SECOND
    assert hungry.held <= 5e8


def test_a_nested_portfolio_asks_for_the_memory_of_all_that_wait():
    portfolio = Portfolio([Fake(SECOND, rate=1), Fake(SECOND, rate=1)])
    portfolio.rival = 100 * SECOND
    assert not portfolio.advance(inf, 1e8)
    assert portfolio.needs > 1e8


def test_a_shared_long_step_waits_however_many_need_it():
    class Waiting(Candidate):
        def steps(self):
            return (yield from self.wait_for(shared))

    shared = Fake(9 * SECOND, start=8 * SECOND)
    assert total_work(Waiting(), Waiting(), Fake(SECOND)) == SECOND


def test_a_portfolio_is_a_candidate_too():
    class Nested(Candidate):
        def steps(self):
            first = yield from self.delegate(Portfolio([Fake(9 * SECOND), Fake(SECOND, name="a")]))
            return first + (yield from self.delegate(Fake(SECOND, rate=1, name="b")))

    nested = Nested()
    assert 2 * SECOND < total_work(Fake(100 * SECOND), nested) < 2.3 * SECOND
    assert (nested.result, nested.methods) == ("ab", ("a", "b"))


def test_only_the_winner_is_named_and_all_are_closed():
    class Listener(Monitor):
        def _tried(self, method, estimate, work):
            tried[method] = round(estimate / SECOND), work > 0

    tried, monitor = {}, Listener()
    candidates = [Fake(9 * SECOND, name="slow"), Fake(SECOND, name="fast")]
    assert Runner(Options(), monitor).solve(candidates) == "fast"
    assert monitor.methods == ["fast"]
    assert tried == {"slow": (9, True), "fast": (1, True)}
    assert all(each.closed for each in candidates)


def test_reserves_enter_only_when_all_have_given_up():
    runner = Runner(Options())
    assert runner.solve([Fake(SECOND)], [Fake(1, name="reserve")]) == "fake"
    assert runner.solve([Quitter()], [Fake(1, name="reserve")]) == "reserve"


def test_the_last_to_give_up_says_why():
    with pytest.raises(LimitError, match="hungry needs more memory than its budget of 1,000 "):
        Runner(Options(memory=1000)).solve([Fake(SECOND, rate=1, name="hungry")])
