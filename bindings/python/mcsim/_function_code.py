"""What a user's function can reach, as far as its code tells."""

import dis
import functools
import hashlib
import re
import site
import sys
import sysconfig
import types
from typing import Any, Iterator, Optional

MOST_ELEMENTS = 10_000  # of a container that is searched for functions


@functools.lru_cache(maxsize=None)
def library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    return (paths["stdlib"], paths["purelib"], paths["platlib"],
            site.getusersitepackages(), *site.getsitepackages())


def is_users(module_name: Optional[str]) -> bool:
    """Whether it is a script, a notebook or a module that is not installed."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    path = getattr(module, "__file__", None)
    return (path is not None and not path.startswith(library_folders())
            and module.__name__.partition(".")[0] != "mcsim")


def codes_in(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes_in(constant)


def words_in_texts(code: types.CodeType) -> set[str]:
    return {word for part in codes_in(code) for text in part.co_consts
            if isinstance(text, str)
            for word in re.findall(r"[A-Za-z_]\w*", text)}


def attributes_in(code: types.CodeType) -> set[str]:
    return {name for part in codes_in(code) for name in part.co_names}


def globals_read(function: types.FunctionType,
                 in_texts: bool) -> dict[str, Any]:
    """A formula's text may name a module or a function, as in np.log(x)."""
    names = {step.argval for part in codes_in(function.__code__)
             for step in dis.get_instructions(part)
             if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    space = function.__globals__
    for word in words_in_texts(function.__code__) if in_texts else ():
        if isinstance(space.get(word), (types.ModuleType, types.FunctionType)):
            names.add(word)
    return {name: space[name] for name in sorted(names) if name in space}


def cell_values(function: types.FunctionType) -> dict[int, Any]:
    """By their places. A cell may still be empty."""
    values = {}
    for place, cell in enumerate(function.__closure__ or ()):
        try:
            values[place] = cell.cell_contents
        except ValueError:
            continue
    return values


def constant_text(value: Any) -> str:
    if isinstance(value, types.CodeType):
        return repr((value.co_code, value.co_names,
                     [constant_text(one) for one in value.co_consts]))
    if isinstance(value, frozenset):  # Its order differs between sessions.
        return repr(sorted(map(repr, value)))
    return repr(value)


class Reach:
    """The code of a function, and of the user's other ones that it names."""

    def __init__(self, function: Any) -> None:
        self.digests: set[str] = set()
        self.words: set[str] = set()
        seen: dict[int, Any] = {}
        waiting = [function]
        while waiting:
            value = waiting.pop()
            if id(value) not in seen:
                seen[id(value)] = value
                waiting.extend(self.leads_to(value))

    def take(self, function: types.FunctionType) -> list[Any]:
        code = function.__code__
        defaults = [*(function.__defaults__ or ()),
                    *(function.__kwdefaults__ or {}).values()]
        text = constant_text(code) + repr([
            one for one in defaults if isinstance(one, (int, float, str))])
        self.digests.add(hashlib.sha256(text.encode()).hexdigest())
        attributes = attributes_in(code)
        self.words |= {*words_in_texts(code), *attributes, *code.co_varnames}
        read = [*globals_read(function, False).values(),
                *cell_values(function).values(), *defaults]
        return read + [
            vars(module)[name] for module in read
            if isinstance(module, types.ModuleType)
            and is_users(module.__name__)
            for name in attributes if name in vars(module)]

    def leads_to(self, value: Any) -> list[Any]:
        if isinstance(value, types.FunctionType):
            if is_users(value.__globals__.get("__name__")):
                return self.take(value)
            return list(cell_values(value).values())  # as a decorator's has
        if isinstance(value, functools.partial):
            return [value.func, value.args, value.keywords]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, (staticmethod, classmethod)):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, (list, tuple, dict)):
            elements = value.values() if isinstance(value, dict) else value
            return list(elements) if len(value) <= MOST_ELEMENTS else []
        if isinstance(value, type):
            return ([*vars(value).values(), *value.__bases__]
                    if is_users(value.__module__) else [])
        own = getattr(value, "__dict__", {})
        if is_users(type(value).__module__):
            return [type(value), own]
        return [own["__wrapped__"]] if "__wrapped__" in own else []
