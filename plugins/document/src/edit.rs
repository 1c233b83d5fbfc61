//! Changes to a model's text.

use toml_edit::{DocumentMut, Item, Value};

use crate::{Diagnostic, Source, Span, Table};

/// A change to the model. Sliders, `--set` and a reloaded file all arrive this way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// Starts afresh with another model.
    Open(Source),
    /// Takes a new text of the same model, and keeps it running.
    Reload(Source),
    /// Writes one key, leaving the rest of the text as it is.
    #[non_exhaustive]
    Set {
        /// The entry's table.
        table: Table,
        /// The entry's name; empty for `[run]` and `[tuning]`.
        name: String,
        /// The key.
        key: &'static str,
        /// A number or an expression.
        value: String,
    },
}

impl Edit {
    /// Sets a param to a number or an expression.
    pub fn param(name: impl Into<String>, value: impl ToString) -> Self {
        Self::Set { table: Table::Params, name: name.into(), key: "value", value: value.to_string() }
    }

    /// Sets a key of `[run]` or `[tuning]`.
    pub fn setting(table: Table, key: &'static str, value: impl ToString) -> Self {
        Self::Set { table, name: String::new(), key, value: value.to_string() }
    }

    /// The source after this edit.
    pub(crate) fn apply(self, source: &Source) -> Result<Source, Diagnostic> {
        match self {
            Self::Open(new) | Self::Reload(new) => Ok(new),
            Self::Set { table, name, key, value } => {
                set(source.text(), table, &name, key, value.trim()).map(|text| source.with_text(text))
            }
        }
    }
}

fn set(text: &str, table: Table, name: &str, key: &str, value: &str) -> Result<String, Diagnostic> {
    let fault = |message: String| Diagnostic::new(Span::default(), message);
    let document = toml_edit::Document::parse(text).map_err(|error| fault(error.message().into()))?;
    let value = value.parse::<Value>().ok().filter(|v| v.is_integer() || v.is_float()).unwrap_or_else(|| value.into());
    if let Some(expression) = value.as_str().filter(|_| table == Table::Params) {
        // The fault is in what was typed, which is not in the file.
        crate::parser::parse(expression, Default::default(), &|_| Span::default())
            .map_err(|error| error.within(format!("the value `{expression}` for `{name}`")))?;
    }
    let group = document.get(table.word());
    let entry = if table.is_single() { group } else { group.and_then(|group| group.get(name)) };
    if entry.is_none() && !table.is_single() {
        let names =
            group.and_then(Item::as_table_like).into_iter().flat_map(|group| group.iter().map(|(name, _)| name));
        return Err(fault(format!("there is no {} `{name}` to set", table.noun())).suggest(name, names));
    }
    let written = entry.and_then(|entry| if entry.is_table_like() { entry.get(key) } else { Some(entry) });
    if let Some(range) = written.and_then(Item::span) {
        return Ok(format!("{}{value}{}", &text[..range.start], &text[range.end..]));
    }
    let mut document: DocumentMut = document.into_mut();
    let group = document.entry(table.word()).or_insert_with(toml_edit::table);
    let entry = if table.is_single() { Some(group) } else { group.get_mut(name) };
    if let Some(entry) = entry.and_then(Item::as_table_like_mut) {
        entry.insert(key, Item::Value(value));
    }
    Ok(document.to_string())
}
