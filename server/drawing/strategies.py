"""Where the players are: choose the picture that can show them all."""

from markupsafe import Markup

from ...agents.strategies.kinds import Reactive
from ..record import Record
from .rows import rows_picture
from .simplex import simplex_picture
from .square import square_picture


def strategies_picture(record: Record) -> Markup:
    # An invader from outside the space has no place in its simplex or square, so the rows stand in while it lasts.
    if len(record.members) == 3 and set(record.counts) <= set(record.members):
        return simplex_picture(record)
    reactive_space = not record.members and getattr(record.parameters.space, "kind", None) is Reactive
    if reactive_space and all(type(strategy) is Reactive for strategy in record.counts):
        return square_picture(record)
    return rows_picture(record)
