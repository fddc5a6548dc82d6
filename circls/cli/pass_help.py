"""The list of passes in `circls-opt --help`, made from their docstrings."""

import ast
import dataclasses
import inspect
import textwrap
from itertools import pairwise

from xdsl.passes import ModulePass

from circls.passes.base import Pass
from circls.passes.registry import load_pass, pass_names
from circls.pipeline_syntax import options_of

_WIDTH = 80


def describe_passes() -> str:
    lines = ["passes:"]
    for name in pass_names():
        kind = load_pass(name)
        lines.append(f"  {name}  (reads {kind.stage})" if issubclass(kind, Pass) else f"  {name}")
        lines.append(_summary(inspect.getdoc(kind) or "", indent=6))
        docs = option_docs(kind)
        for option, field in options_of(kind).items():
            lines.append(f"      {option}{_default(field.default)}")
            lines.append(_summary(docs.get(field.name, ""), indent=10))
    return "\n".join(line for line in lines if line)


def option_docs(kind: type[ModulePass]) -> dict[str, str]:
    """The docstring under each field. Python drops these, so they are read from the source."""
    docs = {}
    for base in reversed(kind.__mro__[: kind.__mro__.index(ModulePass)]):
        definition = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(doc))):
                    docs[name] = inspect.cleandoc(doc)
    return docs


def _default(value: object) -> str:
    if value is dataclasses.MISSING or value is None:
        return "=..."
    if isinstance(value, tuple):
        return "=" + ",".join(map(str, value))
    return f"={str(value).lower() if isinstance(value, bool) else value}"


def _summary(doc: str, indent: int) -> str:
    paragraph = " ".join(doc.split("\n\n")[0].split())
    return textwrap.indent(textwrap.fill(paragraph, _WIDTH - indent), " " * indent)
