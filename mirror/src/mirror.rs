//! The tables that are followed, and what each change to a row does to their relations.

use foldhash::HashSet;
use jiff::Timestamp;
use klog_facts::Entry;
use klog_formats::{Datum, Filled, ReadError, TypedRows, TypedTable};
use klog_lang::{Batch, Change, Op, Predicate, Row, Schema, Slice, Value};

use crate::Cells;
use crate::copies::{Copies, argument};
use crate::counted::Cause;
use crate::keyed::Edit;
use crate::relation::{Relation, Tracking};
use crate::timeline::Commit;

pub struct Followed<'a> {
    pub table: &'a TypedTable<'a>,
    /// The columns by which the database names a changed row. There may be none.
    pub key: Vec<usize>,
}

#[derive(Default)]
pub struct Settings {
    /// Whether a deleted row goes as if it had never been.
    pub erases: bool,
    /// The domain's last slice.
    pub newest: Option<Slice>,
    /// The relations that tasks predict. While the entities of their cases have no dates, those
    /// cases come after the last slice, and a date would take that from them.
    pub targets: Vec<String>,
}

/// Why all rows are being compared with the facts.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// The rows may have changed.
    Gap,
    /// So may the program, which may read tables and columns that it did not.
    NewProgram,
}

#[derive(Debug)]
pub enum Fault {
    /// The row gives no facts, and those that it gave before are gone. Work can go on.
    Refused(ReadError),
    /// What the change does cannot be told without all the rows, for this reason.
    NeedsCopy(String),
    /// The tables and the program cannot be followed as they are.
    Unfit(String),
}

pub struct Mirror<'a> {
    tables: Vec<Source<'a>>,
    relations: Vec<Relation>,
    settings: Settings,
    /// Tallies that an earlier program has left.
    stale: Batch,
}

struct Source<'a> {
    table: &'a TypedTable<'a>,
    /// For each relation that it fills: that one's index, and the arguments that hold the key.
    parts: Vec<(usize, Vec<usize>)>,
}

/// The arguments that hold a row's key, if they hold all of it.
fn key_arguments(filled: &Filled, Followed { table, key }: &Followed) -> Option<Vec<usize>> {
    let is_of_key = |&at: &usize| filled.sources[at].iter().all(|column| key.contains(column));
    let arguments = Vec::from_iter((0..filled.sources.len()).filter(is_of_key));
    let held = || arguments.iter().flat_map(|&at| &filled.sources[at]).chain(&table.interpretation);
    let is_whole = key.iter().all(|column| held().any(|own| own == column));
    let is_placed = table.interpretation.iter().all(|column| key.contains(column));
    (!key.is_empty() && is_whole && is_placed).then_some(arguments)
}

impl<'a> Mirror<'a> {
    /// One that holds no facts yet.
    pub fn new(
        schema: &Schema,
        followed: &[Followed<'a>],
        settings: Settings,
    ) -> Result<Mirror<'a>, Fault> {
        let all =
            || followed.iter().flat_map(|own| own.table.filled.iter().map(move |it| (own, it)));
        let calendar = all().find_map(|(_, filled)| filled.calendar.clone());
        let calendar = calendar.or(settings.newest.map(|_| Default::default()));
        let timeless = timeless(schema, followed, &settings.targets);
        let (mut tables, mut relations) = (Vec::new(), Vec::<Relation>::new());
        for (index, own @ Followed { table, .. }) in followed.iter().enumerate() {
            let mut parts = Vec::new();
            for filled @ Filled { predicate, .. } in &table.filled {
                if filled.sources.iter().any(Vec::is_empty) {
                    return Err(Fault::Unfit(format!(
                        "the program numbers the rows of `{}`, but a database's rows have no order: \
                         give the table a primary key, and draft the program again",
                        table.table.name
                    )));
                }
                let signature = schema.declared(&predicate.name);
                let stored = signature.map_or(predicate.clone(), |signature| signature.predicate());
                let unnumbered =
                    signature.and_then(|it| it.serial()).filter(|_| stored != *predicate);
                let mut fillers = all().filter(|other| other.1.predicate.name == predicate.name);
                if fillers.clone().any(|other| other.1.predicate != *predicate) {
                    let message =
                        format!("the layouts give `{}` facts of two lengths", predicate.name);
                    return Err(Fault::Unfit(message));
                }
                let is_alike =
                    fillers.clone().all(|it| it.0.table.interpretation == table.interpretation);
                let key = key_arguments(filled, own).filter(|_| fillers.nth(1).is_none());
                let at = relations
                    .iter()
                    .position(|it| it.copies.predicate == stored)
                    .unwrap_or_else(|| {
                        let shifted =
                            |&at: &usize| at + usize::from(unnumbered.is_some_and(|it| it <= at));
                        let key = key.as_ref().map(|key| key.iter().map(shifted).collect());
                        let dating = filled.calendar.clone().or(calendar.clone());
                        let only = table.interpretation.as_ref().err().filter(|_| is_alike);
                        relations.push(Relation {
                            calendar: dating.filter(|_| !timeless.contains(&index)),
                            interpretation: only.map(|name| Row::new([name])),
                            ..Relation::new(Copies::new(stored), signature, unnumbered, key)
                        });
                        relations.len() - 1
                    });
                parts.push((at, key.unwrap_or_default()));
            }
            tables.push(Source { table, parts });
        }
        Ok(Mirror { tables, relations, settings, stale: Batch::default() })
    }

    /// Whether a changed row's key is too little, so that `change` must be given its old values.
    pub fn needs_old_rows(&self, table: usize) -> bool {
        let mut parts = self.tables[table].parts.iter();
        parts.any(|part| !matches!(self.relations[part.0].tracking, Tracking::Keyed(_)))
    }

    /// The relations whose stored facts it must be given.
    pub fn relations(&mut self) -> Vec<String> {
        let names = |own: &mut Relation| {
            let tally = own.tally().map(|tally| tally.predicate.name.to_string());
            tally.into_iter().chain([own.copies.predicate.name.to_string()])
        };
        self.relations.iter_mut().flat_map(names).collect()
    }

    /// Takes facts that the domain has, each with the `until` that it has in effect.
    pub fn hold(&mut self, stored: &Batch) {
        for Change { predicate, row, slice, until, .. } in &stored.changes {
            let predicate = &stored.predicates()[*predicate as usize];
            let entry = Entry { row: row.clone(), slice: *slice, until: *until };
            for own in &mut self.relations {
                if own.interpretation.as_ref().is_some_and(|only| !row.starts_with(only)) {
                    continue;
                }
                if own.copies.predicate == *predicate {
                    own.copies.hold(own.group(row), entry.clone());
                } else if own.tally().is_some_and(|tally| tally.predicate == *predicate) {
                    let group = own.group(row);
                    own.tally()
                        .into_iter()
                        .for_each(|tally| tally.hold(group.clone(), entry.clone()));
                } else if own.tally().is_some_and(|tally| tally.predicate.name == predicate.name) {
                    let values = Vec::from_iter(row.values());
                    self.stale.push(Op::Retract, &values[0], None, &predicate.name, &values[1..]);
                }
            }
        }
    }

    /// The changes that bring the domain up to the tables, given the facts of all the rows of each,
    /// read `apart`. It is used up, since it does not keep what a first load stores.
    pub fn copy(
        mut self,
        tables: Vec<Batch>,
        time: Timestamp,
        occasion: Occasion,
    ) -> Result<Batch, Fault> {
        let mut batch = std::mem::take(&mut self.stale);
        let is_empty = Vec::from_iter(self.relations.iter().map(|own| own.copies.is_empty()));
        for (source, facts) in self.tables.iter().zip(&tables) {
            let is_first = source.parts.iter().all(|part| is_empty[part.0]);
            for &(at, _) in &source.parts {
                let own = &mut self.relations[at];
                own.is_loaded = is_empty[at] && (is_first || occasion == Occasion::NewProgram);
                if occasion == Occasion::NewProgram && !is_empty[at] {
                    let given =
                        facts.changes.iter().filter(|it| is_of(facts, it, &own.copies.predicate));
                    own.fill_in(Vec::from_iter(given.map(|it| own.fact(it))).into_iter());
                }
            }
        }
        self.relations.iter_mut().for_each(Relation::clear);
        for (table, mut facts) in tables.into_iter().enumerate() {
            let homes = self.homes(&facts);
            let is_passed =
                |own: &Relation| own.is_loaded && !matches!(own.tracking, Tracking::Counted(_));
            let passed = Vec::from_iter(homes.iter().map(|&at| is_passed(&self.relations[at])));
            facts.changes.retain(|change| change.until.is_none() || change.until != change.slice);
            if passed.contains(&false) {
                for row in facts.changes.chunk_by(|one, other| one.line == other.line) {
                    let kept = row.iter().filter(|change| !passed[change.predicate as usize]);
                    let given = kept.map(|it| (homes[it.predicate as usize], it));
                    let given =
                        Vec::from_iter(given.map(|(at, it)| (at, self.relations[at].fact(it))));
                    let keyed = given.iter().filter(|own| self.is_keyed(own.0));
                    let keys = Vec::from_iter(
                        keyed.map(|(at, it)| (*at, self.relations[*at].group(&it.row))),
                    );
                    self.note(table, None, Some(Given { keys, facts: given }));
                }
                facts.changes.retain(|change| passed[change.predicate as usize]);
            }
            batch.append(facts);
        }
        self.commit(time, &mut batch).map(|()| batch)
    }

    /// Notes that a row was inserted, updated or deleted. Where `needs_old_rows` says no, only the
    /// key of the old row matters.
    pub fn change(
        &mut self,
        table: usize,
        old: Option<&Cells>,
        new: Option<&Cells>,
    ) -> Result<(), Fault> {
        let typed = self.tables[table].table;
        let open = || typed.rows().map(TypedRows::apart).map_err(|it| Fault::Unfit(it.to_string()));
        // An old row that cannot be read was set aside, and gave nothing.
        let old = match old
            .map(|old| Vec::from_iter(old.iter().map(|it| it.clone().unwrap_or(Datum::Null))))
        {
            Some(old) => self.read(table, open()?, &old, self.needs_old_rows(table)).ok(),
            None => None,
        };
        let new = match new {
            Some(new) => {
                Some(self.read(table, open()?, &self.completed(table, old.as_ref(), new)?, true))
            }
            None => None,
        };
        let (new, refusal) = match new.transpose() {
            Ok(new) => (new, Ok(())),
            Err(error) => (Some(Given::default()), Err(Fault::Refused(error))),
        };
        self.note(table, old, new);
        refusal
    }

    pub fn truncate(&mut self, table: usize) -> Result<(), Fault> {
        for &(at, _) in &self.tables[table].parts {
            let fillers =
                self.tables.iter().filter(|own| own.parts.iter().any(|part| part.0 == at));
            if fillers.count() > 1 {
                let name = &self.relations[at].copies.predicate.name;
                return Err(Fault::NeedsCopy(format!(
                    "one of the tables of `{name}` was truncated"
                )));
            }
            self.relations[at].clear();
        }
        Ok(())
    }

    /// Adds to a batch what the changes since the last commit come to.
    pub fn commit(&mut self, time: Timestamp, batch: &mut Batch) -> Result<(), Fault> {
        for own in self.relations.iter().filter(|own| own.are_versions) {
            if let Tracking::Counted(counted) = &own.tracking
                && let Some(pair) = counted.conflict()
            {
                let name = &own.copies.predicate.name;
                let [one, other] =
                    pair.map(|it| Value::compound(name.clone(), it.row.values().skip(1).collect()));
                return Err(Fault::Unfit(format!(
                    "two rows give `{one}` and `{other}`, but an entity has one atom a slice: mend \
                     the rows or the program, and copy the tables anew"
                )));
            }
        }
        let Settings { erases, newest, .. } = self.settings;
        for own in &mut self.relations {
            let now = own.calendar.as_ref().filter(|_| !own.is_loaded).map(|it| it.slice(time));
            // Among integers a time has no place, and the newest slice is the one that is filling.
            let counts = newest.filter(|newest| newest.as_integer().is_some());
            let now = now.map(|now| counts.filter(|_| now.as_integer().is_none()).unwrap_or(now));
            own.commit(Commit { now, erases }, batch);
        }
        Ok(())
    }

    fn is_keyed(&self, relation: usize) -> bool {
        matches!(self.relations[relation].tracking, Tracking::Keyed(_))
    }

    /// The relation of each of a table's predicates.
    fn homes(&self, facts: &Batch) -> Vec<usize> {
        let home = |it: &Predicate| {
            self.relations.iter().position(|own| own.copies.predicate.name == it.name)
        };
        facts.predicates().iter().filter_map(home).collect()
    }

    /// A row's groups in the keyed relations, and if it `is_whole`, its facts.
    fn read(
        &self,
        table: usize,
        mut rows: TypedRows,
        row: &[Datum],
        is_whole: bool,
    ) -> Result<Given, ReadError> {
        let mut given = Given::default();
        if is_whole {
            rows.add(row)?;
        }
        for (part, (at, key)) in self.tables[table].parts.iter().enumerate() {
            if self.is_keyed(*at) {
                given.keys.push((*at, rows.arguments(part, key, row)?));
            }
        }
        let facts = rows.finish()?.batch;
        let homes = self.homes(&facts);
        let fact = |change: &Change| {
            let at = homes[change.predicate as usize];
            (at, self.relations[at].fact(change))
        };
        given.facts.extend(facts.changes.iter().map(fact).filter(|own| !own.1.is_ending()));
        Ok(given)
    }

    /// An updated row, with the values that the update left out taken from the facts that it gave.
    fn completed<'c>(
        &self,
        table: usize,
        old: Option<&Given>,
        new: &Cells<'c>,
    ) -> Result<Vec<Datum<'c>>, Fault> {
        let Source { table: typed, parts } = &self.tables[table];
        let recalled = |column: usize| {
            typed.filled.iter().zip(parts).find_map(|(filled, (at, _))| {
                let own @ Relation { tracking: Tracking::Keyed(keyed), .. } = &self.relations[*at]
                else {
                    return None;
                };
                let place = filled.sources.iter().position(|sources| *sources == [column])?;
                let fact =
                    keyed.fact(&own.copies, &old?.keys.iter().find(|key| key.0 == *at)?.1)?;
                Some(argument(
                    &fact.row,
                    place + usize::from(own.unnumbered.is_some_and(|it| it <= place)),
                ))
            })
        };
        let cell = |(at, cell): (usize, &Option<Datum<'c>>)| {
            match cell {
            None if typed.used.contains(&at) => recalled(at).map(Datum::Read).ok_or_else(|| {
                let (table, column) = (&typed.table.name, &typed.table.columns[at].0);
                Fault::NeedsCopy(format!(
                    "an update of `{table}` left out the long value of `{column}`, which it would not \
                     if the table had REPLICA IDENTITY FULL"
                ))
            }),
            _ => Ok(cell.clone().unwrap_or(Datum::Null)),
        }
        };
        new.iter().enumerate().map(cell).collect()
    }

    /// Tells each of a table's relations what a row gave, and what it gives.
    fn note(&mut self, table: usize, old: Option<Given>, new: Option<Given>) {
        let cause = match (&old, &new) {
            (None, _) => Cause::Insert,
            (_, None) => Cause::Delete,
            _ => Cause::Update,
        };
        let (old, new) = (old.unwrap_or_default(), new.unwrap_or_default());
        let slices = new.facts.iter().map(|own| own.1.slice);
        self.settings.newest = slices.fold(self.settings.newest, Option::max);
        let was_new = |(at, key): &(usize, Row)| match &self.relations[*at].tracking {
            Tracking::Keyed(keyed) => keyed.pending.get(key).is_some_and(|edit| edit.is_new),
            _ => false,
        };
        let is_new = (cause == Cause::Insert || old.keys.iter().any(was_new))
            && new.keys.iter().all(|(at, key)| self.relations[*at].copies.get(key).is_empty());
        let mut seen = HashSet::default();
        for at in self.tables[table].parts.iter().map(|part| part.0).filter(|&at| seen.insert(at)) {
            let own = &mut self.relations[at];
            let [olds, news] = [&old, &new].map(|given| {
                let facts = given.facts.iter().filter(|fact| fact.0 == at).map(|fact| &fact.1);
                Vec::from_iter(facts.map(|fact| (own.group(&fact.row), fact.clone())))
            });
            match &mut own.tracking {
                Tracking::Keyed(keyed) => {
                    let key =
                        |given: &Given| Some(given.keys.iter().find(|key| key.0 == at)?.1.clone());
                    let gone = Edit { is_deleted: cause == Cause::Delete, ..Edit::default() };
                    keyed.pending.extend(key(&old).map(|key| (key, gone)));
                    let fact = news.into_iter().next().map(|own| own.1);
                    keyed.pending.extend(
                        key(&new).map(|key| (key, Edit { fact, is_new, ..Edit::default() })),
                    );
                }
                Tracking::Counted(counted) if olds != news => {
                    olds.into_iter().for_each(|fact| counted.count(&own.copies, fact, -1, cause));
                    news.into_iter().for_each(|fact| counted.count(&own.copies, fact, 1, cause));
                }
                Tracking::Events(events) if olds != news => {
                    for at in 0..olds.len().max(news.len()) {
                        let [old, new] = [&olds, &news].map(|all| Some(all.get(at)?.1.clone()));
                        events.change(old, new, cause);
                    }
                }
                _ => {}
            }
        }
    }
}

/// What one row gives, each with the index of its relation.
#[derive(Default)]
struct Given {
    /// Its group in each keyed relation, even where it gives no fact.
    keys: Vec<(usize, Row)>,
    facts: Vec<(usize, Entry)>,
}

fn is_of(batch: &Batch, change: &Change, stored: &Predicate) -> bool {
    batch.predicates()[change.predicate as usize].name == stored.name
}

/// The tables with no dates that hold a target, or the entities of its cases, where those have none.
fn timeless(schema: &Schema, followed: &[Followed], targets: &[String]) -> Vec<usize> {
    let holding = |name: &str| {
        let holds = |own: &&Followed| own.table.filled.iter().any(|it| it.predicate.name == name);
        Vec::from_iter((0..followed.len()).filter(|&at| holds(&&followed[at])))
    };
    let is_undated = |at: &usize| followed[*at].table.filled.iter().all(|it| it.calendar.is_none());
    let of_target = |name: &String| {
        let columns = schema.declared(name).into_iter().flat_map(|signature| &signature.columns);
        let sets =
            columns.filter_map(|column| column.set()).map(|set| &*schema.signatures[set].name);
        let tables = Vec::from_iter(sets.chain([name.as_str()]).flat_map(holding));
        if tables.iter().all(is_undated) { tables } else { Vec::new() }
    };
    targets.iter().flat_map(of_target).collect()
}
