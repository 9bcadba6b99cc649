//! Keywords that a function takes although its signature does not show them.

use super::Callables;
use super::forwarding::MAX_FORWARDS;
use crate::model::signature::Kind;
use crate::model::summary::Rest;
use crate::resolve::item::Callable;

/// What a call with some keyword comes to.
pub enum Acceptance {
    Taken,
    Refused,
    /// It is passed on to code that zvic cannot see.
    PassedOn,
}

impl<'a> Callables<'a> {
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
