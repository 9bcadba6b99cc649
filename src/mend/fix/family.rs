//! A method together with all that it overrides and that override it, private classes included.

use crate::compare::renames::Site;
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;
use crate::store::revision::source_of;

/// The classes of the project that define `name` below the same first definer as `class`. That one
/// comes first.
pub fn of(api: &Api, class: Def, name: &str) -> Vec<Def> {
    let defines_it = |class: Def| api.names().own_binding(class, name).is_some();
    let first_definer = |class: Def| {
        let info = api.classes().info(&ClassRef::Project(class));
        let ancestors = info.ancestors().filter_map(ClassRef::def);
        ancestors.filter(|&own| !api.is_dependency(own) && defines_it(own)).last().unwrap_or(class)
    };
    let root = first_definer(class);

    let mut family = vec![root];
    for (module, _) in api.files.modules().filter(|(_, own)| !own.is_peripheral) {
        let file = source_of(module);
        let Some(summary) = api.files.summary(file) else { continue };
        for scope in summary.scopes.iter().filter(|scope| scope.names.contains_key(name)) {
            let Some((scope, index)) = scope.owner else { continue };
            let other = Def { side: api.files.side, file, scope, index };
            family.extend((other != root && first_definer(other) == root).then_some(other));
        }
    }
    family
}

/// The member of that name in one of them.
pub fn member(api: &Api, class: Def, name: &str) -> Site {
    Site::of(api, class).inside(name)
}
