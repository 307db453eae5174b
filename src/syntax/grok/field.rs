//! The fields that an expression captures, and how `name:type` is read.

/// What a field's text is converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Text,
    Int,
    Float,
}

/// A capture group of an expanded pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// As written, such as `src-ip` or `[source][ip]`. It is empty for a group that captures only
    /// because the pattern refers to it.
    pub name: String,
    pub kind: FieldKind,
}

impl Field {
    pub(super) const UNNAMED: Field = Field {
        name: String::new(),
        kind: FieldKind::Text,
    };

    /// Reads `name` or `name:type`.
    pub(super) fn parse(text: &str) -> Result<Field, String> {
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
