"""PICMI's expressions as a deck's formulas."""

import ast
import math
import re
from collections.abc import Mapping

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.UAdd: "+", ast.USub: "-"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.And: "&&", ast.BitAnd: "&&", ast.Or: "||", ast.BitOr: "||", ast.Not: "not", ast.Invert: "not"},
}
_FUNCTIONS = {"where": "if", "minimum": "min", "maximum": "max", "fabs": "abs", "ceil": "ceiling"}
_FUNCTIONS |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"}


def formula(expression: str, names: Mapping[str, object]) -> str:
    """An expression in Python's or in WarpX's spelling, with each of `names` replaced by its value."""
    text = re.sub(r"\b(np|numpy|math)\.", "", " ".join(expression.split()))
    text = re.sub(r"\bif\(", "where(", text).replace("^", "**").replace("&&", " and ").replace("||", " or ")
    known = {"pi": math.pi, **names}

    def written(node: ast.AST) -> str:
        match node:
            case ast.Constant(value=int() | float() as number):
                return repr(float(number))
            case ast.Name(id=name) if name in known:
                return f"({known[name]})"
            case ast.UnaryOp(op=op, operand=operand):
                return f"({_OPERATORS[type(op)]}({written(operand)}))"
            case ast.BinOp(left=left, op=ast.Mod(), right=right):
                return f"modulo({written(left)}, {written(right)})"
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return f"({written(left)} {_OPERATORS[type(op)]} {written(right)})"
            case ast.BoolOp(op=op, values=values):
                return f"({_OPERATORS[type(op)].join(map(written, values))})"
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(o) in _OPERATORS for o in ops):
                links = zip([left, *rest], ops, rest, strict=False)
                return f"({'&&'.join(written(a) + _OPERATORS[type(op)] + written(b) for a, op, b in links)})"
            case ast.IfExp(test=test, body=yes, orelse=no):
                return f"if({written(test)}, {written(yes)}, {written(no)})"
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return f"{_FUNCTIONS.get(name, name)}({', '.join(map(written, arguments))})"
        raise ValueError(f"cannot read `{ast.unparse(node)}`")

    try:
        return written(ast.parse(text, mode="eval").body)
    except SyntaxError as error:
        raise ValueError(f"cannot be read: {error.msg}") from None
