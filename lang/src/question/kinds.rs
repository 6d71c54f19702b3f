//! The kinds of an expression's values, and the mistakes of joining those that do not go together.

use super::syntax::{Mention, Part};
use super::{Bound, Expression, Operation, ValueKind, mistake};
use crate::{Column, ColumnKind, PropertyType, Span, Value};

/// What a name means, with the kind of its values and its place in the text.
pub(super) type Typed<T> = (T, ValueKind, Span);

pub(super) fn kind_of(column: &Column) -> ValueKind {
    match column.kind {
        ColumnKind::Property(PropertyType::Inferred) => ValueKind::Inferred,
        ColumnKind::Property(PropertyType::Numeric) => ValueKind::Number,
        _ => ValueKind::Category,
    }
}

/// The kind of an expression's values, unless it joins values that do not go together.
fn kind<T>(expression: &Expression<Typed<T>>, whole: Span) -> Bound<ValueKind> {
    let place = |part: &Expression<Typed<T>>| match part {
        Expression::Leaf((_, _, span)) => *span,
        _ => whole,
    };
    let of_condition = |part| condition(((), kind(part, whole)?), place(part));
    match expression {
        Expression::Constant(Value::Atom(_)) => return Ok(ValueKind::Category),
        Expression::Constant(_) => return Ok(ValueKind::Number),
        Expression::Leaf((_, kind, _)) => return Ok(*kind),
        Expression::Binary(operation, sides) if operation.is_arithmetic() => {
            sides.iter().try_for_each(|side| number(kind(side, whole)?, place(side)))?;
            return Ok(ValueKind::Number);
        }
        Expression::Not(inner) => of_condition(inner)?,
        Expression::Binary(Operation::And | Operation::Or, sides) => {
            sides.iter().try_for_each(of_condition)?;
        }
        Expression::IsMissing(inner) | Expression::In(inner, _) => drop(kind(inner, whole)?),
        Expression::Binary(_, sides) => {
            let kinds = [kind(&sides[0], whole)?, kind(&sides[1], whole)?];
            let is_text =
                |side: &&Expression<_>| matches!(side, Expression::Constant(Value::Atom(_)));
            let is_numeric = |kind| matches!(kind, &ValueKind::Number | &ValueKind::Condition);
            if sides.iter().any(|side| is_text(&side)) && kinds.iter().any(is_numeric) {
                return Err(mistake(whole, "this compares a number with text")
                    .help("write a number without quotes"));
            }
        }
    }
    Ok(ValueKind::Condition)
}

pub(super) fn condition<T>((expression, kind): (T, ValueKind), span: Span) -> Bound<T> {
    match kind {
        ValueKind::Condition => Ok(expression),
        _ => Err(mistake(span, "this is a value, where a condition is needed")
            .help("compare it with something, as in `total > 0` or `active = true`")),
    }
}

pub(super) fn number(kind: ValueKind, span: Span) -> Bound<()> {
    match kind {
        ValueKind::Category => Err(mistake(span, "this is a category, where a number is needed")
            .help("compare it with `=` or `in`, or count its values with `distinct`")),
        _ => Ok(()),
    }
}

/// An expression with its leaves bound, and the kind of its values.
pub(super) fn typed<T: Clone>(
    part: &Part,
    mut bind: impl FnMut(&Mention) -> Bound<Typed<T>>,
) -> Bound<(Expression<T>, ValueKind)> {
    let bound = part.expression.try_map(&mut bind)?;
    Ok((bound.map(|leaf| leaf.0.clone()), kind(&bound, part.span)?))
}
