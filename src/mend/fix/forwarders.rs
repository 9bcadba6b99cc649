//! A function under its old name, with the same signature, that warns and calls the new one.

use anyhow::Result;

use super::Obstacle;
use super::helpers::Takes;
use super::shim::{Shim, Warner, advice};
use crate::mend::draft::{Draft, Edit};
use crate::model::outline::{Function, Parameter};
use crate::model::signature::Kind;
use crate::model::types::Def;
use crate::model::{last_segment, parent_of};
use crate::store::revision::module_of;

/// The decorators that a forwarder needs as well.
const KEPT: [&str; 5] =
    ["staticmethod", "classmethod", "overload", "contextmanager", "asynccontextmanager"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Call,
    Overload,
    Context,
    Getter,
    Setter,
    Deleter,
}

impl Role {
    fn of(function: &Function) -> Self {
        let has = |ending: &str| function.decorators.iter().any(|(name, _)| name.ends_with(ending));
        let roles = [
            ("overload", Self::Overload),
            ("contextmanager", Self::Context),
            ("property", Self::Getter),
            ("setter", Self::Setter),
            ("deleter", Self::Deleter),
        ];
        roles.into_iter().find(|(ending, _)| has(ending)).map_or(Self::Call, |(_, role)| role)
    }
}

enum Notice {
    /// The decorator, and its argument if it is called.
    Decorator(String, Option<String>),
    Statement(Warner),
}

struct Forwarder<'f> {
    draft: &'f Draft,
    local_name: &'f str,
    old_name: &'f str,
    notice: Notice,
    message: String,
}

impl Shim<'_, '_, '_> {
    /// False where `__getattr__` is the better shim: the module has one, or decorators may have
    /// made something else of the function.
    pub fn forward_function(&mut self, def: Def, old_name: &str) -> Result<bool> {
        let (draft, name) = (self.source(module_of(def.file))?, &self.new.binding(def).name);
        let plain = |function: &Function| function.decorators.is_empty() && !function.hides(name);
        let is_plain = matches!(draft.outline.functions(name)[..], [function] if plain(function));
        let has_getattr = self.new.names().slot(module_of(def.file), "__getattr__").is_some();
        let is_in_getattr_style =
            has_getattr && self.old.names().slot(module_of(def.file), "__getattr__").is_some();
        let is_suited = is_plain && !is_in_getattr_style && name != old_name;
        if is_suited {
            self.forward(def, old_name)?;
        }
        Ok(is_suited)
    }

    pub fn forward(&mut self, def: Def, old_name: &str) -> Result<()> {
        let (module, local_name) = (module_of(def.file), self.new.local_name(def));
        let old_path = parent_of(&local_name)
            .map_or(old_name.to_owned(), |class| format!("{class}.{old_name}"));
        let message = advice(&old_path, &local_name);
        let before = self.source(module)?;
        let functions = before.outline.functions(&local_name);
        if functions
            .iter()
            .filter(|own| matches!(Role::of(own), Role::Call | Role::Context))
            .count()
            > 1
        {
            return Err(Obstacle::SeveralDefinitions.into());
        }
        let hidden = |name: &str| functions.iter().any(|own| own.parameter(name).is_some());
        // A decorator would stand between the caller and a coroutine or a context.
        let is_simple = functions.iter().all(|own| !own.is_async && Role::of(own) != Role::Context);
        let notice = match self.manner.helpers.decorator.clone().filter(|_| is_simple) {
            Some(helper) => {
                self.warns = true;
                let name =
                    self.import_name(&before, module, &helper.module, &helper.name, &|_| false)?;
                let argument = match helper.takes {
                    Takes::Nothing => None,
                    Takes::Message => Some(message.clone()),
                    Takes::Successor => Some(local_name.clone()),
                };
                Notice::Decorator(name, argument)
            }
            None => Notice::Statement(self.warner(module, None, &hidden)?),
        };
        let draft = self.source(module)?;
        let last = draft.outline.definitions(&local_name).pop().ok_or(Obstacle::NoSource)?;
        let indent = draft.indent_at(last.span.start);
        let forwarder =
            Forwarder { draft: &draft, local_name: &local_name, old_name, notice, message };
        let gap = if indent.is_empty() { "\n\n\n" } else { "\n\n" };
        let mut text = String::new();
        for function in draft.outline.functions(&local_name) {
            text += gap;
            text += forwarder.definition(function, indent)?.trim_end();
        }
        self.patch.edit(&draft, vec![Edit::insert(draft.line_end(last.end()), text)])?;
        self.alias_in_stub(module, &local_name, old_name).map(drop)
    }
}

impl Forwarder<'_> {
    fn definition(&self, function: &Function, indent: &str) -> Result<String, Obstacle> {
        let (draft, role) = (self.draft, Role::of(function));
        let mut text = self.decorators(function, role, indent);
        // It gives the generator of the new one, so that the warning comes at the call.
        let gives_generator = function.is_async && function.yields && role != Role::Context;
        let keyword = if function.is_async && !gives_generator { "async def" } else { "def" };
        let signature = &draft.text[function.name_span.end..function.header.end];
        text += &format!("{indent}{keyword} {}{signature}:", self.old_name);
        if role == Role::Overload {
            return Ok(text + " ...\n");
        }
        let inner = format!("{indent}{}", draft.step());
        text += "\n";
        if !matches!(role, Role::Setter | Role::Deleter) {
            text += &format!("{inner}\"\"\"Deprecated alias of ``{}``.\"\"\"\n", function.name);
        }
        if let Notice::Statement(warner) = &self.notice {
            text +=
                &warner.statement(draft, &inner, &self.message, u8::from(role == Role::Context));
        }
        Ok(text + &self.action(function, role, &inner)?)
    }

    fn decorators(&self, function: &Function, role: Role, indent: &str) -> String {
        let mut text = match role {
            Role::Getter => format!("{indent}@property\n"),
            Role::Setter => format!("{indent}@{}.setter\n", self.old_name),
            Role::Deleter => format!("{indent}@{}.deleter\n", self.old_name),
            _ => String::new(),
        };
        for (_, span) in
            function.decorators.iter().filter(|(name, _)| KEPT.contains(&name.as_str()))
        {
            text += &format!("{indent}@{}\n", self.draft.slice(span));
        }
        match &self.notice {
            Notice::Decorator(name, None) if role != Role::Overload => {
                text + &format!("{indent}@{name}\n")
            }
            Notice::Decorator(name, Some(argument)) if role != Role::Overload => {
                text + &self.draft.call(
                    indent,
                    &format!("@{name}"),
                    &[self.draft.message(indent, argument)],
                )
            }
            _ => text,
        }
    }

    fn action(&self, function: &Function, role: Role, indent: &str) -> Result<String, Obstacle> {
        let mut parameters = &function.parameters[..];
        let mut target = self.local_name.to_owned();
        if parent_of(self.local_name).is_some() && !function.has_decorator("staticmethod") {
            let (receiver, rest) = parameters
                .split_first()
                .filter(|(first, _)| first.kind.is_positional())
                .ok_or(Obstacle::NoShim)?;
            (target, parameters) =
                (format!("{}.{}", receiver.name, last_segment(self.local_name)), rest);
        }
        let arguments: Vec<String> = parameters.iter().map(argument).collect();
        let call = |head: &str| self.draft.call(indent, &format!("{head}{target}"), &arguments);
        let result = if function.returns_none { "" } else { "return " };
        Ok(match role {
            Role::Getter => format!("{indent}return {target}\n"),
            Role::Setter => {
                format!("{indent}{target} = {}\n", arguments.first().ok_or(Obstacle::NoShim)?)
            }
            Role::Deleter => format!("{indent}del {target}\n"),
            Role::Context => {
                let with = call(if function.is_async { "async with " } else { "with " });
                format!(
                    "{} as entered:\n{indent}{}yield entered\n",
                    with.trim_end(),
                    self.draft.step()
                )
            }
            _ if function.is_async && !function.yields => call(&format!("{result}await ")),
            _ => call(result),
        })
    }
}

fn argument(parameter: &Parameter) -> String {
    let name = &parameter.name;
    match parameter.kind {
        Kind::PositionalOnly | Kind::Either => name.to_string(),
        Kind::Args => format!("*{name}"),
        Kind::KeywordOnly => format!("{name}={name}"),
        Kind::Kwargs => format!("**{name}"),
    }
}
