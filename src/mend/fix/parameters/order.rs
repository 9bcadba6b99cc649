//! A parameter that was put before others goes after them, where it takes nobody's argument.

use anyhow::Result;

use super::Site;
use crate::extract::{decode, outline};
use crate::mend::draft::{Draft, Edit};
use crate::mend::fix::Obstacle;
use crate::mend::fix::shim::Shim;
use crate::model::outline::{Function, Span};
use crate::model::signature::Kind;
use crate::model::{last_segment, parent_of};

impl Shim<'_, '_, '_> {
    pub(super) fn move_to_the_end(&mut self, site: &Site, inserted: &[&str]) -> Result<()> {
        let source = self.source(site.module)?;
        let function =
            source.outline.functions(&site.local_name).pop().ok_or(Obstacle::NoSource)?;
        self.require_no_new_calls(site, function, inserted)?;
        for draft in self.drafts(site.module)? {
            let functions = draft.outline.functions(&site.local_name);
            self.patch.edit(
                &draft,
                functions.iter().flat_map(|own| reordered(&draft, own, inserted)).collect(),
            )?;
        }
        Ok(())
    }

    /// A call that was written for the new order would get the wrong arguments, and not fail.
    fn require_no_new_calls(
        &self,
        site: &Site,
        function: &Function,
        inserted: &[&str],
    ) -> Result<()> {
        let first =
            function.parameters.iter().position(|own| inserted.contains(&own.name.as_str()));
        let first = first.ok_or(Obstacle::NoSource)?;
        let has_receiver =
            parent_of(&site.local_name).is_some() && !function.has_decorator("staticmethod");
        let callees = [last_segment(site.called()), &function.name];
        let [old, new] = self.revisions.map(|revision| &revision.snapshot);
        for file in new.files().iter().filter(|file| file.path.ends_with(".py")) {
            let earlier = old.find(&file.path);
            if earlier.is_some_and(|earlier| earlier.content == file.content) {
                continue;
            }
            let bytes = new.read(file)?;
            let (Ok(text), Ok(outline)) = (decode::source_text(&bytes), outline::read(&bytes))
            else {
                continue;
            };
            let earlier = earlier.map(|earlier| old.read(earlier)).transpose()?.unwrap_or_default();
            let earlier = decode::source_text(&earlier).unwrap_or_default();
            for call in outline.calls.iter().filter(|call| callees.contains(&call.callee.as_str()))
            {
                let reaches_it = call.positional + usize::from(has_receiver) > first;
                if reaches_it && !earlier.contains(&text[call.span.clone()]) {
                    let line = decode::line_at(text.as_bytes(), call.span.start);
                    let parameter = function.parameters[first].name.clone();
                    return Err(Obstacle::NewOrderInUse {
                        path: file.path.clone(),
                        line,
                        parameter,
                    }
                    .into());
                }
            }
        }
        Ok(())
    }
}

/// Swaps the texts of the items up to `*args` or `*`. Whole lines go with their comments.
fn reordered(draft: &Draft, function: &Function, inserted: &[&str]) -> Vec<Edit> {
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
