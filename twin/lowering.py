"""A numba pipeline in which no computed index counts from the end of its array.

Numba follows Python, and tests every signed index for being negative. That is a quarter of the
engine's time, so kernels promise instead that none is. A constant such as `[-1]` still works.
"""

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes, types
from numba.core.types.containers import BaseTuple


class _Lower(lowering.Lower):  # type: ignore[misc]
    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        if expr.op == "getitem":
            self._assume_not_negative(array, index)
        return super().lower_getitem(result, expr, array, index, signature)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        self._assume_not_negative(array, index)
        return super().lower_setitem(array, index, value, signature)

    def _assume_not_negative(self, array: Any, index: Any) -> None:
        if not isinstance(self.typeof(array.name), types.Array):
            return
        kind, value = self.typeof(index.name), self.loadvar(index.name)
        axes = [(kind, value)]
        if isinstance(kind, BaseTuple):
            axes = [(part, self.builder.extract_value(value, n)) for n, part in enumerate(kind)]
        for part, number in axes:
            if part in types.signed_domain:
                self.builder.assume(self.builder.icmp_signed(">=", number, number.type(0)))


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "lowering_without_wraparound"
    lowering_class = _Lower


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in manager.passes
        ]
        manager.finalize()
        return [manager]
