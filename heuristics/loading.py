"""Loads a cached kernel without getting the compiler ready.

Before it looks into its cache, numba imports and registers all that it can compile, SciPy's linear algebra
included, which takes longer than importing numba. Machine code needs none of it. The short way leans on
numba's internals, so at any doubt a kernel is loaded the usual way, from the same files.
"""

import logging
import pickle
import struct
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

import numba
from llvmlite import binding

TRIED = ("0.68.",)
"""The releases of numba on which the short way has been tested."""

_ELF_64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_SYMBOL_TABLE = 2


def load_directly(dispatcher: Any) -> None:
    """Puts the short way before the usual one, for a function whose caching is on."""
    if not numba.__version__.startswith(TRIED):
        return
    kept = dispatcher._cache
    usual = kept.load_overload

    def load(signature: Any, context: Any) -> Any:
        try:
            if (found := _load(kept, signature, context)) is not None:
                return found
        except Exception:
            logging.getLogger("taktbench").debug("%s is loaded the usual way", dispatcher, exc_info=True)
        return usual(signature, context)

    kept.load_overload = load


def _load(kept: Any, signature: Any, context: Any) -> Any:
    files, codegen = kept._cache_file, context.codegen()
    if (entry := files._load_index().get(kept._index_key(signature, codegen))) is None:
        return None
    with open(files._data_path(entry), "rb") as file:
        (name, kind, (machine_code, bitcode)), *description = _Unpickler(file).load()
    if not machine_code.startswith(_ELF_64_LITTLE_ENDIAN):
        return None
    symbols, nothing = dict(_symbols(machine_code)), _prepare()
    if not all(defined or binding.address_of_symbol(symbol) for symbol, defined in symbols.items()):
        return None  # the linker would not raise an error, but end the process
    codegen._engine._defined_symbols |= {symbol for symbol, defined in symbols.items() if defined}
    # The bitcode is slow to parse, and serves only to compile a caller of this kernel.
    loaded = kept._impl.rebuild(context, ((name, kind, (machine_code, nothing)), *description))
    loaded.library._get_module_for_linking = cache(lambda: binding.parse_bitcode(bitcode))
    return loaded


@cache
def _prepare() -> bytes:
    """Names the C functions that allocate arrays to the linker. Returns the bitcode of an empty module."""
    for name, address in import_module("numba.core.runtime._nrt_python").c_helpers.items():
        binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
    return binding.parse_assembly("").as_bitcode()


def _symbols(elf: bytes) -> Iterator[tuple[str, bool]]:
    """Each named symbol of an object file, and whether it is defined there."""
    start, count = struct.unpack_from("<40xQ12xH", elf)
    sections = list(struct.iter_unpack("<4xI16xQQI20x", elf[start : start + 64 * count]))
    _, offset, size, link = next(section for section in sections if section[0] == _SYMBOL_TABLE)
    names = sections[link][1]
    for name, section in struct.iter_unpack("<I2xH16x", elf[offset : offset + size]):
        if name:
            yield elf[names + name : elf.index(0, names + name)].decode(), section != 0


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("numba.core.environment", "_rebuild_env"):
            return found
        return lambda home, *rest: (_bare_environment if home.startswith("numba.") else found)(home, *rest)


def _bare_environment(home: str, constants: list[Any], name: str) -> Any:
    """For a function of numba's in a kernel. Its module is not imported: machine code reads no globals."""
    kind = import_module("numba.core.environment").Environment
    if (environment := kind._memo.get(name)) is None:
        environment = kind._memo[name] = kind({"__name__": home})
        environment.consts[:], environment.env_name = constants, name
    return environment
