"""A digest of the code behind a module."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import sys
import sysconfig
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_INSTALLED = [Path(sysconfig.get_path(name)).resolve() for name in ("purelib", "platlib")]
_STARTED = time.time()


@cache
def source_digest(module: str) -> bytes:
    """Covers the module and all that it imports: by version if installed, else by source.

    This library always counts by source, and its catalogue and samples count with `data`. A
    file edited since this process began may differ from the code that is running, so it gives a
    digest that no other process shares.
    """
    parts: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name in parts or name.partition(".")[0] in sys.stdlib_module_names:
            continue
        path = _source_file(name)
        if path is None:
            parts[name] = _version(name.partition(".")[0]).encode()
            continue
        files = [path, *(_data_files(path.parent) if name == "latentnlp.data" else ())]
        parts[name] = b"".join(hashlib.sha256(file.read_bytes()).digest() for file in files)
        if any(_STARTED < file.stat().st_mtime <= time.time() for file in files):
            parts[name] += repr(_STARTED).encode()
        waiting += [*_imports(name, path), *filter(None, [name.rpartition(".")[0]])]
    return hashlib.sha256(repr([module, sorted(parts.items())]).encode()).digest()


def _source_file(module: str) -> Path | None:
    """Found without importing anything. None for an installed package or a mere attribute."""
    top, *rest = module.split(".")
    try:
        spec = importlib.util.find_spec(top)
    except ValueError:
        return None
    if spec is None:
        return None
    candidates = [Path(spec.origin)] if spec.origin and not rest else []
    for folder in spec.submodule_search_locations or () if rest else ():
        base = Path(folder, *rest)
        candidates += [base / "__init__.py", base.with_suffix(".py")]
    path = next((p.resolve() for p in candidates if p.suffix == ".py" and p.is_file()), None)
    if path and top != "latentnlp" and any(path.is_relative_to(place) for place in _INSTALLED):
        return None
    return path


@cache
def _imports(module: str, path: Path) -> list[str]:
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names


def _data_files(folder: Path) -> Iterator[Path]:
    return (
        p
        for p in sorted(folder.rglob("*.*"))
        if p.suffix not in (".py", ".pyc", ".nbi", ".nbc") and p.is_file()
    )


@cache
def _version(package: str) -> str:
    if package == "latentnlp":
        return ""
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return str([importlib.metadata.version(name) for name in _distributions().get(package, [])])


_distributions = cache(importlib.metadata.packages_distributions)
