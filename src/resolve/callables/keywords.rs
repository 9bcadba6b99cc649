//! Keywords that a function takes although its signature does not show them.

use super::Callables;
use super::forwarding::MAX_FORWARDS;
use crate::model::expr::{Call, Expr};
use crate::model::signature::Kind;
use crate::model::summary::{Parameter, Rest, Wrapper};
use crate::model::types::Def;
use crate::model::{Name, is_identifier};
use crate::resolve::item::{Callable, KeywordAlias, Located};

/// What a call with some keyword comes to.
pub enum Acceptance {
    Taken,
    Refused,
    /// It is passed on to code that zvic cannot see.
    PassedOn,
}

/// A string that a decorator is given, with the one that a table has for it.
type Entry = (Name, Option<Name>);

impl<'a> Callables<'a> {
    /// The keywords that a wrapper takes out of a call before `function` sees it. `decorator` is
    /// how the function at `maker` is used.
    pub(super) fn aliases_by(
        &self,
        wrapper: &Wrapper,
        decorator: Located,
        maker: Def,
        function: &Callable,
    ) -> Vec<KeywordAlias> {
        let (Some(handling), Some(signature)) = (&wrapper.handling, &function.signature) else {
            return Vec::new();
        };
        let is_parameter = |name: &Name| signature.shape.find(name).is_some();
        let options = self.binding(maker).function().map_or(&[][..], |code| &code.parameters);
        let options = options.get(usize::from(maker.scope != 0)..).unwrap_or_default();
        let given = |option: &str| match decorator.expr.as_call() {
            Some(call) => self.entries_for(option, options, call, decorator.site),
            None => Vec::new(),
        };
        let mut named = options
            .iter()
            .flat_map(|option| given(&option.name))
            .map(|(name, _)| name)
            .filter(is_parameter);
        let only_named = named.next().filter(|_| named.next().is_none());

        let mut found = Vec::new();
        let mut add = |(keyword, target): Entry, guessed_from: Option<Name>| {
            let stands_for = target.filter(is_parameter).or(only_named.clone());
            let is_telling = guessed_from.is_none() || stands_for.is_some();
            if is_telling && is_identifier(&keyword) && !is_parameter(&keyword) {
                found.push(KeywordAlias { keyword, stands_for, guessed_from });
            }
        };
        for key in &handling.removed {
            let entries = match key {
                Expr::Str(keyword) => vec![(
                    keyword.clone(),
                    wrapper.forward.as_ref().and_then(|forward| forward.stored.first().cloned()),
                )],
                variable => given(variable.tail().unwrap_or_default()),
            };
            for entry in entries {
                add(entry, None);
            }
        }
        for entry in handling.handed.iter().flat_map(|variable| given(variable)) {
            add(entry, Some(self.binding(maker).name.clone()));
        }
        found
    }

    /// The strings that a call gives to one of the parameters `options`.
    fn entries_for(
        &self,
        option: &str,
        options: &[Parameter],
        call: &Call,
        site: Def,
    ) -> Vec<Entry> {
        let Some(position) = options.iter().position(|own| own.name == option) else {
            return Vec::new();
        };
        let text = |expr: &Expr| Some(Name::from(self.types().constant(expr, site)?.as_str()?));
        let argument = match options[position].kind {
            Kind::Args => {
                Some(Expr::Tuple(call.arguments.iter().skip(position).cloned().collect()))
            }
            Kind::Kwargs => {
                let further = call
                    .keywords
                    .iter()
                    .filter(|(name, _)| options.iter().all(|own| own.name != name));
                return further.map(|(name, value)| (name.clone(), text(value))).collect();
            }
            Kind::KeywordOnly => call.keyword(option).cloned(),
            Kind::PositionalOnly | Kind::Either => call.argument(position, option).cloned(),
        };
        match argument.and_then(|argument| self.types().constant(&argument, site)) {
            Some(Expr::Dict(table)) => {
                table.iter().filter_map(|(key, value)| Some((text(key)?, text(value)))).collect()
            }
            Some(value) => {
                let items = value.elements().unwrap_or(std::slice::from_ref(&value));
                items.iter().filter_map(|item| Some((text(item)?, None))).collect()
            }
            None => Vec::new(),
        }
    }

    /// What becomes of a keyword, wherever `**kwargs` carries it.
    pub fn acceptance(&self, function: &Callable<'a>, keyword: &str) -> Acceptance {
        let mut function = function.clone();
        for _ in 0..MAX_FORWARDS {
            let Some(signature) = &function.signature else { return Acceptance::Taken };
            if function.aliases.iter().any(|alias| alias.keyword == keyword) {
                return Acceptance::Taken;
            }
            match signature.shape.receiver_of(keyword).map(|index| signature.shape.0[index].kind) {
                Some(Kind::Kwargs) => {}
                Some(_) => return Acceptance::Taken,
                None if function.unseen.is_empty() => return Acceptance::Refused,
                None => break,
            }
            match function.handling {
                None if function.def.is_none() => break,
                Some(handling) if handling.read.iter().any(|key| key == keyword) => {
                    return Acceptance::Taken;
                }
                Some(handling) if handling.rest == Rest::Refused => return Acceptance::Refused,
                Some(handling) if handling.rest == Rest::PassedOn => {}
                _ => return Acceptance::Taken,
            }
            // Which of several calls gets it is not known.
            let Some((def, forward)) = function
                .def
                .and_then(|def| Some((def, self.binding(def).function()?.body.forward.as_ref()?)))
            else {
                return Acceptance::Taken;
            };
            let Some(target) = self.callee(&forward.callee, def) else { break };
            function = (*target).clone();
        }
        Acceptance::PassedOn
    }
}
