//! The state of an experiment, and the table of kLog's library predicates.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use klog_engine::StandaloneModel;
use klog_lang::{Argument, Atom, CheckedProgram, Host, Reply, Row, Slice, Stream, Value, nearest};

use super::arguments::{Outcome, ground, name};
use super::data::Attached;
use super::flags::{GENERATORS, Kind, MODELS, Owner};
use crate::failure::{Failure, Result};
use crate::flags::EngineFlags;
use crate::output::{Output, warn};

const MASTER: &str = "klog_master";

pub struct Library<'a> {
    pub program: Arc<CheckedProgram>,
    /// Where the script is, and its data files.
    pub folder: &'a Path,
    pub engine: &'a EngineFlags,
    pub output: Output,
    pub data: Option<Attached>,
    owners: BTreeMap<Atom, Owner>,
    /// By model, one for each target that it has learned.
    pub trained: BTreeMap<Atom, Vec<StandaloneModel>>,
    /// The latest prediction for each job and case, unless it is that the atom is absent: the
    /// case's slice, and its label if the job has a property.
    pub predicted: BTreeMap<(String, Row), (Option<Slice>, Option<Value>)>,
    pub has_learned: bool,
    warned: BTreeSet<String>,
    /// A failure to print, which no `catch/3` in the script should hide.
    pub broken: Option<Failure>,
}

impl<'a> Library<'a> {
    pub fn new(
        program: Arc<CheckedProgram>,
        folder: &'a Path,
        engine: &'a EngineFlags,
        output: Output,
    ) -> Library<'a> {
        Library {
            program,
            folder,
            engine,
            output,
            data: None,
            owners: [(MASTER.into(), Owner::new(Kind::Master))].into(),
            trained: BTreeMap::new(),
            predicted: BTreeMap::new(),
            has_learned: false,
            warned: BTreeSet::new(),
            broken: None,
        }
    }

    pub fn check_output(&mut self) -> Result {
        self.broken.take().map_or(Ok(()), Err)
    }

    pub fn global(&self, flag: &str) -> f64 {
        self.owners.get(MASTER).map_or(0.0, |master| master.number(flag))
    }

    /// Tells each warning once.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        warn(&Vec::from_iter(warnings.into_iter().filter(|text| self.warned.insert(text.clone()))));
    }

    /// The generator or model of this name, which must be of one of the `kinds`.
    pub fn owner(&self, name: &str, kinds: &[(&str, Kind)], what: &str) -> Outcome<Owner> {
        let fits = |owner: &Owner| kinds.iter().any(|(_, kind)| *kind == owner.kind);
        self.owners.get(name).filter(|owner| fits(owner)).cloned().ok_or_else(|| {
            let known = self.owners.iter().filter(|(_, owner)| fits(owner));
            match nearest(name, known.map(|(name, _)| name.as_str())) {
                Some(near) => format!("there is no {what} `{name}`: did you mean `{near}`?"),
                None => format!(
                    "there is no {what} `{name}`: make it with new_{}/2",
                    what.replace(' ', "_")
                ),
            }
        })
    }

    pub fn ensure_model(&mut self, name: &Atom) {
        self.owners.entry(name.clone()).or_insert(Owner::new(Kind::Classifier));
    }

    fn make(&mut self, own: &Argument, kind: &Argument, kinds: &[(&str, Kind)]) -> Outcome<Reply> {
        let (own, kind) = (name(own, "the name")?, name(kind, "the kind")?);
        let Some((_, kind)) = kinds.iter().find(|(word, _)| *word == kind) else {
            let words: Vec<&str> = kinds.iter().map(|(word, _)| *word).collect();
            return Err(format!("the kind `{kind}` is not supported: use {}", words.join(", ")));
        };
        self.trained.remove(&own);
        self.owners.insert(own, Owner::new(*kind));
        Ok(Reply::success())
    }

    /// Sets or reads a flag. The arguments are (Flag, Value) or (Owner, Flag, Value).
    fn flag(&mut self, args: &[Argument], set: bool) -> Outcome<Reply> {
        let own = if args.len() == 3 { name(&args[0], "the flag's owner")? } else { MASTER.into() };
        let (at, flag) = (args.len() - 1, name(&args[args.len() - 2], "the flag")?);
        let Some(owner) = self.owners.get_mut(&own) else {
            let near = nearest(&own, self.owners.keys().map(Atom::as_str));
            let hint = near.map(|near| format!(": did you mean `{near}`?")).unwrap_or_default();
            return Err(format!("there is no model or feature generator `{own}`{hint}"));
        };
        let (reply, warning) = match (set, owner.get(&flag)) {
            (true, _) => (Reply::success(), owner.set(flag, ground(&args[at], "the value")?)?),
            (false, Some(value)) => (Reply::binding(at, value), None),
            (false, None) => (Reply::success(), Some(owner.meaningless(&flag))),
        };
        self.warn(warning);
        Ok(reply)
    }

    fn dispatch(&mut self, name: &str, args: &[Argument]) -> Outcome<Reply> {
        match (name, args) {
            ("klog_flag", [_, value] | [_, _, value]) => {
                return self.flag(args, value.value.is_some());
            }
            ("set_klog_flag", [_, _] | [_, _, _]) => return self.flag(args, true),
            ("get_klog_flag", [_, _] | [_, _, _]) => return self.flag(args, false),
            ("new_feature_generator", [own, kind]) => return self.make(own, kind, GENERATORS),
            ("new_model", [own, kind]) => return self.make(own, kind, MODELS),
            ("examples", [_]) => return self.examples(true),
            ("$interpretations", [_]) => return self.examples(false),
            ("interpretation", [own, fact]) => return self.facts(own, fact),
            ("attach", [files]) => self.attach(files)?,
            ("detach", []) => self.data = None,
            ("save_induced_facts", [first, second]) => self.save_induced_facts(first, second)?,
            ("save_model", [own, file]) => self.save_model(own, file)?,
            ("load_model", [own, file]) => self.load_model(own, file)?,
            ("train", [target, examples, models, features]) => {
                self.train([target, models, features], examples)?
            }
            ("predict", [target, examples, models, features]) => {
                self.predict([target, models, features], examples)?
            }
            ("kfold", [target, k, models, features]) => {
                self.kfold([target, models, features], k)?
            }
            ("$stratified_kfold", [target, k, models, features, strata]) => {
                self.stratified_kfold([target, models, features], k, strata)?;
            }
            ("random_split", [target, fraction, models, features]) => {
                self.random_split([target, models, features], fraction)?;
            }
            ("fixed_split", [target, comment, train, test, models, features]) => {
                self.fixed_split([target, models, features], comment, train, test)?;
            }
            ("prepartitioned_kfold", [target, models, features, file]) => {
                self.prepartitioned_kfold([target, models, features], file)?;
            }
            // These set up other Prologs. The reader and the program's check have seen to the rest.
            ("use_module" | "ensure_loaded" | "table" | "discontiguous" | "multifile", [_, ..])
            | ("module" | "style_check" | "set_prolog_flag" | "yap_flag" | "op", [_, ..]) => {}
            _ => return Ok(Reply::Unknown),
        }
        Ok(Reply::success())
    }
}

impl Host for Library<'_> {
    fn write(&mut self, stream: Stream, text: &str) -> Outcome<()> {
        // With `--json`, standard output holds nothing but answers.
        if stream == Stream::Error || self.output.json {
            io::stderr().write_all(text.as_bytes()).ok();
        } else if let Err(cause) = io::stdout().write_all(text.as_bytes()) {
            self.broken = Some(cause.into());
            return Err("the output cannot be written".into());
        }
        Ok(())
    }

    fn call(&mut self, name: &str, args: &[Argument]) -> Reply {
        self.dispatch(name, args).unwrap_or_else(Reply::Error)
    }
}

/// The message of a failure of the engine or of a file.
pub fn told(failure: impl Into<Failure>) -> String {
    match failure.into() {
        Failure::Error(error) => error.to_string(),
        Failure::Usage(message) => message,
        Failure::ClosedPipe | Failure::Reported => "the output is closed".into(),
    }
}
