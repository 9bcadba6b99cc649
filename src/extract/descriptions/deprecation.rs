//! Marks of deprecation on parameters, on fields and in docstrings.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::{self as ast};

use crate::extract::lower::tail_of;
use crate::model::Name;
use crate::model::summary::Notice;
use crate::model::text::{block_below, indent_of, words};

const DIRECTIVES: [&str; 5] =
    [".. deprecated::", "```{deprecated}", ":::{deprecated}", "!!! deprecated", "Deprecated:"];

/// A directive with one of these is about a part of what it stands in.
const PARTS: [&str; 6] = ["parameter", "argument", "keyword", "attribute", "option", "passing"];

pub fn in_docstring(text: &str, parameters: &[&str], notice: &mut Notice) {
    if !text.contains("eprecated") {
        return;
    }
    let lines: Vec<&str> = text.lines().collect();
    for (position, line) in lines.iter().enumerate() {
        let block = || format!("{line} {}", block_below(&lines, position).join(" "));
        if let Some(parameter) = entry_for(line, parameters) {
            let is_marked = words(&block()).any(|word| word.eq_ignore_ascii_case("deprecated"));
            notice.parameters.extend(is_marked.then(|| parameter.into()));
        } else if DIRECTIVES.iter().any(|directive| line.trim_start().starts_with(directive)) {
            // The first line of a docstring has lost its indent.
            let above = lines[..position]
                .iter()
                .skip(1)
                .rfind(|above| !above.trim().is_empty() && indent_of(above) < indent_of(line));
            if above.is_none_or(|above| entry_for(above, parameters).is_none()) {
                let said = of_directive(&block(), parameters);
                // One inside a note or another block is about the usage that this describes.
                notice.is_deprecated |= said.is_deprecated && above.is_none();
                notice.parameters.extend(said.parameters);
            }
        }
    }
}

/// Up to the first heading that follows some prose.
pub fn before_sections(text: &str) -> &str {
    let after_title = text.find("\n\n").unwrap_or(text.len());
    let underlines = ["\n---", "\n===", "\n~~~"].map(|line| text[after_title..].find(line));
    underlines.into_iter().flatten().min().map_or(text, |at| &text[..after_title + at])
}

fn of_directive(block: &str, parameters: &[&str]) -> Notice {
    // What follows these names the replacement.
    let subject = ["Use ", "use ", "in favo"]
        .iter()
        .fold(block, |text, cut| text.split(cut).next().unwrap_or(text));
    let is_about_a_part =
        words(subject).any(|word| PARTS.contains(&word.to_lowercase().trim_end_matches('s')));
    let is_named = |name: &&&str| {
        subject.contains(&format!("`{name}`"))
            || (is_about_a_part && words(subject).any(|word| word == **name))
    };
    let named: Vec<Name> =
        parameters.iter().filter(is_named).map(|name| Name::from(*name)).collect();
    Notice { is_deprecated: named.is_empty() && !is_about_a_part, parameters: named }
}

/// The parameter whose description the line begins, in the style of Sphinx, Google or NumPy.
fn entry_for<'p>(line: &str, parameters: &[&'p str]) -> Option<&'p str> {
    let line = line.trim_start();
    let name = match line.strip_prefix(":param ").or(line.strip_prefix(":keyword ")) {
        Some(field) => words(field.split_once(':')?.0).last()?,
        None => line.split_once([':', '('])?.0.trim_end(),
    };
    parameters.iter().copied().find(|parameter| *parameter == name)
}

/// `Field(deprecated=...)`, or `deprecated(...)` in `Annotated`.
pub fn marks_value(expr: &ast::Expr) -> bool {
    any_over_expr(expr, &|part: &ast::Expr| {
        let Some(call) = part.as_call_expr() else { return false };
        let is_on = |keyword: &ast::Keyword| match &keyword.value {
            ast::Expr::BooleanLiteral(flag) => flag.value,
            other => !other.is_none_literal_expr(),
        };
        tail_of(&call.func) == Some("deprecated")
            || call.arguments.find_keyword("deprecated").is_some_and(is_on)
    })
}

/// By a mark in their annotations or defaults.
pub fn marked_parameters(function: &ast::StmtFunctionDef) -> impl Iterator<Item = Name> {
    let is_marked = |parameter: &ast::AnyParameterRef| {
        parameter.annotation().into_iter().chain(parameter.default()).any(marks_value)
    };
    function.parameters.iter().filter(is_marked).map(|parameter| parameter.name().as_str().into())
}
