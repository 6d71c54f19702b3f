//! The tie between a stored type and the type that the engine holds in its place.

use std::collections::BTreeMap;
use std::sync::Arc;

/// A type that spells the stored bytes of `Self::Held`.
pub trait Stored {
    type Held;

    fn store(held: Self::Held) -> Self;
    fn load(self) -> Self::Held;
}

/// Declares a stored struct or enum, and converts it part by part to and from a held type with
/// the same names. The conversions list every part, so a part that only one side gains does not
/// compile until someone has decided how it is stored.
macro_rules! stored {
    ($(#[$meta:meta])* struct $name:ident for $held:path {
        $($(#[$field_meta:meta])* $field:ident: $kind:ty,)*
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub struct $name {
            $($(#[$field_meta])* $field: $kind,)*
        }

        impl Stored for $name {
            type Held = $held;

            fn store(held: $held) -> $name {
                $name { $($field: Stored::store(held.$field),)* }
            }

            fn load(self) -> $held {
                $held { $($field: self.$field.load(),)* }
            }
        }
    };
    ($(#[$meta:meta])* enum $name:ident for $held:path {
        $($variant:ident $(($value:ident: $kind:ty))?,)*
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        $(#[$meta])*
        pub enum $name {
            $($variant $(($kind))?,)*
        }

        impl Stored for $name {
            type Held = $held;

            fn store(held: $held) -> $name {
                match held {
                    $(Self::Held::$variant $(($value))? => $name::$variant $((Stored::store($value)))?,)*
                }
            }

            fn load(self) -> $held {
                match self {
                    $($name::$variant $(($value))? => Self::Held::$variant $(($value.load()))?,)*
                }
            }
        }
    };
}
pub(super) use stored;

macro_rules! stored_as_held {
    ($($plain:ty),*) => {$(
        impl Stored for $plain {
            type Held = $plain;

            fn store(held: $plain) -> $plain {
                held
            }

            fn load(self) -> $plain {
                self
            }
        }
    )*};
}
stored_as_held!(
    bool,
    u32,
    u64,
    i64,
    f64,
    String,
    Arc<klog_history::Columns>,
    Arc<crate::learning::Profile>
);

impl Stored for serde_json::Value {
    type Held = klog_proto::Value;

    fn store(held: Self::Held) -> Self {
        held.0
    }

    fn load(self) -> Self::Held {
        klog_proto::Value(self)
    }
}

impl<S: Stored> Stored for Option<S> {
    type Held = Option<S::Held>;

    fn store(held: Self::Held) -> Self {
        held.map(S::store)
    }

    fn load(self) -> Self::Held {
        self.map(S::load)
    }
}

impl<S: Stored> Stored for Vec<S> {
    type Held = Vec<S::Held>;

    fn store(held: Self::Held) -> Self {
        held.into_iter().map(S::store).collect()
    }

    fn load(self) -> Self::Held {
        self.into_iter().map(S::load).collect()
    }
}

impl<S: Stored> Stored for BTreeMap<String, S> {
    type Held = BTreeMap<String, S::Held>;

    fn store(held: Self::Held) -> Self {
        held.into_iter().map(|(name, held)| (name, S::store(held))).collect()
    }

    fn load(self) -> Self::Held {
        self.into_iter().map(|(name, stored)| (name, stored.load())).collect()
    }
}
