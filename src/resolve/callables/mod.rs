//! Definitions as users see them: functions, what decorators make of them, and where they forward
//! to.

mod decorators;
mod forwarding;
mod functions;
mod keywords;
mod results;
mod styles;
mod wrappers;

use super::Api;
use super::item::Item;
use crate::model::types::Def;
use crate::store::memo::Memo;
pub use keywords::Acceptance;

part!(Callables, callables: State<'a>);

#[derive(Default)]
pub(super) struct State<'a> {
    items: Memo<Def, Item<'a>>,
}
