//! Classes: method resolution order, members, constructors and records.

mod computed;
mod constructors;
mod contracts;
pub mod enums;
mod evaluation;
pub mod fields;
mod hierarchy;
mod info;
mod instances;
pub mod members;
mod own_members;
mod records;
mod standard;

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Api;
use super::item::Callable;
use crate::model::Name;
use crate::model::types::{ClassRef, Def};
use crate::store::memo::Memo;
pub use hierarchy::MAX_MERGED_DEPTH;
pub use info::{ClassInfo, Family};

part!(Classes, classes: State<'a>);

#[derive(Default)]
pub(super) struct State<'a> {
    infos: Memo<ClassRef, Arc<ClassInfo>>,
    own_members: Memo<ClassRef, Arc<members::Members<'a>>>,
    inherited: Memo<(ClassRef, Name), Option<Arc<members::Member<'a>>>>,
    /// At least how many of the classes in the lineages read so far define each name.
    definers: Mutex<FxHashMap<Name, u32>>,
    lineages_read: Memo<ClassRef, ()>,
    constructors: Memo<ClassRef, Option<Arc<Callable<'a>>>>,
    records: Memo<Def, Option<Arc<fields::Record<'a>>>>,
    abstract_names: Memo<ClassRef, Arc<[Name]>>,
}
