//! Annotations as types, with their constraints, and the values of constants.

mod annotations;
mod constants;
mod constraints;
mod members;
mod variance;

use std::sync::Arc;

use super::Api;
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::types::{Def, Type};
use crate::store::memo::Memo;

part!(Types, types: State);

#[derive(Default)]
pub(super) struct State {
    named_types: Memo<Def, Type>,
    aliases: Memo<Def, Option<Arc<annotations::Alias>>>,
    /// By the statement that declares the type parameter, and its name.
    bounds: Memo<(Def, Name), Type>,
    constants: Memo<Def, Option<Arc<Expr>>>,
}
