"""What kernels need of the processor's vector registers, and numba does not find by itself."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import codegen, config

_config: Any = config
_codegen: Any = codegen
_numba: Any = extending
_FEATURES = _codegen.get_host_cpu_features() if _config.CPU_FEATURES is None else _config.CPU_FEATURES
#: How many single-precision numbers a register holds.
REGISTER = 16 if "+avx512f" in _FEATURES else 8 if "+avx2" in _FEATURES else 4
INDEX = ir.IntType(32)


def address(context: Any, builder: Any, kind: Any, array: Any, index: Any, vector: Any) -> Any:
    """A pointer to the `vector` that starts at `index` of a flat array of that `kind`."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _take_nearby(_: Any, values: Any, places: Any, first: Any, out: Any) -> Any:
    floats, wholes = ir.VectorType(ir.FloatType(), REGISTER), ir.VectorType(INDEX, REGISTER)

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        wanted = builder.load(address(context, builder, places, given[1], given[2], floats), align=4)
        wanted = builder.fptosi(wanted, wholes)
        start = builder.extract_element(wanted, INDEX(0))
        held = builder.load(address(context, builder, values, given[0], start, floats), align=4)
        wanted = builder.sub(wanted, builder.shuffle_vector(wanted, wanted, wholes(None)))
        wanted, taken = builder.and_(wanted, wholes([REGISTER - 1] * REGISTER)), floats(ir.Undefined)
        for lane in map(INDEX, range(REGISTER)):  # LLVM makes one instruction of this, where there is one
            value = builder.extract_element(held, builder.extract_element(wanted, lane))
            taken = builder.insert_element(taken, value, lane)
        builder.store(taken, address(context, builder, out, given[3], given[2], floats), align=4)

    return types.void(values, places, types.intp, out), generate


#: ``take_nearby(values, places, first, out)`` sets ``out[n] = values[places[n]]`` for a register's worth of
#: ``n``, from `first` on. That holds for places under `REGISTER` past the first. No bounds are checked.
take_nearby: Any = _numba.intrinsic(_take_nearby)
