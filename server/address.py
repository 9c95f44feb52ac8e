"""The settings as the query of the page's address, so that a reload keeps them and a link shares them."""

from urllib.parse import parse_qsl, urlencode

from ..model.process.network import Network
from ..support.errors import InputError
from ..support.text import name_key, suggestion
from .experiment.lab import Lab
from .experiment.presets import BY_NAME, PRESETS, Preset, own_preset
from .experiment.settings import LABELS, Settings
from .problems import explain

#: Whatever an address without a preset leaves out comes from here.
_DEFAULTS = own_preset({})


def write_address(preset: Preset, settings: Settings) -> str:
    """Return the query. It spells out the preset's own values too, so that a reader sees what the link holds."""
    all_texts = settings.as_text()
    texts = {"preset": preset.name} if preset in PRESETS else {}
    texts |= {name: all_texts[name] for name in (*settings.given, "initial", "seed", "speed")}
    if isinstance(settings.parameters.network, Network):
        texts["network"] = repr(settings.parameters.network)  # its fingerprint, and not its file
    return urlencode(texts, safe="(),*")


def read_address(query: str, first: Preset, seed: int) -> tuple[Preset, Settings, list[str]]:
    """Return the preset and the settings that `query` holds, and a message for each part of it that was left out."""
    texts, problems = _known_parts(query)
    preset = _DEFAULTS if texts else first
    if (name := texts.pop("preset", None)) is not None:
        presets = {name_key(preset.name): preset for preset in PRESETS}
        preset = presets.get(name_key(name), _DEFAULTS)
        if preset is _DEFAULTS:
            problems.append(f"There is no preset {name!r}.{suggestion(name, BY_NAME)}")
    settings, refusals = _type_all(Settings.of(preset, seed, Settings.of(first, seed).own_network), texts)
    return preset, settings, problems + refusals


def _known_parts(query: str) -> tuple[dict[str, str], list[str]]:
    names = {name_key(name): name for name in (*LABELS, "preset")}
    texts, problems = {}, []
    for key, text in parse_qsl(query, keep_blank_values=True):
        name = names.get(name_key(key))
        if name is None:
            problems.append(f"There is no setting {key!r}.{suggestion(key, names.values())}")
        elif texts.setdefault(name, text) != text:
            problems.append(f"{LABELS.get(name, name)} is given twice; the first value is used.")
    return texts, problems


def _type_all(settings: Settings, texts: dict[str, str]) -> tuple[Settings, list[str]]:
    """Type each text into its control. One may need another first, as a large N needs a finite set, so try again."""
    waiting, refusals = [name for name in texts if name != "initial"], {}
    for name in [*waiting * len(waiting), *({"initial"} & texts.keys())]:  # the start last, as a new space clears it
        if refusals.get(name) != "":
            try:
                settings, refusals[name] = settings.typed(name, texts[name]), ""
            except InputError as problem:
                refusals[name] = explain(problem, LABELS[name])
    return settings, [message for message in refusals.values() if message]


def open_lab(query: str, first: Preset, seed: int) -> tuple[Lab, dict[str, str]]:
    """Return the lab that `query` stands for, and under "run" a message about what was left out."""
    preset, settings, problems = read_address(query, first, seed)
    try:
        lab = Lab(preset, seed, settings)
    except InputError as problem:  # settings that pass one by one, but make no population together
        lab, problems = Lab(first, seed), [*problems, explain(problem)]
    return lab, {"run": " ".join(["Not all of the address could be used.", *problems])} if problems else {}
