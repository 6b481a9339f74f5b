"""The threads, memory and cluster that a computation's options grant it."""

from lattepy.execution.pools import Pool
from lattepy.execution.portfolio import over_budget
from lattepy.execution.units import Job
from lattepy.light import Any
from lattepy.limits import SPARE_MEMORY
from lattepy.options import Options

MEMORY_SHARE = 0.5  # of what the machine allows is the default budget


class Resources:
    """Each is looked up when it is first needed, since a small count needs none."""

    def __init__(self, options: Options) -> None:
        self.options, self.budget_in_bytes = options, options.memory
        self.first_resident = self.resident() if options.memory else 0
        self.client: Any = None
        if options.scheduler is not None:
            from lattepy.execution.connection import connect

            self.client = connect(options.scheduler)

    def release(self, patient: bool) -> None:
        if self.client:
            from lattepy.execution.connection import disconnect

            disconnect(self.client, patient)

    def threads(self) -> int:
        from lattepy.execution.machine import available_cores

        return self.options.threads or available_cores()

    def memory(self) -> int:
        """The budget for tables, in bytes."""
        if self.budget_in_bytes is None:
            from lattepy.execution.machine import available_memory

            self.budget_in_bytes = int(MEMORY_SHARE * available_memory())
        return min(self.budget_in_bytes, 2**60)

    @staticmethod
    def resident() -> int:
        from lattepy.execution.machine import resident_memory

        return resident_memory()

    def require_memory(self, more: int = 0) -> None:
        """End a computation that outgrows a given budget, or would with `more` bytes."""
        budget = self.options.memory
        if budget and self.resident() + more - self.first_resident > budget + SPARE_MEMORY:
            raise over_budget("the computation", budget)

    def placed(self, method: str) -> str:
        """The name of a method that runs in this process."""
        return method + ", on this machine, since a cluster cannot help it" * bool(self.client)

    def pool(self, job: Job) -> Pool | None:
        """A cluster or several threads, if there are any."""
        if self.client:
            from lattepy.execution.cluster import Cluster

            return Cluster(job, self.client)
        if (threads := self.threads()) == 1:
            return None
        from lattepy.execution.threads import Threads

        return Threads(job, threads)
