//! The predicates that only scripts have.

use super::database::End;
use super::format::format;
use super::{Run, Stream};
use crate::Predicate;
use crate::solve::{Addr, Call, Fault, Heap, Machine, Node, Solved};
use crate::value::CONS;
use crate::write::text_of;

/// Makes the text of an output predicate from its arguments, given the column where it starts.
type Render = fn(&mut Heap, &[Addr], usize) -> Solved<String>;

impl Run<'_> {
    /// Runs a goal, if it is one of these predicates.
    pub(super) fn builtin(
        &mut self,
        machine: &mut Machine,
        call: Call,
        predicate: &Predicate,
    ) -> Option<Solved<bool>> {
        let args: Vec<Addr> = machine.heap.arguments(call.goal).collect();
        Some(match (predicate.name.as_str(), &args[..]) {
            ("assert" | "assertz", &[clause]) => self.assert(machine, clause, End::Last),
            ("asserta", &[clause]) => self.assert(machine, clause, End::First),
            ("retract", &[clause]) => self.retract(machine, call, clause),
            ("retractall", &[head]) => self.state.database.remove_all(machine, head),
            ("clause", &[head, body]) => {
                self.clause(machine, call, head, body).map(|k| k.is_some())
            }
            ("dynamic", &[predicates]) => self.dynamic(machine, predicates),
            ("halt", []) => self.halt(machine, 0),
            ("halt", &[status]) => machine.heap.integer(status).and_then(|s| self.halt(machine, s)),
            (name, _) => {
                let (arity, render) = output(name, args.len())?;
                match args.split_at(args.len().checked_sub(arity)?) {
                    (stream @ ([] | [_]), args) => {
                        self.output(&mut machine.heap, stream.first().copied(), args, render)
                    }
                    _ => return None,
                }
            }
        })
    }

    fn assert(&mut self, machine: &mut Machine, clause: Addr, end: End) -> Solved<bool> {
        let clause = machine.heap.term(clause)?;
        self.state.database.add(machine, &clause, end)
    }

    /// Unifies with the next clause, and gives its key if that succeeds.
    fn clause(
        &self,
        machine: &mut Machine,
        call: Call,
        head: Addr,
        body: Addr,
    ) -> Solved<Option<i64>> {
        let Some(found) = self.state.database.next(machine, call, head)? else { return Ok(None) };
        let heap = &mut machine.heap;
        let own_body = found.body.map_or_else(|| heap.put_atom("true"), Ok)?;
        Ok((heap.unify(head, found.head)? && heap.unify(body, own_body)?).then_some(found.key))
    }

    fn retract(&mut self, machine: &mut Machine, call: Call, clause: Addr) -> Solved<bool> {
        let [head, body] = match machine.heap.matching(clause, ":-") {
            Some(parts) => parts,
            None => [clause, machine.heap.put_atom("true")?],
        };
        let Some(key) = self.clause(machine, call, head, body)? else { return Ok(false) };
        self.state.database.remove(&machine.heap.predicate(head)?, key);
        Ok(true)
    }

    /// Takes `Name/Arity`, or several in a list or between commas.
    fn dynamic(&mut self, machine: &mut Machine, predicates: Addr) -> Solved<bool> {
        // A walk over the whole term first, since it would stop at a cycle.
        machine.heap.variables(predicates)?;
        let mut pending = vec![predicates];
        while let Some(term) = pending.pop() {
            let heap = &machine.heap;
            if let Some(both) = heap.matching::<2>(term, ",").or_else(|| heap.matching(term, CONS))
            {
                pending.extend(both);
            } else if !matches!(heap.node(term), Node::Nil) {
                let wrong = Fault::Type("predicate_indicator", term);
                let [name, arity] = heap.matching(term, "/").ok_or(wrong)?;
                let arity = heap.integer(arity)?.try_into().or(Err(wrong))?;
                let predicate = Predicate { name: heap.text(name)?, arity };
                self.state.database.declare(machine, &predicate)?;
            }
        }
        Ok(true)
    }

    /// Fails with no choice left.
    fn halt(&mut self, machine: &mut Machine, status: i64) -> Solved<bool> {
        self.halted = Some(status);
        machine.cut(0).map(|_| false)
    }

    fn output(
        &mut self,
        heap: &mut Heap,
        to: Option<Addr>,
        args: &[Addr],
        render: Render,
    ) -> Solved<bool> {
        let capture = to.and_then(|to| heap.matching(to, "atom").or(heap.matching(to, "string")));
        if let Some([atom]) = capture {
            let text = render(heap, args, 0)?;
            return heap.unify_text(atom, &text);
        }
        let stream = to.map_or(Ok(Stream::Output), |to| stream(heap, to))?;
        let column = if stream == Stream::Output { &mut self.state.column } else { &mut 0 };
        let text = render(heap, args, *column)?;
        *column = match text.rsplit_once('\n') {
            Some((_, line)) => line.chars().count(),
            None => *column + text.chars().count(),
        };
        let written = self.host.write(stream, &text);
        written.map(|()| true).map_err(|message| heap.complaint("host_error", &message))
    }
}

fn stream(heap: &Heap, term: Addr) -> Solved<Stream> {
    match heap.callable(term)? {
        (name, 0) if name == "user_output" || name == "user" => Ok(Stream::Output),
        (name, 0) if name == "user_error" => Ok(Stream::Error),
        _ => Err(Fault::Domain("stream_such_as_user_output", term)),
    }
}

/// An output predicate, with its arity when no stream comes first.
fn output(name: &str, arity: usize) -> Option<(usize, Render)> {
    Some(match name {
        "write" => (1, |heap, args, _| Ok(text_of(&heap.term(args[0])?, false))),
        "writeln" => (1, |heap, args, _| Ok(text_of(&heap.term(args[0])?, false) + "\n")),
        "writeq" | "print" => (1, |heap, args, _| Ok(text_of(&heap.term(args[0])?, true))),
        "nl" => (0, |_, _, _| Ok("\n".into())),
        "flush_output" => (0, |_, _, _| Ok(String::new())),
        "tab" => (1, |heap, args, _| {
            let count = heap.evaluate(args[0])?.float() as usize;
            heap.check_size(count).map(|()| " ".repeat(count))
        }),
        "format" if arity == 1 => (1, |heap, args, column| format(heap, args[0], &[], column)),
        "format" => (2, |heap, args, column| {
            let values = heap.items(args[1]).unwrap_or_else(|_| vec![args[1]]);
            format(heap, args[0], &values, column)
        }),
        _ => return None,
    })
}
