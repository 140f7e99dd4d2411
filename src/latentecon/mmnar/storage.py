"""What all results share: their choices, and how they are pickled, with the version of that format."""

from dataclasses import dataclass, field, fields
from typing import Any

from latentecon.errors import InputError

FORMAT_VERSION = 3


@dataclass(frozen=True, repr=False, eq=False)
class Stored:
    """Pickles a dataclass as its public fields. What a result caches is left out, and computed again."""

    _choices: dict[str, Any] | None = field(default=None, kw_only=True)

    @property
    def choices(self) -> dict[str, Any]:
        """The arguments that give this result again, with all that was left to the data filled in."""
        if self._choices is None:
            raise InputError(
                "This result does not record its choices: it was saved by an earlier release, or built by "
                "hand. Fit it again."
            )
        return dict(self._choices)

    def __getstate__(self) -> dict[str, Any]:
        names = [one.name for one in fields(self) if not one.name.startswith("_")]
        return {name: getattr(self, name) for name in [*names, "_choices"]} | {
            "format_version": FORMAT_VERSION
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        version = state.pop("format_version", 1)
        if version > FORMAT_VERSION:
            raise InputError(
                f"This result was saved in format {version}, by a later release of latentecon, and this one "
                f"reads formats up to {FORMAT_VERSION}. Upgrade latentecon."
            )
        if version < FORMAT_VERSION:
            from latentecon.released.mmnar import migrated

            state = migrated(state, version)
        self._restore(state)

    def _restore(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
