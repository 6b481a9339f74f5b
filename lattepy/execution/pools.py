"""Places where slices of a job run."""

from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Job, Outcome
from lattepy.light import Protocol


class Pool(Protocol):
    least_budget: int  # makes the cost of handing over a slice small
    most_budget: int  # makes it negligible, and still lets an interrupt through in time
    machines: float  # how many times faster it is than this machine

    def slots(self) -> int:
        """How many slices should be under way or waiting."""

    def submit(self, ticket: int, agenda: Agenda, budget: int) -> None: ...

    def wait(self, seconds: float) -> tuple[int, Outcome] | None:
        """A finished slice with its ticket, once for each; None if there is none in time."""

    def close(self) -> None: ...


class ThisThread:
    """Runs each slice when it is waited for."""

    least_budget, most_budget = 10_000_000, 50_000_000
    machines = 1.0

    def __init__(self, job: Job) -> None:
        self.worker = job.worker()

    def slots(self) -> int:
        return 1

    def submit(self, ticket: int, agenda: Agenda, budget: int) -> None:
        self.waiting = ticket, agenda, budget

    def wait(self, seconds: float) -> tuple[int, Outcome]:
        ticket, agenda, budget = self.waiting
        return ticket, self.worker.advance(agenda, budget)

    def close(self) -> None:
        pass
