//! Reads the arguments of library predicates. An error is a message for the script's author.

use klog_lang::{Argument, Atom, Slice, Value};
use klog_proto::{self as proto, Selection};

pub type Outcome<T> = Result<T, String>;

/// An interpretation, or one slice of it, which scripts write as `imdb(1997)`.
pub type Example = (Value, Option<Slice>);

pub fn ground<'a>(argument: &'a Argument, what: &str) -> Outcome<&'a Value> {
    argument
        .value
        .as_ref()
        .ok_or_else(|| format!("{what} must be given, but is `{}`", argument.term))
}

pub fn atom(value: &Value, what: &str) -> Outcome<Atom> {
    match value {
        Value::Atom(name) => Ok(name.clone()),
        other => Err(format!("{what} must be an atom, not `{other}`")),
    }
}

pub fn name(argument: &Argument, what: &str) -> Outcome<Atom> {
    atom(ground(argument, what)?, what)
}

/// The items of a list, or else the one value.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        one => std::slice::from_ref(one),
    }
}

/// One name, or a list of at least one.
pub fn names(argument: &Argument, what: &str) -> Outcome<Vec<Atom>> {
    match items(ground(argument, what)?) {
        [] => Err(format!("{what} must not be an empty list")),
        items => items.iter().map(|item| atom(item, what)).collect(),
    }
}

pub fn fold_count(argument: &Argument) -> Outcome<usize> {
    match ground(argument, "the number of folds")? {
        Value::Int(folds @ 2..) => Ok(*folds as usize),
        other => Err(format!("the number of folds must be an integer from 2 on, not `{other}`")),
    }
}

pub fn example(value: &Value) -> Outcome<Example> {
    match value {
        Value::Atom(_) | Value::Int(_) => Ok((value.clone(), None)),
        Value::Compound(sliced) if sliced.args.len() == 1 => {
            let slice = Slice::from_value(&sliced.args[0]).map_err(|error| error.to_string())?;
            Ok((Value::Atom(sliced.functor.clone()), Some(slice)))
        }
        other => Err(format!("`{other}` is no interpretation: write `name` or `name(Slice)`")),
    }
}

pub fn example_term((name, slice): &Example) -> Value {
    match (name, slice) {
        (Value::Atom(name), Some(slice)) => Value::compound(name.clone(), vec![slice.to_value()]),
        _ => name.clone(),
    }
}

pub fn wire(value: &Value) -> proto::Value {
    proto::Value(klog_formats::value_to_json(value))
}

/// The selection of the listed interpretations and slices, among those that are `known`.
pub fn selection(argument: &Argument, known: &[Example]) -> Outcome<Selection> {
    let listed = items(ground(argument, "the list of interpretations")?);
    let listed = listed.iter().map(example).collect::<Outcome<Vec<_>>>()?;
    let (first, last) =
        (listed.iter().map(|e| e.1).min().flatten(), listed.iter().map(|e| e.1).max().flatten());
    let mut names: Vec<&Value> = listed.iter().map(|(name, _)| name).collect();
    names.sort();
    names.dedup();
    if listed.is_empty() || first.is_none() != last.is_none() {
        return Err(
            "list one or more interpretations, either all with a slice or all without".into()
        );
    }
    let spanned = |(name, slice): &&Example| {
        first.is_some() && (first..=last).contains(slice) && names.contains(&name)
    };
    if let Some(gap) = known.iter().filter(spanned).find(|example| !listed.contains(example)) {
        return Err(format!(
            "the slices must follow one another, but `{}` is left out",
            example_term(gap)
        ));
    }
    let slice = |slice: Option<Slice>| slice.map(|slice| slice.to_string().as_str().into());
    let interpretations = Some(names.into_iter().map(wire).collect());
    Ok(Selection { interpretations, from: slice(first), to: slice(last), ..Selection::default() })
}
