"""From a strategy to the opponent that a reply meets, and from the best plan against it back to a strategy."""

from functools import reduce

from ...support.errors import InputValueError
from ..games.interaction import Interaction
from ..games.rounds import mirrored, reachable
from ..play.rows import RowFormat, has_states
from ..strategies.automata import MAX_STATES, Automaton
from ..strategies.informed import Informed
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.named import ALLC, ALLD, CLASSICS
from ..strategies.strategy import Strategy, lifted_table, memory_of, table_of
from .decision import Opponent, Plan, Situation

#: What a reply knows of its opponent: the state and the last move of a `Situation`, or None before round one.
_Knowledge = tuple[int, int | None] | None


def format_for(strategies: list[Strategy], interaction: Interaction) -> RowFormat:
    """Return rows for the general solver, the only one that can play with no errors at all."""
    format = RowFormat.fitting(strategies, interaction)
    return format._replace(entries=max(format.entries, 4), automata=True)


def opponent_for(strategy: Strategy, interaction: Interaction) -> Opponent:
    format = format_for([strategy], interaction)
    rows, entries = format.encode([strategy]).tables, format.entries
    tables = rows[0, : format.chances - 1].reshape(-1, entries).tolist() * interaction.environments
    if has_states(strategy):
        transitions = format.transitions(rows)[0].tolist()
        return Opponent(tables, strategy.opening, transitions, len(reachable([0], transitions.__getitem__)))
    transitions = [[outcome * (entries >> 2) + (state >> 2) for outcome in range(4)] for state in range(entries)]
    opening = strategy.opening if opening_counts(strategy, interaction) else tables[0][0]
    return Opponent(tables, opening, transitions, memory_of(entries) + interaction.rounds.seatings - 1)


def opening_counts(strategy: Strategy, interaction: Interaction) -> bool:
    """If not, tables are judged as the papers do: from a history of mutual cooperation."""
    return interaction.game_ends or interaction.rounds.start_matters or has_states(strategy)


def reply_for(plan: Plan, strategy: Strategy, interaction: Interaction, follows: bool) -> Strategy:
    """Return the plan as a table against a table, and else as an automaton."""
    opponent, alternating = opponent_for(strategy, interaction), interaction.rounds.seatings > 1
    opening = 1.0 - plan[None]

    def taking_in(known: _Knowledge, outcome: int) -> _Knowledge:
        if not alternating:
            return opponent.transitions[known[0] if known else 0][mirrored(outcome)], None
        if known is None and not follows:
            return 0, outcome & 1
        # A strategy that follows never takes in the leader's opening, so it goes by the likelier one.
        state, last_move = known or (0, opponent.opening < 0.5)
        return opponent.transitions[state][2 * bool(last_move) + (outcome >> 1)], outcome & 1

    def moves(knowledge: list[_Knowledge], environment: int) -> list[float]:
        return [1.0 - plan[known and opponent.situation(*known, environment)] for known in knowledge]

    environments = range(interaction.environments)
    if has_states(strategy):
        # Round one needs a state of its own unless it is like any other in the opponent's first state.
        start = None if alternating or plan[None] != plan[Situation(0, None, 0)] else (0, None)
        states = reachable([start], lambda known: (taking_in(known, outcome) for outcome in range(4)))
        if len(states) > MAX_STATES:
            raise InputValueError(
                f"In this game the best reply to {strategy} has {len(states)} states, above the limit of {MAX_STATES}."
            )
        transitions = [[states.index(taking_in(known, outcome)) for outcome in range(4)] for known in states]
        replies = [_automaton(moves(states, environment), transitions) for environment in environments]
    else:
        entries = len(opponent.transitions)
        oldest_first = [[entry >> 2 * age & 3 for age in range(memory_of(entries))] for entry in range(entries)]
        states = [reduce(taking_in, history, (0, 0)) for history in oldest_first]
        counts = opening_counts(strategy, interaction)
        replies = [_table(moves(states, place), opening if counts and not place else None) for place in environments]
    return replies[0] if len(set(replies)) == 1 else Informed(*replies)


def _automaton(moves: list[float], transitions: list[list[int]]) -> Strategy:
    return Automaton(moves, transitions) if len(set(moves)) > 1 else ALLC if moves[0] else ALLD


def _table(table: list[float], opening: float | None) -> Strategy:
    """Return a pure table, by its name if it has one."""
    opening = table[0] if opening is None else opening
    for classic in CLASSICS.values():
        fits = not has_states(classic) and len(table_of(classic)) <= len(table) and classic.opening == opening
        if fits and lifted_table(classic, len(table)).tolist() == table:
            return classic
    return KIND_BY_LENGTH[len(table)](*table, opening=opening)
