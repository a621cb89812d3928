"""A process that turns kernels into machine code. It reads their names on standard input, and ends with that.

Left to itself, Numba optimises every routine and makes machine code of it, and does both again inside each of its
callers. Here it only writes LLVM's intermediate code, and each kernel is optimised once, with its inner routines.
That changes Numba's workings, and so is done in a process of its own.
"""

import gc
import os
import pickle
import queue
import sys
import threading
from functools import cache
from importlib import import_module
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import cgutils, codegen, funcdesc, serialize, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.rewrites import rewrite_registry
from numba.core.targetconfig import TargetConfig
from numba.extending import intrinsic

from hubweave.kernels.kernel import Kernel
from hubweave.kernels.machine_code import argument_types
from hubweave.kernels.routine import Routine


class _Unlinked(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A routine's intermediate code, and the libraries that it calls."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.modules: list[Any] = []

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout
        self.modules.append(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Whole(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A kernel with its inner routines, as object code."""

    def __init__(self, result: Any, name: str) -> None:
        super().__init__(result.codegen, name)
        self.enable_object_caching()
        libraries = [result.library]
        for library in libraries:  # grows on the way
            for module in getattr(library, "modules", None) or [library._get_module_for_linking()]:
                self._final_module.link_in(module, preserve=True)
            libraries += [one for one in dict.fromkeys(library._linking_libraries) if one not in libraries]
        self.get_function(result.fndesc.llvm_func_name).name = name
        exported = name, result.fndesc.llvm_cpython_wrapper_name, result.fndesc.env_name, "llvm."
        for symbol in (*self._final_module.functions, *self._final_module.global_variables):
            if not (symbol.is_declaration or symbol.name.startswith(exported)):
                symbol.linkage = "internal"
        self._optimize_final_module()
        self._compiled_object, self._finalized = self.codegen._tm.emit_object(self._final_module), True

    def _optimize_final_module(self) -> None:
        """Reference counts can be pruned only once the code is tidy, and again after inlining."""
        usual, builder = self.codegen._module_pass_manager()
        first = llvm.create_new_module_pass_manager()
        for name in ("global_dead_code_eliminate", "sroa", "instruction_combine", "simplify_cfg", "refprune"):
            getattr(first, f"add_{name}_pass")()
        for passes in (first, usual):
            passes.run(self._final_module, builder)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile a routine anew for each constant that it is passed."""
        return super().get_call_template([types.unliteral(kind) for kind in args], kws)


def _jit(routine: Routine) -> Any:
    options = {"error_model": "numpy", "_nrt": routine.allocates, "forceinline": routine.is_inlined}
    wrappers = {"no_cpython_wrapper": not isinstance(routine, Kernel), "no_cfunc_wrapper": True}
    return numba.njit(nogil=True, **options, **wrappers)(routine.linked(_callee))


@cache
def _callee(routine: Routine) -> Any:
    """An inner routine is compiled into its caller. A kernel is called by name, as its own machine code."""
    if isinstance(routine, Kernel):
        return _external(routine)
    dispatcher = _jit(routine)
    dispatcher.__class__ = _Dispatcher
    return dispatcher


def _external(kernel: Kernel) -> Any:
    signature = _scalar_result(kernel)(*argument_types(kernel))
    declared = funcdesc.ExternalFunctionDescriptor(kernel.name, signature.return_type, signature.args)

    def call(context: Any, builder: Any, given: Any, packed: Any) -> Any:
        arguments = zip(cgutils.unpack_tuple(builder, packed[0]), given.args[0], signature.args, strict=True)
        return context.call_internal(
            builder, declared, signature, [context.cast(builder, *a) for a in arguments]
        )

    return intrinsic(
        lambda context, *kinds: (signature.return_type(types.StarArgTuple.from_types(kinds)), call)
    )


def _scalar_result(kernel: Kernel) -> Any:
    """The type that a kernel returns, if other kernels may call it."""
    scalars = {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}
    return scalars.get(kernel.function.__annotations__["return"])


def machine_code(kernel: Kernel) -> bytes:
    dispatcher, arguments, returned = _jit(kernel), argument_types(kernel), _scalar_result(kernel)
    dispatcher.compile(returned(*arguments) if returned else arguments)
    result = dispatcher.overloads[arguments]
    with global_compiler_lock:
        whole = _Whole(result, kernel.name)
    return bytes(serialize.dumps(result._replace(library=whole, type_annotation="")._reduce()))


def prepare() -> None:
    """Set Numba up to write intermediate code alone, and to work nothing out twice."""
    gc.set_threshold(100_000)
    context, resolve, resolved = cpu_target.target_context, types.BaseFunction.get_call_type, dict[Any, Any]()

    def resolve_once(function: Any, typing: Any, arguments: Any, keywords: Any) -> Any:
        key = function, *arguments, *dict(keywords).items()
        if (found := resolved.get(key)) is None:
            found = resolve(function, typing, arguments, keywords)
            if not isinstance(found.return_type, types.Array):  # whose code depends on the caller's options
                resolved[key] = found
        return found

    types.BaseFunction.get_call_type = resolve_once
    TargetConfig.__hash__ = lambda flags: hash(str(flags._values))  # its own is the same for all flags
    rewrite_registry.rewrites["after-inference"].clear()  # for whole-array expressions, which kernels avoid
    context.refresh()
    context.codegen()._library_class, context.codegen().set_env = _Unlinked, lambda *_: None


def _read(requests: "queue.SimpleQueue[str]") -> None:
    """The input ends when the parent does, however that happens."""
    for line in sys.stdin:
        requests.put(line.strip())
    os._exit(0)


def main() -> None:
    requests, answers = queue.SimpleQueue[str](), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_read, args=(requests,), daemon=True).start()
    prepare()
    while True:
        module, _, name = requests.get().rpartition(".")
        pickle.dump(machine_code(getattr(import_module(module), name)), answers)
        answers.flush()


if __name__ == "__main__":
    # One large frame makes Python keep the memory for Numba's deep recursion, where it would map it again and again.
    main.__code__ = main.__code__.replace(co_stacksize=1 << 17)
    main()
