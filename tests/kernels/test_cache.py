"""A stored kernel is used when, and only when, it is whole, safe, and made from just this code."""

import json
import subprocess
import sys

import psutil
import pytest

from tests.services.platform import wait_for

# Each kernel reaches `parts` in another way. Its own file never changes.
KERNELS = """
import parts
from hubweave.kernels import compiled
from parts import SCALE, TABLE, Pair, outer, default

@compiled("all")
def constant(p: Pair) -> float: return SCALE * 1.0
@compiled("all")
def attribute(p: Pair) -> float: return parts.OFFSET * 1.0
@compiled("all")
def array(p: Pair) -> float: return TABLE[1000]
@compiled("all")
def callee_of_callee(p: Pair) -> float: return outer(1.0)
@compiled("all")
def callee_default(p: Pair) -> float: return default()
@compiled("all")
def field(p: Pair) -> float: return p.first
@compiled("all")
def untouched(p: Pair) -> float: return parts.FIXED * 1.0
@compiled("other")
def unused(p: Pair) -> float: return 0.0
"""
PARTS = """
from typing import NamedTuple
import numpy as np
from hubweave.kernels import compiled, inlined, inner

SCALE = OFFSET = DEEP = {n}
FIXED = 7
TABLE = np.zeros(2000)
TABLE[1000] = {n}
Pair = NamedTuple("Pair", [(name, float) for name in "{fields}".split()])

@inner
def deep(x): return x * DEEP
@compiled("parts")
def outer(x: float) -> float: return deep(x)
@inlined
def default(x={n}.0): return x
"""
# Prints each kernel's answer, and whether it was stored. With no patience, any other is compiled.
OWN_CACHE = (
    "import pathlib, hubweave.kernels.cache as cache; cache.folders = lambda: [pathlib.Path('cache')]\n"
)
PROGRAM = """
import json, logging, kernels, parts
from hubweave.kernels import kernel
logging.basicConfig(level="INFO", format="%(message)s")
kernel.PATIENCE = kernel.LEAST_PATIENCE = 0
own = [one for one in kernel.KERNELS if one.group == "all"]
stored, pair = [one.load() for one in own], parts.Pair(first=1.0, second=2.0)
print(json.dumps({one.function.__name__: [one(pair), was] for one, was in zip(own, stored)}))
"""
CHANGED = ("constant", "attribute", "array", "callee_of_callee", "callee_default")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "parts.py").write_text(PARTS.format(n=2, fields="first second"))
    return tmp_path


def start(folder, program=PROGRAM):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return psutil.Popen([sys.executable, "-B", "-c", OWN_CACHE + program], cwd=folder, **pipes)


def outcome(process):
    answers, said = process.communicate()
    assert process.returncode == 0, said
    return json.loads(answers), said


def run(folder):
    return outcome(start(folder))


def stored(folder, name="*"):
    return list(folder.glob(f"cache/{name}.*.nbc"))


def test_two_processes_compile_a_group_once_and_say_so_only_then(folder):
    said = "".join(outcome(process)[1] for process in [start(folder), start(folder)])
    assert [line.rpartition(": ")[2] for line in said.splitlines()] == [f"{n} of 8" for n in range(9)]
    assert not stored(folder, "kernels.unused")
    answers, said = run(folder)
    assert (all(was_stored for _, was_stored in answers.values()), said) == (True, "")


@pytest.mark.slow
def test_a_change_in_another_file_recompiles_just_the_kernels_that_it_reaches(folder):
    run(folder)
    (folder / "parts.py").write_text(PARTS.format(n=3, fields="first second"))
    expected = {name: [3, False] for name in CHANGED} | {"field": [1, True], "untouched": [7, True]}
    assert (run(folder)[0], len(stored(folder))) == (expected, 8)
    (folder / "parts.py").write_text(PARTS.format(n=3, fields="second first"))
    assert run(folder)[0]["field"] == [1, False]


def test_a_file_that_is_damaged_or_that_others_can_write_is_replaced(folder):
    right = run(folder)[0]
    zeroed, emptied, exposed = (stored(folder, name)[0] for name in ("*.array", "parts.outer", "*.field"))
    whole = zeroed.read_bytes()
    zeroed.write_bytes(whole[:1000] + bytes(512) + whole[1512:])
    emptied.write_bytes(b"")
    exposed.chmod(0o666)
    mended = ("array", "callee_of_callee", "field")
    assert run(folder)[0] == {name: [answer, name not in mended] for name, (answer, _) in right.items()}
    assert all(was_stored for _, was_stored in run(folder)[0].values())


@pytest.mark.slow
def test_with_nowhere_to_write_it_compiles_in_memory_and_says_so_once(folder):
    (folder / "cache").touch()  # a file in the way stops even root
    answers, said = run(folder)
    assert (answers["callee_of_callee"], said.count("nowhere to keep")) == ([2, False], 1)


@pytest.mark.slow
def test_where_the_compiler_does_not_fit_numba_its_public_calls_serve(folder):
    broken = "from hubweave.kernels import building; building._Compiler.MODULE = 'numba.gone'"
    answers, said = outcome(start(folder, broken + PROGRAM))
    assert (answers["callee_of_callee"], said.count("cannot be kept")) == ([2, False], 1)


def test_no_compiler_outlives_a_process_that_is_killed(folder):
    with start(folder, "from hubweave.kernels.building import build_all; build_all()") as process:
        compilers = wait_for(process.children, "a compiler")
        process.kill()

    def has_ended(compiler):
        try:
            return compiler.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_for(lambda: all(map(has_ended, compilers)), "the compilers' end")
