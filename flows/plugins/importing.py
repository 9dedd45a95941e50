"""Running a plug-in's file or module as it is on disk now, whatever Python has cached."""

import importlib
import importlib.util
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from flows.steps.plugin import PluginError
from warehouse.database.checksums import checksum_of, checksum_of_files

_NEVER_RELOADED = ("analytics", "flows", "warehouse", "__main__")
_ONE_AT_A_TIME = threading.RLock()


@dataclass
class Code:
    """Where a plug-in's code is. Importing it fills `roots`, even where that fails."""

    entry: str
    study_dir: Path
    roots: list[Path] = field(default_factory=list)
    """Its file or its whole package, and the helpers that it imports from beside itself."""

    def checksum(self) -> str:
        return _checksum(self.roots)

    def holds(self, filename: str) -> bool:
        return any(Path(filename).is_relative_to(root) for root in self.roots)

    def place(self, filename: str, line: int | None) -> str:
        path = Path(filename)
        shown = path.relative_to(self.study_dir) if path.is_relative_to(self.study_dir) else path
        return f"{shown.as_posix()} line {line or 1}"


class _SourceLoader(SourceFileLoader):
    """Bytecode is trusted by a file's size and second, so a quick edit would go unseen."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _OwnModules:
    """Has the modules of plug-ins' packages read from source, however late they are imported."""

    def __init__(self) -> None:
        self.packages: dict[str, str] = {}
        """The checksum that each installed package had when it was last imported."""
        self.beside: dict[str, Path] = {}
        """During an import, the modules and packages in the plug-in's folder."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if _top(name) not in self.packages and _top(name) not in self.beside:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        spec.loader = _SourceLoader(name, str(spec.origin))
        return spec


_OWN_MODULES = _OwnModules()


def import_plugin(code: Code) -> ModuleType:
    with _ONE_AT_A_TIME:
        if _OWN_MODULES not in sys.meta_path:
            sys.meta_path.insert(0, _OWN_MODULES)
        importlib.invalidate_caches()
        if code.entry.endswith(".py"):
            path = (code.study_dir / Path(code.entry).expanduser()).resolve()
            if not path.is_file():
                raise PluginError(f"there is no file {path}. Correct the name.")
            with _helpers_in(path.parent, code):
                return _run_file(path, code)
        if not all(part.isidentifier() for part in code.entry.split(".")):
            raise PluginError(f"{code.entry} is no module's name, and a file's ends in .py.")
        with _helpers_in(code.study_dir, code):
            return _import_module(code)


def _run_file(path: Path, code: Code) -> ModuleType:
    """Under a name of its own, so that it hides no module and no other study's file."""
    code.roots.append(path)
    name = f"tailrace_plugin_{checksum_of(path)[:12]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(_SourceLoader(name, str(path)).get_code(name), vars(module))
    return module


def _import_module(code: Code) -> ModuleType:
    top = _top(code.entry)
    spec = importlib.util.find_spec(code.entry if top in _NEVER_RELOADED else top)
    if spec is None:
        raise PluginError(
            f"no module {code.entry} is installed. Install it beside Tailrace or, for a file, "
            "write its name with .py."
        )
    if top in _NEVER_RELOADED:
        return _run_file(Path(str(spec.origin)), code)
    roots = _roots_of(spec)
    if top not in sys.stdlib_module_names and _OWN_MODULES.beside.get(top) not in roots:
        code.roots += roots
        if _OWN_MODULES.packages.get(top) != (checksum := _checksum(roots)):
            _take_out(top)
            _OWN_MODULES.packages[top] = checksum
    return importlib.import_module(code.entry)


@contextmanager
def _helpers_in(folder: Path, code: Code) -> Iterator[None]:
    """Let the import find the folder's modules, and leave none of them for another study."""
    beside = {path.stem: path for path in folder.iterdir() if path.is_dir()}
    beside |= {path.stem: path for path in folder.glob("*.py")}
    beside = {name: path for name, path in beside.items() if name not in _NEVER_RELOADED}
    earlier = [_take_out(name) for name, path in beside.items() if _is_loaded_from(name, path)]
    _OWN_MODULES.beside = beside
    sys.path.append(str(folder))  # last, so that a file there hides no library
    try:
        yield
    except BaseException:
        code.roots += beside.values()  # Python forgets a helper that failed
        raise
    finally:
        sys.path.reverse()
        sys.path.remove(str(folder))
        sys.path.reverse()
        _OWN_MODULES.beside = {}
        for name, path in sorted(beside.items()):
            if _is_loaded_from(name, path):
                code.roots.append(path)
                _take_out(name)
        for modules in earlier:
            sys.modules.update(modules)


def _is_loaded_from(name: str, path: Path) -> bool:
    spec = getattr(sys.modules.get(name), "__spec__", None)
    return spec is not None and path in _roots_of(spec)


def _roots_of(spec: ModuleSpec) -> list[Path]:
    return [
        Path(place) for place in spec.submodule_search_locations or [spec.origin or ""] if place
    ]


def _take_out(top: str) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) == top}


def _top(name: str) -> str:
    return name.partition(".")[0]


def _checksum(roots: Sequence[Path]) -> str:
    files = [file for root in roots for file in (sorted(root.rglob("*.py")) or [root])]
    return checksum_of_files([file for file in files if file.is_file()])
