//! The edits to one `def` by which it takes an old form of call.

use super::{Extra, Site, Words, defaults_to_none};
use crate::mend::draft::{Draft, Edit};
use crate::mend::fix::Obstacle;
use crate::model::join;
use crate::model::outline::{Function, Parameter};
use crate::model::signature::Kind;

pub(super) struct Writer<'w> {
    pub draft: &'w Draft,
    pub function: &'w Function,
    pub site: &'w Site,
    pub extra: &'w Extra<'w>,
    pub words: &'w Words,
}

impl Writer<'_> {
    pub fn edits(&self) -> Result<Vec<Edit>, Obstacle> {
        let (draft, function) = (self.draft, self.function);
        let targets: Option<Vec<&Parameter>> =
            self.extra.targets().iter().map(|name| function.parameter(name)).collect();
        // An overload may be for calls without them.
        let Some(targets) = targets else { return Ok(Vec::new()) };
        let header = function.header.start..function.code.unwrap_or(function.header.end);
        let is_type_comment =
            |line: &str| line.contains("# type:") && !line.contains("# type: ignore");
        if draft.slice(&header).lines().any(is_type_comment) {
            return Err(Obstacle::TypeComment);
        }
        let needed = self.needed(&targets);
        let mut edits: Vec<Edit> = needed
            .iter()
            .map(|own| Edit::insert(own.span.end, self.default(own, self.unset())))
            .collect();
        edits.extend(match self.extra {
            Extra::Keyword { old, .. } => self.add_keyword(old, targets[0])?,
            Extra::Positions { name, .. } => self.add_star(name, &targets)?,
        });
        if !self.only_declares() {
            edits.push(draft.prepend(function, |indent| self.code(indent, &targets, &needed)));
        }
        Ok(edits)
    }

    fn only_declares(&self) -> bool {
        self.draft.is_stub() || self.function.has_decorator("overload")
    }

    fn unset(&self) -> &str {
        if self.only_declares() { "..." } else { &self.words.sentinel }
    }

    fn default(&self, parameter: &Parameter, value: &str) -> String {
        if parameter.annotation.is_some() { format!(" = {value}") } else { format!("={value}") }
    }

    /// The required parameters that must get a default: the targets, and for the sake of the
    /// syntax the positional ones after them.
    fn needed(&self, targets: &[&Parameter]) -> Vec<&Parameter> {
        let is_needed = |own: &&Parameter| {
            let follows = |target: &&Parameter| {
                target.span.start < own.span.start && own.kind.is_positional()
            };
            own.default.is_none()
                && targets.iter().any(|target| target.name == own.name || follows(target))
        };
        self.function.parameters.iter().filter(is_needed).collect()
    }

    fn annotation(&self, parameter: &Parameter) -> String {
        parameter
            .annotation
            .as_ref()
            .map(|own| format!(": {}", self.draft.slice(own)))
            .unwrap_or_default()
    }

    fn absent(&self, target: &Parameter) -> &str {
        if defaults_to_none(self.draft, target) { "None" } else { self.unset() }
    }

    fn add_keyword(&self, old: &str, target: &Parameter) -> Result<Vec<Edit>, Obstacle> {
        let (draft, function) = (self.draft, self.function);
        let has_other_meaning = function.reads.contains(old) && !function.writes.contains(old);
        if has_other_meaning
            || function.parameter(old).is_some()
            || function.reads.contains("locals")
        {
            return Err(Obstacle::NameInUse(old.into()));
        }
        let item = format!(
            "{old}{}{}",
            self.annotation(target),
            self.default(target, self.absent(target))
        );
        let position =
            function.list.items.len() - usize::from(function.of_kind(Kind::Kwargs).is_some());
        let has_star =
            function.of_kind(Kind::Args).or(function.of_kind(Kind::KeywordOnly)).is_some();
        let items = if has_star { vec![item] } else { vec!["*".to_owned(), item] };
        Ok(draft.insert_items(&function.list, position, &items))
    }

    fn add_star(&self, name: &str, targets: &[&Parameter]) -> Result<Vec<Edit>, Obstacle> {
        let star = self.function.list.items.iter().find(|item| self.draft.slice(item) == "*");
        let annotation = match (targets, &self.words.any) {
            ([only], _) => self.annotation(only),
            (_, Some(any)) if !self.draft.is_stub() => format!(": {any}"),
            _ if self.draft.is_stub() => ": object".to_owned(),
            _ => String::new(),
        };
        Ok(vec![Edit::insert(star.ok_or(Obstacle::NoShim)?.end, format!("{name}{annotation}"))])
    }

    fn code(&self, indent: &str, targets: &[&Parameter], needed: &[&Parameter]) -> String {
        let (draft, called) = (self.draft, self.site.called());
        let (inner, step) = (format!("{indent}{}", draft.step()), draft.step());
        let frames = u8::from(
            self.function.decorators.iter().any(|(name, _)| name.ends_with("contextmanager")),
        );
        let warn = |message: String| self.words.warner.statement(draft, &inner, &message, frames);
        let refuse = |indent: &str, test: String, message: String| {
            let inner = format!("{indent}{step}");
            format!(
                "{indent}if {test}:\n{}",
                draft.call(&inner, "raise TypeError", &[draft.message(&inner, &message)])
            )
        };
        let mut text = match self.extra {
            Extra::Keyword { old, new } => {
                let warning = warn(format!(
                    "the argument {old} of {called}() is deprecated; use {new} instead"
                ));
                format!(
                    "{indent}if {old} is not {}:\n{warning}{inner}{new} = {old}\n",
                    self.absent(targets[0])
                )
            }
            Extra::Positions { name, parameters } => {
                let surplus = format!("len({name}) > {}", parameters.len());
                let mut text = format!("{indent}if {name}:\n");
                text += &refuse(
                    &inner,
                    surplus,
                    format!("{called}() got too many positional arguments"),
                );
                text += &warn(format!(
                    "passing {} to {called}() by position is deprecated",
                    join(parameters, ", ")
                ));
                for (position, parameter) in parameters.iter().enumerate() {
                    if position > 0 {
                        text += &format!("{inner}if len({name}) > {position}:\n{step}");
                    }
                    text += &format!("{inner}{parameter} = {name}[{position}]\n");
                }
                text
            }
        };
        for Parameter { name, .. } in needed {
            let test = format!("{name} is {}", self.words.sentinel);
            text += &refuse(indent, test, format!("{called}() is missing the argument {name}"));
        }
        text
    }
}
