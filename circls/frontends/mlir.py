"""Read MLIR text at any stage, and turn xDSL's errors into ours."""

from __future__ import annotations

import re

from xdsl.dialects.builtin import FileLineColLoc, ModuleOp
from xdsl.ir import Operation
from xdsl.irdl import IRDLOperation
from xdsl.parser import Parser
from xdsl.utils.exceptions import DiagnosticException, ParseError
from xdsl.utils.mlir_lexer import MLIRTokenKind

from circls.dialects import stages, version
from circls.dialects.errors import CirclsError, op_error
from circls.frontends.builder import location_at
from circls.frontends.source import SourceText

# What xDSL, or a verifier that looks ahead at other ops, raises on a malformed op.
_MALFORMED = (DiagnosticException, ValueError, LookupError, AttributeError, TypeError)
_FORMAT_MARK = re.compile(rf"[{{,]\s*{re.escape(version.ATTRIBUTE)}\s*=\s*(\d{{1,9}})\b")


class _LocatingParser(Parser):
    """Gives each op the place where it is written, unless it names a place itself."""

    def __init__(self, source: SourceText) -> None:
        super().__init__(stages.make_context(), source.text, source.name)
        self._source = source
        self._op_start = 0

    def parse_operation(self) -> Operation:
        self._op_start = self.pos
        place = self._source.place(self.pos)
        try:
            op = super().parse_operation()
        except _MALFORMED as error:
            raise place.error(f"this op is malformed: {_one_line(error)}") from None
        except RecursionError:
            raise place.error("this op is nested too deeply") from None
        if not isinstance(op.location, FileLineColLoc):
            op.location = location_at(place)
        return op

    def parse_optional_str_literal(self) -> str | None:
        # xDSL prints text beyond ASCII as escaped UTF-8, but reads such escapes only as bytes.
        start = self.pos
        if self._current_token.kind != MLIRTokenKind.BYTES_LIT:
            return super().parse_optional_str_literal()
        try:
            return self.parse_bytes_literal().decode()
        except UnicodeDecodeError:
            raise self._source.place(start).error(
                "the escapes in this string are not UTF-8"
            ) from None

    def _get_op_by_name(self, name: str) -> type[Operation]:
        try:
            return super()._get_op_by_name(name)
        except ParseError:
            # xDSL blames the token after the name, which may be many lines further on.
            raise self._source.place(self._op_start).error(f"unknown op {name!r}") from None


def parse_mlir(source: SourceText) -> ModuleOp:
    try:
        return _parse(source)
    except CirclsError:
        # A newer format may not parse at all, and then that is the cause to give.
        if mark := _FORMAT_MARK.search(source.text):
            version.refuse_newer(int(mark[1]), source.name)
        raise


def _parse(source: SourceText) -> ModuleOp:
    try:
        return _LocatingParser(source).parse_module()
    except ParseError as error:
        raise source.place(error.span.start).error(_one_line(error.msg)) from None
    except (*_MALFORMED, RecursionError) as error:
        raise CirclsError(f"this is not valid MLIR: {_one_line(error)}", source.name) from None


def verify_module(module: ModuleOp, name: str) -> None:
    """`stages.verify`, with every failure as a `CirclsError` at the op that is wrong."""
    version.check_format(module, name)
    try:
        stages.verify(module)
    except _MALFORMED as error:
        # xDSL's errors do not say which op raised them, so look for it.
        for op in module.walk():
            try:
                if isinstance(op, IRDLOperation):
                    op.get_irdl_definition().verify(op)
            except DiagnosticException as cause:
                raise op_error(op, f"is malformed: {_one_line(cause)}") from None
        raise CirclsError(f"the program is malformed: {_one_line(error)}", name) from None


def _one_line(message: object) -> str:
    return " ".join(str(message).split())
