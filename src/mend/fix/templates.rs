//! The two helpers that shims in a class may need, and their place in a module.
//!
//! In their texts, `<...>` is left out where the file has no annotations, and `WARN message` stands
//! for the warning.

use anyhow::Result;

use super::Obstacle;
use super::shim::Shim;
use crate::mend::draft::{Draft, Edit};
use crate::model::summary::{ALIAS_CLASS, OVERRIDE_HELPER};
use crate::model::top_of;
use crate::resolve::ModuleId;

pub struct Template {
    pub name: &'static str,
    text: &'static str,
    builtins: &'static [&'static str],
}

pub const KEEP_OVERRIDE: Template = Template {
    name: OVERRIDE_HELPER,
    builtins: &["next", "setattr", "vars"],
    text: r#"def _keep_override(cls<: type>, old<: str>, new<: str>)< -» None>:
    """Give a subclass that defines a renamed method both of its names."""
    bodies = (vars(base) for base in cls.__mro__)
    nearest = next(body for body in bodies if old in body or new in body)
    if new not in nearest:
        WARN f"{cls.__name__}: override {new}, not the deprecated {old}"
        setattr(cls, new, nearest[old])
    elif old not in nearest:
        setattr(cls, old, nearest[new])
"#,
};

pub const DEPRECATED_ALIAS: Template = Template {
    name: ALIAS_CLASS,
    builtins: &["delattr", "getattr", "next", "setattr", "vars"],
    text: r#"class _DeprecatedAlias:
    """The old name of a class attribute. It reads and writes the new one."""

    def __init__(self, old<: str>, new<: str>)< -» None>:
        self._old, self._new = old, new

    def __get__(self, instance<: object>, owner<: object> = None)< -» ANY>:
        self._warn()
        return getattr(owner if instance is None else instance, self._new)

    def __set__(self, instance<: object>, value<: object>)< -» None>:
        self._warn()
        setattr(instance, self._new, value)

    def __delete__(self, instance<: object>)< -» None>:
        self._warn()
        delattr(instance, self._new)

    def adopt(self, cls<: type>)< -» None>:
        """Move what a subclass sets under the old name to the new one."""
        old, new = self._old, self._new
        bodies = (vars(base) for base in cls.__mro__)
        nearest = next(body for body in bodies if old in body or new in body)
        if new not in nearest:
            self._warn()
            setattr(cls, new, nearest[old])
            setattr(cls, old, self)

    def _warn(self)< -» None>:
        WARN f"{self._old} is deprecated; use {self._new} instead"
"#,
};

impl Shim<'_, '_, '_> {
    /// Defines the helper above the class of that local name, unless it is there.
    pub fn add_helper(&mut self, template: &Template, module: ModuleId, class: &str) -> Result<()> {
        self.warns = true;
        let draft = self.source(module)?;
        let start_of_class = |draft: &Draft| {
            let class = draft.outline.definitions(top_of(class)).first()?.span.start;
            Some(draft.outline.body.iter().find(|own| own.span.contains(&class))?.span.start)
        };
        let class_start = start_of_class(&draft).ok_or(Obstacle::NoSource)?;
        match draft.outline.definitions(template.name)[..] {
            [] => self.require_builtins(module, template.builtins, &|_| false)?,
            [helper] if helper.span.start < class_start => return Ok(()),
            [helper] => {
                // The last class that needed it stands further down.
                let start = draft.text[..helper.span.start].trim_end().len();
                let span = start..draft.line_end(helper.span.end);
                self.patch.edit(&draft, vec![Edit { span, text: String::new() }])?;
            }
            _ => return Err(Obstacle::Hidden(template.name.into()).into()),
        }

        let is_annotated = draft.outline.is_annotated;
        let warner = self.warner(module, None, &|_| false)?;
        let any = if is_annotated && template.text.contains("ANY") {
            self.any(module)?
        } else {
            String::new()
        };
        let draft = self.source(module)?;

        let mut text = String::new();
        for line in template.text.lines() {
            let code = line.trim_start();
            let indent = draft.step().repeat((line.len() - code.len()) / 4);
            text += &match code.strip_prefix("WARN f") {
                Some(message) => {
                    let message = format!("f{}", draft.literal(message.trim_matches('"')));
                    warner.statement_with(&draft, &indent, message, 1)
                }
                None => format!("{indent}{}\n", spelled(code, is_annotated).replace("ANY", &any)),
            };
        }

        let at = draft.above_comments(start_of_class(&draft).ok_or(Obstacle::NoSource)?);
        self.patch.edit(&draft, vec![draft.definition_at(at, &text)]).map(drop)
    }
}

/// `»` is the `>` of an arrow.
fn spelled(line: &str, is_annotated: bool) -> String {
    let pieces = line.split(['<', '>']).enumerate();
    let kept = pieces.filter(|(position, _)| is_annotated || position % 2 == 0);
    let text: String = kept.map(|(_, piece)| piece).collect();
    if is_annotated { text.replace('»', ">") } else { text.replace(" = None)", "=None)") }
}
