"""Small operations on CP-SAT's expressions, any of which may be a plain integer."""

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr
from ortools.sat.python.cp_model_helper import FlatIntExpr, Literal

Term = IntVar | int
Expression = LinearExpr | int
Condition = Literal | int


def negation(literal: Condition) -> Condition:
    return not literal if isinstance(literal, int) else ~literal


def total(terms: list[Expression]) -> Expression:
    """The sum, as a plain integer if every term is one."""
    return sum(terms) if all(isinstance(term, int) for term in terms) else LinearExpr.sum(terms)


def bounds(expression: Expression) -> tuple[int, int]:
    """The least and the greatest value that the domains of its variables allow."""
    if not isinstance(expression, LinearExpr):
        return int(expression), int(expression)
    flat = FlatIntExpr(expression)
    low = high = flat.offset
    for variable, coefficient in zip(flat.vars, flat.coeffs, strict=True):
        ends = coefficient * variable.domain.min(), coefficient * variable.domain.max()
        low, high = low + min(ends), high + max(ends)
    return low, high


def as_variable(model: CpModel, expression: Expression, name: str = "") -> IntVar:
    """The expression itself if it is a variable, else a new one that equals it."""
    if isinstance(expression, IntVar):
        return expression
    variable = model.new_int_var(*bounds(expression), name)
    if isinstance(expression, LinearExpr):
        model.add(variable == expression)
    return variable
