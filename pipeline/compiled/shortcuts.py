"""Work that Numba does for any function, and that kernels can do without. It was a third of the time to compile.

These reach into Numba's private classes, and change nothing for other users of Numba in the same process.
"""

from typing import Any

from numba.core import caching, codegen, compiler


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """Does not first set up the whole compiler and the allocator, since a cached kernel needs neither."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Is optimised once. The other two rounds serve to remove reference counting, of which there is none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _StepLibrary(_KernelLibrary):
    """Never runs by itself, so it is neither optimised nor made machine code until it is part of a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        # Callers find a step by its entry point, which must be a built-in function of its own. It is never called.
        result = super().compile_extra(function)._replace(entry_point=object().__sizeof__)
        self.state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result
