//! A schema and a frame, in the form that the graph and the features read.

use std::sync::Arc;

use klog_lang::{
    Atom, CaseSource, Cell, ColumnKind, PropertyType, Row, Schema, Signature, Target, Value,
};

use crate::{Fact, LayerId, hash};

/// One for each signature of a schema. All its frames share them.
#[derive(Clone)]
pub struct Forms(pub(crate) Arc<[Arc<Form>]>);

/// The layers that one frame reads.
#[derive(Clone, Debug, Default)]
pub struct FrameLayers {
    /// For each signature.
    pub vertices: Vec<LayerId>,
    /// For each signature that is a target, with its index.
    pub labels: Vec<(LayerId, usize)>,
    pub listing: Option<LayerId>,
    pub presence: LayerId,
}

/// How one frame reads the graph. Without a target it has no cases.
pub struct Layout {
    forms: Forms,
    case_form: Form,
    pub(crate) target: Option<Arc<Target>>,
    vertices: Vec<LayerId>,
    /// By layer, the signature whose vertices it holds for this frame.
    signatures: Vec<Option<u32>>,
    /// The layers that make and label cases, each with its signature.
    tuples: Vec<(LayerId, u32)>,
    presence: LayerId,
}

/// What the atoms of one signature look like.
pub(crate) struct Form {
    pub name: Atom,
    pub hash: u64,
    pub kind: Kind,
    pub identifiers: Vec<Identifier>,
    pub properties: Vec<Property>,
    /// Whether it is a table of events, whose rows may lack a reference.
    pub is_events: bool,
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
    /// The same, as it stands in an entity's key.
    pub set_cell: Row,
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

impl Forms {
    pub fn new(schema: &Schema) -> Forms {
        Forms(schema.signatures.iter().zip(0..).map(Form::new).map(Arc::new).collect())
    }
}

impl Layout {
    pub fn new(forms: &Forms, target: Option<Arc<Target>>, layers: FrameLayers) -> Layout {
        let FrameLayers { vertices, labels, listing, presence } = layers;
        let mut signatures = vec![None; vertices.iter().max().map_or(0, |&last| last as usize + 1)];
        vertices.iter().zip(0..).for_each(|(&layer, at)| signatures[layer as usize] = Some(at));
        let tuples = labels.into_iter().chain(listing.map(|layer| (layer, forms.0.len())));
        let tuples = tuples.map(|(layer, signature)| (layer, signature as u32)).collect();
        let case_form = Form::of_cases(target.as_deref());
        Layout { forms: forms.clone(), case_form, target, vertices, signatures, tuples, presence }
    }

    pub fn target(&self) -> Option<&Arc<Target>> {
        self.target.as_ref()
    }

    /// A signature's form. The one after the last is that of the atoms that list cases.
    #[inline]
    pub(crate) fn form(&self, signature: u32) -> &Form {
        self.forms.0.get(signature as usize).map_or(&self.case_form, |form| form)
    }

    pub(crate) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.forms.0.iter().map(|form| &**form)
    }

    /// The signature of the atoms that list cases.
    pub(crate) fn listing(&self) -> u32 {
        self.forms.0.len() as u32
    }

    /// The form of a case's identifiers.
    pub(crate) fn case_form(&self) -> &Form {
        &self.case_form
    }

    /// The layer of a signature's vertices.
    #[inline]
    pub(crate) fn layer(&self, signature: u32) -> LayerId {
        self.vertices[signature as usize]
    }

    /// The signature whose vertices a layer holds, if the frame reads it.
    #[inline]
    pub(crate) fn signature_in(&self, layer: LayerId) -> Option<u32> {
        *self.signatures.get(layer as usize)?
    }

    pub(crate) fn tuple_layers(&self) -> &[(LayerId, u32)] {
        &self.tuples
    }

    pub(crate) fn presence(&self) -> LayerId {
        self.presence
    }

    fn is_target(&self, signature: u32) -> bool {
        self.target.iter().flat_map(|t| &t.jobs).any(|job| job.signature == signature as usize)
    }

    /// Whether an atom of this signature makes its tuple a case.
    pub(crate) fn makes_cases(&self, signature: u32) -> bool {
        match self.target.as_ref().map(|target| target.cases) {
            Some(CaseSource::Atoms) => self.is_target(signature),
            Some(CaseSource::Listed) => signature == self.listing(),
            Some(CaseSource::Tuples | CaseSource::Question) | None => false,
        }
    }

    /// Whether one relationship can name an entity of each of these sets.
    pub(crate) fn can_join(&self, a: u32, b: u32) -> bool {
        self.forms().filter(|form| form.kind == Kind::Relationship).any(|form| {
            let columns = |set| form.identifiers.iter().filter(|id| id.set == set).count();
            if a == b { columns(a) > 1 } else { columns(a) > 0 && columns(b) > 0 }
        })
    }
}

impl Form {
    fn named(name: Atom, kind: Kind) -> Form {
        let hash = hash::of_text(&name);
        Form { name, hash, kind, identifiers: Vec::new(), properties: Vec::new(), is_events: false }
    }

    pub fn of_cases(target: Option<&Target>) -> Form {
        let mut form = Form::named("cases".into(), Kind::Listing);
        for (position, column) in target.iter().flat_map(|target| &target.columns).enumerate() {
            form.push_identifier(position, column.set as u32, &column.role);
        }
        form
    }

    fn new((signature, index): (&Signature, u32)) -> Form {
        let kind = if signature.key().is_some() { Kind::EntitySet } else { Kind::Relationship };
        let mut form = Form::named(signature.name.clone(), kind);
        form.is_events = signature.serial().is_some();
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
        let (set_cell, role) = (Row::new([&Value::Int(set.into())]), role.clone());
        self.identifiers.push(Identifier { position, set, set_cell, role, role_hash, follows });
    }

    fn push_property(&mut self, position: usize, name: &Atom, kind: PropertyType) {
        let namesakes = self.properties.iter().filter(|earlier| earlier.name == *name).count();
        let hash = hash::of_words([hash::of_text(name), namesakes as u64]);
        self.properties.push(Property { position, name: name.clone(), hash, kind });
    }

    pub fn arity(&self) -> usize {
        self.identifiers.len() + self.properties.len()
    }

    /// The atom with these identifiers, and the properties in these bytes.
    pub fn fact<'a>(&self, ids: impl Iterator<Item = Cell<'a>>, properties: &'a [u8]) -> Fact {
        let identifiers = self.identifiers.iter().map(|column| column.position).zip(ids);
        let properties =
            self.properties.iter().map(|column| column.position).zip(Cell::each(properties));
        let mut args = vec![Value::Missing; self.arity()];
        identifiers.chain(properties).for_each(|(position, cell)| args[position] = cell.value());
        Fact { signature: self.name.clone(), args }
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
