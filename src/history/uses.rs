//! Which releases offer everything that some client code uses.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::Serialize;

use super::Point;
use crate::model::change::Problem;
use crate::model::join;
use crate::model::signature::{Arguments, Refusal};
use crate::model::types::{ClassRef, Type};
use crate::model::usage::{Step, Use};
use crate::resolve::Api;
use crate::resolve::item::{Callable, Item, Receiver, Style};
use crate::resolve::symbols::{self, sole_class};
use crate::source::folder;

#[derive(Default)]
pub struct Client {
    /// Each use with the path of its file.
    uses: Vec<(String, Use)>,
    pub problems: Vec<Problem>,
}

#[derive(Serialize)]
pub struct Fault {
    pub path: String,
    pub line: u32,
    #[serde(rename = "use")]
    pub text: String,
    pub message: String,
    pub releases: Vec<String>,
}

#[derive(Default)]
pub struct Findings {
    pub faults: Vec<Fault>,
    pub checked: usize,
    pub unfollowed: usize,
    pub optional: usize,
    /// For each revision, whether the client works with it.
    pub safe: Vec<bool>,
}

/// What a chain of steps has led to.
enum Value<'a> {
    Item(Item<'a>),
    Instance(ClassRef),
    /// A method that is reached through its class, and so takes the instance as an argument.
    Unbound(std::sync::Arc<Callable<'a>>),
    /// A function of which only an annotation is known, with its result.
    Giving(Type),
    Unknown,
}

enum Verdict {
    Works,
    Fails(String),
    Unknown,
    /// An earlier step failed, and is reported.
    Unreached,
}

impl Client {
    pub fn read(path: &Path, apis: &[Api]) -> Result<Self> {
        let is_folder =
            path.metadata().with_context(|| format!("cannot read {}", path.display()))?.is_dir();
        let snapshot = if is_folder {
            folder::snapshot(path, None)?
        } else {
            folder::single_file(path, "client.py")
        };
        let is_library = |top: &str| {
            apis.iter().any(|api| {
                api.files.modules().any(|(_, module)| {
                    module.is_checked() && crate::model::is_within(&module.name, top)
                })
            })
        };
        let starred = |module: &str, name: &str| {
            apis.iter().any(|api| {
                api.module_named(module)
                    .is_some_and(|module| api.names().star_exports(module, name))
            })
        };
        let (mut client, mut imports_library, reader) = (Self::default(), false, snapshot.reader());
        for file in snapshot.files().iter().filter(|file| file.path.ends_with(".py")) {
            let shown = if is_folder { path.join(&file.path) } else { path.to_owned() }
                .display()
                .to_string();
            match reader
                .read(&file.content)
                .and_then(|bytes| crate::extract::uses::read(&bytes, &is_library, &starred))
            {
                Ok(usage) => {
                    imports_library |= usage.imports_library;
                    let mut seen = rustc_hash::FxHashSet::default();
                    client.uses.extend(
                        usage
                            .uses
                            .into_iter()
                            .filter(|one| seen.insert((one.line, one.to_string())))
                            .map(|one| (shown.clone(), one)),
                    );
                }
                Err(cause) => client.problems.push(Problem {
                    path: shown,
                    message: cause.message,
                    line: cause.line,
                }),
            }
        }
        if !imports_library && client.problems.is_empty() {
            let packages = apis
                .last()
                .into_iter()
                .flat_map(|api| api.files.modules().map(|(_, module)| module))
                .filter(|module| module.is_checked() && !module.name.contains('.'));
            bail!(
                "no Python file in {} imports {}",
                path.display(),
                join(packages.map(|module| format!("`{}`", module.name)), " or ")
            );
        }
        Ok(client)
    }

    /// Faults are listed for the revisions that are `wanted`; all count for which are safe.
    pub fn check<'a>(&self, apis: &[Api<'a>], wanted: &[bool]) -> Findings {
        let mut findings = Findings { safe: vec![true; apis.len()], ..Findings::default() };
        for (path, one) in &self.uses {
            if one.optional {
                findings.optional += 1;
                continue;
            }
            let mut verdicts: Vec<Verdict> =
                apis.iter().map(|api| judge(api, &one.steps)).collect();
            let works_somewhere = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Works));
            // What no release has, and what every release leaves abstract, is the client's own
            // affair.
            if !works_somewhere
                && (one.may_be_own || matches!(one.steps.last(), Some(Step::Subclass(_))))
            {
                verdicts.fill_with(|| Verdict::Unknown);
            }
            let in_range = || {
                verdicts
                    .iter()
                    .zip(apis)
                    .zip(wanted)
                    .filter(|(_, wanted)| **wanted)
                    .map(|(pair, _)| pair)
            };
            let is_followed = in_range().any(|(verdict, _)| matches!(verdict, Verdict::Fails(_)))
                || in_range().all(|(verdict, _)| !matches!(verdict, Verdict::Unknown));
            *if is_followed { &mut findings.checked } else { &mut findings.unfollowed } += 1;
            let mut by_message: BTreeMap<&str, Vec<String>> = BTreeMap::new();
            for (verdict, api) in in_range() {
                if let Verdict::Fails(message) = verdict {
                    by_message.entry(message).or_default().push(api.files.label().to_owned())
                }
            }
            findings.faults.extend(by_message.into_iter().map(|(message, releases)| Fault {
                path: path.clone(),
                line: one.line,
                text: one.to_string(),
                message: message.to_owned(),
                releases,
            }));
            for (safe, verdict) in findings.safe.iter_mut().zip(&verdicts) {
                *safe &= !matches!(verdict, Verdict::Fails(_));
            }
        }
        findings.faults.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
        findings
    }
}

/// The longest run of safe final releases as a PEP 440 range; of equal runs, the newest.
pub fn widest_range(points: &[Point], safe: &[bool]) -> Option<String> {
    let is_safe =
        |(point, safe): (&Point, &bool)| *safe && point.revision.failures().next().is_none();
    let finals: Vec<_> = points
        .iter()
        .zip(safe)
        .filter_map(|pair| {
            Some((
                &pair.0.release.as_ref().filter(|release| release.is_final())?.version,
                is_safe(pair),
            ))
        })
        .collect();
    let run =
        finals.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1).max_by_key(|run| run.len())?;
    let (first, last) = (run[0].0, run[run.len() - 1].0);
    let head_is_safe =
        points.iter().zip(safe).all(|pair| pair.0.release.is_some() || is_safe(pair));
    Some(match finals.iter().find(|(version, _)| *version > last) {
        Some((next, _)) => format!(">={first},<{next}"),
        None if head_is_safe => format!(">={first}"),
        None => format!(">={first},<={last}"),
    })
}

fn judge<'a>(api: &Api<'a>, steps: &[Step]) -> Verdict {
    let mut value = Value::Unknown;
    for (position, step) in steps.iter().enumerate() {
        let is_last = position + 1 == steps.len();
        value = match take(api, value, step, is_last) {
            Ok(Some(next)) => next,
            Ok(None) => return Verdict::Unknown,
            Err(message) => {
                return if is_last { Verdict::Fails(message) } else { Verdict::Unreached };
            }
        };
    }
    Verdict::Works
}

/// `None` if the step cannot be followed.
fn take<'a>(
    api: &Api<'a>,
    value: Value<'a>,
    step: &Step,
    is_last: bool,
) -> Result<Option<Value<'a>>, String> {
    Ok(match (step, value) {
        (Step::Import(name), _) => match api.module_named(name) {
            Some(module) => Some(Value::Item(Item::Module(module))),
            None if api.names().registers_module(name) => None,
            None => return Err(format!("no module `{name}`")),
        },
        (Step::Attribute(name), value) => attribute(api, value, name)?,
        (Step::Instance, Value::Item(Item::Class(class))) => Some(Value::Instance(class)),
        (Step::Subclass(defined), Value::Item(Item::Class(class))) => {
            let info = api.classes().info(&class);
            let abstract_names = api.classes().abstract_names(&class);
            match abstract_names
                .iter()
                .find(|name| info.enforces_abstract && !defined.contains(name))
            {
                Some(name) if is_last => return Err(format!("the subclass must define `{name}`")),
                _ if is_last && info.is_final => return Err("the class is final".to_owned()),
                _ => Some(Value::Item(Item::Class(class))),
            }
        }
        (Step::Subclass(_), Value::Item(Item::Function(_) | Item::Module(_))) => {
            return Err("it is not a class".to_owned());
        }
        (Step::Call { arguments, unpacks }, value) => {
            call(api, value, arguments, *unpacks, is_last)?
        }
        _ => None,
    })
}

fn attribute<'a>(api: &Api<'a>, value: Value<'a>, name: &str) -> Result<Option<Value<'a>>, String> {
    let (owner, is_instance) = match value {
        Value::Instance(class) => (Item::Class(class), true),
        Value::Item(item @ (Item::Module(_) | Item::Class(_))) => (item, false),
        _ => return Ok(None),
    };
    let Some(found) = symbols::inside(api, &owner, name) else {
        return match &owner {
            _ if crate::model::is_special(name)
                && !matches!(name, "__version__")
                && !is_instance =>
            {
                Ok(None)
            }
            Item::Module(module) if api.names().why_open(*module).is_none() => {
                Err(format!("`{}` has no `{name}`", api.module(*module).name))
            }
            Item::Class(class @ ClassRef::Project(_))
                if api.classes().why_class_open(class, name).is_none()
                    && (is_instance || api.classes().info(class).metaclass.is_none())
                    && !crate::model::is_special(name) =>
            {
                Err(format!("`{}` has no `{name}`", api.classes().class_name(class)))
            }
            _ => Ok(None),
        };
    };
    Ok(match found.item {
        Item::Unreadable => None,
        Item::Function(method)
            if !is_instance
                && matches!(owner, Item::Class(_))
                && method.receiver == Receiver::Instance =>
        {
            Some(Value::Unbound(method))
        }
        item @ (Item::Value(_) | Item::Property(_)) => {
            Some(symbols::instance_class(api, &item).map_or(Value::Unknown, Value::Instance))
        }
        item => Some(Value::Item(item)),
    })
}

fn call<'a>(
    api: &Api<'a>,
    value: Value<'a>,
    arguments: &Arguments,
    unpacks: bool,
    is_last: bool,
) -> Result<Option<Value<'a>>, String> {
    let mut arguments = arguments.clone();
    let (function, made) = match value {
        Value::Item(Item::Function(function)) => (Some(function), None),
        Value::Item(Item::Class(class)) => (api.classes().constructor(&class), Some(class)),
        Value::Instance(class) => (
            api.classes().member(&class, "__call__").and_then(|call| call.item.function().cloned()),
            None,
        ),
        Value::Unbound(method) => {
            arguments.positional = arguments.positional.saturating_sub(1);
            (Some(method), None)
        }
        Value::Giving(result) => return Ok(Some(value_of(api, &result))),
        Value::Item(Item::Module(_)) => return Err("a module cannot be called".to_owned()),
        _ => return Ok(None),
    };
    let known =
        function.as_ref().filter(|function| function.unseen.is_empty()).and_then(|function| {
            api.callables().forwarded(function, true).or(function.signature.clone())
        });
    let refusal = known
        .as_ref()
        .and_then(|signature| signature.shape.refuses(&arguments))
        .filter(|refusal| !(unpacks && matches!(refusal, Refusal::Missing(_))));
    match refusal {
        Some(refusal) => Err(refusal.to_string()),
        None if is_last => Ok(known.map(|_| Value::Unknown)),
        None => Ok(made.map(Value::Instance).or_else(|| result_of(api, &*function?, &arguments))),
    }
}

fn result_of<'a>(
    api: &Api<'a>,
    function: &Callable<'a>,
    arguments: &Arguments,
) -> Option<Value<'a>> {
    // Overloads that take the call and agree on the class decide; else the implementation does.
    let fitting = function.overloads.iter().filter(|form| form.shape.refuses(arguments).is_none());
    let mut results: Vec<Type> =
        fitting.filter_map(|form| Some(api.types().type_of(form.returns?))).collect();
    results.dedup();
    let result = if results.len() == 1 {
        results.pop()?
    } else {
        api.types().type_of(function.signature.as_ref()?.returns?)
    };
    (function.style == Style::Plain).then(|| value_of(api, &result))
}

fn value_of<'a>(api: &Api<'a>, of: &Type) -> Value<'a> {
    match api.types().expanded(of) {
        Type::Callable(_, result) => Value::Giving((*result).clone()),
        other => sole_class(api, &other).map_or(Value::Unknown, Value::Instance),
    }
}
