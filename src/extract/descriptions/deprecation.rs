//! Marks of deprecation on parameters, on fields and in docstrings.

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, Stmt};

use super::Description;
use crate::extract::lower::{Source, name_of, tail_of};
use crate::extract::warnings::is_deprecation;
use crate::model::Name;
use crate::model::text::{block_below, indent_of, words};

const DIRECTIVES: [&str; 5] =
    [".. deprecated::", "```{deprecated}", ":::{deprecated}", "!!! deprecated", "Deprecated:"];

/// A directive with one of these is about a part of what it stands in.
const PARTS: [&str; 6] = ["parameter", "argument", "keyword", "attribute", "option", "passing"];

pub fn in_docstring(text: &str, parameters: &[&str], description: &mut Description) {
    if !text.contains("eprecated") {
        return;
    }
    let lines: Vec<&str> = text.lines().collect();
    for (position, line) in lines.iter().enumerate() {
        let block = || format!("{line} {}", block_below(&lines, position).join(" "));
        if let Some(parameter) = entry_for(line, parameters) {
            let is_marked = words(&block()).any(|word| word.eq_ignore_ascii_case("deprecated"));
            description.deprecated_parameters.extend(is_marked.then(|| parameter.into()));
        } else if DIRECTIVES.iter().any(|directive| line.trim_start().starts_with(directive)) {
            // The first line of a docstring has lost its indent.
            let above = lines[..position]
                .iter()
                .skip(1)
                .rfind(|above| !above.trim().is_empty() && indent_of(above) < indent_of(line));
            if above.is_none_or(|above| entry_for(above, parameters).is_none()) {
                of_directive(&block(), parameters, description);
            }
        }
    }
}

fn of_directive(block: &str, parameters: &[&str], description: &mut Description) {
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
    description.is_deprecated |= named.is_empty() && !is_about_a_part;
    description.deprecated_parameters.extend(named);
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

/// By a mark in the signature, a decorator that names them, or a warning when they are given.
pub fn of_parameters(source: &Source, function: &ast::StmtFunctionDef) -> Vec<Name> {
    let mut warnings = Warnings { tests: Vec::new(), found: Vec::new() };
    warnings.visit_body(&function.body);
    let mut found = Vec::new();
    for parameter in function.parameters.iter() {
        let name = parameter.name().as_str();
        let names_it = |text: &str| words(text).any(|word| word == name);
        let is_decorated = function.decorator_list.iter().any(|decorator| {
            tail_of(&decorator.expression).is_some_and(|tail| tail.contains("eprecat"))
                && names_it(source.text_of(decorator))
        });
        let warns = warnings.found.iter().any(|&(test, warning)| {
            tests_presence(test, name)
                || (names_it(source.text_of(test)) && names_it(source.text_of(warning)))
        });
        if is_decorated
            || warns
            || parameter.annotation().into_iter().chain(parameter.default()).any(marks_value)
        {
            found.push(name.into());
        }
    }
    found
}

/// `if name:` or `if name is not DEFAULT:`
fn tests_presence(test: &ast::Expr, name: &str) -> bool {
    let subject = match test {
        ast::Expr::Compare(compare)
            if matches!(&*compare.ops, [ast::CmpOp::IsNot | ast::CmpOp::NotEq]) =>
        {
            &compare.left
        }
        other => other,
    };
    name_of(subject) == Some(name)
}

struct Warnings<'a> {
    tests: Vec<&'a ast::Expr>,
    /// Each warning of deprecation, with the innermost test that it stands under.
    found: Vec<(&'a ast::Expr, &'a ast::ExprCall)>,
}

impl<'a> StatementVisitor<'a> for Warnings<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::If(choice) => {
                self.tests.push(&choice.test);
                walk_stmt(self, statement);
                self.tests.pop();
            }
            Stmt::Expr(statement) => {
                let warning = statement.value.as_call_expr().filter(|call| is_deprecation(call));
                self.found.extend(self.tests.last().copied().zip(warning));
            }
            other => walk_stmt(self, other),
        }
    }
}
