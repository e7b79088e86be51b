"""Numba's compiler, without the work that our kernels do not need.

Numba makes machine code for every function, and then optimises it all again inside each caller. Here a kernel that
only other kernels call stays as LLVM's intermediate code, and is optimised as part of the kernel that Python calls.
"""

import pickle
import uuid
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, DefaultPassBuilder, compile_result
from numba.core.serialize import dumps
from numba.core.typed_passes import IRLegalization, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

_NEEDLESS_PASSES = (
    InlineClosureLikes,  # a kernel has no closures or comprehensions
    NopythonRewrites,  # nor arithmetic on whole arrays
    IRLegalization,  # nor references to release
)


class _MachineCode(JITCodeLibrary):
    """Optimised once. Numba's earlier rounds serve to prune reference counts, and kernels have none."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        _hide_numbas_functions(self._final_module)
        if llvm.llvm_version_info < (20,):  # before Numba 0.62
            self._codegen._module_pass_manager(opt=2).run(self._final_module)
            return
        # Level 3 and unrolled loops take half as long again to compile, and our loops are too short to gain by them.
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization, tuning.loop_unrolling, tuning.loop_interleaving = True, False, False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _IntermediateCode(JITCodeLibrary):
    """Only for linking into a caller."""

    @classmethod
    def from_bitcode(cls, codegen: Any, name: str, bitcode: bytes) -> "_IntermediateCode":
        library = cls(codegen, name)
        library._final_module, library._finalized = llvm.parse_bitcode(bitcode), True
        return library

    def _optimize_functions(self, ll_module: Any) -> None:
        """Only shrink them, since the caller is optimised in full."""
        if llvm.llvm_version_info < (20,):
            super()._optimize_functions(ll_module)  # type: ignore[no-untyped-call]
            return
        ll_module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(ll_module, llvm.create_pass_builder(self._codegen._tm, llvm.create_pipeline_tuning_options()))

    def _optimize_final_module(self) -> None:
        _hide_numbas_functions(self._final_module)

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()  # type: ignore[no-untyped-call]
        self._finalized = True


def _hide_numbas_functions(module: Any) -> None:
    """Numba tells its own functions apart by a count, so two processes can give one name to different functions."""
    for function in module.functions:
        if function.name.startswith("_ZN5numba") and not function.is_declaration:
            function.linkage = "internal"


class KernelCompiler(Compiler):
    """Compiles an inner kernel to intermediate code, and any other to machine code."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.func_id.unique_id = uuid.uuid4().int >> 64  # part of its symbol, which no other process may use
        state.flags.no_compile = is_inner = state.flags.no_cpython_wrapper
        library = _IntermediateCode if is_inner else _MachineCode
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        compiled = super().compile_extra(func)  # type: ignore[no-untyped-call]
        if compiled.entry_point is None:
            compiled = compiled._replace(entry_point=object())  # the key by which callers find its code
            compiled.target_context.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        return compiled


def packed(compiled: Any) -> bytes:
    """A compiled kernel, for `unpacked` to read in another process."""
    library = compiled.library
    library._ensure_finalized()  # which links its callees in
    is_inner = isinstance(library, _IntermediateCode)
    if is_inner:
        compiled.fndesc.typemap = compiled.fndesc.calltypes = None  # large, and needed no more
        parts = library._final_module.as_bitcode(), compiled.fndesc, compiled.environment, compiled.signature
    else:
        parts = compiled._replace(type_annotation="")._reduce()
    return bytes(dumps((is_inner, _outside_symbols(library._final_module), parts)))


def _outside_symbols(module: Any) -> list[str]:
    declared = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    return [name for name in declared if not name.startswith("llvm.")]


def unpacked(content: bytes, context: Any) -> Any:
    is_inner, symbols, parts = pickle.loads(content)
    if not all(map(llvm.address_of_symbol, symbols)):
        context.refresh()  # imports all the rest of Numba, and scipy.linalg, which takes a third of a second
    if not is_inner:
        return CompileResult._rebuild(context, *parts)
    bitcode, fndesc, environment, signature = parts
    return compile_result(
        typing_context=context.typing_context,
        target_context=context,
        entry_point=object(),
        library=_IntermediateCode.from_bitcode(context.codegen(), fndesc.qualname, bitcode),
        fndesc=fndesc,
        environment=environment,
        signature=signature,
        objectmode=False,
        lifted=(),
    )
