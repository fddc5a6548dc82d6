"""The arithmetic, standard gates and gate modifiers of OpenQASM 3."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from openqasm3 import ast, dumps

from circls.dialects.errors import CirclsError
from circls.frontends import limits
from circls.frontends.qasm_gates import AXES, PRIMITIVES, Call, Gate, defined_gate
from circls.frontends.qasm_parser import library
from circls.frontends.qasm_tokens import Expression, evaluate

CONSTANTS = {
    "pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e,
    "\N{SCRIPT SMALL E}": math.e,
}  # fmt: skip
_OPERATORS = {"+": "+", "-": "-", "*": "*", "/": "/", "**": "^", "%": "%"}
_FUNCTIONS = {
    "sin": "sin", "cos": "cos", "tan": "tan", "exp": "exp", "log": "ln", "sqrt": "sqrt",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan",
}  # fmt: skip
_WITH_A_CONTROL = {
    "x": "cx", "y": "cy", "z": "cz", "h": "ch", "sx": "csx", "swap": "cswap", "p": "cp",
    "rx": "crx", "ry": "cry", "rz": "crz", "cx": "ccx", "ccx": "c3x", "c3x": "c4x",
}  # fmt: skip
_INVERSES = {"s": "sdg", "sdg": "s", "sx": "sxdg", "sxdg": "sx"}

Constants = Mapping[str, float]
"""An `int` here is an integer in the program too, which matters to division."""


def standard_gates() -> dict[str, Gate]:
    return {**library(), "phase": library()["p"], "cphase": library()["cp"]}


def text_of(node: ast.QASMNode) -> str:
    return dumps(node).split("\n")[0].strip(" ;{")


def expression(
    node: ast.QASMNode, constants: Constants, parameters: Sequence[str] = ()
) -> tuple[Expression, bool]:
    """A number's formula in the parameters of a gate, and whether it is an integer."""
    match node:
        case ast.IntegerLiteral(value=value) | ast.BooleanLiteral(value=value):
            return [float(value) if value < 2**53 else math.inf], True
        case ast.FloatLiteral():
            return [node.value], False
        case ast.Identifier(name=name) if name in parameters:
            return [parameters.index(name)], False
        case ast.Identifier(name=name) if name in constants:
            return [float(constants[name])], isinstance(constants[name], int)
        case ast.UnaryExpression() if node.op.name == "-":
            terms, whole = expression(node.expression, constants, parameters)
            return [*terms, -1.0, "*"], whole
        case ast.BinaryExpression() if node.op.name in _OPERATORS:
            left, left_whole = expression(node.lhs, constants, parameters)
            right, right_whole = expression(node.rhs, constants, parameters)
            terms, whole = [*left, *right, _OPERATORS[node.op.name]], left_whole and right_whole
            # Tools disagree on whether `1/2` is 0 or 0.5, so neither is guessed.
            if whole and node.op.name == "/" and evaluate(terms, ()) % 1:
                raise CirclsError(
                    f"'{text_of(node)}' divides integers with a remainder: "
                    "write the whole number, or add a decimal point"
                )
            return terms, whole
        case ast.FunctionCall(arguments=[argument]) if node.name.name in _FUNCTIONS:
            terms, _ = expression(argument, constants, parameters)
            return [*terms, _FUNCTIONS[node.name.name]], False
    raise CirclsError(f"'{text_of(node)}' is not a constant that can be worked out")


def number(node: ast.QASMNode, constants: Constants) -> float:
    return evaluate(expression(node, constants)[0], ())


def integer(node: ast.QASMNode, constants: Constants) -> int:
    if isinstance(node, ast.IntegerLiteral):
        return node.value
    value = number(node, constants)
    if not value.is_integer():
        raise CirclsError(f"'{text_of(node)}' is not a whole number")
    return int(value)


def modified(gate: Gate, modifier: ast.QuantumGateModifier, constants: Constants) -> Gate:
    kind = modifier.modifier.name
    if kind == "inv":
        return _inverse(gate)
    count = 1 if modifier.argument is None else integer(modifier.argument, constants)
    if abs(count) * gate.size > limits.MOST_OPERATIONS:
        raise CirclsError(limits.TOO_MANY_OPERATIONS)
    if kind == "pow":
        return _like(gate, [_call(_inverse(gate) if count < 0 else gate)] * abs(count))
    for _ in range(count):
        if gate is not library().get(gate.name) or gate.name not in _WITH_A_CONTROL:
            raise CirclsError(f"cannot compile '{kind} @ {gate.name}': write out its gates")
        gate = library()[_WITH_A_CONTROL[gate.name]]
    if kind == "ctrl":
        return gate
    flips = [Call(PRIMITIVES["x"], [], [control]) for control in range(count)]
    return _like(gate, [*flips, _call(gate), *flips])


def _call(gate: Gate) -> Call:
    return Call(gate, [[index] for index in range(gate.parameter_count)], range(gate.qubit_count))


def _like(gate: Gate, body: Sequence[Call]) -> Gate:
    return defined_gate(gate.name, gate.parameter_count, gate.qubit_count, body)


def _inverse(gate: Gate) -> Gate:
    if gate.size > limits.MOST_OPERATIONS:
        raise CirclsError(limits.TOO_MANY_OPERATIONS)
    if gate.body is not None:
        return _like(gate, [call._replace(gate=_inverse(call.gate)) for call in gate.body[::-1]])
    if not gate.parameter_count:
        return PRIMITIVES[_INVERSES.get(gate.name, gate.name)]
    order = [0] if gate.name in AXES else [0, 2, 1]
    return _like(gate, [Call(gate, [[index, -1.0, "*"] for index in order], [0])])
