"""Where the players are: choose the picture that can show them all."""

from markupsafe import Markup

from ...agents.strategies.kinds import Reactive
from ..experiment.observer import Observer
from .rows import rows_picture
from .simplex import simplex_picture
from .square import square_picture


def strategies_picture(observer: Observer) -> Markup:
    if observer.parameters.role_count > 1:
        return rows_picture(observer)
    # An invader from outside the space has no place in its simplex or square, so the rows stand in while it lasts.
    if len(observer.members) == 3 and set(observer.counts) <= set(observer.members):
        return simplex_picture(observer)
    reactive_space = not observer.members and observer.parameters.space.kind is Reactive
    if reactive_space and all(type(strategy) is Reactive for strategy in observer.counts):
        return square_picture(observer)
    return rows_picture(observer)
