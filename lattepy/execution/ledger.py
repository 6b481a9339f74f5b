"""The books of one job: each unit is waiting, out on a ticket, or accounted for in the sums."""

from lattepy.execution.agenda import Agenda, Entry
from lattepy.execution.pools import Pool
from lattepy.execution.units import Outcome, add_sums

BRIEF = 8  # divides the budget when a slot has run dry, since more may follow
CROWD, FULL_STACK = 128, 8  # each CROWD of slices under way adds a unit to the smallest stack


class Ledger:
    def __init__(self, state: Outcome) -> None:
        self.sums, self.statistics, self.waiting = state
        self.out: dict[int, list[Entry]] = {}
        self.tickets = 0
        self.balanced = True  # false while an entry is half made, as an interrupt may find it

    @property
    def finished(self) -> bool:
        return not self.waiting and not self.out

    def state(self) -> Outcome:
        """The sums and all that they leave out, checked."""
        agenda = Agenda(entry for stack in self.out.values() for entry in stack)
        agenda.merge(self.waiting)
        agenda.audit()
        return Outcome(self.sums, self.statistics, agenda)

    def deal(self, pool: Pool, budget: int) -> None:
        """Fill the pool's free slots.

        A stack goes back out whole unless a slot is free, so the search stays depth first and
        the stacks stay small. Otherwise its units go round robin, which shares large ones too.
        Most units are tiny, so a large pool would be swamped by stacks of only one.
        """
        free, units = pool.slots() - len(self.out), len(self.waiting)
        least = min(1 + len(self.out) // CROWD, FULL_STACK)
        stacks = min(free, units, max(units // least, 2))
        if stacks <= 0:
            return
        if free > 1:
            budget //= BRIEF
        self.balanced = False
        tickets = range(self.tickets, self.tickets + stacks)
        entries = self.waiting.entries
        self.out.update({ticket: entries[k::stacks] for k, ticket in enumerate(tickets)})
        self.waiting.entries, self.tickets = [], tickets.stop
        self.balanced = True
        for ticket in tickets:
            pool.submit(ticket, Agenda(self.out[ticket]), budget)

    def settle(self, ticket: int, outcome: Outcome) -> None:
        self.balanced = False
        del self.out[ticket]
        add_sums(self.sums, outcome.sums)
        self.statistics = self.statistics.plus(outcome.statistics)
        self.waiting.merge(outcome.agenda)
        self.balanced = True
