//! What the old side says of a symbol's future: that it is deprecated, or provisional.

use super::settings::Provisional;
use crate::extract::descriptions::removal::Removal;
use crate::model::change::Change;
use crate::model::message::{Action, Edit, Fact};
use crate::model::types::Def;
use crate::model::{Name, last_segment, prefixes};
use crate::resolve::Api;
use crate::resolve::item::Item;
use crate::resolve::names::Time;
use crate::resolve::symbols::{self, Symbol};
use crate::store::FileId;
use crate::store::described::Described;

pub struct Marks<'m, 'a> {
    pub api: &'m Api<'a>,
    pub described: &'m Described<'a>,
}

impl<'a> Marks<'_, 'a> {
    /// Whether the change takes away only what was marked as deprecated.
    pub fn announce(&self, change: &Change) -> bool {
        if let Fact::Parameters(edits) = &change.message.fact {
            let deprecated = self.deprecated_parameters(&change.symbol);
            return edits
                .iter()
                .all(|edit| takes_away(edit) && deprecated.contains(&edit.parameter));
        }
        let is_marked = || self.on_the_way(&change.symbol).any(|(_, symbol)| symbol.deprecated);
        change.is_removal && (change.was_announced || is_marked())
    }

    pub fn is_provisional(&self, change: &Change, provisional: &Provisional) -> bool {
        if change.has_traceback() {
            return change.paths().all(|path| provisional.names(path));
        }
        let is_marked = |(_, symbol): (&str, Symbol)| {
            let code = symbol.item.code().and_then(|code| code.def).or(symbol.def);
            code.is_some_and(|def| {
                self.decorator_names(def).iter().any(|name| provisional.decorators.contains(name))
            })
        };
        let constructor = format!("{}.__init__", change.symbol);
        provisional.names(&change.symbol)
            || (!provisional.decorators.is_empty() && self.on_the_way(&constructor).any(is_marked))
    }

    /// The symbol, and the modules and classes around it.
    fn on_the_way<'p>(&self, path: &'p str) -> impl Iterator<Item = (&'p str, Symbol<'a>)> {
        prefixes(path).filter_map(|outer| Some((outer, symbols::find(self.api, outer)?)))
    }

    /// Each as it is written, and as it is defined.
    fn decorator_names(&self, def: Def) -> Vec<Name> {
        let binding = self.api.binding(def);
        let of_class = binding.class().map(|class| &class.decorators);
        let mut names = Vec::new();
        for decorator in binding
            .function()
            .map(|function| &function.decorators)
            .or(of_class)
            .into_iter()
            .flatten()
        {
            let defined = self.api.names().entity(decorator.callee(), def, Time::Now).def();
            names.extend(decorator.tail().map(Name::from));
            names.extend(defined.map(|defined| self.api.binding(defined).name.clone()));
        }
        names
    }

    /// The file that describes it, and its name there.
    fn place(&self, path: &str, symbol: &Symbol) -> Option<(FileId, String)> {
        if let Item::Module(module) = symbol.item {
            return Some((self.api.files.main_file(module)?, String::new()));
        }
        let Some(class) = &symbol.class else {
            return symbol.def.map(|def| (def.file, self.api.local_name(def)));
        };
        let owner = self.api.classes().member(class, last_segment(path))?.owner.def()?;
        Some((owner.file, format!("{}.{}", self.api.local_name(owner), last_segment(path))))
    }

    /// What is said of the removal of a symbol, or else of the nearest deprecated one around it.
    pub fn removals(&self, path: &str) -> Vec<Removal> {
        let on_the_way: Vec<(&str, Symbol)> = self.on_the_way(path).collect();
        let stated = |(outer, symbol): &(&str, Symbol)| {
            let counts = *outer == path || symbol.deprecated;
            let (file, name) = self.place(outer, symbol).filter(|_| counts)?;
            self.described.ask(file, &name, |own| own.removals()).filter(|all| !all.is_empty())
        };
        on_the_way.iter().rev().find_map(stated).unwrap_or_default()
    }

    /// A class speaks for its constructor too.
    pub fn deprecated_parameters(&self, path: &str) -> Vec<Name> {
        let function = symbols::find(self.api, path).and_then(|symbol| match symbol.item {
            Item::Class(class) => self.api.classes().constructor(&class),
            other => other.function().cloned(),
        });
        function.map(|function| self.api.deprecations().parameters(&function)).unwrap_or_default()
    }
}

fn takes_away(edit: &Edit) -> bool {
    matches!(
        edit.action,
        Action::Removed
            | Action::NoLongerNamed
            | Action::RenamedTo(_)
            | Action::ReplacedBy(_)
            | Action::RenamedUnderKwargs(_)
            | Action::ReplacedUnderKwargs(_)
    )
}
