//! A schema and a target, in the form that the graph and the features read.

use klog_lang::{Atom, CaseSource, ColumnKind, PropertyType, Schema, Signature, Target};

use crate::hash;

pub(crate) struct Layout {
    /// One for each signature, and then one for the atoms that list cases.
    pub forms: Vec<Form>,
    pub target: Option<Target>,
}

/// What the atoms of one signature look like.
pub(crate) struct Form {
    pub name: Atom,
    pub hash: u64,
    pub kind: Kind,
    pub identifiers: Vec<Identifier>,
    pub properties: Vec<Property>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Its atoms are the versions of entities.
    EntitySet,
    Relationship,
    /// Its atoms name entities as a relationship's do, but are never in the graph.
    Listing,
}

pub(crate) struct Identifier {
    pub position: usize,
    pub set: u32,
    pub role: Atom,
    /// Odd, so that its product with another hash loses nothing.
    pub role_hash: u64,
    /// The nearest earlier identifier with the same role.
    pub follows: Option<usize>,
}

pub(crate) struct Property {
    pub position: usize,
    pub name: Atom,
    pub hash: u64,
    pub kind: PropertyType,
}

impl Layout {
    pub fn new(schema: &Schema, target: Option<Target>) -> Layout {
        let mut forms: Vec<Form> = schema.signatures.iter().zip(0..).map(Form::new).collect();
        let mut listing = Form::named("cases".into(), Kind::Listing);
        for (position, column) in target.iter().flat_map(|target| &target.columns).enumerate() {
            listing.push_identifier(position, column.set as u32, &column.role);
        }
        forms.push(listing);
        Layout { forms, target }
    }

    #[inline]
    pub fn form(&self, signature: u32) -> &Form {
        &self.forms[signature as usize]
    }

    /// The signature of the atoms that list cases.
    pub fn listing(&self) -> u32 {
        self.forms.len() as u32 - 1
    }

    /// The form of a case's identifiers.
    pub fn case_form(&self) -> &Form {
        self.form(self.listing())
    }

    pub fn is_target(&self, signature: u32) -> bool {
        self.target.iter().flat_map(|t| &t.jobs).any(|job| job.signature == signature as usize)
    }

    /// Whether an atom of this signature makes its tuple a case.
    pub fn makes_cases(&self, signature: u32) -> bool {
        match self.target.as_ref().map(|target| target.cases) {
            Some(CaseSource::Atoms) => self.is_target(signature),
            Some(CaseSource::Listed) => signature == self.listing(),
            Some(CaseSource::Tuples) | None => false,
        }
    }

    /// Whether one relationship can name an entity of each of these sets.
    pub fn can_join(&self, a: u32, b: u32) -> bool {
        self.forms.iter().filter(|form| form.kind == Kind::Relationship).any(|form| {
            let columns = |set| form.identifiers.iter().filter(|id| id.set == set).count();
            if a == b { columns(a) > 1 } else { columns(a) > 0 && columns(b) > 0 }
        })
    }
}

impl Form {
    fn named(name: Atom, kind: Kind) -> Form {
        let hash = hash::of_text(&name);
        Form { name, hash, kind, identifiers: Vec::new(), properties: Vec::new() }
    }

    fn new((signature, index): (&Signature, u32)) -> Form {
        let kind = if signature.key().is_some() { Kind::EntitySet } else { Kind::Relationship };
        let mut form = Form::named(signature.name.clone(), kind);
        for (position, column) in signature.columns.iter().enumerate() {
            match column.kind {
                ColumnKind::Key => form.push_identifier(position, index, &column.role),
                ColumnKind::Reference(set) => {
                    form.push_identifier(position, set as u32, &column.role);
                }
                ColumnKind::Property(kind) => form.push_property(position, &column.name, kind),
            }
        }
        form
    }

    fn push_identifier(&mut self, position: usize, set: u32, role: &Atom) {
        let follows = self.identifiers.iter().rposition(|earlier| earlier.role == *role);
        // Hashed twice, since shapes add roles to names, and a role may be spelled as a name is.
        let role_hash = hash::of_words([hash::of_text(role)]) | 1;
        self.identifiers.push(Identifier { position, set, role: role.clone(), role_hash, follows });
    }

    fn push_property(&mut self, position: usize, name: &Atom, kind: PropertyType) {
        let namesakes = self.properties.iter().filter(|earlier| earlier.name == *name).count();
        let hash = hash::of_words([hash::of_text(name), namesakes as u64]);
        self.properties.push(Property { position, name: name.clone(), hash, kind });
    }

    pub fn arity(&self) -> usize {
        self.identifiers.len() + self.properties.len()
    }

    /// Sorts the items of each role, given one item for each identifier.
    pub fn order_roles<T: Ord>(&self, items: &mut [T]) {
        for mut later in 0..items.len() {
            while let Some(earlier) = self.identifiers[later].follows
                && items[later] < items[earlier]
            {
                items.swap(earlier, later);
                later = earlier;
            }
        }
    }
}
