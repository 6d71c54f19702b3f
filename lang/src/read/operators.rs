//! The operator table: SWI-Prolog's, kLog's, and those that a source declares.

use foldhash::HashMap;

use super::{Read, mistake};
use crate::{Atom, Term, TermKind, Value};

/// The priority of a whole clause.
pub(crate) const CLAUSE: u16 = 1200;
/// The highest priority that needs no brackets between commas.
pub(crate) const ARGUMENT: u16 = 999;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's priority, and the highest that it takes on each side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

impl Operator {
    fn new(priority: u16, specifier: &str) -> Operator {
        let side = |associates: bool| priority.saturating_sub(u16::from(!associates));
        let (left, right) = (side(specifier.starts_with('y')), side(specifier.ends_with('y')));
        Operator { priority, left, right }
    }

    pub fn standard(fixity: Fixity, name: &str) -> Option<Operator> {
        let (priority, specifier) = match fixity {
            Fixity::Prefix => standard_prefix(name)?,
            Fixity::Infix => standard_infix(name)?,
            Fixity::Postfix => return None,
        };
        Some(Operator::new(priority, specifier))
    }
}

fn standard_prefix(name: &str) -> Option<(u16, &'static str)> {
    Some(match name {
        ":-" | "?-" => (1200, "fx"),
        "signature" | "table" | "dynamic" | "discontiguous" | "initialization" | "multifile"
        | "meta_predicate" | "module_transparent" | "public" | "thread_local" | "volatile" => {
            (1150, "fx")
        }
        "\\+" => (900, "fy"),
        "-" | "+" | "\\" => (200, "fy"),
        _ => return None,
    })
}

fn standard_infix(name: &str) -> Option<(u16, &'static str)> {
    Some(match name {
        ":-" | "-->" | "=>" => (1200, "xfx"),
        ";" => (1100, "xfy"),
        "->" | "*->" => (1050, "xfy"),
        "," => (1000, "xfy"),
        "=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=" | "=.." | "is" | "=:="
        | "=\\=" | "<" | ">" | "=<" | ">=" | "=@=" | "\\=@=" | "as" => (700, "xfx"),
        "::" => (650, "xfx"),
        "@" => (600, "xfx"),
        ":" => (600, "xfy"),
        "+" | "-" | "/\\" | "\\/" => (500, "yfx"),
        "*" | "/" | "//" | "mod" | "rem" | "div" | "xor" | "<<" | ">>" => (400, "yfx"),
        "**" => (200, "xfx"),
        "^" => (200, "xfy"),
        _ => return None,
    })
}

/// The standard operators, and the changes of `:- op/3`, where priority 0 removes one.
#[derive(Default)]
pub(super) struct Operators(HashMap<(Fixity, Atom), Operator>);

impl Operators {
    pub fn get(&self, fixity: Fixity, name: &str) -> Option<Operator> {
        let declared = (!self.0.is_empty()).then(|| self.0.get(&(fixity, Atom::new(name))));
        let operator = declared.flatten().copied().or_else(|| Operator::standard(fixity, name));
        operator.filter(|operator| operator.priority > 0)
    }

    /// Applies the `op/3` goals of a clause that is a directive.
    pub fn obey(&mut self, clause: &Term) -> Read<()> {
        match clause.callable() {
            Some((neck, [goal])) if neck == ":-" => self.obey_goal(goal),
            _ => Ok(()),
        }
    }

    fn obey_goal(&mut self, goal: &Term) -> Read<()> {
        match goal.callable() {
            Some((name, goals)) if name == "," => goals.iter().try_for_each(|g| self.obey_goal(g)),
            Some((name, [priority, specifier, names])) if name == "op" => {
                let usage = "write `op(Priority, Type, Name)` with a priority from 0 to 1200, a \
                             type such as `xfx`, `fy` or `yf`, and an atom or a list of atoms";
                self.declare(priority, specifier, names)
                    .map_or_else(|| mistake(usage, goal.span.start, goal.span.end), Ok)
            }
            _ => Ok(()),
        }
    }

    fn declare(&mut self, priority: &Term, specifier: &Term, names: &Term) -> Option<()> {
        let TermKind::Const(Value::Int(priority @ 0..=1200)) = priority.kind else { return None };
        let specifier = specifier.as_atom()?;
        let fixity = match specifier.as_str() {
            "fx" | "fy" => Fixity::Prefix,
            "xfx" | "xfy" | "yfx" => Fixity::Infix,
            "xf" | "yf" => Fixity::Postfix,
            _ => return None,
        };
        let names = match &names.kind {
            TermKind::List(names, None) => names,
            _ => std::slice::from_ref(names),
        };
        for name in names {
            let name = name.as_atom().filter(|name| *name != ",")?;
            self.0.insert((fixity, name.clone()), Operator::new(priority as u16, specifier));
        }
        Some(())
    }
}
