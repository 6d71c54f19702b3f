//! Columns and amounts, compiled for one program.
//!
//! All that is read of one way from one entity set shares a source, so an entity has one series for
//! each way however many columns read it.

use klog_lang::{
    Aggregation, Amount, CheckedProgram, Expression, Field, Frame, Function, Hidden, Hop, Operand,
    Schema, Value, Way, Window,
};

use crate::column::{Calendar, Column, Columns, Formula, Subject};
use crate::entity::Step;
use crate::measure::Measure;
use crate::source::{Lane, Source, intern, step};
use crate::words::{Text, TextProbe};

/// Why some columns cannot be read under a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Misfit(pub(crate) String);

#[derive(Default)]
pub struct Plan {
    /// The set of each of a case's entities.
    pub(crate) sets: Vec<usize>,
    /// Whether the frame hides columns of some relationship.
    pub(crate) may_mask: bool,
    pub(crate) sources: Vec<Source>,
    /// Each comes after any that it is found from.
    pub(crate) subjects: Vec<Lookup>,
    pub(crate) accesses: Vec<Access>,
    pub(crate) columns: Vec<Computation>,
    pub(crate) texts: Vec<TextProbe>,
    pub(crate) amounts: Vec<Expression<Probe>>,
}

/// How the entity that some columns are about is found.
#[derive(PartialEq)]
pub(crate) enum Lookup {
    Own(usize),
    /// From another subject.
    Referred(usize, Step),
    /// The entity of a set whose identifier a probe gives.
    Named(Probe, usize),
}

/// One subject's series of one source, with the windows that are read of it.
pub(crate) struct Access {
    pub subject: usize,
    pub source: usize,
    pub windows: Vec<Window>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Probe {
    pub access: usize,
    /// Its place among the access's.
    pub window: usize,
    pub measure: Measure,
}

/// A column's formula, compiled.
pub(crate) enum Computation {
    Number(Expression<Probe>),
    Category(Expression<Probe>, Vec<Value>),
    Since(Expression<Probe>),
    Age(usize),
    Mean(Vec<Expression<Probe>>),
    Margin(Expression<Probe>),
    Calendar(Calendar),
}

pub(crate) struct Compiler {
    /// With the names that the frame knows.
    schema: Schema,
    plan: Plan,
}

impl Plan {
    /// The plan for the columns of a frame's cases.
    pub fn of_columns(
        program: &CheckedProgram,
        frame: &Frame,
        columns: &Columns,
    ) -> Result<Plan, Misfit> {
        let mut compiler = Compiler::new(program, frame)?;
        let compiled = columns.list.iter().map(|column| compiler.column(column));
        compiler.plan.columns = compiled.collect::<Result<_, _>>()?;
        let compiled = columns.texts.iter().map(|text| compiler.text(text));
        compiler.plan.texts = compiled.collect::<Result<_, _>>()?;
        Ok(compiler.finish())
    }

    /// The plan for some amounts about the first entity of a frame's cases.
    pub fn of_amounts(
        program: &CheckedProgram,
        frame: &Frame,
        amounts: &[&Amount],
    ) -> Result<Plan, Misfit> {
        // They are in the program's present names.
        let mut compiler = Compiler::new(program, &Frame { aliases: Vec::new(), ..frame.clone() })?;
        let own = compiler.subject(0, &Subject::Own)?;
        let compiled = amounts.iter().map(|amount| compiler.amount(own, amount));
        compiler.plan.amounts = compiled.collect::<Result<_, _>>()?;
        Ok(compiler.finish())
    }

    /// Whether it reads a signature's rows.
    pub fn reads(&self, signature: usize) -> bool {
        self.sources.iter().any(|source| source.table == signature)
    }

    pub(crate) fn set_of(&self, subject: usize) -> usize {
        match &self.subjects[subject] {
            Lookup::Own(entity) => self.sets[*entity],
            Lookup::Referred(_, step) => step.far_set,
            Lookup::Named(_, set) => *set,
        }
    }
}

impl Computation {
    pub fn probes(&self) -> Vec<&Probe> {
        match self {
            Computation::Number(amount)
            | Computation::Category(amount, _)
            | Computation::Since(amount)
            | Computation::Margin(amount) => amount.leaves(),
            Computation::Mean(amounts) => amounts.iter().flat_map(Expression::leaves).collect(),
            Computation::Age(_) | Computation::Calendar(_) => Vec::new(),
        }
    }
}

impl Compiler {
    pub fn new(program: &CheckedProgram, frame: &Frame) -> Result<Compiler, Misfit> {
        let (target, outcomes) =
            program.cases_and_outcomes(frame).map_err(|why| Misfit(why.to_string()))?;
        let schema = program.schema().aliased(&frame.aliases);
        let is_set = |name: &str| schema.get(name).is_some_and(|table| table.key().is_some());
        let masks = |(predicate, hidden): (&klog_lang::Predicate, &Hidden)| {
            *hidden != Hidden::Atom && !is_set(&predicate.name)
        };
        let sets = target.columns.iter().map(|column| column.set).collect();
        let plan = Plan { sets, may_mask: outcomes.iter().any(masks), ..Plan::default() };
        Ok(Compiler { schema, plan })
    }

    pub fn finish(mut self) -> Plan {
        self.plan.sources.iter_mut().for_each(Source::finish);
        self.plan
    }

    pub fn subject(&mut self, entity: usize, subject: &Subject) -> Result<usize, Misfit> {
        let set = self.plan.sets.get(entity).copied();
        let set =
            set.ok_or_else(|| Misfit("the cases have fewer entities than they had".into()))?;
        let own = intern(&mut self.plan.subjects, Lookup::Own(entity));
        let lookup = match subject {
            Subject::Own => return Ok(own),
            Subject::Referred(link) => Lookup::Referred(
                own,
                step(&self.schema, set, &Hop { relation: link.clone(), is_upward: true })?,
            ),
            Subject::Latest(way, reference) => {
                let mut set = 0;
                let probe = self.probe(own, way, Window::Rows(1), |schema, source| {
                    let parent = source.parent(schema, reference)?;
                    let lane =
                        Lane { value: Expression::Leaf(source.place_of_id(parent)), filter: None };
                    set = parent.set;
                    Ok(Measure::Scan(Function::Last, intern(&mut source.values, lane)))
                })?;
                Lookup::Named(probe, set)
            }
        };
        Ok(intern(&mut self.plan.subjects, lookup))
    }

    /// `measure` adds the lanes that it needs.
    pub fn probe(
        &mut self,
        subject: usize,
        way: &Way,
        window: Window,
        measure: impl FnOnce(&Schema, &mut Source) -> Result<Measure, Misfit>,
    ) -> Result<Probe, Misfit> {
        let (set, Plan { sources, accesses, .. }) = (self.plan.set_of(subject), &mut self.plan);
        let source = match sources.iter().position(|known| known.set == set && known.way == *way) {
            Some(known) => known,
            None => {
                sources.push(Source::new(&self.schema, sources.len(), set, way)?);
                sources.len() - 1
            }
        };
        let is_it = |access: &Access| (access.subject, access.source) == (subject, source);
        let access = accesses.iter().position(is_it).unwrap_or_else(|| {
            accesses.push(Access { subject, source, windows: Vec::new() });
            accesses.len() - 1
        });
        let window = intern(&mut accesses[access].windows, window);
        Ok(Probe { access, window, measure: measure(&self.schema, &mut sources[source])? })
    }

    pub fn amount(&mut self, subject: usize, amount: &Amount) -> Result<Expression<Probe>, Misfit> {
        amount.try_map(&mut |operand| match operand {
            Operand::Column { way, field } => {
                self.probe(subject, way, Window::Ever, |schema, source| {
                    let lane = Lane {
                        value: Expression::Leaf(source.place(schema, field)?),
                        filter: None,
                    };
                    Ok(Measure::Only(intern(&mut source.values, lane)))
                })
            }
            Operand::Aggregate(it) => self
                .probe(subject, &it.way, it.window, |schema, source| aggregate(schema, source, it)),
        })
    }

    /// A probe of a way's rows, with a value lane for each of some fields.
    pub fn values<'f>(
        &mut self,
        (subject, way, window): (usize, &Way, Window),
        fields: impl Iterator<Item = &'f Field>,
    ) -> Result<(Probe, Vec<usize>), Misfit> {
        let mut lanes = Vec::new();
        let probe = self.probe(subject, way, window, |schema, source| {
            for field in fields {
                let value = Expression::Leaf(source.place(schema, field)?);
                lanes.push(intern(&mut source.values, Lane { value, filter: None }));
            }
            Ok(Measure::Rows)
        })?;
        Ok((probe, lanes))
    }

    fn text(&mut self, text: &Text) -> Result<TextProbe, Misfit> {
        let subject = self.subject(text.entity, &text.subject)?;
        let fields = [&text.field].into_iter().chain(text.naming.iter().map(|it| &it.0));
        let (probe, lanes) = self.values((subject, &text.way, text.window), fields)?;
        let naming = lanes[1..].iter().zip(&text.naming).map(|(&lane, it)| (lane, it.1)).collect();
        Ok(TextProbe { text: text.clone(), probe, lane: lanes[0], naming })
    }

    fn column(&mut self, column: &Column) -> Result<Computation, Misfit> {
        let subject = self.subject(column.entity, &column.subject)?;
        let number = |probe| Computation::Number(Expression::Leaf(probe));
        Ok(match &column.formula {
            Formula::Number(amount) => Computation::Number(self.amount(subject, amount)?),
            Formula::Category(amount, values) => {
                Computation::Category(self.amount(subject, amount)?, values.clone())
            }
            Formula::Since(amount) => Computation::Since(self.amount(subject, amount)?),
            Formula::Age => Computation::Age(subject),
            Formula::BaselineMean(amounts) => {
                let amounts = amounts.iter().map(|amount| self.amount(subject, amount));
                Computation::Mean(amounts.collect::<Result<_, _>>()?)
            }
            Formula::BaselineMargin(amount) => Computation::Margin(self.amount(subject, amount)?),
            Formula::Pace(way, pace) => {
                number(self.probe(subject, way, Window::Ever, |_, _| Ok(Measure::Pace(*pace)))?)
            }
            Formula::ActiveDays(way, window) => {
                number(self.probe(subject, way, *window, |_, _| Ok(Measure::ActiveDays))?)
            }
            Formula::Share(way, field, value, window) => {
                number(self.probe(subject, way, *window, |schema, source| {
                    let place = source.place(schema, field)?;
                    source.code(place, value).map(|(lane, code)| Measure::Share(lane, code))
                })?)
            }
            Formula::LastCategory(way, field, values) => {
                number(self.probe(subject, way, Window::Rows(1), |schema, source| {
                    let place = source.place(schema, field)?;
                    let codes = values.iter().map(|value| source.code(place, value));
                    codes.collect::<Result<_, _>>().map(Measure::Commonest)
                })?)
            }
            Formula::Calendar(part) => Computation::Calendar(*part),
        })
    }
}

fn aggregate(schema: &Schema, source: &mut Source, it: &Aggregation) -> Result<Measure, Misfit> {
    let mut placed = |part: &Option<Expression<_>>| {
        part.as_ref().map(|part| part.try_map(&mut |field| source.place(schema, field))).transpose()
    };
    let (argument, filter) = (placed(&it.argument)?, placed(&it.filter)?);
    let one = Expression::Constant(Value::Int(1));
    Ok(match (it.function, argument, filter) {
        (Function::Count, None, None) => Measure::Rows,
        (Function::Count, argument, filter) => {
            let is_there = |value| Expression::Not(Expression::IsMissing(Box::new(value)).into());
            let value = argument.map_or(one, is_there);
            Measure::Sum(intern(&mut source.numbers, Lane { value, filter }))
        }
        (function, argument, filter) => {
            let lane = Lane { value: argument.unwrap_or(one), filter };
            match function {
                Function::Sum => Measure::Sum(intern(&mut source.numbers, lane)),
                Function::Mean => Measure::Mean(intern(&mut source.numbers, lane)),
                _ => Measure::Scan(function, intern(&mut source.values, lane)),
            }
        }
    })
}
