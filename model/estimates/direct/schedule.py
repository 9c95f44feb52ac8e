"""How a chain is cut into batches, and when the chains are compared."""

from typing import NamedTuple

#: A chain holds from this many batches to twice as many; then neighbours are joined.
LEAST_BATCHES, MOST_BATCHES = 64, 128
BATCHES_BETWEEN_CHECKS = 16


class Schedule(NamedTuple):
    """One chain's plan, in its own generations."""

    first_batch: int
    #: Where the chain ends at the latest.
    last: int
    #: A chain of fixed length is judged only at its end.
    is_fixed: bool
    #: Generations before the first batch: what doesn't divide evenly is extra warm-up.
    lead: int = 0

    def batch_length(self, generation: int) -> int:
        """Return the length of the batches of a chain that has come this far."""
        length = self.first_batch
        while not self.is_fixed and length * MOST_BATCHES < generation:
            length *= 2
        return length

    def next_check(self, generation: int) -> int:
        """Return the first generation from this one on at which the chains are compared, if the limit allows."""
        if self.is_fixed:
            return self.last
        spacing = BATCHES_BETWEEN_CHECKS * self.batch_length(generation)
        return max(generation + -generation % spacing, LEAST_BATCHES * self.first_batch)


def plan_chains(chains: int, limit: int, first_batch: int | None) -> list[Schedule]:
    """Share out `limit` generations. They are all used if there is no `first_batch`, or no room to grow from it."""
    if first_batch is not None and first_batch * LEAST_BATCHES * chains < limit:
        unlimited = Schedule(first_batch, limit // chains, is_fixed=False)
        last = unlimited.last - unlimited.last % unlimited.batch_length(unlimited.last)
        return [unlimited._replace(last=last)] * chains
    chains = min(chains, limit)
    batches = min(LEAST_BATCHES, limit // chains)
    length, left_over = divmod(limit, batches * chains)
    leads = [(left_over + chain) // chains for chain in range(chains)]
    return [Schedule(length, lead + batches * length, is_fixed=True, lead=lead) for lead in leads]
