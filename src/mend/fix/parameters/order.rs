//! A parameter that was put before others goes after them, where it takes nobody's argument.

use anyhow::Result;

use super::callers::Callers;
use crate::mend::draft::{Draft, Edit};
use crate::mend::fix::Obstacle;
use crate::mend::fix::shim::{Renamed, Shim};
use crate::model::Name;
use crate::model::outline::{Function, Span};
use crate::model::signature::Kind;
use crate::store::revision::module_of;

/// With any other decorator, the function goes to code that may call it under any name.
const INERT: [&str; 5] = ["staticmethod", "classmethod", "abstractmethod", "override", "final"];

impl Shim<'_, '_, '_> {
    pub(super) fn move_to_the_end(&mut self, function: &Renamed, inserted: &[Name]) -> Result<()> {
        let (site, module) = (&function.new, module_of(function.new.file));
        let source = self.source(module)?;
        let written = source.outline.functions(&site.name).pop().ok_or(Obstacle::NoSource)?;
        let first = written.parameters.iter().position(|own| inserted.contains(&own.name));
        let first = first.ok_or(Obstacle::NoSource)?;

        let has_receiver = site.is_member() && !written.has_decorator("staticmethod");
        let escapes = site.last_name() == "__call__"
            || written.decorators.iter().any(|(name, _)| !INERT.contains(&name.as_str()));
        let callers =
            Callers::find(function, first.saturating_sub(usize::from(has_receiver)), escapes)?;
        if let Some((path, line)) = callers.of_the_new_order() {
            let parameter = written.parameters[first].name.clone();
            return Err(Obstacle::NewOrderInUse { path, line, parameter }.into());
        }

        for draft in self.drafts(module)? {
            let functions = draft.outline.functions(&site.name);
            let edits = functions.iter().flat_map(|own| reordered(&draft, own, inserted)).collect();
            let draft = self.patch.edit(&draft, edits)?;
            self.rewrap_parameters(&draft, site)?;
        }
        Ok(())
    }
}

/// Swaps the texts of the items up to `*args` or `*`. Whole lines go with their comments.
fn reordered(draft: &Draft, function: &Function, inserted: &[Name]) -> Vec<Edit> {
    let is_keyword = |item: &&Span| {
        let parameter = function.parameters.iter().find(|own| own.span == **item);
        draft.slice(item) == "*" || parameter.is_some_and(|own| own.kind > Kind::Args)
    };
    let items: Vec<&Span> =
        function.list.items.iter().take_while(|item| !is_keyword(item)).collect();
    let moves_lines = items
        .iter()
        .all(|item| draft.stands_alone(item) && draft.text[item.end..].starts_with(','));
    let stretch = |item: &Span| {
        if moves_lines {
            draft.above_comments(item.start)..draft.line_end(item.end)
        } else {
            item.clone()
        }
    };
    let mut order = items.clone();
    order.sort_by_key(|item| {
        inserted.iter().any(|name| function.parameter(name).is_some_and(|own| own.span == **item))
    });
    let moved = items.into_iter().zip(order).filter(|(place, item)| place != item);
    moved
        .map(|(place, item)| Edit {
            span: stretch(place),
            text: draft.slice(&stretch(item)).to_owned(),
        })
        .collect()
}
