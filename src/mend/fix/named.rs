//! `--renamed OLD=NEW`: a successor that the maintainer names.

use std::str::FromStr;

use crate::model::change::Change;
use crate::model::message::Fact;
use crate::model::{Name, is_identifier, last_segment, parent_of};

#[derive(Clone)]
pub struct NamedSuccessor {
    /// A dotted path, or its last names. A parameter is written as if it were in its function.
    pub old: String,
    /// A dotted path, or the new last name alone.
    pub new: String,
}

impl FromStr for NamedSuccessor {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_path = |side: &str| side.split('.').all(is_identifier);
        match text.split_once('=') {
            Some((old, new)) if is_path(old) && is_path(new) => {
                Ok(Self { old: old.to_owned(), new: new.to_owned() })
            }
            _ => Err("write it as OLD=NEW, such as shop.caps=shop.title or shop.pad.width=size"),
        }
    }
}

impl NamedSuccessor {
    pub fn last_names(&self) -> [Name; 2] {
        [&self.old, &self.new].map(|side| last_segment(side).into())
    }

    fn names(&self, path: &str) -> bool {
        path.strip_suffix(&self.old).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }

    /// The new path, if the change is the loss of what is named.
    pub fn of_symbol(&self, change: &Change) -> Option<String> {
        let path = change.paths().find(|path| self.names(path))?;
        Some(match parent_of(path) {
            Some(owner) if !self.new.contains('.') => format!("{owner}.{}", self.new),
            _ => self.new.clone(),
        })
    }

    /// The old and the new name, if a parameter of the changed function is named.
    pub fn of_parameter(&self, change: &Change) -> Option<[Name; 2]> {
        let Fact::Parameters(edits) = &change.message.fact else { return None };
        let name = last_segment(&self.old);
        let is_named = |path: &str| {
            self.names(&format!("{path}.{name}")) || self.names(&format!("{path}.__init__.{name}"))
        };
        let is_edited = edits.iter().any(|edit| edit.parameter == name);
        (is_edited && change.paths().any(is_named)).then(|| self.last_names())
    }

    pub fn is_about(&self, change: &Change) -> bool {
        (change.is_removal && self.of_symbol(change).is_some())
            || self.of_parameter(change).is_some()
    }
}
