//! The shims of `zvic fix` that say what they are by a name or a comment, since their code cannot.

use ruff_python_ast as ast;

use super::lower::{Source, name_of, string_of};
use crate::model::Name;
use crate::model::expr::Expr;
use crate::model::summary::{ALIAS_CLASS, ALIAS_COMMENT, OVERRIDE_HELPER, Summary};

/// `Old = New  # Deprecated alias.` and `old = _DeprecatedAlias("old", "new")`
pub fn mark_aliases(source: &Source, summary: &mut Summary) {
    let text = source.text().as_bytes();
    if memchr::memmem::find(text, b"Deprecated").is_none() {
        return;
    }

    let comments = memchr::memmem::find_iter(text, ALIAS_COMMENT);
    let lines: Vec<u32> = comments.map(|at| source.line((at as u32).into()).0).collect();
    for binding in summary.scopes.iter_mut().flat_map(|scope| &mut scope.bindings) {
        let is_descriptor = matches!(
            binding.value(),
            Some(call @ Expr::Call(_)) if call.tail() == Some(ALIAS_CLASS)
        );
        binding.is_deprecated_alias = is_descriptor || lines.binary_search(&binding.line.0).is_ok();
    }
}

/// The names in each `_keep_override(cls, "old", "new")`.
pub fn renamed_members(function: &ast::StmtFunctionDef) -> Vec<[Name; 2]> {
    if function.name.as_str() != "__init_subclass__" {
        return Vec::new();
    }

    let names = |statement: &ast::Stmt| {
        let call = statement.as_expr_stmt()?.value.as_call_expr()?;
        let [_, old, new] = &*call.arguments.args else { return None };
        (name_of(&call.func) == Some(OVERRIDE_HELPER))
            .then_some([string_of(old)?.into(), string_of(new)?.into()])
    };
    function.body.iter().filter_map(names).collect()
}
