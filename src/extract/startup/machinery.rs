//! What a file does to the import system, in functions or outside them.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use ruff_python_ast::{self as ast, Stmt};

use crate::extract::lower::{Source, each_expr, name_of, tail_of};
use crate::model::startup::Startup;

/// Few files have any of these, and only those are walked again. Each is searched for by its start.
const SIGNS: [(&str, &[&str]); 4] = [
    ("modules", &["[", ".setdefault", ".update"]),
    ("meta_path", &[""]),
    ("import_", &["module", "_("]),
    ("global", &["s", "_enum"]),
];

/// Functions and methods that only look at a dictionary.
const READERS: [&str; 12] = [
    "__import__",
    "copy",
    "dict",
    "eval",
    "get",
    "items",
    "keys",
    "list",
    "set",
    "sorted",
    "tuple",
    "values",
];

pub fn note(source: &Source, statements: &[Stmt], startup: &mut Startup) {
    if !has_sign(source.text()) {
        return;
    }
    let functions = statements.iter().filter_map(Stmt::as_function_def_stmt);
    let readers = functions.filter(|function| source.text_of(*function).contains(".f_globals"));
    startup.frame_readers = readers.map(|function| function.name.as_str().into()).collect();
    let is_module_table = |expr: &ast::Expr| tail_of(expr) == Some("modules");
    let (mut taken, mut looked_at) = (0, 0);
    each_expr(statements, &mut |expr| {
        taken += usize::from(is_globals(expr));
        looked_at += looks_at_globals(expr);
        match expr {
            ast::Expr::Subscript(item) if is_module_table(&item.value) => {
                startup.makes_modules |= item.ctx.is_store();
            }
            ast::Expr::Attribute(access) if is_module_table(&access.value) => {
                startup.makes_modules |= matches!(access.attr.as_str(), "setdefault" | "update");
            }
            ast::Expr::Attribute(_) | ast::Expr::Name(_) => match tail_of(expr) {
                Some("meta_path") => startup.makes_modules = true,
                Some("import_module" | "__import__") => startup.imports_later = true,
                Some("global_enum") => startup.hands_out_globals = true,
                _ => {}
            },
            _ => {}
        }
    });
    startup.hands_out_globals |= taken > looked_at;
}

fn has_sign(text: &str) -> bool {
    static FINDERS: LazyLock<[Finder; 4]> =
        LazyLock::new(|| SIGNS.map(|(start, _)| Finder::new(start)));
    FINDERS.iter().zip(SIGNS).any(|(finder, (start, endings))| {
        let mut rests = finder.find_iter(text.as_bytes()).map(|at| &text[at + start.len()..]);
        rests.any(|rest| endings.iter().any(|ending| rest.starts_with(ending)))
    })
}

fn is_globals(expr: &ast::Expr) -> bool {
    expr.as_call_expr().is_some_and(|call| name_of(&call.func) == Some("globals"))
}

/// How many of its own parts are `globals()`, and go no further. The summary notes a write by key.
fn looks_at_globals(expr: &ast::Expr) -> usize {
    let only_reads = |callee| tail_of(callee).is_some_and(|name| READERS.contains(&name));
    let parts: Vec<&ast::Expr> = match expr {
        ast::Expr::Subscript(item) if is_globals(&item.value) => return 1,
        ast::Expr::Attribute(access) if is_globals(&access.value) => {
            return only_reads(expr).into();
        }
        ast::Expr::Call(call) if only_reads(&call.func) => call.arguments.args.iter().collect(),
        ast::Expr::Compare(compare) => compare.comparators.iter().collect(),
        ast::Expr::ListComp(list) => list.generators.iter().map(|clause| &clause.iter).collect(),
        _ => return 0,
    };
    parts.into_iter().filter(|part| is_globals(part)).count()
}
