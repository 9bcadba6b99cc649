//! Shims inside a function, for calls that its parameters no longer take.

mod order;
mod writer;

use anyhow::Result;

use super::Obstacle;
use super::import_style::gap;
use super::shim::{Shim, Warner};
use crate::mend::draft::{Draft, Edit};
use crate::model::change::Change;
use crate::model::message::{Action, Fact};
use crate::model::outline::Parameter;
use crate::model::summary;
use crate::model::types::Def;
use crate::model::{last_segment, parent_of};
use crate::resolve::item::Item;
use crate::resolve::{Api, ModuleId, symbols};
use crate::store::revision::module_of;
use writer::Writer;

const SENTINEL: &str = "_UNSET";

/// The function that is mended, in each place where it is written.
struct Site {
    module: ModuleId,
    local_name: String,
}

impl Site {
    /// As it is called: a constructor by its class.
    fn called(&self) -> &str {
        match last_segment(&self.local_name) {
            "__init__" | "__new__" => parent_of(&self.local_name).unwrap_or(&self.local_name),
            _ => &self.local_name,
        }
    }
}

/// What takes the arguments of the old form.
enum Extra<'e> {
    Keyword {
        old: &'e str,
        new: &'e str,
    },
    /// `*name`, for parameters that are now keyword-only.
    Positions {
        name: String,
        parameters: Vec<&'e str>,
    },
}

impl Extra<'_> {
    fn targets(&self) -> &[&str] {
        match self {
            Self::Keyword { new, .. } => std::slice::from_ref(new),
            Self::Positions { parameters, .. } => parameters,
        }
    }
}

/// What the new code in a function's source is written with.
struct Words {
    warner: Warner,
    sentinel: String,
    any: Option<String>,
}

fn function_at(api: &Api, path: &str) -> Option<Def> {
    match symbols::find(api, path)?.item {
        class @ Item::Class(_) => symbols::inside(api, &class, "__init__")?.def,
        other => other.function()?.def,
    }
}

impl Shim<'_, '_, '_> {
    pub fn keep_call(&mut self, change: &Change) -> Result<()> {
        let Fact::Parameters(edits) = &change.message.fact else {
            return Err(Obstacle::NoShim.into());
        };
        let earlier =
            function_at(self.old, &change.symbol).and_then(|def| self.old.binding(def).function());
        let earlier: &[summary::Parameter] = &earlier.ok_or(Obstacle::NoSource)?.parameters;
        let def = function_at(self.new, &change.symbol)
            .filter(|&def| self.new.binding(def).function().is_some());
        let def = def.filter(|&def| !self.new.is_dependency(def)).ok_or(Obstacle::NoSource)?;
        let site = Site { module: module_of(def.file), local_name: self.new.local_name(def) };
        let (mut inserted, mut by_keyword, mut renamed) = (Vec::new(), Vec::new(), Vec::new());
        for edit in edits {
            let name = edit.parameter.as_str();
            match &edit.action {
                Action::InsertedBefore(_) => inserted.push(name),
                Action::NowKeywordOnly | Action::NoLongerByPosition => by_keyword.push(name),
                Action::RenamedTo(new) => renamed.push(Extra::Keyword { old: name, new }),
                _ => {}
            }
        }
        if !inserted.is_empty() {
            self.move_to_the_end(&site, &inserted)?;
        }
        if !by_keyword.is_empty() {
            by_keyword.sort_by_key(|name| earlier.iter().position(|own| own.name == name));
            let draft = self.source(site.module)?;
            let functions = draft.outline.functions(&site.local_name);
            let mut name = "args".to_owned();
            while functions.iter().any(|own| own.hides(&name) || own.reads.contains(name.as_str()))
            {
                name += "_";
            }
            self.add(&site, &Extra::Positions { name, parameters: by_keyword })?;
        }
        renamed.iter().try_for_each(|extra| self.add(&site, extra))
    }

    fn add(&mut self, site: &Site, extra: &Extra) -> Result<()> {
        let words = self.words(site, extra)?;
        for draft in self.drafts(site.module)? {
            let mut edits = Vec::new();
            for function in draft.outline.functions(&site.local_name) {
                let writer = Writer { draft: &draft, function, site, extra, words: &words };
                edits.extend(writer.edits()?);
            }
            let draft = self.patch.edit(&draft, edits)?;
            let functions = draft.outline.functions(&site.local_name);
            self.patch
                .edit(&draft, functions.iter().flat_map(|own| draft.rewrap(&own.list)).collect())?;
        }
        Ok(())
    }

    /// Imports and defines what the shim needs.
    fn words(&mut self, site: &Site, extra: &Extra) -> Result<Words> {
        let draft = self.source(site.module)?;
        let functions = draft.outline.functions(&site.local_name);
        let hidden = |name: &str| {
            functions.iter().any(|own| own.hides(name))
                || matches!(extra, Extra::Keyword { old, .. } if *old == name)
        };
        let targets = || {
            functions
                .iter()
                .flat_map(|own| extra.targets().iter().filter_map(|name| own.parameter(name)))
        };
        let needs_sentinel = targets().any(|target| match extra {
            Extra::Keyword { .. } => !defaults_to_none(&draft, target),
            Extra::Positions { .. } => target.default.is_none(),
        });
        let is_annotated = targets().any(|target| target.annotation.is_some());
        let warner = self.warner(
            site.module,
            functions.last().copied().filter(|_| functions.len() == 1),
            &hidden,
        )?;
        let mut any = None;
        if is_annotated && (needs_sentinel || extra.targets().len() > 1) {
            let draft = self.source(site.module)?;
            any = Some(self.import_name(&draft, site.module, "typing", "Any", &|_| false)?);
        }
        let sentinel =
            if needs_sentinel { self.sentinel(site, any.as_deref())? } else { String::new() };
        Ok(Words { warner, sentinel, any })
    }

    /// As `Any`, it is a fit default for a parameter of every type.
    fn sentinel(&mut self, site: &Site, any: Option<&str>) -> Result<String> {
        let draft = self.source(site.module)?;
        let function =
            draft.outline.functions(&site.local_name).first().map_or(0, |own| own.header.start);
        if let [own] = draft.outline.definitions(SENTINEL)[..]
            && own.span.start < function
            && draft.slice(&own.span).ends_with("= object()")
            && (any.is_none() || draft.slice(&own.span).contains("Any"))
        {
            return Ok(SENTINEL.to_owned());
        }
        let name = self.free_name(&draft, site.module, SENTINEL, &|_| false);
        let first = draft
            .outline
            .body
            .iter()
            .find(|own| own.is_definition() || own.span.contains(&function));
        let at = draft.above_comments(first.ok_or(Obstacle::NoSource)?.span.start);
        let line =
            format!("{name}{} = object()", any.map(|any| format!(": {any}")).unwrap_or_default());
        let edit = match draft.text[..at].trim_end().len() {
            0 => Edit::insert(0, format!("{line}\n\n\n")),
            end => Edit::insert(
                draft.line_end(end),
                format!("{}{line}", gap(self.style.after_imports)),
            ),
        };
        self.patch.edit(&draft, vec![edit])?;
        Ok(name)
    }
}

fn defaults_to_none(draft: &Draft, parameter: &Parameter) -> bool {
    parameter.default.as_ref().is_some_and(|default| draft.slice(default) == "None")
}
