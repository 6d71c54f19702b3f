//! Values and written terms, onto the heap and off it. What leaves is within the limits.

use foldhash::HashMap;
use smol_str::format_smolstr;

use super::{Addr, Fault, Heap, Node, Solved};
use crate::value::CONS;
use crate::{Atom, Span, Term, TermKind, Value};

/// The variables of a written term, by name.
pub(crate) type Names = HashMap<Atom, Addr>;

pub(super) fn unplaced(kind: TermKind) -> Term {
    Term { kind, span: Span::default() }
}

impl Heap {
    pub fn put_value(&mut self, value: &Value) -> Solved<Addr> {
        let node = self.value_node(value)?;
        self.put(node)
    }

    pub fn put_term(&mut self, term: &Term, names: &mut Names) -> Solved<Addr> {
        let slot = self.put(Node::Unbound)?;
        self.fill(slot, term, names).map(|()| slot)
    }

    /// A value as one node, which refers to the heap if it has parts.
    #[inline]
    pub(super) fn value_node(&mut self, value: &Value) -> Solved<Node> {
        match value {
            Value::Missing => Ok(Node::Missing),
            Value::Int(int) => Ok(Node::Int(*int)),
            Value::Float(float) => Ok(Node::Float(*float)),
            Value::Atom(atom) => Ok(Node::Atom(atom.clone())),
            Value::List(items) => items.iter().rev().try_fold(Node::Nil, |rest, item| {
                let cell = self.structure_node(CONS.into(), 2, std::slice::from_ref(item))?;
                self.nodes[cell.arg(1).index()] = rest;
                Ok(Node::Ref(cell))
            }),
            Value::Compound(term) => self
                .structure_node(term.functor.clone(), term.args.len(), &term.args)
                .map(Node::Ref),
        }
    }

    /// A compound term whose arguments start with `args`.
    fn structure_node(&mut self, name: Atom, arity: usize, args: &[Value]) -> Solved<Addr> {
        let term = self.put_functor(name, arity)?;
        for (index, arg) in args.iter().enumerate() {
            self.nodes[term.arg(index).index()] = self.value_node(arg)?;
        }
        Ok(term)
    }

    /// Writes a term over a new variable.
    fn fill(&mut self, mut slot: Addr, term: &Term, names: &mut Names) -> Solved<()> {
        match &term.kind {
            TermKind::Var(name) if name == "_" => {}
            TermKind::Var(name) => match *names.entry(name.clone()).or_insert(slot) {
                first if first == slot => {}
                first => self.nodes[slot.index()] = Node::Ref(first),
            },
            TermKind::Const(value) => self.nodes[slot.index()] = self.value_node(value)?,
            TermKind::Compound(name, args) => {
                let compound = self.put_functor(name.clone(), args.len())?;
                self.nodes[slot.index()] = Node::Ref(compound);
                for (index, arg) in args.iter().enumerate() {
                    self.fill(compound.arg(index), arg, names)?;
                }
            }
            TermKind::List(items, tail) => {
                for item in items {
                    let cell = self.put_functor(CONS.into(), 2)?;
                    self.nodes[slot.index()] = Node::Ref(cell);
                    self.fill(cell.arg(0), item, names)?;
                    slot = cell.arg(1);
                }
                match tail {
                    Some(tail) => self.fill(slot, tail, names)?,
                    None => self.nodes[slot.index()] = Node::Nil,
                }
            }
        }
        Ok(())
    }

    /// The value of a term that is neither a variable nor compound.
    #[inline]
    pub fn atomic(&self, term: Addr) -> Option<Value> {
        match self.node(term) {
            Node::Missing => Some(Value::Missing),
            Node::Nil => Some(Value::list([])),
            Node::Int(int) => Some(Value::Int(*int)),
            Node::Float(float) => Some(Value::Float(*float)),
            Node::Atom(atom) => Some(Value::Atom(atom.clone())),
            Node::Unbound | Node::Ref(_) | Node::Compound { .. } => None,
        }
    }

    #[inline]
    pub fn value(&self, term: Addr) -> Solved<Value> {
        self.atomic(term).map_or_else(|| self.value_at(term, 0, &mut 0), Ok)
    }

    /// A term as it would be written, with variables named `_G1` and so on.
    pub fn term(&self, term: Addr) -> Solved<Term> {
        self.term_at(term, 0, &mut 0)
    }

    fn count_part(&self, term: Addr, depth: usize, parts: &mut usize) -> Solved<()> {
        let size = 1 + self.functor(term).map_or(0, |(name, _)| name.len() / 8);
        *parts += size;
        self.check_depth(depth)?;
        self.check_size(*parts)?;
        self.charge(size)
    }

    fn value_at(&self, term: Addr, depth: usize, parts: &mut usize) -> Solved<Value> {
        self.count_part(term, depth, parts)?;
        if let Some(atomic) = self.atomic(term) {
            return Ok(atomic);
        }
        let (name, _) = self.functor(term).ok_or(Fault::Unbound)?;
        let (items, tail) = self.items_and_tail(term)?;
        if self.is_unbound(tail) {
            return Err(Fault::Unbound);
        }
        let is_list = matches!(self.node(tail), Node::Nil);
        let children = if is_list { items } else { self.arguments(term).collect() };
        let mut values = Vec::with_capacity(children.len());
        for child in children {
            values.push(self.value_at(child, depth + 1, parts)?);
        }
        Ok(if is_list { Value::list(values) } else { Value::compound(name.clone(), values) })
    }

    fn term_at(&self, term: Addr, depth: usize, parts: &mut usize) -> Solved<Term> {
        self.count_part(term, depth, parts)?;
        if let Some(atomic) = self.atomic(term) {
            return Ok(unplaced(TermKind::Const(atomic)));
        }
        let Some((name, _)) = self.functor(term) else {
            return Ok(unplaced(TermKind::Var(format_smolstr!("_G{}", self.resolve(term).0))));
        };
        let (items, tail) = self.items_and_tail(term)?;
        let is_list = !items.is_empty();
        let mut terms = Vec::new();
        for child in if is_list { items } else { self.arguments(term).collect() } {
            terms.push(self.term_at(child, depth + 1, parts)?);
        }
        Ok(unplaced(match self.node(tail) {
            _ if !is_list => TermKind::Compound(name.clone(), terms),
            Node::Nil => TermKind::List(terms, None),
            _ => TermKind::List(terms, Some(Box::new(self.term_at(tail, depth + 1, parts)?))),
        }))
    }
}
