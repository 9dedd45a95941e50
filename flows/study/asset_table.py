"""Reading the assets of a study from a table."""

from pathlib import Path

from pydantic import ValidationError

from flows.errors import ListUnavailableError, StudyError
from flows.scenarios.assets import ASSET_COLUMNS, Asset
from flows.study.problems import problems
from warehouse.errors import SourceError
from warehouse.sources.databases.lists import UnavailableError
from warehouse.sources.reading.lists import AnyList, Tell, log, read_list


def read_asset_table(
    source: AnyList, study_dir: Path, tell: Tell = log
) -> dict[str, tuple[Asset, str]]:
    """Each asset of a table, with the place where it is written."""
    columns = {"asset": str} | ASSET_COLUMNS
    try:
        rows = read_list(source, study_dir, columns, ["asset", "technology"], tell).to_dicts()
    except UnavailableError as error:
        raise ListUnavailableError(f"{error} Nothing has changed.") from None
    except SourceError as error:
        raise StudyError(str(error)) from None
    assets: dict[str, tuple[Asset, str]] = {}
    for row in rows:
        name, place = row.pop("asset"), row.pop("place")
        if name in assets:
            raise StudyError(f"{place}: {name} is already on {assets[name][1]}. Rename one.")
        try:
            given = {key: value for key, value in row.items() if value is not None}
            assets[name] = Asset.model_validate(given), place
        except ValidationError as error:
            keys, problem = next(problems(error, Asset))
            raise StudyError(f"{', '.join(map(str, [place, *keys]))}: {problem}") from None
    return assets
