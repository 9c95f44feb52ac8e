"""The sentence above the pictures. In the paper's own setting it follows the student along the curve."""

from bisect import bisect_right

from .lab import Lab

#: The rates to try, and where the range that each stands for begins: rare mutations, the hump and the valley.
_STOPS, _EDGES = ("0.0001", "0.02", "0.15"), (0.007, 0.08, 0.5)

_NO_MUTATION = "Without mutation, players only copy what is there, so the start decides. Set u to 0.0001."
_LEFT_OVER = (
    "Cooperators hold the population for now, and with so few mutants any change takes long. But in the long run "
    "defectors rule here: compare your dot with the band in The curve."
)
_RARE = "With little mutation the population sits with the defectors, along the bottom of the square."
_BEFORE_THE_HUMP = "Mutants now come often. Watch for cooperators to take over, near GTFT on the square’s right edge."
_HUMP = "This is the hump: a diverse crowd of cooperators takes over near GTFT, and recovers from each collapse."
_BEFORE_THE_VALLEY = "With this much mutation it pays to exploit the many random mutants. Watch the cooperators fall."
_VALLEY = "This is the valley: exploiting the many random mutants pays, so defectors rule."
_CHANCE = "Most players are now fresh mutants, and chance alone takes cooperation towards ½."
_CONCLUSION = "That is the paper’s finding: cooperation thrives on some mutation, neither too little nor too much."


def story(lab: Lab) -> str:
    return lab.preset.story or _tour(lab)


def _tour(lab: Lab) -> str:
    rate, observer = lab.settings.parameters.mutation_rate, lab.observer
    stage, cooperates = bisect_right(_EDGES, rate), observer.cooperation > 0.5
    if rate == 0:
        return _NO_MUTATION
    if stage == 0 and cooperates:
        return _LEFT_OVER
    if stage == 1 and not (cooperates or observer.running_mean > 0.5):
        return _BEFORE_THE_HUMP
    if stage == 2 and cooperates:
        return _BEFORE_THE_VALLEY
    seen = {stage, *(bisect_right(_EDGES, played) for played in lab.curve.dots)}
    unseen = [stop for place, stop in enumerate(_STOPS) if place not in seen]
    onward = f"Next, set the mutation rate u to {unseen[0]}." if unseen else _CONCLUSION
    return f"{(_RARE, _HUMP, _VALLEY, _CHANCE)[stage]} {onward}"
