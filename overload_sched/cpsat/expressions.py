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


def both(model: CpModel, one: Condition, other: Condition) -> Condition:
    if isinstance(one, int):
        return other if one else False
    if isinstance(other, int):
        return one if other else False
    literal = model.new_bool_var("")
    model.add_bool_and(one, other).only_enforce_if(literal)
    model.add_bool_or(literal, ~one, ~other)
    return literal


def if_true(model: CpModel, literal: Condition, amount: Expression, most: int | None = None) -> Expression:
    """The product of a literal and an amount, which may be known to be at most `most`."""
    if isinstance(literal, int):
        return amount if literal else 0
    if isinstance(amount, int):
        return amount * literal
    low, high = bounds(amount)
    product = model.new_int_var(min(0, low), max(0, high if most is None else min(high, most)), "")
    model.add(product == amount).only_enforce_if(literal)
    model.add(product == 0).only_enforce_if(~literal)
    return product
