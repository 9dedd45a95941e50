"""`tailrace init` and `tailrace demo`: writing a study without overwriting anyone's."""

import shlex
import shutil
import sys
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from importlib import resources
from pathlib import Path
from zoneinfo import ZoneInfo

from flows.errors import StudyError
from flows.messages.terminal import console, print_section

_DEMO_MARK = Path(".tailrace", "demo")
"""Shows that the folder's study is the demo's."""
_DEMO_ENDS = (date(2001, 12, 31), date(2099, 12, 31))
"""The first leaves it one year of data."""
_SCHEMA = "study.schema.json"


def start_study(folder: Path) -> None:
    study = _new_study(folder)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    starter = resources.files("flows.study").joinpath("starter.yaml").read_text(encoding="utf-8")
    study.write_text(starter, encoding="utf-8")
    _add_schema(study)
    steps = [
        f"Put your files in {folder / 'data'}, and describe them in {study}.",
        _refresh_command(folder),
    ]
    print_section(console(), f"Wrote {study}. Next:", steps)


def start_study_at(folder: Path, places: Sequence[str], **options: str | None) -> None:
    """Write a study on public weather. Nothing is pulled until it is refreshed."""
    from flows.cli.place_study import TERMS, PlaceOptions, PlaceStudy

    study, planned = _new_study(folder), PlaceStudy(places, PlaceOptions(**options))
    folder.mkdir(parents=True, exist_ok=True)
    study.write_text(planned.text(), encoding="utf-8")
    _add_schema(study)
    out = console()
    print_section(out, "Wind and solar at:", (place.whereabouts() for place in planned.places))
    print_section(out, "The weather comes from Open-Meteo:", [*TERMS, planned.first_pull()])
    print_section(out, "Before you rely on the results:", planned.warnings())
    print_section(out, f"Wrote {study}. Next:", [_refresh_command(folder)])


def start_demo(folder: Path, until: date | None = None) -> None:
    """Write the demo. One that is there only gains days: its owner may have changed it since."""
    from flows.demo.files import write_demo

    _refuse_a_file(folder)
    last = _last_demo_day(until)
    if (folder / _DEMO_MARK).exists() and (folder / "study.yaml").exists():
        _continue_demo(folder, last, is_named=until is not None)
        return
    in_the_way = ("study.yaml", "data", "warehouse.duckdb")
    if not (folder / _DEMO_MARK).exists() and any((folder / name).exists() for name in in_the_way):
        raise StudyError(f"{folder} holds a study or data that is not the demo's. Name another.")
    console().print(f"Writing a study on synthetic data, up to {last}, to {folder}")
    (folder / _DEMO_MARK).parent.mkdir(parents=True, exist_ok=True)
    (folder / _DEMO_MARK).touch()
    write_demo(folder, until=last)
    _add_schema(folder / "study.yaml")


def _last_demo_day(until: date | None) -> date:
    from flows.demo.country import TIMEZONE

    if until is None:
        return datetime.now(ZoneInfo(TIMEZONE)).date() - timedelta(days=1)
    if not _DEMO_ENDS[0] <= until <= _DEMO_ENDS[1]:
        raise StudyError(
            f"The demo cannot end on {until}. Give --until a day from {_DEMO_ENDS[0]} to "
            f"{_DEMO_ENDS[1]}."
        )
    return until


def _continue_demo(folder: Path, until: date, is_named: bool) -> None:
    from flows.demo.files import extend_demo, last_day

    held, out = last_day(folder), console()
    if held and until < held and is_named:
        raise StudyError(
            f"{folder} already has data up to {held}, and loaded days are never dropped. For a "
            f"demo that ends on {until}, name another folder."
        )
    if held and until <= held:
        out.print(f"{folder} already holds the synthetic study; refreshing it as it stands")
    else:
        out.print(f"{folder} already holds the synthetic study; adding its data up to {until}")
    for name in extend_demo(folder, until):
        out.print(f"{name} is no longer laid out as the demo wrote it, so it gains no days")


def after_demo(folder: Path) -> None:
    console().print(
        f"All of this rests on synthetic data. Change {folder / 'study.yaml'}, then: "
        f"{_refresh_command(folder)}\n"
        f"Tomorrow, see what a night changes: {_program()} demo {shlex.quote(str(folder))}",
        soft_wrap=True,
    )


def _refresh_command(folder: Path) -> str:
    return f"{_program()} refresh {shlex.quote(str(folder))}"


def _program() -> str:
    """As it can be typed: `make demo` runs it from a .venv that is not on the PATH."""
    is_off_path = Path(sys.argv[0]).name == "tailrace" and not shutil.which("tailrace")
    return shlex.quote(sys.argv[0]) if is_off_path else "tailrace"


def _add_schema(study: Path) -> None:
    """Put the schema beside a new study, and name it on the line that editors look for."""
    schema = resources.files("flows.study").joinpath(_SCHEMA).read_bytes()
    study.with_name(_SCHEMA).write_bytes(schema)
    text = study.read_text(encoding="utf-8")
    study.write_text(f"# yaml-language-server: $schema=./{_SCHEMA}\n{text}", encoding="utf-8")


def _new_study(folder: Path) -> Path:
    _refuse_a_file(folder)
    if (study := folder / "study.yaml").exists():
        raise StudyError(f"{study} already exists, and is unchanged. Name another folder.")
    return study


def _refuse_a_file(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise StudyError(f"{folder} is a file. Name a folder.")
