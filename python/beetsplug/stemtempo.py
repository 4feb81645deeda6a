"""A beets plugin that sets `bpm` with stem-native, by `beet stemtempo QUERY` and on import."""

import os
from collections.abc import Iterable
from contextlib import closing
from optparse import Values
from typing import Any, ClassVar

from beets.dbcore import types
from beets.library import Item, Library
from beets.plugins import BeetsPlugin

import stem_native
from beets import ui

# Each flexible field, and the field of an `Analysis` that it holds.
_FIELDS = {
    "bpm_exact": "bpm",
    "bpm_confidence": "confidence",
    "beat_confidence": "beat_confidence",
    "bar_confidence": "bar_confidence",
}
_OPTIONS = ("method", "min_bpm", "max_bpm", "hint", "jobs")


class StemTempoPlugin(BeetsPlugin):
    item_types: ClassVar[dict[str, Any]] = {name: types.NullFloat(2) for name in _FIELDS}

    def __init__(self) -> None:
        super().__init__()
        self.config.add({"auto": True, "force": False, "quiet": False, "beat_track_kwargs": {}})
        self.config.add(dict.fromkeys([*_OPTIONS, "results"]))
        if self.config["overwrite"].exists():  # autobpm's older name for it
            self.config["force"] = self.config["overwrite"].get(bool)
        if self.config["auto"].get(bool):
            self.import_stages = [self._on_import]
            # Or a mistake in the options would be found only when the import is half done.
            self.register_listener("import_begin", lambda **_: self._set_tempi([]))

    def commands(self) -> list[ui.Subcommand]:
        command = ui.Subcommand("stemtempo", help="find the tempo of items with stem-native")
        flag = command.parser.add_option
        flag("-f", "--force", action="store_true", help="replace a BPM that is there")
        flag("-q", "--quiet", action="store_true", help="do not list the items that have a BPM")
        flag("-j", "--jobs", type="int", help="files to analyse at once (default: one a core)")
        command.func = self._on_command
        return [command]

    def _on_command(self, library: Library, flags: Values, query: list[str]) -> None:
        self.config.set_args(flags)
        self._set_tempi(library.items(query), write=ui.should_write())

    def _on_import(self, session: object, task: Any) -> None:
        self._set_tempi(task.imported_items())  # the importer writes the tags afterwards

    def _set_tempi(self, items: Iterable[Item], *, write: bool = False) -> None:
        wanted = [item for item in items if self._is_wanted(item)]
        paths = [os.fsdecode(item.path) for item in wanted]
        try:
            with closing(stem_native.analyze_many(paths, **self._options())) as results:
                for (_, result), item in zip(results, wanted, strict=True):
                    if isinstance(result, stem_native.StemError):
                        self._log.error("{}", str(result))
                    else:
                        self._set_tempo(item, result, write=write)
        except stem_native.StemError as error:
            raise ui.UserError(f"stemtempo: {error}") from error  # type: ignore[attr-defined]

    def _is_wanted(self, item: Item) -> bool:
        if not item.bpm or self.config["force"].get(bool):
            return True
        if not self.config["quiet"].get(bool):
            self._log.info("{} has a BPM already: {}", item, item.bpm)
        return False

    def _set_tempo(self, item: Item, found: stem_native.Analysis, *, write: bool) -> None:
        for warning in found.warnings:
            self._log.warning("{}: {}", item, warning)
        if found.bpm is None:
            self._log.info("{} has no tempo: {}", item, found.reason)
            return
        item.bpm = int(found.bpm + 0.5)
        for field, name in _FIELDS.items():
            if (value := getattr(found, name)) is not None:
                item[field] = value
            elif field in item.keys(with_album=False):
                del item[field]
        self._log.info("{}: {:.2f} BPM", item, found.bpm)
        if write:
            item.try_write()
        item.store()

    def _options(self) -> dict[str, Any]:
        options = {name: self.config[name].get() for name in _OPTIONS}
        if options["hint"] is None:  # of librosa's arguments, only this has a counterpart
            options["hint"] = self.config["beat_track_kwargs"].flatten().get("start_bpm")
        if self.config["results"].get() is not None:
            options["results"] = self.config["results"].as_filename()
        return options
