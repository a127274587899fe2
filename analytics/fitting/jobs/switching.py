"""Putting a fit or a choice of model in force, so that it can be previewed and taken back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from analytics.alarms.jobs.results import active_among, active_fits, current_fits, latest_fits
from analytics.detectors.records import fits
from analytics.detectors.records.fits import Fit
from analytics.errors import NotFoundError
from analytics.fitting import records
from analytics.fitting.jobs.going_back import changed_alerts
from analytics.fitting.jobs.inbox_preview import InboxChange, inbox_now, is_recorded, preview_inbox
from analytics.fitting.records import ModelChange
from analytics.problems import Family
from analytics.store import FarmStore, Workspace
from analytics.store.farms import Edit


@dataclass(frozen=True)
class Switched:
    """What a refit or a choice of model has done."""

    words: str  # such as "thermal from version 1 to 2"
    inbox: InboxChange

    def __str__(self) -> str:
        return f"Changed: {self.words}. {self.inbox}"


@dataclass(frozen=True)
class Switch:
    """Fits that are to be their models' current ones, and models that are to be active."""

    workspace: Workspace
    store: FarmStore
    fitted: Sequence[Fit] = ()  # computed already; one with the version 0 is not recorded yet
    chosen: Mapping[Family, str] = field(default_factory=dict)

    @cached_property
    def _current(self) -> dict[str, Fit]:
        return current_fits(self.store)

    @cached_property
    def _active_before(self) -> dict[Family, Fit]:
        return active_fits(self.store)

    @cached_property
    def active(self) -> dict[Family, Fit]:
        """The active models afterwards."""
        current = latest_fits([*self._current.values(), *self.fitted])
        return active_among(current, {**fits.chosen_models(self.store), **self.chosen})

    @cached_property
    def _replaced(self) -> list[Family]:
        """The families that get another fit. A first fit of one replaces nothing."""
        before = self._active_before
        return [
            family
            for family, fit in self.active.items()
            if before.get(family) != fit and (family in before or family in self.chosen)
        ]

    def preview(self) -> InboxChange:
        if not self._replaced:
            return InboxChange()
        return preview_inbox(self.workspace, self.store, self.active)

    def apply(self, edit: Edit) -> Switched | None:
        """Put all of it in force, or none. Give what was replaced, or None if nothing was."""
        store = self.store
        if not self.chosen and not self._replaced and self._only_current_fits:
            with store.database.transaction() as connection:  # no new revision of the farm
                for fit in self.fitted:
                    fits.make_current(connection, store, fit)
            return None
        before = inbox_now(self.workspace, store) if self._replaced else []
        recorded = is_recorded(store)
        with store.change(fits.FITS, edit) as connection:
            stored = [
                fit if fit.version else fits.insert_fit(connection, store, fit, edit.actor)
                for fit in self.fitted
            ]
            for fit in stored:
                fits.make_current(connection, store, fit)
            for family, model in self.chosen.items():
                fits.choose_model(connection, store, family, model)
            change = self._change(stored, edit.actor)
            change_id = records.insert_change(connection, store, change) if change.words else 0
        fits.free_room(store)
        if not change_id:
            return None
        after = inbox_now(self.workspace, store) if self._replaced else []
        if recorded:
            records.write_changed_alerts(store, change_id, changed_alerts(before, after))
        return Switched(change.words, InboxChange.between(before, after))

    @property
    def _only_current_fits(self) -> bool:
        return all(self._current.get(fit.model) == fit for fit in self.fitted)

    def _change(self, stored: Sequence[Fit], actor: str) -> ModelChange:
        """Describe the switch for the history, with the versions and models that it replaces."""
        versions, active, words = {}, {}, []
        for fit in stored:
            if (old := self._current.get(fit.model)) and old.version != fit.version:
                versions[fit.model] = old.version
                words.append(f"{fit.model} from version {old.version} to {fit.version}")
        for family in self._replaced:
            old, model = self._active_before.get(family), self.active[family].model
            if not old:
                active[family] = ""
                words.append(f"{model} made active")
            elif old.model != model:
                active[family] = old.model
                words.append(f"{model} made active in place of {old.model}")
        return ModelChange(", ".join(words), versions, active, actor)


def propose(store: FarmStore, fit: Fit, edit: Edit) -> Fit:
    """Keep a computed fit until a person uses or discards it. It replaces the model's last such."""
    earlier = [each for each in fits.read_proposals(store) if each.model == fit.model]
    proposed = fits.add_fit(store, fit, edit, proposed=True)
    for each in earlier:
        fits.remove_unused(store, each)
    return proposed


def find_proposal(store: FarmStore, model: str) -> Fit:
    for fit in fits.read_proposals(store):
        if fit.model == model:
            return fit
    raise NotFoundError(f"No fit of {model} is waiting on {store.name}. Reload the page.")


def discard_proposal(store: FarmStore, model: str, edit: Edit) -> None:
    fit = find_proposal(store, model)
    with store.change(fits.FITS, edit) as connection:
        fits.delete_proposal(connection, store, model)
    fits.remove_unused(store, fit)
