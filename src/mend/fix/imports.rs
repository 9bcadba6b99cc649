//! Imports and `__all__`, kept in the order that isort would give them.

use anyhow::Result;

use super::shim::{Hidden, Shim};
use super::style::gap;
use crate::mend::draft::{Draft, Edit};
use crate::model::outline::{Form, Imports, List, Outline, Statement};
use crate::model::summary::Import;
use crate::model::{Name, is_within, join, top_of};
use crate::resolve::ModuleId;
use crate::resolve::known::stdlib;
use crate::store::revision::source_of;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Future,
    Standard,
    Foreign,
    Own,
    Relative,
}

/// Section, whether it has `from`, fewer dots, and the module.
type Rank = (Section, bool, std::cmp::Reverse<u32>, String);

/// Constants, classes and the rest.
pub fn isort_key(name: &str) -> (u8, String) {
    let letters = name.trim_start_matches('_');
    let kind = match letters.chars().next() {
        _ if name.len() > 1 && !name.contains(char::is_lowercase) => 0,
        Some(first) if first.is_uppercase() && letters == name => 1,
        _ => 2,
    };
    (kind, name.to_lowercase())
}

/// Where a name goes, if the others are sorted in one of the usual ways.
fn sorted_position(names: &[&str], new: &str) -> Option<usize> {
    type Key = fn(&str) -> (u8, String);
    let keys: [Key; 3] = [isort_key, |name| (0, name.to_owned()), |name| (0, name.to_lowercase())];
    let key = keys.into_iter().find(|key| names.is_sorted_by_key(|name| key(name)))?;
    Some(names.partition_point(|name| key(name) < key(new)))
}

/// The imports before the first definition.
fn head(outline: &Outline) -> impl Iterator<Item = (&Statement, &Imports)> {
    let early = outline.body.iter().take_while(|own| !own.is_definition());
    early.filter_map(|statement| Some((statement, statement.imports()?)))
}

impl Shim<'_, '_, '_> {
    pub fn absolute(&self, import: &Import, module: ModuleId) -> Name {
        self.new.names().imported_module(import, source_of(module))
    }

    /// How a `from` in the file names `target`: relative, if the file's own imports are.
    pub fn origin(&self, draft: &Draft, module: ModuleId, target: &str) -> Import {
        let mut import = Import { level: 0, module: target.into(), name: None, explicit: false };
        let own = self.new.module(module);
        let is_relative = |imports: &Imports| imports.bound.iter().any(|(_, own)| own.level > 0);
        if draft.outline.imports().any(is_relative) {
            let packages =
                crate::model::prefixes(&own.name).rev().skip(usize::from(!own.is_package));
            if let Some((package, level)) =
                packages.zip(1..).find(|(package, _)| is_within(target, package))
            {
                (import.level, import.module) =
                    (level, target[package.len()..].trim_start_matches('.').into());
            }
        }
        import
    }

    /// `from source import name`, unless it is there. Gives the name to use.
    pub fn import_name(
        &mut self,
        draft: &Draft,
        module: ModuleId,
        source: &str,
        name: &str,
        hidden: Hidden,
    ) -> Result<String> {
        if self.new.module(module).name == source && !hidden(name) {
            return Ok(name.to_owned());
        }
        if let Some(spelled) = self.already_imported(draft, module, source, name, hidden) {
            return Ok(spelled);
        }
        let bound = self.free_name(draft, module, name, hidden);
        let item = if bound == name { bound.clone() } else { format!("{name} as {bound}") };
        self.add_from_import(draft, module, source, &item)?;
        Ok(bound)
    }

    /// `import source`, unless `name` can be reached already. Gives the expression for it.
    pub fn import_through_module(
        &mut self,
        draft: &Draft,
        module: ModuleId,
        source: &str,
        name: &str,
        hidden: Hidden,
    ) -> Result<String> {
        if let Some(spelled) = self.already_imported(draft, module, source, name, hidden) {
            return Ok(spelled);
        }
        let bound = self.free_name(draft, module, source, hidden);
        let line = if bound == source {
            format!("import {source}")
        } else {
            format!("import {source} as {bound}")
        };
        let import = Import { level: 0, module: source.into(), name: None, explicit: false };
        self.patch.edit(draft, vec![self.new_import(draft, module, &import, &line)])?;
        Ok(format!("{bound}.{name}"))
    }

    fn already_imported(
        &self,
        draft: &Draft,
        module: ModuleId,
        source: &str,
        name: &str,
        hidden: Hidden,
    ) -> Option<String> {
        let is_usable = |bound: &str| !hidden(bound) && draft.outline.definitions(bound).is_empty();
        let mut all = head(&draft.outline).flat_map(|(_, imports)| &imports.bound);
        all.find_map(|(bound, import)| match &import.name {
            _ if self.absolute(import, module) != source || !is_usable(bound) => None,
            Some(own) => (own == name).then(|| bound.to_string()),
            None => Some(format!("{bound}.{name}")),
        })
    }

    /// The name, with as many underscores before it as make it unused.
    pub fn free_name(&self, draft: &Draft, module: ModuleId, name: &str, hidden: Hidden) -> String {
        let mut free = name.to_owned();
        while hidden(&free)
            || draft.outline.binds(&free)
            || self.new.names().module_attribute(module, &free).is_some()
        {
            // Two leading ones would be mangled in a class.
            free = if free.starts_with('_') { free + "_" } else { format!("_{free}") };
        }
        free
    }

    /// `item` is a name, with or without `as`.
    pub fn add_from_import(
        &mut self,
        draft: &Draft,
        module: ModuleId,
        source: &str,
        item: &str,
    ) -> Result<()> {
        let takes_more = |imports: &Imports| {
            imports.bound.iter().all(|(bound, import)| {
                bound != "*" && import.name.is_some() && self.absolute(import, module) == source
            })
        };
        if let Some((statement, _)) = head(&draft.outline).find(|(_, imports)| takes_more(imports))
        {
            return self.extend_import(draft, statement.span.start, item);
        }
        let import = Import { name: Some(item.into()), ..self.origin(draft, module, source) };
        let line = format!("from {} import {item}", spelled(&import));
        self.patch.edit(draft, vec![self.new_import(draft, module, &import, &line)]).map(drop)
    }

    /// Adds to the `from` import that begins at `start`, in a line of its own if the file has one
    /// name in each.
    pub fn extend_import(&mut self, draft: &Draft, start: usize, item: &str) -> Result<()> {
        let Some(imports) = Self::import_at(&draft.outline, start) else { return Ok(()) };
        let name = item.split(' ').next().unwrap_or(item);
        let siblings: Vec<(&Statement, &Imports)> =
            head(&draft.outline).filter(|(_, other)| is_same_source(imports, other)).collect();
        let are_single = siblings.iter().all(|(_, own)| own.bound.len() == 1);
        if are_single && siblings.len() > usize::from(!self.style.is_one_by_one) {
            let line = format!("from {} import {item}", spelled(&imports.bound[0].1));
            let names: Vec<&str> =
                siblings.iter().flat_map(|(_, own)| own.bound[0].1.name.as_deref()).collect();
            let position = sorted_position(&names, name).unwrap_or(siblings.len());
            let edit = match position.checked_sub(1) {
                None => Edit::insert(draft.line_start(siblings[0].0.span.start), line + "\n"),
                Some(before) => {
                    Edit::insert(draft.line_end(siblings[before].0.span.end), format!("\n{line}"))
                }
            };
            return self.patch.edit(draft, vec![edit]).map(drop);
        }
        let names: Vec<&str> =
            imports.bound.iter().flat_map(|(_, own)| own.name.as_deref()).collect();
        let position = sorted_position(&names, name).unwrap_or(names.len());
        let draft = self
            .patch
            .edit(draft, draft.insert_items(&imports.list, position, &[item.to_owned()]))?;
        let edits = Self::import_at(&draft.outline, start).map(|own| draft.rewrap(&own.list));
        self.patch.edit(&draft, edits.unwrap_or_default()).map(drop)
    }

    fn import_at(outline: &Outline, start: usize) -> Option<&Imports> {
        outline.statements().into_iter().find(|own| own.span.start == start)?.imports()
    }

    fn rank(&self, import: &Import, module: ModuleId) -> Rank {
        let top = |name: &str| top_of(name).to_owned();
        let section = match top(&import.module) {
            _ if import.level > 0 => Section::Relative,
            name if name == "__future__" => Section::Future,
            name if name == top(&self.new.module(module).name) => Section::Own,
            name if stdlib::contains(&name) => Section::Standard,
            _ => Section::Foreign,
        };
        (
            section,
            import.name.is_some() && !self.style.mixes_types,
            std::cmp::Reverse(import.level),
            import.module.to_lowercase().into(),
        )
    }

    fn new_import(&self, draft: &Draft, module: ModuleId, import: &Import, line: &str) -> Edit {
        let rank = self.rank(import, module);
        // An import further down may need the code above it to run first.
        let statements = draft
            .outline
            .body
            .iter()
            .skip_while(|own| own.imports().is_none() && !own.is_definition());
        let run: Vec<(&Statement, Rank)> = statements
            .map_while(|own| Some((own, self.rank(&own.imports()?.bound.first()?.1, module))))
            .collect();
        let position = run.iter().take_while(|(_, other)| *other <= rank).count();
        let gap = |other: &Rank| match other {
            (section, ..) if *section != rank.0 => gap(1),
            (_, has_from, ..) if *has_from != rank.1 => gap(self.style.between_types),
            _ => gap(0),
        };
        // How far a neighbor is from being of the same kind.
        let distance = |other: &Rank| (other.0 != rank.0, other.1 != rank.1);
        let (before, after) = (position.checked_sub(1).map(|index| &run[index]), run.get(position));
        match (before, after) {
            (Some((statement, other)), _)
                if after.is_none_or(|(_, next)| {
                    distance(other).min((true, false)) <= distance(next)
                }) =>
            {
                Edit::insert(draft.line_end(statement.span.end), format!("{}{line}", gap(other)))
            }
            (_, Some((statement, other))) => Edit::insert(
                draft.above_comments(statement.span.start),
                format!("{line}{}", gap(other)),
            ),
            _ => first_import(draft, line),
        }
    }

    /// Lists a name in `__all__`, beside `near` unless the list is sorted.
    pub fn list_in_all(&mut self, draft: &Draft, name: &str, near: &str) -> Result<()> {
        let lists = all_lists(&draft.outline);
        let has = |names: &[Name], name: &str| names.iter().any(|own| own == name);
        if lists.is_empty() || lists.iter().any(|(_, names)| has(names, name)) {
            return Ok(());
        }
        let index = lists.iter().position(|(_, names)| has(names, near)).unwrap_or(0);
        let (list, names) = lists[index];
        let names: Vec<&str> = names.iter().map(Name::as_str).collect();
        let beside = names.iter().position(|own| *own == near).map_or(names.len(), |at| at + 1);
        let quote = list.items.first().and_then(|first| draft.slice(first).chars().next_back());
        let literal = match quote {
            Some(quote @ ('"' | '\'')) => format!("{quote}{name}{quote}"),
            _ => draft.literal(name),
        };
        // ruff sorts `__all__` as isort would, but with capitals first.
        let key = |name: &str| (isort_key(name).0, name.to_owned());
        let position = match names.is_sorted_by_key(|own| key(own)) {
            true => names.partition_point(|own| key(own) < key(name)),
            false => sorted_position(&names, name).unwrap_or(beside),
        };
        let draft = self.patch.edit(draft, draft.insert_items(list, position, &[literal]))?;
        let edits = draft.rewrap(all_lists(&draft.outline)[index].0);
        self.patch.edit(&draft, edits).map(drop)
    }
}

fn all_lists(outline: &Outline) -> Vec<(&List, &[Name])> {
    let mut lists = Vec::new();
    for statement in outline.definitions("__all__") {
        if let Form::Assignment(assignment) = &statement.form {
            lists.extend(assignment.strings.as_ref().map(|(list, names)| (list, &names[..])));
        }
    }
    lists
}

fn is_same_source(one: &Imports, other: &Imports) -> bool {
    let source = |imports: &Imports| {
        let (bound, import) = imports.bound.first()?;
        (import.name.is_some() && bound != "*").then(|| (import.level, import.module.clone()))
    };
    source(one).is_some() && source(one) == source(other)
}

/// What stands after `from`.
pub fn spelled(import: &Import) -> String {
    join([".".repeat(import.level as usize).as_str(), &import.module], "")
}

fn first_import(draft: &Draft, line: &str) -> Edit {
    match (draft.outline.body.first(), &draft.outline.docstring) {
        (_, Some(docstring)) => {
            Edit::insert(draft.line_end(docstring.span.end), format!("\n\n{line}"))
        }
        (Some(first), None) => {
            let gap = if first.is_definition() { "\n\n\n" } else { "\n\n" };
            Edit::insert(draft.above_comments(first.span.start), format!("{line}{gap}"))
        }
        (None, None) if draft.text.trim().is_empty() => Edit::insert(0, format!("{line}\n")),
        (None, None) => Edit::insert(draft.text.trim_end().len(), format!("\n\n{line}")),
    }
}
