//! Shims inside a function, for calls that its parameters no longer take.
//!
//! ```python
//! def pad(text, size=3, *, width=_UNSET):
//!     if width is not _UNSET:
//!         if size != 3:
//!             raise TypeError("pad() got both size and width")
//!         warnings.warn(...)
//!         size = width
//! ```

mod callers;
mod order;
mod plan;
mod writer;

use anyhow::Result;

use super::shim::{Evidence, Hidden, Renamed, Shim, Warner};
use super::style::gap;
use super::{Limit, Obstacle, family};
use crate::compare::renames::{Renames, Site};
use crate::mend::draft::{Draft, Edit};
use crate::model::change::Change;
use crate::model::code::Token;
use crate::model::outline::Function;
use crate::model::signature::Kind;
use crate::model::summary::Parameter;
use crate::model::types::Def;
use crate::model::{Name, is_special};
use crate::resolve::{Api, ModuleId};
use crate::store::revision::module_of;
use plan::{Plan, Signatures};
use writer::Writer;

const SENTINEL: &str = "_UNSET";

/// What the new code in a function's source is written with.
struct Words {
    warner: Warner,
    sentinel: String,
    any: Option<String>,
    /// The name for `*args`.
    rest: String,
    can_use_len: bool,
    names_messages: bool,
    /// The parameters whose defaults the body can name, to tell them from an argument.
    recognized: Vec<Name>,
}

fn is_constructor(function: &Site) -> bool {
    function.is_member() && matches!(function.last_name(), "__init__" | "__new__")
}

/// As it is called: a constructor by its class.
fn called(function: &Site) -> String {
    if is_constructor(function) { function.holder().name } else { function.name.clone() }
}

/// Those of the function's last `def`.
fn parameters_at<'a>(api: &Api<'a>, site: &Site) -> Option<&'a [Parameter]> {
    let bindings = api.files.summary(site.file)?.bindings();
    let namesakes = bindings.filter(|(_, own)| own.name == site.last_name());
    let is_it = |&((scope, index), _): &(_, _)| {
        api.local_name(Def { side: api.files.side, file: site.file, scope, index }) == site.name
    };
    Some(&namesakes.filter(is_it).last()?.1.function()?.parameters)
}

impl Shim<'_, '_, '_> {
    pub fn keep_call(&mut self, change: &Change, evidence: &Evidence) -> Result<()> {
        // The parent may have the break already.
        for step in evidence.steps {
            let (old, new) = (&step.old, &step.new);
            let Some(before) = old.locate_function(&change.symbol) else { continue };
            let before = Site::of(&old.api, before);

            // If its class was renamed too, the old path leads nowhere on the new side.
            let after =
                new.locate_function(&change.symbol).filter(|&def| !new.api.is_dependency(def));
            let after =
                after.map(|def| Site::of(&new.api, def)).or_else(|| step.counterpart(&before));
            let function = Renamed { step, old: before, new: after.ok_or(Obstacle::NoSource)? };

            if self.mend_function(change, evidence, &function)? {
                return self.mend_overrides(change, evidence, &function);
            }
        }
        Err(Obstacle::NoSource.into())
    }

    /// Users may be handed an instance of any subclass, private ones too.
    fn mend_overrides(
        &mut self,
        change: &Change,
        evidence: &Evidence,
        function: &Renamed,
    ) -> Result<()> {
        let (step, name) = (function.step, function.new.last_name());
        let class = step.new.class_around(&function.new).and_then(|class| class.def());
        let Some(class) = class.filter(|_| !is_constructor(&function.new)) else { return Ok(()) };

        for other in family::of(&step.new.api, class, name) {
            let site = family::member(&step.new.api, other, name);
            // An override that the change adds has no old callers.
            if site != function.new && step.old.defines(&site) && !self.has_shim_in(&site, step) {
                self.mend_function(
                    change,
                    evidence,
                    &Renamed { step, old: site.clone(), new: site },
                )?;
            }
        }
        Ok(())
    }

    fn has_shim_in(&self, function: &Site, step: &Renames) -> bool {
        parameters_at(self.new, function) != parameters_at(&step.new.api, function)
    }

    /// False if it takes the old calls as it is.
    fn mend_function(
        &mut self,
        change: &Change,
        evidence: &Evidence,
        function: &Renamed,
    ) -> Result<bool> {
        let Renamed { step, old, new } = function;
        let before = parameters_at(&step.old.api, old).ok_or(Obstacle::NoSource)?;
        let after = parameters_at(&step.new.api, new).ok_or(Obstacle::NoSource)?;

        let mut named: Vec<_> =
            evidence.named.iter().filter_map(|own| own.of_parameter(change)).collect();
        named.retain(|[_, new]| after.iter().any(|own| own.name == new));
        let renamed = [named.clone(), step.of_parameters(old, new)].concat();
        let released = parameters_at(self.old, old).unwrap_or(before);
        let is_released = |name: &str| released.iter().any(|own| own.name == name);
        let signatures = Signatures {
            old: before,
            new: after,
            renamed: &renamed,
            is_released: &is_released,
            path: &change.symbol,
        };
        let plan = signatures.plan()?;
        if plan.is_empty() {
            return Ok(false);
        }

        // The same body may hand the argument to code that now reads it differently.
        let edited = if step.is_edited(old) { Some(step.new.path_of(new)) } else { None };
        let unnamed = plan.renamed.iter().find(|names| !named.contains(names));
        match (step.edited_behind(old), unnamed) {
            (Some(behind), Some([old, new])) => {
                return Err(Obstacle::EditedBehind(
                    behind,
                    format!("{}.{old}={new}", change.symbol),
                )
                .into());
            }
            (behind, _) => {
                edited.or(behind).into_iter().for_each(|path| self.limit(Limit::Edited(path)))
            }
        }

        self.note_limits_of_call(function, &plan, before);
        if !plan.inserted.is_empty() {
            self.move_to_the_end(function, &plan.inserted)?;
        }
        if !plan.renamed.is_empty() || !plan.by_keyword.is_empty() {
            self.take_old_forms(new, &plan)?;
        }
        Ok(true)
    }

    fn note_limits_of_call(
        &mut self,
        Renamed { step, new, .. }: &Renamed,
        plan: &Plan,
        before: &[Parameter],
    ) {
        let class = step.new.class_around(new);
        let can_be_overridden =
            class.is_some_and(|class| !step.new.api.classes().info(&class).is_final);
        let may_reach_an_override = |callee: &str| match is_constructor(new) {
            true => matches!(callee, "cls" | "type" | "__class__"),
            false => callee == new.last_name() || is_special(new.last_name()),
        };

        for fresh in plan.renamed.iter().map(|[_, new]| new).chain(&plan.added) {
            if before.iter().any(|own| own.kind == Kind::Kwargs) {
                self.limit(Limit::KeywordTaken(fresh.clone()));
            }
            let passes_it = |token: &Token| match token {
                Token::Keyword { callee, name } => name == fresh && may_reach_an_override(callee),
                _ => false,
            };
            let mut codes = step.new.edited_files_with(fresh).map(|file| step.new.code(file));
            if can_be_overridden
                && codes.any(|code| code.0.values().any(|own| own.tokens().any(passes_it)))
            {
                self.limit(Limit::KeywordToOverrides(fresh.clone()));
            }
        }
    }

    fn take_old_forms(&mut self, site: &Site, plan: &Plan) -> Result<()> {
        let words = self.words(site, plan)?;
        for draft in self.drafts(module_of(site.file))? {
            let mut edits = Vec::new();
            for function in draft.outline.functions(&site.name) {
                let writer =
                    Writer { draft: &draft, function, called: &called(site), plan, words: &words };
                edits.extend(writer.edits()?);
            }

            let draft = self.patch.edit(&draft, edits)?;
            self.rewrap_parameters(&draft, site)?;
        }
        Ok(())
    }

    fn rewrap_parameters(&mut self, draft: &Draft, site: &Site) -> Result<()> {
        let functions = draft.outline.functions(&site.name);
        let edits = functions.iter().flat_map(|own| draft.rewrap(&own.list)).collect();
        self.patch.edit(draft, edits).map(drop)
    }

    /// Imports and defines what the shim needs.
    fn words(&mut self, site: &Site, plan: &Plan) -> Result<Words> {
        let module = module_of(site.file);
        let draft = self.source(module)?;
        let functions = draft.outline.functions(&site.name);
        let function = *functions.last().ok_or(Obstacle::NoSource)?;
        let hidden = |name: &str| {
            functions.iter().any(|own| own.hides(name))
                || plan.renamed.iter().any(|[old, _]| old == name)
        };
        self.require_builtins(module, &["TypeError"], &hidden)?;
        let can_use_len = self.require_builtins(module, &["len"], &hidden).is_ok();

        let names = plan.renamed.iter().map(|[_, new]| new).chain(&plan.by_keyword);
        let targets: Vec<_> = names.filter_map(|name| function.parameter(name)).collect();
        let mut recognized = Vec::new();
        for target in &targets {
            let is_in_class = |name: &str| {
                site.is_member()
                    && !draft.outline.definitions(&site.holder().inside(name).name).is_empty()
            };
            match writer::can_recognize_default(&draft, target, &|name| {
                hidden(name) || is_in_class(name)
            }) {
                true => recognized.push(target.name.clone()),
                false => self.limit(Limit::BothForms(target.name.clone())),
            }
        }

        let mut rest = "args".to_owned();
        while hidden(&rest) || functions.iter().any(|own| own.reads.contains(rest.as_str())) {
            rest += "_";
        }

        let within: Option<&Function> = Some(function).filter(|_| functions.len() == 1);
        let warner = self.warner(module, within, &hidden)?;
        let needs_sentinel =
            !plan.renamed.is_empty() || targets.iter().any(|own| own.default.is_none());
        let is_annotated = draft.outline.is_annotated;
        let any = if is_annotated && (needs_sentinel || plan.by_keyword.len() > 1) {
            Some(self.any(module)?)
        } else {
            None
        };
        let sentinel = if needs_sentinel {
            self.sentinel(module, site, any.as_deref(), &hidden)?
        } else {
            String::new()
        };
        let names_messages = self.style.names_messages;
        Ok(Words { names_messages, warner, sentinel, any, rest, can_use_len, recognized })
    }

    /// As `Any`, it is a fit default for a parameter of every type.
    fn sentinel(
        &mut self,
        module: ModuleId,
        site: &Site,
        any: Option<&str>,
        hidden: Hidden,
    ) -> Result<String> {
        let draft = self.source(module)?;
        let function =
            draft.outline.functions(&site.name).first().map_or(0, |own| own.header.start);
        let is_ours = |name: &&String| match draft.outline.definitions(name)[..] {
            [own] => {
                let text = draft.slice(&own.span);
                own.span.start < function
                    && text.ends_with("= object()")
                    && (any.is_none() || text.contains("Any"))
                    && !hidden(name)
            }
            _ => false,
        };
        if let Some(name) = [SENTINEL.to_owned(), format!("{SENTINEL}_")].iter().find(is_ours) {
            return Ok(name.clone());
        }

        self.require_builtins(module, &["object"], &|_| false)?;
        let name = self.free_name(&draft, module, SENTINEL, hidden);
        let line =
            format!("{name}{} = object()", any.map(|any| format!(": {any}")).unwrap_or_default());
        let mut statements = draft.outline.body.iter();
        let first = statements.find(|own| own.is_definition() || own.span.contains(&function));
        let at = draft.above_comments(first.ok_or(Obstacle::NoSource)?.span.start);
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
