"""The keys of `study.yaml`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from analytics.core.settings import AS_LIST, EACH_ONCE, Settings
from flows.scenarios.assets import Asset
from flows.scenarios.system import System
from flows.steps.catalogue import STEPS
from warehouse.sources.databases.lists import DatabaseList
from warehouse.sources.disk.files import expand_variables
from warehouse.sources.entries.checks import StudyThresholds
from warehouse.sources.entries.quantities import currency_of
from warehouse.sources.entries.zones import normal_zone
from warehouse.sources.reading.lists import ListSource, form_of_list
from warehouse.sources.services import Source


class AnalysesBase(Settings):
    @model_validator(mode="before")
    @classmethod
    def _bare_names_mean_defaults(cls, value: object) -> object:
        if isinstance(value, dict):
            return {name: {} if given is None else given for name, given in value.items()}
        return value

    def listed(self) -> dict[str, Settings]:
        return {name: settings for name, settings in self if settings is not None}

    if TYPE_CHECKING:

        def __getattr__(self, analysis: str) -> Any: ...


_KEYS: dict[str, Any] = {
    step.name: (step.settings | None, Field(None, description=step.about))
    for step in STEPS
    if step.settings
}
if TYPE_CHECKING:
    Analyses = AnalysesBase
else:
    Analyses = create_model("Analyses", __base__=AnalysesBase, __module__=__name__, **_KEYS)


Assets = Annotated[
    Annotated[dict[str, Asset], Tag("<entries>")]
    | Annotated[ListSource, Tag("<table>")]
    | Annotated[DatabaseList, Tag("<database>")],
    Discriminator(form_of_list),
]


PluginEntries = Annotated[list[str], AS_LIST, EACH_ONCE]


def _is_expandable(text: str) -> str:
    expand_variables(text)
    return text


def _currency_code(text: str) -> str:
    code = currency_of(f"{text}/MWh")
    if code is None or code == "MWH":
        raise ValueError(f"{text!r} is no currency; write its three letters, such as EUR or USD")
    return code


class ScenarioFile(Settings):
    assets: dict[str, dict[str, Any] | None] = {}
    """The keys to change in each asset; * is any text. A new name adds one, and null drops one."""
    system: dict[str, Any] = {}
    """The keys of `system` to change. null takes one away."""
    analyses: dict[str, Any] = {}
    """The settings to change in each analysis. false takes one out."""


class Retention(Settings):
    runs: Annotated[int, Field(ge=1)] = 30
    """How many of the latest refreshes keep their results."""
    months: Annotated[int, Field(ge=0)] = 24
    """For how many months the last refresh of each keeps its results too."""


class StudyFile(Settings):
    name: str | None = None
    """What the study is called in summaries. Default: its folder's name."""
    timezone: Annotated[str, AfterValidator(normal_zone)]
    """The zone or offset that days, months and years follow, and the sources' default clock."""
    year_starts: Annotated[int, Field(ge=1, le=12)] = 1
    """The first month of every weather year."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """The seed of every random draw."""
    currency: Annotated[str, AfterValidator(_currency_code)] | None = None
    """The currency of prices and costs in the study, such as EUR. It labels amounts, and converts
    none. Default: that of the price series."""
    sources: list[Source] = []
    """The files to read and the services to pull."""
    thresholds: StudyThresholds = StudyThresholds()
    """Moves the thresholds of validation for every series."""
    assets: Assets = {}
    """The wind, solar and hydro sites by name, or a table of them."""
    system: System = System()
    """Demand, the thermal fleet, hydro and stores, in one region or in several with their links."""
    plugins: PluginEntries = []
    """Your own analyses: Python files beside the study, or installed modules. Each is code that
    runs with your rights, in every refresh."""
    analyses: Analyses | None = None
    """The analyses to run. Default: all that the inputs support."""
    scenarios: dict[str, ScenarioFile] = {}
    """Variants of the study by name, each with what it changes. The study itself is `base`."""
    history: Retention = Retention()
    """How long `history` keeps the results of runs that are not pinned."""
    report: bool = True
    """Whether every refresh writes report.html."""
    threads: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """How many analyses run at once, and how many threads a simulation uses. Default: 2; on a
    Dask cluster, as many analyses as it has threads."""
    dask_scheduler: Annotated[str, AfterValidator(_is_expandable)] | None = None
    """The address of a Dask scheduler whose workers compute, such as tcp://head-node:8786."""
    dask_folder: Annotated[str, AfterValidator(_is_expandable)] | None = None
    """A folder that this machine and every Dask worker share under one path. The workers then read
    the series from it. Default: each task carries its series."""
    dask_batch_size: Annotated[int, Field(ge=1)] = 50
    """With `dask_folder`, how many assets go into one task of power, ramps or yield."""

    def named_sources(self) -> dict[str, Source]:
        """A source is known by its first series, and by a number where several share that."""
        named, seen = {}, Counter[str]()
        for source in self.sources:
            name = next(iter(source.series))
            seen[name] += 1
            named[name + (f" ({seen[name]})" if seen[name] > 1 else "")] = source
        return named

    @field_validator(
        "sources",
        "thresholds",
        "assets",
        "system",
        "plugins",
        "scenarios",
        "history",
        mode="before",
    )
    @classmethod
    def _empty_section(cls, value: object, info: ValidationInfo) -> object:
        """A section whose entries are all commented out."""
        return cls.model_fields[str(info.field_name)].default if value is None else value
