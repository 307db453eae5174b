//! The fields of a grok expression. Each is a capturing group of the expanded pattern, with a name that no regex
//! syntax need allow, and a type.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// As written, such as `src-ip` or `[source][ip]`. Empty for a group that only a back-reference needs.
    pub name: String,
    pub kind: FieldKind,
}

/// What a field's text is converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Text,
    Int,
    Float,
}

impl Field {
    /// The keys that lead to it: those in brackets, or else its name.
    pub fn path(&self) -> Vec<&str> {
        let inner = (self.name.strip_prefix('[')).and_then(|it| it.strip_suffix(']'));
        let keys = Vec::from_iter(inner.into_iter().flat_map(|it| it.split("][")));
        let is_key = |key: &&str| !key.is_empty() && !key.contains(['[', ']']);
        match !keys.is_empty() && keys.iter().all(is_key) {
            true => keys,
            false => vec![&self.name],
        }
    }
}

#[cfg(feature = "cli")]
impl Field {
    pub const UNNAMED: Field = Field {
        name: String::new(),
        kind: FieldKind::Text,
    };

    /// Reads `name` or `name:type`.
    pub fn parse(text: &str) -> Result<Field, String> {
        let (name, kind) = text.split_once(':').unwrap_or((text, ""));
        let kind = match kind {
            "" | "string" => FieldKind::Text,
            "int" | "integer" | "long" => FieldKind::Int,
            "float" | "double" => FieldKind::Float,
            _ => return Err(format!("'{kind}' is no type; use int, float or string")),
        };
        match name {
            "" => Err("this field has no name".into()),
            _ => Ok(Field {
                name: name.into(),
                kind,
            }),
        }
    }
}
