"""How memberships are pickled: as their own numbers, with the version of that format."""

from dataclasses import fields
from typing import Any

from latentecon.errors import InputError

FORMAT_VERSION = 2


class Stored:
    """Pickles a dataclass as its public fields. What a result caches is left out, and computed again."""

    def __getstate__(self) -> dict[str, Any]:
        names = [field.name for field in fields(self) if not field.name.startswith("_")]  # type: ignore[arg-type]
        return {name: getattr(self, name) for name in names} | {"format_version": FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        version = state.pop("format_version", 1)
        if version > FORMAT_VERSION:
            raise InputError(
                f"This result was saved in format {version}, by a later release of latentecon, and this one "
                f"reads formats up to {FORMAT_VERSION}. Upgrade latentecon."
            )
        if version == 1:
            from latentecon.released.mmnar import from_version_1

            state = from_version_1(state)
        self._restore(state)

    def _restore(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
