//! The edits to one `def` by which it takes old forms of call.

use super::Words;
use super::plan::Plan;
use crate::mend::draft::{Draft, Edit};
use crate::mend::fix::Obstacle;
use crate::mend::fix::shim::Hidden;
use crate::model::outline::{DefaultForm, Function, Parameter};
use crate::model::signature::Kind;
use crate::model::{join, last_segment, top_of};
use crate::resolve::known::guesses;

pub(super) struct Writer<'w> {
    pub draft: &'w Draft,
    pub function: &'w Function,
    /// Its name in messages.
    pub called: &'w str,
    pub plan: &'w Plan,
    pub words: &'w Words,
}

/// Whether the text of the default still means the default when the body runs. `sys.stdout` may not.
pub fn can_recognize_default(draft: &Draft, parameter: &Parameter, hidden: Hidden) -> bool {
    match &parameter.default {
        Some((span, DefaultForm::Name)) => {
            let (path, name) = (draft.slice(span), last_segment(draft.slice(span)));
            !hidden(top_of(path)) && (guesses::names_a_constant(name) || name.starts_with('_'))
        }
        Some((span, DefaultForm::Literal)) => !draft.slice(span).contains('\n'),
        Some((_, DefaultForm::Computed)) => false,
        Some((_, DefaultForm::Singleton)) | None => true,
    }
}

impl Writer<'_> {
    pub fn edits(&self) -> Result<Vec<Edit>, Obstacle> {
        let (draft, function) = (self.draft, self.function);
        let (renamed, by_keyword) = (self.renamed(), self.by_keyword());
        // An overload may be for calls without them.
        if renamed.is_empty() && by_keyword.is_empty() {
            return Ok(Vec::new());
        }

        let header = function.header.start..function.code.unwrap_or(function.header.end);
        let is_type_comment =
            |line: &str| line.contains("# type:") && !line.contains("# type: ignore");
        if draft.slice(&header).lines().any(is_type_comment) {
            return Err(Obstacle::TypeComment);
        }

        let give_default = |own: &&Parameter| Edit::insert(own.span.end, self.unset_default(own));
        let mut edits: Vec<Edit> = self.needed().iter().map(give_default).collect();
        edits.extend(self.add_star(&by_keyword)?);
        edits.extend(self.add_keywords(&renamed)?);
        if !self.only_declares() {
            edits.push(draft.prepend(function, |indent| self.code(indent)));
        }
        Ok(edits)
    }

    /// Each old name, with the parameter that it stands for.
    fn renamed(&self) -> Vec<(&str, &Parameter)> {
        let pairs = self.plan.renamed.iter();
        pairs.filter_map(|[old, new]| Some((old.as_str(), self.function.parameter(new)?))).collect()
    }

    /// An overload that lacks one of them takes none of the later ones by position.
    fn by_keyword(&self) -> Vec<&Parameter> {
        self.plan.by_keyword.iter().map_while(|name| self.function.parameter(name)).collect()
    }

    fn only_declares(&self) -> bool {
        self.draft.is_stub() || self.function.has_decorator("overload")
    }

    fn unset_default(&self, parameter: &Parameter) -> String {
        let value = if self.only_declares() { "..." } else { &self.words.sentinel };
        if parameter.annotation.is_some() { format!(" = {value}") } else { format!("={value}") }
    }

    /// The required parameters that must get a default: those with an old form, and for the sake of
    /// the syntax the positional ones after them.
    fn needed(&self) -> Vec<&Parameter> {
        let mut targets = self.by_keyword();
        targets.extend(self.renamed().into_iter().map(|(_, target)| target));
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
        let written = parameter.annotation.as_ref();
        written.map(|own| format!(": {}", self.draft.slice(own))).unwrap_or_default()
    }

    fn add_keywords(&self, renamed: &[(&str, &Parameter)]) -> Result<Vec<Edit>, Obstacle> {
        let function = self.function;
        let has_star =
            function.of_kind(Kind::Args).or(function.of_kind(Kind::KeywordOnly)).is_some();
        let mut items = if has_star { Vec::new() } else { vec!["*".to_owned()] };

        for &(old, target) in renamed {
            let has_other_meaning = function.reads.contains(old) && !function.writes.contains(old);
            if has_other_meaning
                || function.parameter(old).is_some()
                || function.reads.contains("locals")
            {
                return Err(Obstacle::NameInUse(old.into()));
            }
            items.push(format!("{old}{}{}", self.annotation(target), self.unset_default(target)));
        }

        let position =
            function.list.items.len() - usize::from(function.of_kind(Kind::Kwargs).is_some());
        Ok(if renamed.is_empty() {
            Vec::new()
        } else {
            self.draft.insert_items(&function.list, position, &items)
        })
    }

    fn add_star(&self, targets: &[&Parameter]) -> Result<Option<Edit>, Obstacle> {
        let annotation = match (targets, &self.words.any) {
            ([], _) => return Ok(None),
            _ if self.function.reads.contains("locals") => {
                return Err(Obstacle::NameInUse(self.words.rest.as_str().into()));
            }
            ([only], _) => self.annotation(only),
            _ if self.draft.is_stub() => ": object".to_owned(),
            (_, Some(any)) if targets.iter().any(|own| own.annotation.is_some()) => {
                format!(": {any}")
            }
            _ => String::new(),
        };
        let star = self.function.list.items.iter().find(|item| self.draft.slice(item) == "*");
        let item = format!("{}{annotation}", self.words.rest);
        Ok(Some(Edit::insert(star.ok_or(Obstacle::NoShim)?.end, item)))
    }

    fn deeper(&self, indent: &str) -> String {
        format!("{indent}{}", self.draft.step())
    }

    fn refusal(&self, indent: &str, test: &str, fault: &str) -> String {
        let inner = self.deeper(indent);
        let message = self.draft.message(&inner, &format!("{}() {fault}", self.called));
        let reads_a_global = self.function.reads.contains("msg") && !self.function.hides("msg");
        let is_named = self.words.names_messages && !reads_a_global;
        format!(
            "{indent}if {test}:\n{}",
            self.draft.raising(&inner, "TypeError", message, is_named)
        )
    }

    /// Nothing where the default cannot be told from an argument.
    fn refusal_of_both(&self, indent: &str, target: &Parameter, fault: &str) -> String {
        let name = &target.name;
        let test = match &target.default {
            _ if !self.words.recognized.contains(name) => return String::new(),
            Some((span, DefaultForm::Literal)) => format!("{name} != {}", self.draft.slice(span)),
            Some((span, _)) => format!("{name} is not {}", self.draft.slice(span)),
            None => format!("{name} is not {}", self.words.sentinel),
        };
        self.refusal(indent, &test, fault)
    }

    fn warning(&self, indent: &str, message: &str) -> String {
        let mut decorators = self.function.decorators.iter();
        let frames = u8::from(decorators.any(|(name, _)| name.ends_with("contextmanager")));
        self.words.warner.statement(self.draft, indent, message, frames)
    }

    fn code(&self, indent: &str) -> String {
        let (inner, called, sentinel) = (self.deeper(indent), self.called, &self.words.sentinel);
        let mut text = self.code_for_positions(indent);

        for (old, target) in self.renamed() {
            let new = &target.name;
            text += &format!("{indent}if {old} is not {sentinel}:\n");
            text += &self.refusal_of_both(&inner, target, &format!("got both {new} and {old}"));
            text += &self.warning(
                &inner,
                &format!("the argument {old} of {called}() is deprecated; use {new} instead"),
            );
            text += &format!("{inner}{new} = {old}\n");
        }

        for Parameter { name, .. } in self.needed() {
            text += &self.refusal(
                indent,
                &format!("{name} is {sentinel}"),
                &format!("is missing the argument {name}"),
            );
        }
        text
    }

    fn code_for_positions(&self, indent: &str) -> String {
        let (targets, inner, rest) = (self.by_keyword(), self.deeper(indent), &self.words.rest);
        let has_more_than = |count: usize| match count {
            0 => rest.clone(),
            _ if self.words.can_use_len => format!("len({rest}) > {count}"),
            _ => format!("{rest}[{count}:]"),
        };

        let mut text = String::new();
        for (position, target) in targets.iter().enumerate() {
            let name = &target.name;
            text += &format!("{indent}if {}:\n", has_more_than(position));
            if position == 0 {
                text += &self.refusal(
                    &inner,
                    &has_more_than(targets.len()),
                    "got too many positional arguments",
                );
            }
            text += &self.refusal_of_both(&inner, target, &format!("got two values for {name}"));
            if position == 0 {
                let names = join(targets.iter().map(|own| &own.name), ", ");
                text += &self.warning(
                    &inner,
                    &format!("passing {names} to {}() by position is deprecated", self.called),
                );
            }
            text += &format!("{inner}{name} = {rest}[{position}]\n");
        }
        text
    }
}
