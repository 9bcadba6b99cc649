//! The words for a package that no longer imports or installs as it did.

use crate::model::message::Offer;
use crate::model::startup::{Fault, Installed, Minor};
use crate::model::{last_segment, parent_of};

pub fn failing_import(fault: &Fault, python: Option<Minor>) -> String {
    let on = python.map(|minor| format!(" on Python 3.{minor}")).unwrap_or_default();
    let cause = match fault {
        Fault::OnlyListed(dotted) => only_listed(dotted),
        Fault::NoModule(dotted) => format!("there is no module `{dotted}`"),
        Fault::NoName(dotted) => format!("`{}` has no `{}`", owner(dotted), last_segment(dotted)),
        Fault::NotYetBound(dotted) => {
            format!("`{dotted}` is not bound yet, because the imports form a cycle")
        }
        Fault::NotLoaded(dotted) => format!("`{dotted}` is used, and nothing has imported it"),
        Fault::Unbound { dotted, is_for_type_checkers: true } => {
            format!("`{}` is evaluated, and is there only for type checkers", last_segment(dotted))
        }
        Fault::Unbound { dotted, .. } => {
            format!("`{}` is not bound when it is evaluated", last_segment(dotted))
        }
        Fault::NewSyntax { what, since, .. } => format!("{what} needs 3.{since}"),
        Fault::NewName { dotted, since } => {
            let name = dotted.trim_start_matches("builtins.").replace("[]", "[...]");
            format!("`{name}` needs 3.{since}")
        }
        Fault::RemovedName { dotted, removed_in } => {
            format!("`{}` was removed in 3.{removed_in}", dotted.trim_start_matches("builtins."))
        }
        Fault::NewUnion { .. } => "`|` between types is evaluated, and needs 3.10".into(),
        Fault::QuotedInUnion { .. } => {
            "a quoted name is joined by `|`, which a string lacks".into()
        }
        Fault::NotInstalled { distribution, only: Installed::ByExtra(extra) } => {
            format!("it needs `{distribution}`, which only the extra `{extra}` installs")
        }
        Fault::NotInstalled { distribution, only: Installed::Where(marker) } => {
            format!("it needs `{distribution}`, which is required only where `{marker}`")
        }
        Fault::Raises { class, .. } if !class.is_empty() => format!("it raises `{class}`"),
        Fault::Raises { .. } | Fault::Elsewhere => "it raises".into(),
    };
    format!("no longer imports{on}: {cause}")
}

pub fn only_listed(dotted: &str) -> String {
    format!("`{}.__all__` has `{}`, which nothing binds", owner(dotted), last_segment(dotted))
}

fn owner(dotted: &str) -> &str {
    parent_of(dotted).unwrap_or_default()
}

pub fn lost(offer: Offer) -> &'static str {
    match offer {
        Offer::Command => "command removed",
        Offer::EntryPoint => "entry point removed",
        Offer::Extra | Offer::DevelopmentExtra => "extra removed",
        Offer::Main => "removed, so `python -m` fails",
        Offer::Types => "removed, so type checkers ignore the package's annotations",
    }
}

pub fn lost_target(offer: Offer, target: &str) -> String {
    let noun = if offer == Offer::Command { "command" } else { "entry point" };
    format!("the {noun} leads to `{target}`, which is not there")
}
