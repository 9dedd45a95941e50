"""What a scenario changes, in words."""

import re

from warehouse.database.scenarios import BASE
from warehouse.report.parts import Results
from warehouse.report.state import Catalogue
from warehouse.wording import RISK_UNITS, risk_a_year

Settings = dict[str, str]

_SETTINGS = """
    SELECT setting, value FROM audit.settings WHERE scenario = $name
    QUALIFY run_id = max(run_id) OVER () ORDER BY setting"""
_THING = re.compile(
    r"(?:system\.(?:regions\.[^.]+\.)?)?(assets|thermal_units|stores|reservoirs|links)\.([^.]+)\."
    r"|analyses\.(?:expansion\.(candidates)\.([^.]+)\.|([^.]+)\.)"
)
_NOUNS = {
    "assets": "asset",
    "thermal_units": "thermal plant",
    "stores": "store",
    "reservoirs": "reservoir",
    "links": "link",
    "candidates": "candidate to build",
}
_UNITS = {"_mw": " MW", "_mwh": " MWh", "_m": " m"}
_STANDARD = "analyses.capacity_credit.standard."
_VALUES = {"true": "on", "false": "off", "[]": "none", None: "not set"}


def changes_in_words(results: Results) -> list[str]:
    """Sentences on the system first, and then on how it is analysed."""
    base, own = (
        dict(results.frame(_SETTINGS, name=name).rows()) for name in (BASE, results.scenario)
    )
    title = Catalogue(results).title
    changed = sorted(name for name in base | own if base.get(name) != own.get(name))
    of_system, of_analyses, left_out, candidates = [], [], [], []
    if any(name.startswith(_STANDARD) for name in changed) and _standard(own):
        before = f", in place of {_standard(base)}" if _standard(base) else ""
        of_analyses.append(f"Sets the standard at {_standard(own)}{before}.")
    for (kind, thing, prefix), names in _by_thing(changed).items():
        was, now = (any(name.startswith(prefix) for name in side) for side in (base, own))
        edits = [_edit(name, prefix, base, own) for name in names if not name.startswith(_STANDARD)]
        if not prefix:
            of_system += [
                _retirement(name, own) or f"Sets {edit}."
                for name, edit in zip(names, edits, strict=True)
            ]
        elif kind == "analyses":
            if not now:
                left_out.append(title(thing))
            elif not was:
                of_analyses.append(f"Adds the analysis {title(thing)}.")
            elif edits:
                of_analyses.append(f"For {title(thing)}, sets {'; '.join(edits)}.")
        elif kind == "candidates" and not was:
            candidates.append(thing)
        elif was and now:
            of_system.append(f"For the {_NOUNS[kind]} {thing}, sets {'; '.join(edits)}.")
        else:
            size = _size(prefix, own if now else base)
            of_system.append(f"{'Adds' if now else 'Removes'} the {_NOUNS[kind]} {thing}{size}.")
    if candidates:
        of_system.append(f"Offers these to build, at assumed costs: {', '.join(candidates)}.")
    if left_out:
        of_analyses.append(f"Leaves out: {'; '.join(left_out)}.")
    return of_system + of_analyses


def _by_thing(names: list[str]) -> dict[tuple[str, str, str], list[str]]:
    """By the kind and name of what they belong to, and the start that they share."""
    groups: dict[tuple[str, str, str], list[str]] = {}
    for name in names:
        key = "", "", ""
        if found := _THING.match(name):
            kind = found[1] or found[3] or "analyses"
            key = kind, found[2] or found[4] or found[5], found[0]
        groups.setdefault(key, []).append(name)
    return groups


def _standard(settings: Settings) -> str:
    return "".join(
        risk_a_year(f"{float(settings[_STANDARD + metric]):,.10g}", metric)
        for metric in RISK_UNITS
        if _STANDARD + metric in settings
    )


def _retirement(name: str, own: Settings) -> str | None:
    _, is_retirement, plant = name.partition(".retire.")
    if not is_retirement:
        return None
    if name not in own:
        return f"Keeps {plant}, which the base case retires."
    if own[name] == "all":
        return f"Retires {plant}."
    return f"Retires {own[name]} of the units of {plant}."


def _edit(name: str, prefix: str, base: Settings, own: Settings) -> str:
    words = name.removeprefix(prefix).removeprefix("system.").removesuffix(".enabled")
    suffix = next((suffix for suffix in _UNITS if words.endswith(suffix)), "")
    words = re.sub("[._]", " ", words.removesuffix(suffix))
    if name.startswith("sources.") or name.endswith((".file", ".url")):
        return f"{words} anew"  # an address or a path does not belong in a report
    new, old = (_value(side.get(name), _UNITS.get(suffix, "")) for side in (own, base))
    return f"{words} to {new}" + f" (was {old})" * (name in base)


def _value(text: str | None, unit: str) -> str:
    return _VALUES.get(text) or str(text).strip("[]") + unit


def _size(prefix: str, settings: Settings) -> str:
    sizes = [
        f"{float(size):,.10g}{_UNITS[suffix]}"
        for name, suffix in [("capacity", "_mw"), ("power", "_mw"), ("energy", "_mwh")]
        if re.fullmatch(r"[\d.]+", size := settings.get(prefix + name + suffix, ""))
    ]
    return f" ({', '.join(sizes)})" if sizes else ""
