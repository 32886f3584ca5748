//! Edits to a project's TOML text that preserve the rest of its formatting and all its comments.

use anyhow::Context;
use glam::DVec3;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, Value};
use toml_parser::lexer::TokenKind;

/// One of the project's arrays of tables, such as `[[furniture]]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum List {
    Furniture,
    Surface,
    Door,
    Room,
    Tour,
}

impl List {
    fn key(self) -> &'static str {
        match self {
            Self::Furniture => "furniture",
            Self::Surface => "surface",
            Self::Door => "door",
            Self::Room => "room",
            Self::Tour => "tour",
        }
    }
}

/// A key and its new value. A value of `None` removes the key.
pub type Field = (&'static str, Option<Value>);

/// Returns a field that sets `key` to `value`.
pub fn field(key: &'static str, value: impl Into<Value>) -> Field {
    (key, Some(value.into()))
}

/// Returns a field that sets `key` to `value`, or removes the key if `value` is `None`.
pub fn optional(key: &'static str, value: Option<impl Into<Value>>) -> Field {
    (key, value.map(Into::into))
}

/// Returns a TOML number rounded to three decimal places, written as an integer if it is whole.
pub fn number(value: impl Into<f64>) -> Value {
    let rounded = (value.into() * 1000.0).round() / 1000.0;
    if rounded.fract() == 0.0 { (rounded as i64).into() } else { rounded.into() }
}

/// Returns a position as a TOML array of three numbers, rounded to millimetres.
pub fn position(at: DVec3) -> Value {
    Array::from_iter(at.to_array().map(number)).into()
}

/// One edit to the project's text.
#[derive(Clone, Debug)]
pub enum Change {
    /// Appends an entry with these fields to one of the project's lists, such as `[[furniture]]`.
    Add(List, Vec<Field>),
    /// Sets fields in the entry at this index of a project list, such as `[[furniture]]`.
    Set(List, usize, Vec<Field>),
    /// Removes the entry at this index of a project list, such as `[[furniture]]`.
    Remove(List, usize),
    /// Sets fields in the table at this key path, creating the table if necessary.
    Table(&'static [&'static str], Vec<Field>),
    /// Merges these settings, including nested tables, into `[bake]`.
    Bake(Table),
}

/// Returns `text` with the changes applied in order.
pub fn apply_to_text(text: &str, changes: &[Change]) -> anyhow::Result<String> {
    let mut document: DocumentMut = text.parse()?;
    for change in changes {
        apply(document.as_table_mut(), change).context("the project has no such entry")?;
    }
    Ok(restore_lost_comments(text, document.to_string()))
}

/// Applies one change, or returns `None` if its target is missing. A list may be written either as
/// an array of tables or as an inline array.
fn apply(root: &mut Table, change: &Change) -> Option<()> {
    match change {
        Change::Add(list, fields) => {
            match root.entry(list.key()).or_insert(ArrayOfTables::new().into()) {
                Item::ArrayOfTables(tables) => tables.push(with_fields(Table::new(), fields)),
                inline => {
                    let (array, mut entry) = (
                        inline.as_array_mut()?,
                        Value::from(with_fields(InlineTable::new(), fields)),
                    );
                    let indent = array
                        .iter()
                        .last()
                        .and_then(|last| last.decor().prefix()?.as_str()?.rsplit_once('\n'));
                    entry
                        .decor_mut()
                        .set_prefix(indent.map_or(" ".into(), |(_, indent)| format!("\n{indent}")));
                    array.push_formatted(entry);
                }
            }
        }
        Change::Set(list, entry, fields) => {
            set(root.get_mut(list.key())?.get_mut(*entry)?.as_table_like_mut()?, fields)
        }
        Change::Remove(list, entry) => {
            let all = root.get_mut(list.key()).filter(|all| all.get(*entry).is_some())?;
            match all {
                Item::ArrayOfTables(tables) => _ = tables.remove(*entry),
                inline => _ = inline.as_array_mut()?.remove(*entry),
            }
        }
        Change::Table(path, fields) => set(table_at(root, path)?, fields),
        Change::Bake(settings) => merge(root, &["bake"], settings)?,
    }
    Some(())
}

/// Returns the table at a key path. Missing tables are created, inline if their parent is.
fn table_at<'a>(root: &'a mut Table, path: &[&str]) -> Option<&'a mut dyn TableLike> {
    let (mut table, mut is_inline): (&mut dyn TableLike, _) = (root, false);
    for key in path {
        let mut new = Table::new();
        new.set_implicit(true);
        let inner = table.entry(key).or_insert(if is_inline {
            InlineTable::new().into()
        } else {
            new.into()
        });
        is_inline = inner.is_value();
        table = inner.as_table_like_mut()?;
    }
    Some(table)
}

fn merge(root: &mut Table, path: &[&str], settings: &Table) -> Option<()> {
    for (key, item) in settings {
        match item {
            Item::Table(inner) => merge(root, &[path, &[key]].concat(), inner)?,
            _ => set(table_at(root, path)?, &[(key, item.as_value().cloned())]),
        }
    }
    Some(())
}

fn with_fields<T: TableLike>(mut table: T, fields: &[Field]) -> T {
    set(&mut table, fields);
    table
}

fn set(table: &mut dyn TableLike, fields: &[(&str, Option<Value>)]) {
    for (key, value) in fields {
        match (table.get_mut(key).and_then(Item::as_value_mut), value.clone()) {
            (Some(old), Some(mut new)) => {
                new.decor_mut().clone_from(old.decor());
                *old = new;
            }
            (None, Some(new)) => _ = table.insert(key, new.into()),
            (_, None) => _ = table.remove(key),
        }
    }
}

/// Reinserts the comments that `toml_edit` removed along with a key or an entry. They go at the
/// start of the first line where `before` and `after` differ.
fn restore_lost_comments(before: &str, mut after: String) -> String {
    let mut kept = comments(&after);
    kept.sort_unstable();
    let is_lost =
        |comment: &&str| kept.binary_search(comment).map(|found| kept.remove(found)).is_err();
    let lost = String::from_iter(
        comments(before).into_iter().filter(is_lost).flat_map(|comment| [comment, "\n"]),
    );
    if !lost.is_empty() {
        let same = before.bytes().zip(after.bytes()).take_while(|(a, b)| a == b).count();
        let ends = toml_parser::Source::new(&after)
            .lex()
            .filter(|token| token.kind() == TokenKind::Newline);
        let line = ends.map(|token| token.span().end()).take_while(|&end| end <= same).last();
        after.insert_str(line.unwrap_or(0), &lost);
    }
    after
}

fn comments(text: &str) -> Vec<&str> {
    let all =
        toml_parser::Source::new(text).lex().filter(|token| token.kind() == TokenKind::Comment);
    all.map(|token| &text[token.span().start()..token.span().end()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_value_keeps_its_spacing_and_its_comment() {
        let text = "# Top\n[[furniture]]\nat   = [1,2,3]  # by the window\nyaw = 5\n";
        let moved = Change::Set(
            List::Furniture,
            0,
            vec![field("at", position(DVec3::new(0.1 + 0.2, -0.0, 2.0)))],
        );
        assert_eq!(apply_to_text(text, &[moved]).unwrap(), text.replace("[1,2,3]", "[0.3, 0, 2]"));
    }

    #[test]
    fn the_comments_of_what_is_deleted_stay() {
        let text =
            "a = 1\n\n# Ask first\n[[door]]\nobject = \"#1\" # north\n\n[[door]]\nobject = \"b\"\n";
        let after = apply_to_text(text, &[Change::Remove(List::Door, 0)]).unwrap();
        assert_eq!(after, "a = 1\n\n# Ask first\n# north\n[[door]]\nobject = \"b\"\n");
    }

    #[test]
    fn what_is_written_inline_stays_inline() {
        let text = "bake = { sky = \"night\" }\ntour = [\n  { name = \"a\" }, # first\n]\n";
        let changes = [
            Change::Add(List::Tour, vec![field("name", "b")]),
            Change::Table(&["bake", "lighting"], vec![field("north", number(90))]),
        ];
        let after = apply_to_text(text, &changes).unwrap();
        let read: DocumentMut = after.parse().unwrap();
        assert_eq!(read["tour"][1]["name"].as_str(), Some("b"));
        assert_eq!(read["bake"]["lighting"]["north"].as_integer(), Some(90));
        assert!(
            after.contains("# first") && !after.contains("[bake") && !after.contains("[["),
            "{after}"
        );
    }
}
