//! A function under its old name, with its old signature, that warns and calls the new one.

use anyhow::Result;

use super::Obstacle;
use super::helpers::Takes;
use super::shim::{Shim, Warner, advice};
use crate::compare::renames::Site;
use crate::mend::draft::{Draft, Edit};
use crate::model::outline::{DefaultForm, Function, Parameter};
use crate::model::signature::Kind;
use crate::model::{Name, top_of};
use crate::store::revision::module_of;

/// The decorators that a forwarder needs as well. `overload` is none of them: type checkers would
/// find no overload for the call that its implementation makes.
const KEPT: [&str; 4] = ["staticmethod", "classmethod", "contextmanager", "asynccontextmanager"];
/// Those that change no call.
const DROPPED: [&str; 6] = ["abstractmethod", "final", "override", "property", "setter", "deleter"];
/// Code with these counts the frames above it, and a forwarder is one more.
const LOOKS_AT_CALLER: [&str; 3] = ["stacklevel", "_getframe", "currentframe"];

pub struct Forwarding<'f> {
    pub old_name: &'f str,
    /// Old and new names of the parameters that were renamed along.
    pub parameters: Vec<[Name; 2]>,
    pub dispatch: Dispatch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    /// To whatever the object has under the new name.
    Virtual,
    /// To the definition in the forwarder's own class.
    Direct,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Call,
    Context,
    Getter,
    Setter,
    Deleter,
}

impl Role {
    fn of(function: &Function) -> Self {
        let has = |ending: &str| function.decorators.iter().any(|(name, _)| name.ends_with(ending));
        let roles = [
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
    new: &'f Site,
    how: &'f Forwarding<'f>,
    notice: Notice,
    message: String,
}

/// Whether a call through a second function does just what a direct one does.
fn can_be_forwarded(draft: &Draft, new: &Site) -> bool {
    let statements = draft.outline.definitions(&new.name);
    let is_plain = |function: &Function| {
        let is_known = |name: &str| KEPT.contains(&name) || DROPPED.contains(&name);
        // Its own `cache={}` would be a second one.
        let is_shared = |own: &Parameter| matches!(own.default, Some((_, DefaultForm::Computed)));
        function.decorators.iter().all(|(name, _)| is_known(name))
            && !function.parameters.iter().any(is_shared)
            && function.parameter(top_of(&new.name)).is_none()
    };

    let runs = |function: &&Function| matches!(Role::of(function), Role::Call | Role::Context);
    draft.outline.functions(&new.name).into_iter().filter(runs).count() <= 1
        && !statements.is_empty()
        && statements.iter().all(|statement| {
            let text = draft.slice(&statement.span);
            statement.function().is_some_and(is_plain)
                && !LOOKS_AT_CALLER.iter().any(|word| text.contains(word))
        })
}

impl Shim<'_, '_, '_> {
    /// False, with nothing written, where only the very same object will do.
    pub fn forward(&mut self, new: &Site, how: &Forwarding) -> Result<bool> {
        let module = module_of(new.file);
        let before = self.source(module)?;
        if !can_be_forwarded(&before, new) {
            return Ok(false);
        }

        let message = advice(&new.holder().inside(how.old_name).name, &new.name);
        let notice = self.notice(&before, new, &message)?;
        let draft = self.source(module)?;
        let last = draft.outline.definitions(&new.name).pop().ok_or(Obstacle::NoSource)?;
        let indent = draft.indent_at(last.span.start);
        let gap = if indent.is_empty() { "\n\n\n" } else { "\n\n" };

        let forwarder = Forwarder { draft: &draft, new, how, notice, message };
        let functions = draft.outline.functions(&new.name);
        let mut text = String::new();
        if functions.iter().any(|function| forwarder.needs_private_name(function)) {
            text +=
                &format!("{gap}{indent}# For the deprecated name: no subclass overrides this one.");
            text += &format!("\n{indent}__{0} = {0}", new.last_name());
        }
        for function in functions {
            text += gap;
            text += forwarder.definition(function, indent)?.trim_end();
        }

        self.patch.edit(&draft, vec![Edit::insert(draft.line_end(last.end()), text)])?;
        self.alias_in_stub(module, &new.name, how.old_name)?;
        Ok(true)
    }

    fn notice(&mut self, draft: &Draft, new: &Site, message: &str) -> Result<Notice> {
        let (module, functions) = (module_of(new.file), draft.outline.functions(&new.name));
        // A decorator would stand between the caller and a coroutine or a context.
        let is_simple = functions.iter().all(|own| !own.is_async && Role::of(own) != Role::Context);
        let Some(helper) = self.manner.helpers.decorator.clone().filter(|_| is_simple) else {
            let hidden = |name: &str| functions.iter().any(|own| own.parameter(name).is_some());
            return Ok(Notice::Statement(self.warner(module, None, &hidden)?));
        };

        self.warns = true;
        let name = self.import_name(draft, module, &helper.module, &helper.name, &|_| false)?;
        let argument = match helper.takes {
            Takes::Nothing => None,
            Takes::Message => Some(message.to_owned()),
            Takes::Successor => Some(new.name.clone()),
        };
        Ok(Notice::Decorator(name, argument))
    }
}

impl Forwarder<'_> {
    fn definition(&self, function: &Function, indent: &str) -> Result<String, Obstacle> {
        let (draft, role) = (self.draft, Role::of(function));
        let mut text = self.decorators(function, role, indent);

        // It gives the generator of the new one, so that the warning comes at the call.
        let gives_generator = function.is_async && function.yields && role != Role::Context;
        let keyword = if function.is_async && !gives_generator { "async def" } else { "def" };
        text += &self.header(function, &format!("{indent}{keyword} {}", self.how.old_name), indent);

        let inner = format!("{indent}{}", draft.step());
        text += "\n";
        if !matches!(role, Role::Setter | Role::Deleter) {
            text += &format!("{inner}\"\"\"Deprecated alias of ``{}``.\"\"\"\n", function.name);
        }
        if let Notice::Statement(warner) = &self.notice {
            let frames = u8::from(role == Role::Context);
            text += &warner.statement(draft, &inner, &self.message, frames);
        }
        Ok(text + &self.action(function, role, &inner)?)
    }

    /// The new function's, with the old names of its parameters and any comment after it.
    fn header(&self, function: &Function, start: &str, indent: &str) -> String {
        let (draft, list) = (self.draft, &function.list);
        let (mut inside, mut done) = (String::new(), list.inner.start);
        // Python normalizes names, so that the text of one may differ from it.
        let is_spelled_so =
            |own: &&Parameter| draft.slice(&own.span).starts_with(own.name.as_str());
        for parameter in function.parameters.iter().filter(is_spelled_so) {
            inside += &draft.text[done..parameter.span.start];
            inside += self.old_name_of(parameter);
            done = parameter.span.start + parameter.name.len();
        }
        inside += &draft.text[done..list.inner.end];

        let opening = &draft.text[function.name_span.end..list.inner.start];
        let closing = &draft.text[list.inner.end..function.header.end];
        let one_line = format!("{start}{opening}{inside}{closing}:");
        let after = draft.text[function.header.end + 1..draft.line_end(function.header.end)].trim();
        let comment = if after.starts_with('#') { format!("  {after}") } else { String::new() };
        if inside.contains('\n') || inside.is_empty() || draft.fits(&one_line) {
            return one_line + &comment;
        }
        format!("{start}{opening}\n{indent}{}{inside}\n{indent}{closing}:{comment}", draft.step())
    }

    fn old_name_of<'n>(&'n self, parameter: &'n Parameter) -> &'n str {
        let renamed = self.how.parameters.iter().find(|[_, new]| *new == parameter.name);
        renamed.filter(|_| !parameter.kind.is_variadic()).map_or(&parameter.name, |[old, _]| old)
    }

    fn decorators(&self, function: &Function, role: Role, indent: &str) -> String {
        let mut text = match role {
            Role::Getter => format!("{indent}@property\n"),
            Role::Setter => format!("{indent}@{}.setter\n", self.how.old_name),
            Role::Deleter => format!("{indent}@{}.deleter\n", self.how.old_name),
            _ => String::new(),
        };
        for (_, span) in
            function.decorators.iter().filter(|(name, _)| KEPT.contains(&name.as_str()))
        {
            text += &format!("{indent}@{}\n", self.draft.slice(span));
        }

        match &self.notice {
            Notice::Decorator(name, None) => text + &format!("{indent}@{name}\n"),
            Notice::Decorator(name, Some(argument)) => {
                let argument = self.draft.message(indent, argument);
                text + &self.draft.call(indent, &format!("@{name}"), &[argument])
            }
            _ => text,
        }
    }

    /// `Signer.secret(self)` is no way to reach a property or a class method. `self.__secret` is,
    /// since no subclass overrides a mangled name.
    fn needs_private_name(&self, function: &Function) -> bool {
        let is_accessor = matches!(Role::of(function), Role::Getter | Role::Setter | Role::Deleter);
        self.how.dispatch == Dispatch::Direct
            && (is_accessor || function.has_decorator("classmethod"))
    }

    /// What to call, and the parameters to pass to it.
    fn target<'p>(&self, function: &'p Function) -> Result<(String, &'p [Parameter]), Obstacle> {
        let is_bound = self.new.is_member() && !function.has_decorator("staticmethod");
        let mangling = if self.needs_private_name(function) { "__" } else { "" };
        if !is_bound || (self.how.dispatch == Dispatch::Direct && mangling.is_empty()) {
            return Ok((self.new.name.clone(), &function.parameters));
        }

        let split = function.parameters.split_first();
        let (receiver, rest) =
            split.filter(|(first, _)| first.kind.is_positional()).ok_or(Obstacle::NoShim)?;
        Ok((format!("{}.{mangling}{}", self.old_name_of(receiver), function.name), rest))
    }

    fn action(&self, function: &Function, role: Role, indent: &str) -> Result<String, Obstacle> {
        let (target, parameters) = self.target(function)?;
        let arguments: Vec<String> = parameters.iter().map(|own| self.argument(own)).collect();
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
                let step = self.draft.step();
                format!("{} as entered:\n{indent}{step}yield entered\n", with.trim_end())
            }
            _ if function.is_async && !function.yields => call(&format!("{result}await ")),
            _ => call(result),
        })
    }

    fn argument(&self, parameter: &Parameter) -> String {
        let value = self.old_name_of(parameter);
        match parameter.kind {
            Kind::PositionalOnly | Kind::Either => value.to_owned(),
            Kind::Args => format!("*{value}"),
            Kind::KeywordOnly => format!("{}={value}", parameter.name),
            Kind::Kwargs => format!("**{value}"),
        }
    }
}
