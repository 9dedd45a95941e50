"""The exact method as an `AdequacyModel`. It knows one region and one hydro plant."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from analytics.adequacy.methods.exact.capability import CapabilityFinder
from analytics.adequacy.methods.exact.case import Case
from analytics.adequacy.methods.exact.dispatch import Dispatcher
from analytics.adequacy.methods.exact.fleet_outages import fleet_outages
from analytics.adequacy.methods.exact.hydro import operation, pooled, settle_plant
from analytics.adequacy.methods.exact.margins import GenericFleet, firm_margin
from analytics.adequacy.methods.exact.supplies import Supplies
from analytics.adequacy.methods.model import EXACT, Aspect, Assessment, Capability
from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import METRICS, CapacityCreditSettings
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record
from analytics.core.threads import each_in_threads
from analytics.core.uncertainty import student_half_width


class ExactModel:
    method = EXACT

    def __init__(
        self, record: Record, settings: CapacityCreditSettings, seed: int = 0, threads: int = 1
    ) -> None:
        self.record, self.settings, self._threads = record, settings, threads
        (self.region,) = record.regions
        self.fleet = fleet_outages(self.region.fleet) if self.region.fleet else None
        self._finder = CapabilityFinder(record, self.fleet, settings, seed)
        self.aspects = self._finder.aspects
        output_mw = record.assets.output_mw(record.built.assets_mw)
        stores = {name: held.store for name, held in record.stores.items()}
        self.built = Supplies(output_mw, self.region.run_of_river_mw, None, stores)
        if record.reservoirs:
            demand_mw = self.region.demand_mw
            plant, self.horizon = settle_plant(
                *pooled(record.reservoirs.values()),
                record.timeline,
                demand_mw,
                demand_mw - self.built.supply_mw,
            )
            self.built = replace(self.built, plant=plant)

    def supplies(self, mix: Mix) -> Supplies:
        built = self.built if mix.hydro else self.built.without_hydro()
        stores = {
            name: store.model_copy(
                update={"power_mw": size * store.power_mw, "energy_mwh": size * store.energy_mwh}
            )
            for (name, store), size in zip(built.stores.items(), mix.stores, strict=True)
            if size
        }
        output_mw = self.record.assets.output_mw(mix.assets_mw)
        return replace(
            built.with_hydro_scaled(mix.hydro), wind_and_solar_mw=output_mw, stores=stores
        )

    def case(self, supplies: Supplies) -> Case:
        return Case(
            self.record.timeline,
            self.region.demand_mw,
            supplies.supply_mw,
            supplies.plant,
            self.region.load_uncertainty,
            supplies.stores.values(),
            self.region.firm_mw,
        )

    def assess(self, mix: Mix) -> Assessment | None:
        if self.fleet is None:
            return None
        case = self.case(self.supplies(mix))
        load, margin = case.thermal_load(), firm_margin(case, self.fleet, self.settings.standard)
        indices = {metric: Estimate(load.risk(self.fleet, metric)) for metric in METRICS}
        return Assessment(indices, Estimate(margin.firm_mw), margin.yearly_risk)

    def required_fleet(self, supplies: Supplies) -> GenericFleet:
        """The generic units with which the supplies meet the standard."""
        return self._finder.required_fleet(self.case(supplies))

    def capabilities(
        self, wanted: Mapping[Mix, Collection[Aspect]]
    ) -> dict[Mix, dict[Aspect, Capability]]:
        def of_mix(mix: Mix) -> dict[Aspect, Capability]:
            return self._finder.capabilities(self.case(self.supplies(mix)), wanted[mix])

        return each_in_threads(of_mix, wanted, self._threads)

    def interval_mw(self, credit: Capability) -> tuple[float, float] | None:
        """Student's interval, with the deviation of the credit over resampled weather years."""
        if credit.resampled_mw is None:
            return None
        reach_mw = round(
            student_half_width(credit.resampled_mw, len(self.record.timeline.years)), 6
        )
        return credit.mw - reach_mw, credit.mw + reach_mw

    def tables(self) -> dict[str, pl.DataFrame]:
        """How the hydro plant of the system as built is run."""
        if (plant := self.built.plant) is None:
            return {}
        demand_mw = self.region.demand_mw
        schedule = Dispatcher(plant, demand_mw, demand_mw - self.built.supply_mw).schedule()
        row = operation(plant, self.horizon, schedule, self.record.timeline)
        return {"hydro_operation": row.with_columns(method=pl.lit(EXACT))}
