"""Decorators for inner loops. They allocate nothing, and so can do without reference counts."""

from hubweave.arrays import compiler

lean = compiler(cache=True, nogil=True, _nrt=False)
inlined = compiler(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
