//! The means by which a project already warns of deprecation.

use anyhow::Result;

use crate::mend::patch::Patch;
use crate::model::outline::Function;
use crate::model::summary::BindingKind;
use crate::model::{Name, is_within, top_of};
use crate::resolve::Api;
use crate::store::revision::source_of;

/// The modules that have the decorator of PEP 702.
const STANDARD: [&str; 2] = ["warnings", "typing_extensions"];
const MESSAGES: [&str; 5] = ["message", "msg", "reason", "text", "details"];
const SUCCESSORS: [&str; 6] = ["instead", "replacement", "alternative", "new_name", "new", "use"];

/// The `stacklevel` at which a helper blames the caller of its own caller.
const CALLERS_CALLER: u8 = 3;

#[derive(Clone, Default)]
pub struct Helpers {
    pub decorator: Option<Decorator>,
    pub function: Option<Warn>,
}

#[derive(Clone)]
pub struct Decorator {
    pub module: Name,
    pub name: Name,
    pub takes: Takes,
}

#[derive(Clone, Copy)]
pub enum Takes {
    /// It is applied without a call.
    Nothing,
    Message,
    Successor,
}

/// A function that takes the message.
#[derive(Clone)]
pub struct Warn {
    pub module: Name,
    pub name: Name,
    pub level: Option<(String, u8)>,
}

impl Helpers {
    /// Those in the package of `symbol`. One that needs more than a text is of no use, since zvic
    /// knows neither a version nor a date to give it.
    pub fn find(api: &Api, symbol: &str, patch: &mut Patch) -> Result<Self> {
        let package = top_of(symbol);
        let mut found = Self::default();
        for (id, module) in api.files.modules() {
            let is_own = is_within(&module.name, package) && !module.is_peripheral;
            let Some(file) = module.source.as_ref().filter(|_| is_own) else { continue };
            let Some(summary) = api.files.summary(source_of(id)) else { continue };
            let scope = &summary.scopes[0];
            for binding in
                scope.bindings.iter().filter(|own| api.names().can_run(source_of(id), own.guard))
            {
                let name = binding.name.to_lowercase();
                if !name.contains("deprecat") && !name.contains("warn") {
                    continue;
                }
                match &binding.kind {
                    BindingKind::Import(import)
                        if import.name.as_deref() == Some("deprecated")
                            && import.level == 0
                            && STANDARD.contains(&import.module.as_str()) =>
                    {
                        // Where it depends on the version of Python, that module has worked it out.
                        let (module, name) = match api.names().slot(id, &binding.name) {
                            Some(slot) if slot.is_conditional() || binding.guard.is_some() => {
                                (module.name.clone(), binding.name.clone())
                            }
                            _ => (import.module.clone(), "deprecated".into()),
                        };
                        found.decorator.get_or_insert(Decorator {
                            module,
                            name,
                            takes: Takes::Message,
                        });
                    }
                    BindingKind::Function(_) => {
                        let draft = patch.open(&file.path)?;
                        if let [function] = draft.outline.functions(&binding.name)[..] {
                            found.consider(&module.name, function);
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    fn consider(&mut self, module: &Name, function: &Function) -> Option<()> {
        let warning = function.warning.as_ref()?;
        let (first, others) = function.parameters.split_first()?;
        let needs_one = others.iter().all(|own| own.default.is_some() || own.kind.is_variadic());
        let is_of_deprecation = warning.is_of_deprecation || function.name.contains("eprecat");
        if !needs_one || !first.kind.is_positional() || !is_of_deprecation {
            return None;
        }
        let (module, name) = (module.clone(), function.name.clone());
        let is_message = MESSAGES.contains(&first.name.as_str())
            || warning.message.as_ref() == Some(&first.name);
        let takes = match (warning.depth, warning.level.as_ref()?) {
            (0, (None, CALLERS_CALLER)) if is_message => {
                self.function.get_or_insert(Warn { module, name, level: None });
                return Some(());
            }
            (0, (Some(keyword), added))
                if is_message && function.parameter(keyword)?.kind.is_keyword() =>
            {
                let level = Some((keyword.to_string(), CALLERS_CALLER.checked_sub(*added)?));
                self.function.get_or_insert(Warn { module, name, level });
                return Some(());
            }
            (1, (None, 2)) if !is_message && first.default.is_none() => Takes::Nothing,
            (2, (None, 2)) if is_message => Takes::Message,
            (2, (None, 2)) if SUCCESSORS.contains(&first.name.as_str()) => Takes::Successor,
            _ => return None,
        };
        self.decorator.get_or_insert(Decorator { module, name, takes });
        Some(())
    }
}
