//! Tells from the changed files alone that two revisions have the same interface.
//!
//! Nothing after extraction reads more than the modules' names and summaries, so equal ones give equal
//! results. An edit inside a function may change what it calls; then what can escape from that
//! function is worked out on both sides, which reads only the files that its calls lead to.

use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{Binding, Body, Frame, Function, Returned, Scope, Summary};
use crate::model::types::{ClassRef, Def};
use crate::resolve::Api;
use crate::resolve::exceptions::Reach;
use crate::resolve::revision::Revision;
use crate::source::layout::Module;

const MAX_DECIDING_PARAMETERS: usize = 8;

/// True only if a full comparison would find nothing.
pub fn have_same_interface<'a>(old: &'a Revision<'a>, new: &'a Revision<'a>) -> bool {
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
        return false;
    }
    let changed: Vec<u32> = (0..old.files().len() as u32)
        .filter(|&file| old.file(file).file.content != new.file(file).file.content)
        .collect();
    old.store().prefetch(changed.iter().flat_map(|&file| [(old, old.file(file)), (new, new.file(file))]));
    let edited = changed
        .iter()
        .map(|&file| Some((file, edited_functions(old.summary(file)?, new.summary(file)?)?)))
        .collect::<Option<Vec<_>>>();
    let apis = [Api::new(old), Api::new(new)];
    let is_same = |file, &(scope, index): &(u32, u32)| {
        let def = |api: &Api| Def { revision: api.revision.id, file, scope, index };
        omissions(&apis, [def(&apis[0]), def(&apis[1])]).is_some_and(|omissions| {
            visible_behavior(&apis[0], def(&apis[0]), &omissions)
                == visible_behavior(&apis[1], def(&apis[1]), &omissions)
        })
    };
    edited.is_some_and(|files| {
        files.iter().all(|(file, functions)| functions.iter().all(|function| is_same(*file, function)))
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

/// The functions whose calls, raises or results differ, if nothing else does.
///
/// The patterns name every field, so that a new one cannot be overlooked here.
fn edited_functions(old: &Summary, new: &Summary) -> Option<Vec<(u32, u32)>> {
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
            // What `__get__` calls tells whether a descriptor gives methods.
            let is_same = (name, previous, typing_only, incidental, branch) == (&after.name, &after.previous, &after.typing_only, &after.incidental, &after.branch)
                && name != "__get__"
                // Which constructors run decides which attributes are set.
                && (name != "__init__" || before.function()?.base_constructors().eq(after.function()?.base_constructors()));
            (is_same && differ_only_in_calls(before.function()?, after.function()?))
                .then(|| edited.push((scope, index)))?;
        }
    }
    Some(edited)
}

fn differ_only_in_calls(old: &Function, new: &Function) -> bool {
    let Function { parameters, returns, decorators, type_parameters, is_async, body } = old;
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
    (parameters, returns, decorators, type_parameters, is_async)
        == (&new.parameters, &new.returns, &new.decorators, &new.type_parameters, &new.is_async)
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
