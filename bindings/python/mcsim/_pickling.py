"""Pickles what another process could not import: the functions and classes
of a script or a notebook, lambdas and closures."""

import dataclasses
import enum
import functools
import importlib
import io
import marshal
import pickle
import sys
import types
from typing import Any, Iterator

from ._function_code import attributes_in, cell_values, globals_read, is_users

Cached = type(functools.lru_cache(len))
# A dataclass compares these by identity.
SENTINELS = {id(getattr(dataclasses, name)): name for name in (
    "MISSING", "_FIELD", "_FIELD_CLASSVAR", "_FIELD_INITVAR",
    "_HAS_DEFAULT_FACTORY")}


def is_importable(value: Any) -> bool:
    found = sys.modules.get(value.__module__)
    if value.__module__ == "__main__" or not getattr(found, "__spec__", None):
        return False
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value


def submodules_of(package: str, names: set[str]) -> Iterator[Any]:
    """Those that the names lead to, since importing a package may leave them
    out, as scipy does scipy.sparse.linalg."""
    for name in names:
        if (inner := f"{package}.{name}") in sys.modules:
            yield sys.modules[inner]
            yield from submodules_of(inner, names)


def empty_cell() -> Any:
    return types.CellType()


def blank_function(code: bytes, space: dict[str, Any],
                   cells: Any) -> types.FunctionType:
    space.setdefault("__builtins__", __builtins__)
    return types.FunctionType(marshal.loads(code), space, closure=cells)


def fill_function(function: Any, state: dict[str, Any]) -> None:
    function.__globals__.update(state["globals"])
    for place, value in state["cells"].items():
        function.__closure__[place].cell_contents = value
    fill_object(function, state["members"])


def fill_object(value: Any, members: dict[str, Any]) -> None:
    for name, member in members.items():
        setattr(value, name, member)


def blank_class(kind: type, name: str, bases: tuple[type, ...],
                members: dict[str, Any]) -> type:
    def fill(space: dict[str, Any]) -> None:
        for key, member in members.items():
            space[key] = member
    return types.new_class(name, bases, {"metaclass": kind}, fill)


def read_only(members: dict[str, Any]) -> Any:
    return types.MappingProxyType(members)


def cached(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


class ValuePickler(pickle.Pickler):
    """With `copies_modules`, a function of the user's own module goes by value
    too, so that it sees that module's variables as they are now."""

    def __init__(self, file: Any, copies_modules: bool) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.copies_modules = copies_modules
        # Functions that share their globals or a cell go on doing so.
        self.stand_ins: dict[int, Any] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.FunctionType):
            is_copied = self.copies_modules and is_users(value.__module__)
            if is_copied or not is_importable(value):
                return self.function_parts(value)
        elif isinstance(value, type):
            if is_users(value.__module__) and not is_importable(value):
                return self.class_parts(value)
        elif isinstance(value, types.ModuleType):
            return importlib.import_module, (value.__name__,)
        elif isinstance(value, types.CellType):
            return empty_cell, ()
        elif isinstance(value, (staticmethod, classmethod)):
            return type(value), (value.__func__,)
        elif isinstance(value, property):
            return property, (value.fget, value.fset, value.fdel)
        elif isinstance(value, types.MappingProxyType):
            return read_only, (dict(value),)
        elif isinstance(value, Cached) and not is_importable(value):
            return cached, (value.__wrapped__,
                            vars(value)["cache_parameters"]())
        elif id(value) in SENTINELS:
            return getattr, (dataclasses, SENTINELS[id(value)])
        return NotImplemented

    def function_parts(self, function: types.FunctionType) -> Any:
        """It is filled after it is made, since it may refer to itself."""
        space = self.stand_ins.setdefault(id(function.__globals__), {
            key: function.__globals__[key]
            for key in ("__name__", "__package__", "__file__")
            if key in function.__globals__})
        cells = tuple(self.stand_ins.setdefault(id(cell), empty_cell())
                      for cell in function.__closure__ or ())
        read, held = globals_read(function, True), cell_values(function)
        names = attributes_in(function.__code__)
        submodules = [inner for module in (*read.values(), *held.values())
                      if isinstance(module, types.ModuleType)
                      for inner in submodules_of(module.__name__, names)]
        members = {name: getattr(function, name) for name in (
            "__name__", "__qualname__", "__module__", "__defaults__",
            "__kwdefaults__", "__dict__")}
        return (blank_function,
                (marshal.dumps(function.__code__), space, cells),
                {"submodules": submodules, "globals": read, "cells": held,
                 "members": members}, None, None, fill_function)

    def class_parts(self, kind: type) -> Any:
        first = {name: vars(kind)[name] for name in ("__module__", "__slots__")
                 if name in vars(kind)}
        rest = {name: member for name, member in vars(kind).items()
                if name not in (*first, "_abc_impl") and not isinstance(
                    member, (types.GetSetDescriptorType,
                             types.MemberDescriptorType))}
        if issubclass(kind, enum.Enum):
            first.update({name: member.value
                          for name, member in kind.__members__.items()})
            rest = {name: member for name, member in rest.items()
                    if isinstance(member, (types.FunctionType, property))
                    and not name.startswith("_") and name not in first}
        return (blank_class,
                (type(kind), kind.__name__, kind.__bases__, first), rest,
                None, None, fill_object)


def pickled(value: Any) -> bytes:
    def attempt(copies_modules: bool) -> bytes:
        file = io.BytesIO()
        ValuePickler(file, copies_modules).dump(value)
        return file.getvalue()

    try:
        return attempt(True)
    except Exception:  # A module may hold a lock, and make it anew on import.
        return attempt(False)
