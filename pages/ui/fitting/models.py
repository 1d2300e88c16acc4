"""The model in a visitor's settings: proposed from their columns, until they choose one."""

from contextlib import suppress
from typing import Any

from ssalt_core.errors import InputError
from ssalt_core.inference import FitModel, LifeData
from ssalt_core.inference.data import RANGE
from ssalt_core.inference.factors import matched, named
from ssalt_core.inference.fit_model import fit_model
from ssalt_core.model import DISTRIBUTIONS, MODELS, Condition, Factor, named_models
from ssalt_core.presentation.fits.fit_results import Request
from ssalt_core.presentation.words import in_prose, with_unit

OPTIONS = {name: model.label for name, model in MODELS.items()} | {
    "other": "Another combination",
    "none": "No stress: life at one condition",
}
_PER_FACTOR = ("use", "slopes", "slope_sds")
Settings = dict[str, Any]
_DEFAULTS: Settings = {
    "distribution": "weibull",
    "shape": None,
    "name": None,
    "typo": None,
    "use_profile": None,
}


def complete(settings: Settings) -> None:
    lists: Settings = {"relations": [], "leave_out": []}
    for name, default in (_DEFAULTS | Request()._asdict() | lists).items():
        settings.setdefault(name, default)
    size = len(settings["relations"])
    for name in _PER_FACTOR:
        settings[name] = [*settings.get(name, ()), None, None, None][:size]


def chosen(settings: Settings) -> str:
    relations = tuple(settings["relations"])
    plain = (name for name, model in MODELS.items() if model.relations == relations)
    if not relations:
        return "none"
    is_plain = len(relations) == 1 and not settings.get("is_other")
    return str(settings["name"] or (next(plain) if is_plain else "other"))


def choose(settings: Settings, option: str) -> None:
    own = [] if option == "none" else settings["relations"] or ["arrhenius"]
    set_relations(settings, list(MODELS[option].relations) if option in MODELS else own)
    settings |= {"name": option if option in MODELS else None, "is_other": option == "other"}


def set_relations(settings: Settings, relations: list[str]) -> None:
    """A factor whose relation stays keeps what was entered for it."""
    for place, (old, new) in enumerate(zip(settings["relations"], relations, strict=False)):
        for name in _PER_FACTOR if old != new else ():
            put(settings, name, place, None)
    settings |= {"relations": relations, "name": None, "is_chosen": True, "leave_out": []}
    complete(settings)


def put(settings: Settings, name: str, place: int, value: float | None) -> None:
    """An entry may arrive together with the removal of its factor."""
    if place < len(settings[name]):
        settings[name][place] = value


def propose(settings: Settings, data: LifeData) -> None:
    """A factor for each stress that varies, or that the user has given its place."""
    columns, size = data.stress_columns, len(settings["relations"])
    needed = max((c.factor + 1 for c in columns if c.factor is not None), default=0)
    is_new = settings.get("columns") != repr((columns, data.factors))
    settings["columns"] = repr((columns, data.factors))
    if not is_new or (settings.get("is_chosen") and size >= needed):
        return
    is_stepped = any(profile.change_times for profile in data.profiles.values())
    if is_stepped and size == data.factors and not lacks_use(settings):
        return  # a profile changes nothing that was entered
    if columns and columns[0].name == RANGE:
        set_relations(settings, ["power"])
        settings |= {"name": "coffin_manson", "is_chosen": False}
        return
    varies = [len(set(stresses)) > 1 for stresses in zip(*data.conditions, strict=True)]
    places = [p for p, c in enumerate(columns) if varies[p] or c.factor is not None]
    places = places or list(range(len(columns)))
    if not needed:
        places.sort(key=lambda place: columns[place].kind != "temperature")
    relations = ["arrhenius" if columns[p].kind == "temperature" else "power" for p in places]
    for at, place in enumerate(places):
        if relations[at] == "power" and min(each[place] for each in data.conditions) <= 0:
            relations[at] = "linear"
    if not columns or (len(places) == 1 and not columns[places[0]].kind):
        relations = ["arrhenius", "power", "power"][: len(places) or data.factors]
        if not columns and size == data.factors:  # a profile says nothing of the kind of stress
            return
        if data.stress_units[:1] not in ((), (None,), ("°C",), ("K",), ("°F",)):
            relations[0] = "power"
    units = tuple(data.stress_units[place] for place in places[1:])
    was_chosen = settings.get("is_chosen", False)
    set_relations(
        settings, [*settings["relations"], *relations[size:]] if was_chosen else relations
    )
    settings["is_chosen"] = was_chosen
    for name, model in reversed(MODELS.items()):
        is_same = model.relations == tuple(settings["relations"]) and not model.cycles
        if is_same and units and units == tuple(factor.unit for factor in model.factors[1:]):
            settings["name"] = name


def as_matched(settings: Settings, data: LifeData | None) -> LifeData | None:
    """None if the data do not suit the model; the fit then says why."""
    with suppress(InputError):
        return data and matched(data, settings["relations"])
    return None


def factors(settings: Settings, data: LifeData | None) -> list[Factor]:
    relations, name = settings["relations"], settings["name"]
    if data:
        return named(data, relations, name)
    units = [factor.unit for factor in MODELS[name].factors] if name else []
    return named_models.factors(relations, units, name)


def use_label(factor: Factor) -> str:
    name = in_prose(factor)  # a column's own header may have its unit already
    return with_unit(f"Use {name}", None if factor.unit and factor.unit in name else factor.unit)


def key_of(condition: Condition) -> str:
    return "/".join(f"{stress:.12g}" for stress in condition)


def lacks_use(settings: Settings) -> bool:
    text = settings["use_profile"]
    return None in settings["use"] if text is None else not text.strip()


def asked(settings: Settings, data: LifeData | None) -> tuple[FitModel, Request]:
    """Until a use stress is given, the mildest that was tested stands in for it.

    Raises InputError for a use profile that cannot be read.
    """
    tested = [min(each) for each in zip(*data.conditions, strict=True)] if data else [1.0] * 3
    use = tuple(
        own if given is None else given for given, own in zip(settings["use"], tested, strict=False)
    )
    has_shape = DISTRIBUTIONS[settings["distribution"]].shape_label
    model = FitModel(
        settings["distribution"],
        tuple(settings["relations"]),
        use,
        settings["shape"] if has_shape else None,
        tuple(settings["slopes"]),
        tuple(settings["slope_sds"]),
        settings["name"],
    )
    if (settings["use_profile"] or "").strip() and model.relations:
        model = fit_model(model, None, None, None, None, None, None, settings["use_profile"])
    return model, Request(**{name: settings[name] for name in Request._fields})
