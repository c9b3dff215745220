"""The time loops of an RNN, a GRU and an LSTM layer, forward and backward, compiled by Numba.

The equations and the order of the gates are torch's. Sequences are packed as in its
`PackedSequence`: longest first, and step after step, so that `sizes[t]` rows belong to step t and
none is padding. All arrays are float32, and the last ones of each function are written to.

    gates    (rows, gates, units) the input's projection going in, the activations coming out
    weights  `in_panels`, from `before` to the gates, and for a backward pass the other way
    states   (rows, units) the outputs
    before   (rows + sizes[0], units + 1) each row's state one step earlier, and a 1 for the bias
    memory   (rows, units) what else the backward pass needs
    d_x      the loss's gradient with respect to x; for gates, before their activation

A backward pass stops where the gradient has vanished, and returns the first row that it reached.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy import ndarray

_inlined = njit(inline="always")
_ONE, _HALF, _SATURATED = np.array([1, 0.5, 7.6], "f4")  # A Python float would widen the sums.
_ABOVE = tuple(np.array([1, 2145, 675675, 64324260, 1964187225, 13749310575], "f4"))
_BELOW = tuple(np.array([66, 45045, 7567560, 413513100, 6547290750, 13749310575], "f4"))
_ROWS, _COLUMNS = 4, 16  # A tile of sums that fits in the registers of any current processor.
_BYTES = 4
_ROUNDING = np.float32(2.0**-24)  # A term this much smaller than another is lost in a float32 sum.


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba compiles it on first use, and keeps the result where it can write."""
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)


@_inlined
def _polynomial(c: tuple[float, ...], x: float) -> float:
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]


@_compiled
def _tanh(x: float) -> float:
    """Its [11/10] Padé approximant, exact to 1e-6. A call to the C library would not vectorise."""
    x = _SATURATED if x > _SATURATED else x
    x = -_SATURATED if x < -_SATURATED else x
    return x * _polynomial(_ABOVE, x * x) / _polynomial(_BELOW, x * x)


@_compiled
def _sigmoid(x: float) -> float:
    return _HALF + _HALF * _tanh(_HALF * x)


@_compiled
def packing(lengths: ndarray, bins: int) -> tuple[ndarray, ndarray, ndarray]:
    """For windows of these (trials,) lengths that are padded in front to `bins`.

    Returns:
        Each row's place in the flattened (trials, bins), the `sizes`, and each trial's last row.
    """
    places, sizes = np.empty(lengths.sum(), np.int64), np.zeros(lengths.max(), np.int64)
    last, row, longest_first = np.empty_like(lengths), 0, np.argsort(-lengths, kind="mergesort")
    for step in range(len(sizes)):
        for trial in longest_first:
            if step < lengths[trial]:
                places[row], last[trial] = (trial + 1) * bins - lengths[trial] + step, row
                sizes[step] += 1
                row += 1
    return places, sizes, last


@_compiled
def _vanishing_point(d_states: ndarray) -> tuple[float, int]:
    """The size below which a gradient has vanished, and the first row that is given a larger one.

    A network that reads only its last state has forgotten most of the window, and the gradient
    does not reach back there either.
    """
    floor = _ROUNDING * np.abs(d_states[-1]).max()
    for row in range(len(d_states)):
        if not _is_below(d_states[row], floor):
            break
    return floor, row


@_compiled
def _is_below(values: ndarray, floor: float) -> bool:
    count = 0
    for value in values.flat:
        count += abs(value) < floor
    return count == values.size


@_compiled
def rnn_forward(
    sizes: ndarray, weights: ndarray, gates: ndarray, states: ndarray, before: ndarray
) -> None:
    fed, first = room_for(sizes[0], weights), 0
    for size in sizes:
        product(before, first, size, weights, fed)
        for b in range(size):
            at = first + b
            for j in range(states.shape[1]):
                states[at, j] = before[at + size, j] = _tanh(gates[at, 0, j] + fed[b, j])
        first += size


@_compiled
def rnn_backward(
    sizes: ndarray, weights: ndarray, states: ndarray, d_states: ndarray, d_gates: ndarray
) -> int:
    d_later, first = room_for(sizes[0], weights), len(states)
    floor, given = _vanishing_point(d_states)
    for size in sizes[::-1]:
        first -= size
        for b in range(size):
            at = first + b
            for j in range(states.shape[1]):
                state = states[at, j]
                d_gates[at, 0, j] = (d_states[at, j] + d_later[b, j]) * (_ONE - state * state)
        product(d_gates, first, size, weights, d_later)
        if first <= given and _is_below(d_later, floor):
            break
    return first


@_compiled
def gru_forward(
    sizes: ndarray,
    weights: ndarray,
    gates: ndarray,
    states: ndarray,
    before: ndarray,
    memory: ndarray,
) -> None:
    """`memory` is the state's part in the new gate."""
    fed, first, units = room_for(sizes[0], weights), 0, states.shape[1]
    flat = gates.reshape(len(gates), -1)
    for size in sizes:
        product(before, first, size, weights, fed)
        for b in range(size):
            at, recalled = first + b, fed[b, 2 * units :]
            for j in range(2 * units):
                flat[at, j] = _sigmoid(flat[at, j] + fed[b, j])
            for j in range(units):
                memory[at, j] = recalled[j]
                gates[at, 2, j] = _tanh(gates[at, 2, j] + gates[at, 0, j] * recalled[j])
            for j in range(units):
                new = gates[at, 2, j]
                states[at, j] = new + gates[at, 1, j] * (before[at, j] - new)
            for j in range(units):
                before[at + size, j] = states[at, j]
        first += size


@_compiled
def gru_backward(
    sizes: ndarray,
    weights: ndarray,
    gates: ndarray,
    states: ndarray,
    memory: ndarray,
    d_states: ndarray,
    d_gates: ndarray,
    d_fed: ndarray,
) -> int:
    """The reset gate scales the state's part alone, so its gradient `d_fed` is not the input's."""
    d_later, d_kept = room_for(sizes[0], weights), np.zeros_like(states[: sizes[0]])
    first, (floor, given) = len(states), _vanishing_point(d_states)
    for size in sizes[::-1]:
        first -= size
        for b in range(size):
            at = first + b
            for j in range(states.shape[1]):
                update, new = gates[at, 1, j], gates[at, 2, j]
                d_state = d_states[at, j] + d_later[b, j] + d_kept[b, j]
                d_kept[b, j] = d_state * update
                d_gates[at, 1, j] = d_state * (_ONE - update) * (states[at, j] - new)
                d_gates[at, 2, j] = d_state * (_ONE - update) * (_ONE - new * new)
            for j in range(states.shape[1]):
                reset = gates[at, 0, j]
                d_fed[at, 2, j] = d_recalled = d_gates[at, 2, j] * reset
                d_gates[at, 0, j] = d_recalled * memory[at, j] * (_ONE - reset)
            for gate in range(2):
                for j in range(states.shape[1]):
                    d_fed[at, gate, j] = d_gates[at, gate, j]
        product(d_fed, first, size, weights, d_later)
        if first <= given and _is_below(d_later, floor) and _is_below(d_kept, floor):
            break
    return first


@_compiled
def lstm_forward(
    sizes: ndarray,
    weights: ndarray,
    gates: ndarray,
    states: ndarray,
    before: ndarray,
    memory: ndarray,
) -> None:
    """`memory` is the cell state."""
    fed, cell, first = room_for(sizes[0], weights), np.zeros_like(states[: sizes[0]]), 0
    # The sigmoid is a rescaled tanh, so one long loop serves all four gates.
    scales = np.repeat(np.array([_HALF, _HALF, _ONE, _HALF]), states.shape[1])
    flat = gates.reshape(len(gates), -1)
    for size in sizes:
        product(before, first, size, weights, fed)
        for b in range(size):
            at = first + b
            for j in range(len(scales)):
                scale = scales[j]
                flat[at, j] = _ONE - scale + scale * _tanh(scale * (flat[at, j] + fed[b, j]))
            for j in range(states.shape[1]):
                kept = gates[at, 1, j] * cell[b, j] + gates[at, 0, j] * gates[at, 2, j]
                memory[at, j] = cell[b, j] = kept
            for j in range(states.shape[1]):
                states[at, j] = before[at + size, j] = gates[at, 3, j] * _tanh(cell[b, j])
        first += size


@_compiled
def lstm_backward(
    sizes: ndarray,
    weights: ndarray,
    gates: ndarray,
    memory: ndarray,
    d_states: ndarray,
    d_gates: ndarray,
) -> int:
    d_later, d_cell = room_for(sizes[0], weights), np.zeros_like(memory[: sizes[0]])
    first, (floor, given) = len(memory), _vanishing_point(d_states)
    for size in sizes[::-1]:
        first -= size
        for b in range(size):
            at = first + b
            for j in range(memory.shape[1]):
                shown, output = _tanh(memory[at, j]), gates[at, 3, j]
                d_shown = (d_states[at, j] + d_later[b, j]) * output
                d_gates[at, 3, j] = d_shown * shown * (_ONE - output)
                d_cell[b, j] += d_shown * (_ONE - shown * shown)
            for j in range(memory.shape[1]):
                let_in, forget, new = gates[at, 0, j], gates[at, 1, j], gates[at, 2, j]
                d_own, kept = d_cell[b, j], memory[at, j] - let_in * new
                d_gates[at, 0, j] = d_own * new * let_in * (_ONE - let_in)
                d_gates[at, 1, j] = d_own * kept * (_ONE - forget)
                d_gates[at, 2, j] = d_own * let_in * (_ONE - new * new)
                d_cell[b, j] = d_own * forget
        product(d_gates, first, size, weights, d_later)
        if first <= given and _is_below(d_later, floor) and _is_below(d_cell, floor):
            break
    return first


# The product of each step. BLAS would rearrange the weights at every call, which takes longer than
# so small a product itself: see benchmarks/networks.py. It must stay in this file, as Numba renews
# what it has compiled only when a function's own file changes.


@_compiled
def in_panels(weights: ndarray) -> ndarray:
    """(inputs, outputs) -> (panels, inputs, _COLUMNS), filled up with zeros."""
    inputs, outputs = weights.shape
    panels = np.zeros((-(-outputs // _COLUMNS), inputs, _COLUMNS), np.float32)
    for j in range(outputs):
        for k in range(inputs):
            panels[j // _COLUMNS, k, j % _COLUMNS] = weights[k, j]
    return panels


@_compiled
def room_for(size: int, panels: ndarray) -> ndarray:
    """Zeros of (`size` rows, at least the outputs), for `product` to write to."""
    return np.zeros((size, len(panels) * _COLUMNS), np.float32)


@_compiled
def product(rows: ndarray, first: int, size: int, panels: ndarray, out: ndarray) -> None:
    """`size` contiguous rows from the `first`, times the weights, into the first rows of `out`."""
    inputs = panels.shape[1]
    for panel in range(len(panels)):
        for row in range(0, size, _ROWS):
            _tile(  # type: ignore[call-arg]
                rows.ctypes.data + (first + row) * inputs * _BYTES,
                panels.ctypes.data + panel * inputs * _COLUMNS * _BYTES,
                out.ctypes.data + row * out.strides[0] + panel * _COLUMNS * _BYTES,
                inputs,
                out.strides[0] // _BYTES,
                size - row - 1,
            )


@intrinsic
def _tile(_: Any, rows: Any, panel: Any, out: Any, inputs: Any, stride: Any, last: Any) -> Any:
    """`out[r] = rows[r] @ panel` for r up to _ROWS or `last`, from the arrays' addresses.

    It is written in LLVM's vector instructions, since Numba would not keep the sums in registers.
    """

    def write(_context: Any, code: Any, _signature: Any, arguments: Any) -> None:
        number, vector = ir.FloatType(), ir.VectorType(ir.FloatType(), _COLUMNS)
        rows, panel, out = (code.inttoptr(at, number.as_pointer()) for at in arguments[:3])
        inputs, stride, last = arguments[3:]
        whole, first_lane = last.type, ir.VectorType(ir.IntType(32), _COLUMNS)(None)

        def vector_at(start: Any, offset: Any) -> Any:
            return code.bitcast(code.gep(start, [offset]), vector.as_pointer())

        # Rows past the last repeat it, so that nothing beyond it is read or written.
        taken = [
            code.select(code.icmp_signed("<", whole(r), last), whole(r), last) for r in range(_ROWS)
        ]
        sums = [cgutils.alloca_once_value(code, vector(None)) for _ in taken]
        with cgutils.for_range(code, inputs) as k:
            weights = code.load(vector_at(panel, code.mul(k.index, whole(_COLUMNS))), align=_BYTES)
            for row, total in zip(taken, sums, strict=True):
                value = code.load(code.gep(rows, [code.add(code.mul(row, inputs), k.index)]))
                lanes = code.insert_element(vector(None), value, whole(0))
                lanes = code.shuffle_vector(lanes, lanes, first_lane)
                term = code.fmul(lanes, weights, flags=["contract"])
                code.store(code.fadd(code.load(total), term, flags=["contract"]), total)
        for row, total in zip(taken, sums, strict=True):
            code.store(code.load(total), vector_at(out, code.mul(row, stride)), align=_BYTES)

    return types.void(*[types.intp] * 6), write
