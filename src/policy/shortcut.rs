//! Tells from the changed files alone that two revisions have the same interface.
//!
//! Nothing after extraction reads more than the modules' names and summaries, so equal ones give equal
//! results. An edit inside a function may change what it calls; then what can escape from that
//! function is worked out on both sides, which reads only the files that its calls lead to.

use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{Binding, Body, Frame, Function, Returned, Scope, Summary};
use crate::model::types::{ClassRef, Def};
use crate::project::layout::Module;
use crate::resolve::Api;
use crate::resolve::exceptions::Reach;
use crate::resolve::revision::Revision;

const MAX_DECIDING_PARAMETERS: usize = 8;

/// A function that differs between two revisions, at the same place in both.
pub struct Edit {
    file: u32,
    scope: u32,
    index: u32,
    /// Its parameters or annotations differ, and not only what it calls.
    pub is_reshaped: bool,
}

impl Edit {
    pub fn def(&self, api: &Api) -> Def {
        Def { revision: api.revision.id, file: self.file, scope: self.scope, index: self.index }
    }
}

/// True only if a full comparison would find nothing.
pub fn have_same_interface<'a>(old: &'a Revision<'a>, new: &'a Revision<'a>) -> bool {
    let apis = [Api::new(old), Api::new(new)];
    edits(old, new).is_some_and(|edits| edits.iter().all(|edit| !edit.is_reshaped && behaves_the_same(&apis, edit)))
}

/// The functions whose signatures, calls, raises or results differ, if nothing else does.
pub fn edits<'a>(old: &'a Revision<'a>, new: &'a Revision<'a>) -> Option<Vec<Edit>> {
    let outline = |module: &Module| {
        (
            module.name.clone(),
            module.is_package,
            module.is_checked(),
            module.source.is_some(),
            module.stub.is_some(),
            module.compiled.is_some(),
        )
    };
    if !old.layout.modules.iter().map(outline).eq(new.layout.modules.iter().map(outline)) {
        return None;
    }
    let changed: Vec<u32> = (0..old.files().len() as u32)
        .filter(|&file| old.file(file).file.content != new.file(file).file.content)
        .collect();
    old.store().prefetch(changed.iter().flat_map(|&file| [(old, old.file(file)), (new, new.file(file))]));
    let edited = changed.iter().map(|&file| edited_functions(file, old.summary(file)?, new.summary(file)?));
    Some(edited.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Whether callers see the same exceptions and the same class of result.
pub fn behaves_the_same(apis: &[Api; 2], edit: &Edit) -> bool {
    let defs = [edit.def(&apis[0]), edit.def(&apis[1])];
    omissions(apis, defs).is_some_and(|omissions| {
        visible_behavior(&apis[0], defs[0], &omissions) == visible_behavior(&apis[1], defs[1], &omissions)
    })
}

/// Every set of optional parameters that a call can leave out, of those that decide what is reached.
/// `None` if they are too many to try.
fn omissions(apis: &[Api; 2], defs: [Def; 2]) -> Option<Vec<Vec<Name>>> {
    let functions = [apis[0].binding(defs[0]).function()?, apis[1].binding(defs[1]).function()?];
    let decides = |name: &Name| {
        functions.iter().flat_map(|function| &function.body.flow.frames).any(|(frame, _)| match frame {
            Frame::When(test, _) => test.any(|part| matches!(part, Expr::Name(own) if own == name)),
            Frame::Given(names) => names.contains(name),
            Frame::Catches(_) => false,
        })
    };
    let names: Vec<&Name> = functions[0]
        .parameters
        .iter()
        .filter(|parameter| parameter.default.is_some() && decides(&parameter.name))
        .map(|parameter| &parameter.name)
        .collect();
    let subset = |bits: usize| {
        names
            .iter()
            .enumerate()
            .filter(|(position, _)| bits >> position & 1 == 1)
            .map(|(_, name)| (*name).clone())
            .collect()
    };
    (names.len() <= MAX_DECIDING_PARAMETERS).then(|| (0..1 << names.len()).map(subset).collect())
}

/// What callers can see of a function's calls: the exceptions at each depth at which it can be
/// reached, and the class of what it makes, for others to raise or to use.
fn visible_behavior(api: &Api, function: Def, omissions: &[Vec<Name>]) -> Vec<Vec<Option<ClassRef>>> {
    let neutral = |class: &ClassRef| {
        class.def().map_or_else(|| class.clone(), |def| ClassRef::Project(Def { revision: 0, ..def }))
    };
    let escaping = |(steps, absent): (u8, &Vec<Name>)| {
        let mut classes: Vec<_> = api
            .escapes(function, Reach::Helpers(steps), absent)
            .iter()
            .map(|escape| escape.class.as_ref().map(neutral))
            .collect();
        classes.sort_by_cached_key(|class| format!("{class:?}"));
        classes
    };
    let made = match api.binding(function).function().map(|function| &function.body.returned) {
        Some(Returned::CallOf(callee)) => api
            .returned_class(callee, function)
            .filter(|class| class.def().is_some() || api.class_info(class).is_exception),
        _ => None,
    };
    let questions = (0..=Reach::HELPER_STEPS).flat_map(|steps| omissions.iter().map(move |absent| (steps, absent)));
    questions.map(escaping).chain([vec![made.as_ref().map(neutral)]]).collect()
}

/// The patterns name every field, so that a new one cannot be overlooked here.
fn edited_functions(file: u32, old: &Summary, new: &Summary) -> Option<Vec<Edit>> {
    let Summary { scopes, stars, dynamic, computed_all, registered_modules, dotted_imports, deprecated } = old;
    let is_same = (stars, dynamic, computed_all, registered_modules, deprecated, scopes.len())
        == (&new.stars, &new.dynamic, &new.computed_all, &new.registered_modules, &new.deprecated, new.scopes.len());
    (is_same && *dotted_imports == new.dotted_imports).then_some(())?;
    let mut edited = Vec::new();
    for ((Scope { owner, bindings, names }, other), scope) in scopes.iter().zip(&new.scopes).zip(0..) {
        ((owner, names, bindings.len()) == (&other.owner, &other.names, other.bindings.len())).then_some(())?;
        for ((before, after), index) in
            bindings.iter().zip(&other.bindings).zip(0..).filter(|((before, after), _)| before != after)
        {
            let Binding { name, line: _, kind: _, previous, typing_only, incidental, branch } = before;
            let is_same = (name, previous, typing_only, incidental, branch)
                == (&after.name, &after.previous, &after.typing_only, &after.incidental, &after.branch);
            let (before, after) = (before.function()?, after.function()?);
            let calls_matter = match name.as_str() {
                // What it calls tells whether a descriptor gives methods.
                "__get__" => true,
                // Which constructors run decides which attributes are set.
                "__init__" => before.base_constructors().ne(after.base_constructors()),
                _ => false,
            };
            let is_reshaped = (&before.parameters, &before.returns, &before.type_parameters)
                != (&after.parameters, &after.returns, &after.type_parameters);
            (is_same && !calls_matter && differ_only_in_signature_and_calls(before, after))
                .then(|| edited.push(Edit { file, scope, index, is_reshaped }))?;
        }
    }
    Some(edited)
}

fn differ_only_in_signature_and_calls(old: &Function, new: &Function) -> bool {
    let Function { parameters: _, returns: _, type_parameters: _, decorators, is_async, body } = old;
    let Body {
        yields,
        placeholder,
        refuses,
        deprecated,
        warning,
        sets_any_attribute,
        sets_on_argument,
        returned: _,
        flow: _,
        forward,
        as_decorator,
        serves,
    } = body;
    let other = &new.body;
    (decorators, is_async) == (&new.decorators, &new.is_async)
        && *sets_on_argument == other.sets_on_argument
        && (yields, placeholder, refuses, deprecated, warning, sets_any_attribute, forward, as_decorator, serves)
            == (
                &other.yields,
                &other.placeholder,
                &other.refuses,
                &other.deprecated,
                &other.warning,
                &other.sets_any_attribute,
                &other.forward,
                &other.as_decorator,
                &other.serves,
            )
}
