//! What names refer to, and which of them are public: imports, stars, exports and lazy names.

mod branches;
mod conditions;
pub mod exports;
mod lazy;
mod loading;
mod lookup;
mod stars;
mod test_modules;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Api;
use crate::evaluate::World;
use crate::model::Name;
use crate::model::summary::GuardId;
use crate::model::types::Def;
use crate::store::memo::Memo;
use crate::store::{FileId, ModuleId};
pub use conditions::Slot;
pub use lookup::{Entity, Time};

part!(Names, names: State<'a>);

#[derive(Default)]
pub(super) struct State<'a> {
    reaches: Memo<(FileId, GuardId, World), conditions::Reach>,
    /// By the last binding of the name.
    slots: Memo<Def, Slot>,
    followed: Memo<Def, Option<Entity>>,
    star_names: Memo<FileId, Arc<stars::StarNames>>,
    starred: Memo<(ModuleId, Name), Option<Entity>>,
    dunder_all: Memo<FileId, Option<Arc<exports::All>>>,
    exports: Memo<ModuleId, Arc<[exports::Export]>>,
    served: Memo<ModuleId, Arc<lazy::ServedNames<'a>>>,
    served_entities: Memo<(ModuleId, Name), Option<Entity>>,
    loaded: Memo<ModuleId, Option<Arc<FxHashSet<ModuleId>>>>,
    shadowed: Memo<Name, bool>,
}
