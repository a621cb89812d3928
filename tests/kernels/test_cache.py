"""A cached kernel is used when, and only when, nothing that went into it has changed."""

import json
import os
import subprocess
import sys

import pytest

# Each kernel reaches `parts` in another way. Its own file never changes.
KERNELS = """
import json
import parts
from hubweave.arrays import compiled
from parts import SCALE, TABLE, inlined, outer, plain

@compiled
def constant(p): return SCALE * 1.0
@compiled
def attribute(p): return parts.OFFSET * 1.0
@compiled
def array(p): return TABLE[1000]
@compiled
def callee_of_callee(p): return outer(1.0)
@compiled
def uncached_callee(p): return inlined()
@compiled
def jitable(p): return plain()
@compiled
def field(p): return p.first
@compiled
def untouched(p): return parts.FIXED * 1.0

kernels = constant, attribute, array, callee_of_callee, uncached_callee, jitable, field, untouched
pair = parts.Pair(first=1.0, second=2.0)
print(json.dumps({k.__name__: [k(pair), bool(k.stats.cache_hits)] for k in kernels}))
"""
PARTS = """
from collections import namedtuple
import numpy as np
from numba.extending import register_jitable
from hubweave.arrays import compiled, compiler

SCALE = OFFSET = DEEP = {n}
FIXED = 7
TABLE = np.zeros(2000)
TABLE[1000] = {n}
Pair = namedtuple("Pair", "{fields}")

@compiled
def inner(x): return x * DEEP
@compiled
def outer(x): return inner(x)
@compiler(forceinline=True)
def inlined(x={n}.0): return x
@register_jitable
def plain(): return {n}.0
"""
CHANGED = ("constant", "attribute", "array", "callee_of_callee", "uncached_callee", "jitable")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "parts.py").write_text(PARTS.format(n=2, fields="first second"))
    return tmp_path


def run(folder, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "kernels.py"],
        cwd=folder,
        env=inherited | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_change_in_another_file_recompiles_just_the_kernels_that_it_reaches(folder):
    run(folder)
    files = len(list(folder.glob("__pycache__/*.nbc")))
    assert all(was_cached for _, was_cached in run(folder)[0].values())

    (folder / "parts.py").write_text(PARTS.format(n=3, fields="first second"))
    expected = {name: [3, False] for name in CHANGED} | {"field": [1, True], "untouched": [7, True]}
    assert run(folder)[0] == expected
    assert len(list(folder.glob("__pycache__/*.nbc"))) == files

    (folder / "parts.py").write_text(PARTS.format(n=3, fields="second first"))
    next(folder.glob("__pycache__/parts.inner.*.nbc")).write_bytes(b"")
    assert run(folder)[0]["field"] == [1, False]


def test_with_nowhere_to_write_it_compiles_in_memory_and_says_so_once(folder):
    blocked = folder / "__pycache__"
    blocked.touch()  # a file in the way stops even root
    answers, said = run(folder, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert answers["callee_of_callee"] == [2, False]
    assert said.count("compiled in memory") == 1
