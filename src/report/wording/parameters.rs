//! The words for the edits to a parameter list.

use super::MAX_LISTED;
use crate::model::join;
use crate::model::message::{Action, Edit};
use crate::model::signature::Kind;

pub fn words(edits: &[Edit]) -> String {
    let listed = join(edits.iter().take(MAX_LISTED).map(one), "; ");
    if edits.len() > MAX_LISTED {
        format!("{listed}; and {} more", edits.len() - MAX_LISTED)
    } else {
        listed
    }
}

fn one(edit: &Edit) -> String {
    let name = &edit.parameter;
    let described = match edit.kind {
        Kind::Args => format!("`*{name}`"),
        Kind::Kwargs => format!("`**{name}`"),
        Kind::KeywordOnly => format!("keyword-only parameter `{name}`"),
        Kind::PositionalOnly | Kind::Either => format!("parameter `{name}`"),
    };
    match &edit.action {
        Action::AddedRequired => format!("new required {described}"),
        Action::AddedOptional if edit.kind.is_variadic() => format!("now takes {described}"),
        Action::AddedOptional => format!("new optional {described}"),
        Action::InsertedBefore(other) => {
            format!("new {described} comes before `{other}`, and takes its positional argument")
        }
        Action::Removed => format!("{described} removed"),
        Action::NoLongerNamed => format!("{described} is no longer named, but still accepted"),
        Action::RenamedTo(other) if edit.kind == Kind::PositionalOnly => {
            format!("positional-only `{name}` renamed to `{other}`")
        }
        Action::RenamedTo(other) => format!("{described} renamed to `{other}`"),
        Action::RenamedUnderKwargs(other) => {
            format!("`{name}` renamed to `{other}`, with the old keyword left to `**kwargs`")
        }
        Action::ReplacedBy(other) => format!("{described} replaced by `{other}`"),
        Action::ReplacedUnderKwargs(other) => {
            format!("`{name}` replaced by `{other}`, with the old keyword left to `**kwargs`")
        }
        Action::Reordered if edit.kind == Kind::KeywordOnly => {
            "keyword-only parameters reordered".into()
        }
        Action::Reordered => "parameters reordered".into(),
        Action::NowOptional => format!("`{name}` is now optional"),
        Action::NowRequired => format!("`{name}` is now required"),
        Action::NowKeywordOnly => format!("`{name}` is now keyword-only"),
        Action::NowPositionalOnly => format!("`{name}` is now positional-only"),
        Action::NowByKeyword => format!("`{name}` can now be passed by keyword"),
        Action::NowByPosition => format!("`{name}` can now be passed by position"),
        Action::NoLongerByKeyword => format!("`{name}` can no longer be passed by keyword"),
        Action::NoLongerByPosition => format!("`{name}` can no longer be passed by position"),
    }
}
